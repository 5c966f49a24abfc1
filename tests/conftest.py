import os

import pytest

from videotex.media.threads import ordinary_priority

# The files that take longest, or that mostly wait. Begun last, one would leave other cores idle.
FIRST = (
    "tests/web/",
    "tests/batch/",
    "tests/test_manual.py",
    "tests/analysis/test_steadying.py",
    "tests/synthesis/joins/",
    "tests/recipes/",
    "tests/demo/",
    "tests/test_install.py",
)


def pytest_configure(config):
    """Workers fill the cores, so further threads would only spin. They inherit this."""
    if getattr(config.option, "numprocesses", None):
        for name in ("OPENCV_FOR_THREADS_NUM", "OPENBLAS_NUM_THREADS"):
            os.environ.setdefault(name, "1")


def pytest_collection_modifyitems(items):
    items.sort(key=lambda item: [*map(item.nodeid.startswith, FIRST), True].index(True))


@pytest.fixture(autouse=True)
def _ordinary_priority():
    """Tests that write AV1 themselves must not leave a worker, and its browser, real-time."""
    with ordinary_priority():
        yield
