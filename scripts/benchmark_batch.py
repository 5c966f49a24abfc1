"""Batches: two workers against one, the parent's memory, and a cluster's client. Linux only.

.venv/bin/python scripts/benchmark_batch.py CLIP [--only speed|memory|client]

`speed` and `memory` loop small copies of CLIP; run nothing else meanwhile. `client` counts CPU time
over 10,000 jobs on CLIP itself. Its Dask workers answer each with the result of one real job, since
what a worker does in between costs the client nothing.
"""

import argparse
import json
import os
import shutil
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

import psutil
from measure import timed, videotex

from videotex import loop
from videotex.jobs.results.result import as_json
from videotex.media.reading.video import FileClip

JOBS = "jobs: [{task: loop, input: clips/*.mp4, output: 'out/{stem}.mp4'}]"
REPLAY = """\
from videotex.batch import worker
worker._run = lambda *_: {result!r}
"""
LOOPBACK = "--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"


def job_file(folder: Path, clip: Path, count: int, width: int, frames: int) -> Path:
    first = folder / "clips" / "0.mp4"
    loop(clip, first, scale=width / FileClip(clip).format.width, duration=f"{frames}f")
    for number in range(1, count):
        shutil.copy(first, first.with_stem(str(number)))
    (folder / "jobs.yaml").write_text(JOBS)
    return folder / "jobs.yaml"


def speed(jobs: Path) -> None:
    cores, seconds = sorted(os.sched_getaffinity(0)), {}
    for workers in (1, 2):
        shutil.rmtree(jobs.parent / "out", ignore_errors=True)
        os.sched_setaffinity(0, cores[:workers])
        seconds[workers] = timed(videotex, "run", jobs, "--jobs", workers, runs=1)[1]
    os.sched_setaffinity(0, cores)
    again = timed(videotex, "run", jobs)[1]
    print(
        f"20 clips: one worker on one core {seconds[1]:.1f} s, two on two {seconds[2]:.1f} s, "
        f"{seconds[1] / seconds[2]:.2f} times faster; rerun {again:.2f} s, {again / seconds[2]:.1%}"
    )


def memory(jobs: Path) -> None:
    command = [sys.executable, "-m", "videotex", "run", str(jobs)]
    with psutil.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE) as batch:
        assert batch.stderr is not None
        for done, _ in enumerate(batch.stderr, 1):
            if done in (50, 500, 990):
                print(f"parent after {done} jobs: {batch.memory_info().rss / 1e6:.1f} MB")


@contextmanager
def dask(role: str, folder: Path, *flags: str) -> Iterator[psutil.Popen]:
    command = [sys.executable, "-m", f"distributed.cli.dask_{role}", *LOOPBACK, *flags]
    command += ["--scheduler-file", str(folder / "scheduler.json")]
    with psutil.Popen(command, stderr=subprocess.DEVNULL) as process:
        try:
            yield process
        finally:
            process.kill()


def client(folder: Path, clip: Path, count: int) -> None:
    (folder / "clips").mkdir(parents=True)
    first = Path(shutil.copy(clip, folder / "clips" / "0.mp4"))
    for number in range(1, count):
        first.with_stem(str(number)).hardlink_to(first)
    (folder / "jobs.yaml").write_text(JOBS)
    began = time.process_time()
    result = as_json(loop(first, folder / "real.mp4"))
    print(f"one real job: {time.process_time() - began:.1f} s of CPU")
    (folder / "replay.py").write_text(REPLAY.format(result=result))

    with ExitStack() as stack:
        scheduler = stack.enter_context(dask("scheduler", folder, "--port", "0"))
        flags = "--nthreads", "1", "--no-nanny", "--preload", str(folder / "replay.py")
        for _ in range(2):
            stack.enter_context(dask("worker", folder, *flags))
        while not (listing := folder / "scheduler.json").exists() or not listing.read_text():
            time.sleep(0.1)
        command = [sys.executable, "-m", "videotex", "run", str(folder / "jobs.yaml")]
        command += ["--scheduler", json.loads(listing.read_text())["address"]]
        batch = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE)
        assert batch.stderr is not None
        watched, seconds = (psutil.Process(batch.pid), scheduler), {}
        for done, _ in enumerate((line for line in batch.stderr if line.startswith(b"done")), 1):
            if done in (1, count // 10, count - count // 10, count):
                seconds[done] = [sum(process.cpu_times()[:2]) for process in watched]
        _, status, usage = os.wait4(batch.pid, 0)
    if status:
        raise SystemExit("The batch failed.")

    def each(start: int, stop: int, who: int = 0) -> float:
        return 1e3 * (seconds[stop][who] - seconds[start][who]) / (stop - start)

    total = usage.ru_utime + usage.ru_stime
    print(
        f"{count} jobs, CPU for each: client {1e3 * total / count:.1f} ms, of which "
        f"{1e3 * seconds[1][0] / count:.1f} to check before any is sent and {each(1, count):.1f} "
        f"to send and collect ({each(1, count // 10):.1f} in the first tenth, "
        f"{each(count - count // 10, count):.1f} in the last); "
        f"scheduler {each(1, count, 1):.1f} ms\n"
        f"client's peak memory: {usage.ru_maxrss * 1024 / 1e6:.0f} MB\n"
        f"one client feeds {1e3 / each(1, count):.0f} workers for each second that a job takes"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("clip", type=Path)
    parser.add_argument("--only", choices=("speed", "memory", "client"))
    parser.add_argument("--count", type=int, default=10_000, help="of jobs for client; 20 or more")
    arguments = parser.parse_args()
    clip, only = arguments.clip, arguments.only
    with TemporaryDirectory() as work:
        if only in (None, "speed"):
            speed(job_file(Path(work, "small"), clip, 20, 320, 60))
        if only in (None, "memory"):
            memory(job_file(Path(work, "tiny"), clip, 1000, 32, 12))
        if only in (None, "client"):
            client(Path(work, "many"), clip, max(arguments.count, 20))


if __name__ == "__main__":
    main()
