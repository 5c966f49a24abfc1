import pytest

from videotex.media.threads import ordinary_priority


@pytest.fixture(autouse=True)
def _ordinary_priority():
    """Tests that write AV1 themselves must not leave a worker, and its browser, real-time."""
    with ordinary_priority():
        yield
