import json

import pytest

from tests.clips import waves, write
from videotex.cli.main import main


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """The working folder, with clips/a.mp4, b.mp4 and c.mp4."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "clips").mkdir()
    for seed, name in enumerate("abc"):
        write(tmp_path / "clips" / f"{name}.mp4", waves(30, seed=seed), "libx264")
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
