import json
import shutil

import pytest

from tests.clips import blobs, write
from videotex.cli.main import main


@pytest.fixture(scope="session")
def clips(tmp_path_factory):
    """Their ends lead into their starts, so they are quick to loop."""
    folder = tmp_path_factory.mktemp("clips")
    for seed, name in enumerate("abc"):
        write(folder / f"{name}.mp4", blobs(30, 48, 64, seed=seed), "libx264")
    return folder


@pytest.fixture
def folder(clips, tmp_path, monkeypatch):
    """The working folder, with clips/a.mp4, b.mp4 and c.mp4."""
    monkeypatch.chdir(tmp_path)
    # joblib starts new workers whenever their share of the cores changes.
    monkeypatch.setattr("videotex.batch.pool.cpu_count", lambda: 1)
    shutil.copytree(clips, tmp_path / "clips")
    return tmp_path


@pytest.fixture
def run(folder, capfd):
    """Run a job file. Gives the exit code, and the jobs as JSON or else the errors."""

    def run(text, *flags, name="jobs.yaml"):
        (folder / name).write_bytes(text.encode() if isinstance(text, str) else text)
        capfd.readouterr()
        code = main(["run", name, "--json", *map(str, flags)])
        out, err = capfd.readouterr()
        assert "Traceback" not in err
        return code, json.loads(out)["jobs"] if out else err

    return run
