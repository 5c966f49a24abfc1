"""Batches on a real Dask scheduler, with workers that come, go, pause and differ."""

import sys
from pathlib import Path

import pytest

from tests.batch.processes import scheduler, started, until, worker
from tests.clips import read
from videotex import VideotexError
from videotex.batch import cluster
from videotex.batch.run import load_batch, run_batch

pytest.importorskip("distributed")
pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="ends Linux process groups")

JOBS = "jobs:\n  - task: loop\n    input: clips/*.mp4\n    output: out/{stem}.mp4\n"
# Notes each job that the worker begins, and holds it there for as long as NAME.hold exists.
WATCHED = """
import pathlib, time
from videotex.batch import worker

real = worker.__dict__.setdefault("real", worker._run)  # Dask loads this file several times

def run(job, *rest):
    with open("NAME.jobs", "a") as file:
        print(job.output.name, file=file)
    while pathlib.Path("NAME.hold").exists():
        time.sleep(0.02)
    return real(job, *rest)

worker._run = run
"""
# Dask's own monitor pauses the worker, on seeing 85% of its memory in use.
HUNGRY = """
import os

def dask_setup(worker):
    full = int(0.85 * worker.memory_manager.memory_limit)
    worker.monitor.get_process_memory = lambda: full if os.path.exists("full") else 10**8
"""
OLDER = "import videotex\nvideotex.__version__ = '0.0.9'"
EDITED = "from videotex.batch import build\nbuild.BUILD = 'other'"
UNMOUNTED = """
import genericpath, os
genericpath.isdir = lambda path: not path.endswith("clips") and os.path.isdir(path)
"""
WITHOUT = "import sys\nsys.modules['videotex'] = None"


@pytest.fixture
def address(folder):
    (folder / "jobs.yaml").write_text(JOBS)
    with scheduler(folder) as (_, address):
        yield address


def watched(address, name, more=""):
    return worker(address, name, WATCHED.replace("NAME", name) + more)


def batch_on(address):
    return started("videotex", "run", "jobs.yaml", "--scheduler", address)


def begun(name):
    return Path(f"{name}.jobs").read_text().split() if Path(f"{name}.jobs").exists() else []


def log():
    return Path("videotex.log").read_text()


def whole(folder):
    return all(len(read(f"out/{n}.mp4")) for n in "abc") and not [*folder.rglob("*.stage")]


def test_workers_join_late_and_one_leaves_with_a_job(folder, address):
    Path("first.hold").touch()
    with batch_on(address) as batch:
        until(lambda: "has no workers" in log())
        with watched(address, "first") as first:
            until(lambda: begun("first"))
            with worker(address, "older", OLDER), watched(address, "second"):
                until(lambda: log().count("done: ") == 2 and "It gets no jobs" in log())
                first.kill()
                assert batch.wait(120) == 0, log()
    assert begun("first") == ["a.mp4"] and begun("second") == ["b.mp4", "c.mp4", "a.mp4"]
    assert "has left. out/a.mp4 will be tried again" in log()
    assert log().count("The worker older at tcp://127.0.0.1") == 1 and whole(folder)


def test_each_unfit_worker_is_named_before_any_work(run, address):
    with (
        worker(address, "older", OLDER),
        worker(address, "edited", EDITED),
        worker(address, "bare", WITHOUT),
        worker(address, "far", UNMOUNTED),
    ):
        code, error = run(JOBS, "--scheduler", address)
    lines = {line.split()[3]: line for line in error.splitlines() if line.startswith("error: ")}
    assert code == 2 and not Path("out").exists()
    assert "has videotex 0.0.9, and this is" in lines["older"]
    assert "another build" in lines["edited"] and "has no videotex" in lines["bare"]
    assert f"does not see {Path('clips').absolute()}" in lines["far"]


def test_a_lone_worker_is_waited_for_while_paused_and_then_does_every_job(
    folder, address, run, monkeypatch
):
    Path("full").touch()
    with watched(address, "lone", HUNGRY):
        until(lambda: "Pausing worker" in Path("lone.log").read_text())
        monkeypatch.setattr(cluster, "IDLE_SECONDS", 1)
        code, error = run(JOBS, "--scheduler", address)
        assert code == 1 and "error: Dask has paused the worker lone" in error
        with batch_on(address) as batch:
            until(lambda: "--memory-limit. Waiting up to 60 s" in log())
            Path("full").unlink()
            assert batch.wait(120) == 0, log()
    assert begun("lone") == ["a.mp4", "b.mp4", "c.mp4"] and whole(folder)


def test_a_job_that_kills_its_workers_fails_alone(address, run, monkeypatch):
    monkeypatch.setattr(cluster, "MOST_TRIES", 2)
    fatal = (
        "import os\nworker._run = lambda job, *rest: "
        "os._exit(1) if job.output.stem == 'a' else real(job, *rest)"
    )
    with watched(address, "one", fatal), watched(address, "two", fatal):
        code, jobs = run(JOBS, "--scheduler", address)
    assert code == 1 and [job["status"] for job in jobs] == ["failed", "done", "done"]
    assert "Its worker was killed" in jobs[0]["error"]


def test_a_frozen_worker_is_named(address, run, monkeypatch):
    monkeypatch.setattr(cluster, "CHECK_SECONDS", 0.5)
    monkeypatch.setattr(cluster, "IDLE_SECONDS", 1.5)
    with worker(address, "frozen") as frozen:
        frozen.suspend()
        code, error = run(JOBS, "--scheduler", address)
    assert code == 1 and "error: The worker frozen at" in error and "does not answer" in error


def test_a_lost_scheduler_is_a_clear_error(folder, monkeypatch):
    (folder / "jobs.yaml").write_text(JOBS)
    batch = load_batch(Path("jobs.yaml"))
    with scheduler(folder) as (process, address):
        monkeypatch.setattr(cluster, "CONNECT_SECONDS", 3)  # for which Dask tries to reconnect
        with pytest.raises(VideotexError, match=f"The scheduler at {address} was lost"):
            run_batch(batch, scheduler=address, warn=lambda no_workers: process.kill())
