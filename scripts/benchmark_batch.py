"""Batches: two workers against one, a rerun, and the parent's memory. Linux only.

.venv/bin/python scripts/benchmark_batch.py CLIP

The jobs loop small copies of CLIP. Run nothing else meanwhile.
"""

import argparse
import os
import shutil
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import psutil
from measure import timed, videotex

from videotex import loop
from videotex.media.reading.video import FileClip

JOBS = "jobs: [{task: loop, input: clips/*.mp4, output: 'out/{stem}.mp4'}]"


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


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("clip", type=Path)
    clip = parser.parse_args().clip
    with TemporaryDirectory() as work:
        speed(job_file(Path(work, "small"), clip, 20, 320, 60))
        memory(job_file(Path(work, "tiny"), clip, 1000, 32, 12))


if __name__ == "__main__":
    main()
