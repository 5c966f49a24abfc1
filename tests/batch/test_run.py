import os
import signal
import socket
import sys
import time
from contextlib import suppress
from pathlib import Path

import numpy as np
import psutil
import pytest
from PIL import Image

import videotex
from tests.batch.processes import scheduler, started, until, worker
from tests.clips import read, waves, write
from videotex.batch import cluster, pool, state
from videotex.batch.run import load_batch
from videotex.batch.worker import work
from videotex.cli.main import main

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="watches Linux processes")

JOBS = "jobs:\n  - task: loop\n    input: clips/*.mp4\n    output: out/{stem}.mp4\n"
MANY = JOBS.replace("{stem}", "{stem}-{seed}") + "    matrix: {seed: [1, 2, 3, 4]}\n"
ENDLESS = "  - {task: loop, input: clips/a.mp4, output: out/slow.gif, repeat: 20000}\n"
MIXED = (
    JOBS
    + "  - {task: enlarge, input: clips/a.mp4, output: out/wide.webm, size: 100x60, loop: true}\n"
    + "  - {task: extend, input: clips/b.mp4, output: out/long.mp4, duration: 3s}\n"
)


def statuses(outcome):
    return [job["status"] for job in outcome[1]]


def outputs(name="out"):
    return {path.name: read(path) for path in sorted(Path(name).glob("[!.]*"))}


def same(a, b):
    return a.keys() == b.keys() and all(np.array_equal(a[name], b[name]) for name in a)


def endless_worker(batch):
    """The worker that is writing slow.gif, if one is."""
    stages = state.staged(Path("out/slow.gif").absolute(), "run").parents[1]
    for child in batch.children(recursive=True):
        with suppress(psutil.Error):
            if any(Path(file.path).is_relative_to(stages) for file in child.open_files()):
                return child
    return None


def test_a_bad_file_fails_alone_and_the_table_says_why(folder, capfd):
    (folder / "clips" / "b.mp4").write_bytes(b"no video")
    write(folder / "clips" / "d.mp4", waves(3), "libx264")
    (folder / "jobs.yaml").write_text(JOBS)
    assert main(["run", "jobs.yaml"]) == 1
    table = capfd.readouterr().out
    assert "out/b.mp4  clips/b.mp4 cannot be read" in table
    assert "out/d.mp4  clips/d.mp4 is too short" in table
    assert "2 done, 2 failed." in table and list(outputs()) == ["a.mp4", "c.mp4"]


def test_a_rerun_redoes_only_what_has_changed(run, folder):
    assert statuses(run(JOBS)) == ["done"] * 3
    (folder / "clips" / "a.mp4").touch()
    assert statuses(run(JOBS + "    seed: 0\n")) == ["skipped"] * 3
    write(folder / "clips" / "b.mp4", waves(24), "libx264")
    (folder / "out" / "c.mp4").unlink()
    assert statuses(run(JOBS)) == ["skipped", "done", "done"]
    assert statuses(run(JOBS + "    repeat: 2\n")) == ["done"] * 3


def test_a_rerun_does_not_take_its_outputs_for_inputs(run):
    beside = JOBS.replace("out/{stem}", "clips/{stem}-loop")
    assert statuses(run(beside)) == ["done"] * 3
    assert statuses(run(beside)) == ["skipped"] * 3


def test_a_file_that_no_batch_wrote_is_kept(run, folder):
    run(JOBS)
    (folder / "out" / "a.mp4").write_bytes(b"my edit")
    code, jobs = run(JOBS)
    assert code == 1 and "--overwrite" in jobs[0]["error"]
    assert (folder / "out" / "a.mp4").read_bytes() == b"my edit"
    assert statuses(run(JOBS, "--overwrite")) == ["done", "skipped", "skipped"]


def test_a_render_job_is_redone_when_its_plan_changes(run):
    job = "jobs: [{task: render, input: a.plan, output: out/a.mp4}]"
    videotex.loop("clips/a.mp4", plan="a.plan")
    assert statuses(run(job)) + statuses(run(job)) == ["done", "skipped"]
    write("clips/a.mp4", waves(30, seed=9), "libx264")
    assert "has changed" in run(job)[1][0]["error"]
    videotex.loop("clips/a.mp4", plan="a.plan", overwrite=True)
    assert statuses(run(job)) == ["done"]


@pytest.mark.parametrize("moves", range(1, 7))
def test_a_power_cut_between_any_two_renames_loses_nothing(run, folder, monkeypatch, moves):
    text = JOBS.replace("*", "a") + "    plan: out/a.plan\n"
    run(text)
    (folder / "jobs.yaml").write_text(text + "    repeat: 2\n")
    (job,), left, replace = load_batch(Path("jobs.yaml")).jobs, iter(range(moves - 1)), Path.replace

    def failing(source, target):
        if next(left, None) is None:
            raise SystemExit
        return replace(source, target)

    with monkeypatch.context() as patch, pytest.raises(SystemExit):
        patch.setattr(Path, "replace", failing)
        work(0, job, "run", 0, folder)
    assert len(read("out/a.mp4")) > 0
    code, (after,) = run(text + "    repeat: 2\n")
    assert code == 0 and len(read("out/a.mp4")) == 2 * after["result"]["period"]


