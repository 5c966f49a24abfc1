"""Two runs at once, a report that fails, a job file's own words, and the newer keys."""

import errno
import json
import os
import signal
import sys
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from tests.batch.processes import started, until
from tests.clips import read, waves, write
from videotex import VideotexError
from videotex.batch import lock, report, state
from videotex.cli.main import main

JOBS = "jobs:\n  - task: loop\n    input: clips/*.mp4\n    output: out/{stem}.mp4\n"
ONE = JOBS.replace("*", "a")
linux = pytest.mark.skipif(sys.platform != "linux", reason="signals Linux process groups")


@pytest.fixture(autouse=True)
def no_grace(monkeypatch):
    monkeypatch.setattr(lock, "GRACE_SECONDS", 0)


def paint(name, left):
    mask = np.zeros((48, 64), np.uint8)
    mask[20:28, left : left + 8] = 255
    Image.fromarray(mask).save(name)


@linux
def test_a_second_run_stops_and_the_first_finishes_whole(folder, run):
    (folder / "jobs.yaml").write_text(JOBS)
    (folder / "link.yaml").symlink_to("jobs.yaml")
    with started("videotex", "run", "jobs.yaml") as first:
        until(lambda: [*folder.glob("out/.videotex/*.stage/*")])
        os.killpg(first.pid, signal.SIGSTOP)
        (folder / "jobs.yaml").unlink()  # as an editor saves it
        for name in ("jobs.yaml", "link.yaml"):
            code, error = run(JOBS, name=name)
            assert code == 1 and f"is being run already, by process {first.pid} on" in error
        assert run(JOBS, "--dry-run")[0] == 0
        os.killpg(first.pid, signal.SIGCONT)
        assert first.wait(120) == 0
    assert "3 done." in Path("videotex.log").read_text() and not [*folder.glob(".videotex*")]


@linux
def test_the_lock_of_a_killed_run_does_not_block(folder, run):
    (folder / "jobs.yaml").write_text(ONE)
    with started("videotex", "run", "jobs.yaml"):
        until(lambda: any(path.read_text() for path in folder.glob(".videotex-*.lock")))
    assert [*folder.glob(".videotex-*.lock")] and run(ONE)[0] == 0


@linux
def test_a_job_file_in_a_read_only_folder_is_its_own_lock(folder, monkeypatch):
    def read_only(path, flags, *mode, opened=os.open):
        if flags & os.O_CREAT:
            raise OSError(errno.EROFS, "Read-only file system")
        return opened(path, flags, *mode)

    (path := folder / "jobs.yaml").write_text(ONE)
    monkeypatch.setattr(os, "open", read_only)
    with (
        lock.running_alone(path, pytest.fail),
        pytest.raises(VideotexError, match="by another process"),
        lock.running_alone(path, pytest.fail),
    ):
        pass
    assert path.read_text() == ONE


def test_storage_without_locks_is_a_warning(folder, monkeypatch):
    def refuse(handle):
        raise OSError(errno.ENOLCK, "No locks available")

    (path := folder / "jobs.yaml").write_text(ONE)
    monkeypatch.setattr(lock, "_lock", refuse)
    warnings = []
    with lock.running_alone(path, warnings.append):
        assert "cannot be locked: No locks available" in warnings[0]
    assert [*folder.glob(".videotex-*.lock")]  # a run on another machine may hold it


def as_another_user_on_nfs(monkeypatch, may_read=True):
    """The lock file cannot be written to, and an exclusive lock needs that."""
    import fcntl

    def opening(path, flags, *mode, real=os.open):
        there = str(path).endswith(".lock") and os.path.lexists(path) and not flags & os.O_EXCL
        if there and (flags & os.O_RDWR or not may_read):
            raise OSError(errno.EACCES, "Permission denied")
        return real(path, flags, *mode)

    def locking(handle, how, real=fcntl.flock):
        if how & fcntl.LOCK_EX and not fcntl.fcntl(handle, fcntl.F_GETFL) & os.O_RDWR:
            raise OSError(errno.EBADF, "Bad file descriptor")
        real(handle, how)

    monkeypatch.setattr(os, "open", opening)
    monkeypatch.setattr(fcntl, "flock", locking)


@linux
@pytest.mark.parametrize("may_read", [True, False])
def test_a_second_user_on_nfs_stops_and_leaves_the_lock(folder, monkeypatch, may_read):
    (path := folder / "jobs.yaml").write_text(ONE)
    with lock.running_alone(path, pytest.fail):
        (file,) = folder.glob(".videotex-*.lock")
        assert file.stat().st_mode & 0o666 == 0o666
        as_another_user_on_nfs(monkeypatch, may_read)
        with (
            pytest.raises(VideotexError, match="being run already"),
            lock.running_alone(path, pytest.fail),
        ):
            pass
        assert file.exists()
    assert not file.exists()


@linux
def test_a_dead_run_s_lock_that_cannot_be_written_is_shared(folder, monkeypatch):
    (path := folder / "jobs.yaml").write_text(ONE)
    (file := folder / f".videotex-{state.key_of(path.resolve())}.lock").touch()
    warnings = []
    with monkeypatch.context() as patch:
        as_another_user_on_nfs(patch)
        with lock.running_alone(path, warnings.append):
            patch.undo()
            with pytest.raises(VideotexError), lock.running_alone(path, pytest.fail):
                pass
    assert file.exists() and "cannot be fully locked" in warnings[0]


@pytest.mark.parametrize(
    "name", ["clips/a.mp4/r.html", f"new/{'r' * 300}.html", "out/a.mp4/r.html", "r.txt"]
)
def test_a_report_that_cannot_be_written_is_refused_before_the_work(folder, run, name):
    code, error = run(ONE, "--report", name)
    assert code == 2 and Path(name).name in error
    assert sorted(path.name for path in folder.iterdir()) == ["clips", "jobs.yaml"]


def test_the_summary_outlives_a_report_that_fails(folder, capfd, monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(report, "figures_of", full)
    (folder / "jobs.yaml").write_text(ONE)
    assert main(["run", "jobs.yaml", "--report", "r.html"]) == 1
    out, err = capfd.readouterr()
    assert "1 done." in out and "Wrote" not in out and not Path("r.html").exists()
    assert "r.html could not be written: No space" in err and "jobs are kept" in err
    assert main(["run", "jobs.yaml", "--report", "r.html", "--json"]) == 1
    assert json.loads(capfd.readouterr().out)["jobs"][0]["status"] == "skipped"


def test_a_mistake_names_keys(run):
    sheet = ONE.replace("out/{stem}.mp4", "a.png") + "    sheet: 100x2\n    scale: 4\n"
    code, error = run(sheet)
    assert code == 2 and "a smaller `scale`" in error and "--" not in error


def test_what_is_recorded_with_flags_and_whole_paths_is_shown_without(folder, run):
    run(ONE)
    (path,) = folder.glob("out/.videotex/*.json")
    record, staged = json.loads(path.read_text()), state.staged(folder / "out/a.mp4", "0a1b")
    record["result"]["warnings"] = [f"{staged} jumps. Try --method bounce, or a later --start."]
    record["result"]["notes"] = ["Add --loop, and --overwrite."]
    path.write_text(json.dumps(record))
    (job,) = run(ONE, "--report", "r.html")[1]
    warning = f"{Path('out/a.mp4')} jumps. Try `method: bounce`, or a later `start`."
    assert job["status"] == "skipped" and job["result"]["warnings"] == [warning]
    assert job["result"]["notes"] == ["Add `loop: true`, and --overwrite."]
    assert warning in Path("r.html").read_text("utf-8")


def test_the_newer_keys_run_report_and_rerun(folder, run):
    write("clips/a.mp4", waves(30), "libx264")
    paint("once.png", 10)
    paint("remove.png", 40)
    text = """
        defaults: {input: clips/a.mp4, quality: draft, report: "pages/{task}-{seed}.html"}
        jobs:
          - {task: enlarge, seed: 1, output: out/once.mp4, size: 80x48, once: once.png}
          - {task: loop, seed: 2, output: out/remove.mp4, remove: remove.png, plan: out/a.plan}
          - {task: enlarge, seed: 3, output: out/tile.mp4, size: 96x48, tile_axes: [x]}
          - {task: loop, seed: 4, output: out/small.gif, max_size: 20kB}
          - {task: loop, seed: 5, output: "out/{output_fps}.mp4", output_fps: 10}
          - {task: loop, seed: 6, output: out/sheet.png, sheet: 8x5}
    """

    def due(text):
        code, jobs = run(text, "--dry-run")
        assert code == 0
        return [Path(job["output"]).stem for job in jobs if job["status"] == "pending"]

    code, jobs = run(text, "--report", "all.html", name=str(folder / "jobs.yaml"))
    assert [job["error"] for job in jobs] == [None] * 6 and code == 0
    assert read("out/tile.mp4").shape[1:3] == (48, 96) and jobs[4]["result"]["fps"] == 10
    assert Path("out/small.gif").stat().st_size <= 20_000
    with Image.open("out/sheet.png") as sheet:
        assert sheet.size == (8 * 64, 5 * 48)
    page = Path("all.html").read_text("utf-8")
    assert page.count('class="figures"') == 6 and "8x5 cells" in page and "To fit 20 kB" in page
    assert "--" not in json.dumps([job["result"] for job in jobs]).replace(str(folder), "")

    own = [path.read_text("utf-8") for path in folder.glob("pages/*.*") if path.is_file()]
    assert len(own) == 12 and not any(folder.name in text or ".stage" in text for text in own)
    (entry,) = json.loads(Path("pages/loop-2.json").read_text())["jobs"]
    assert Path(entry["input"]) == Path("clips/a.mp4")
    assert Path(entry["output"]) == Path(entry["result"]["output"]) == Path("out/remove.mp4")
    assert entry["options"]["remove"] == "remove.png"

    assert due(text) == []
    changes = {"[x]": "[x, y]", "20kB": "21kB", "8x5": "5x8", "fps: 10": "fps: 10.0"}
    changed = text
    for old, new in changes.items():
        changed = changed.replace(old, new)
    assert due(changed) == ["tile", "small", "10.0", "sheet"]
    paint("once.png", 12)
    assert due(text) == ["once"]
    paint("remove.png", 42)
    assert [job["status"] for job in run(text)[1]] == ["done"] * 2 + ["skipped"] * 4