def test_after_kill_9_outputs_are_whole_and_a_rerun_finishes_the_rest(run, folder):
    for seed, name in enumerate("abc"):  # slow enough to be stopped half way
        write(folder / "clips" / f"{name}.mp4", waves(30, seed=seed), "libx264")
    (folder / "jobs.yaml").write_text(MANY)
    for count in (0, 2, 6):
        with started("videotex", "run", "jobs.yaml", "--jobs", 2) as process:
            until(lambda n=count: Path("out").exists() and len([*Path("out").glob("*.mp4")]) >= n)
            os.killpg(process.pid, signal.SIGKILL)
    survivors = outputs()

    code, jobs = run(MANY)

    assert code == 0 and 6 <= len(survivors) < 12
    assert {Path(job["output"]).name for job in jobs if job["status"] == "skipped"} == {*survivors}
    assert all(len(read(job["output"])) == job["result"]["frame_count"] for job in jobs)
    assert not list(folder.rglob("*.stage"))


@pytest.mark.parametrize("workers", [1, 2])
def test_a_job_whose_worker_keeps_dying_fails_alone(folder, workers):
    (folder / "jobs.yaml").write_text(MANY.replace("jobs:\n", "jobs:\n" + ENDLESS))
    with started("videotex", "run", "jobs.yaml", "--jobs", workers) as process:
        while process.poll() is None:
            with suppress(psutil.Error):
                if child := endless_worker(process):
                    child.kill()
            time.sleep(0.05)
    log = Path("videotex.log").read_text()
    assert process.returncode == 1 and "12 done, 1 failed." in log
    assert "out/slow.gif  Its worker was killed" in log
    assert len(outputs()) == 12 and not list(folder.rglob("*.stage"))


@pytest.mark.parametrize("how", ["ctrl-c", "kill the parent"])
def test_stopping_leaves_no_output_and_no_worker(folder, how):
    (folder / "jobs.yaml").write_text("jobs:\n" + ENDLESS)
    with started("videotex", "run", "jobs.yaml") as process:
        until(lambda: endless_worker(process))
        children = process.children(recursive=True)
        if how == "ctrl-c":
            os.killpg(process.pid, signal.SIGINT)
            assert process.wait(20) == 130
            assert Path("videotex.log").read_text() == "Stopped.\n"
            assert [path for path in Path("out").rglob("*") if path.is_file()] == []
        else:
            process.kill()

        def gone(child):
            with suppress(psutil.NoSuchProcess):
                return child.status() == psutil.STATUS_ZOMBIE
            return True

        until(lambda: all(map(gone, children)))
    assert outputs() == {}


def test_frames_are_the_same_alone_on_one_worker_on_two_and_on_dask(run, folder, monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(pool, "cpu_count", lambda: 2)  # so two threads each, and then one
    for name in "ab":  # tall enough for the encoder's threads to matter
        write(folder / "clips" / f"{name}.mp4", waves(24, 192, 64, seed=ord(name)), "libx264")
    text = MIXED.replace("100x60", "100x192")
    for name, workers in (("one", 1), ("two", 2)):
        assert run(text.replace("out/", f"{name}/"), "--jobs", workers)[0] == 0
    expected = outputs("one")
    assert same(expected, outputs("two"))
    assert np.array_equal(expected["a.mp4"], read(videotex.loop("clips/a.mp4", "a.mp4").output))

    with scheduler(folder) as (_, address), worker(address, "one"), worker(address, "two"):
        assert run(text, "--scheduler", address)[0] == 0
    assert same(expected, outputs())
    assert not list(folder.rglob("*.stage"))


def test_a_scheduler_that_does_not_answer_is_a_clear_error(run, monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 1)
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))
        code, error = run(JOBS, "--scheduler", f"127.0.0.1:{ours.getsockname()[1]}")
    assert code == 2 and "No Dask scheduler answers" in error


def test_workers_are_limited_by_cores_and_by_memory(monkeypatch):
    monkeypatch.setattr(pool, "cpu_count", lambda: 8)
    monkeypatch.setattr("videotex.seams.memory.available_bytes", lambda: 10e9)
    assert [pool.default_workers([size] * 20) for size in (0.3e9, 2.5e9, 50e9)] == [8, 3, 1]


def test_a_job_is_done_again_when_what_a_mask_is_for_changes(folder, run):
    mask = np.zeros((48, 64), np.uint8)
    mask[20:28, 30:38] = 255
    Image.fromarray(mask).save(folder / "mask.png")
    job = "jobs:\n  - {{task: enlarge, input: clips/a.mp4, output: o.mp4, size: 80x48, {}}}"
    keys = "once: none", "once: none", "once: auto", "once: mask.png", "remove: mask.png"
    done = [statuses(run(job.format(key)))[0] for key in keys]
    assert [status == done[0] for status in done] == [True, False, True, True, True]


def test_a_job_is_done_again_when_its_subjects_change(folder, run):
    def status(value, left=30):
        mask = np.zeros((48, 64), np.uint8)
        mask[20:28, left : left + 8] = 255
        Image.fromarray(mask).save(folder / "cat.png")
        job = f"jobs:\n  - {{task: loop, input: clips/a.mp4, output: o.mp4, subjects: {value}}}"
        return statuses(run(job))[0]

    done = [status("auto"), status("null"), status("none"), status("cat.png")]
    done += [status("cat.png"), status("cat.png", left=10)]
    assert [one == done[0] for one in done] == [True, False, True, True, False, True]
