"""Run jobs on this machine, on joblib's workers, and carry on when one is killed."""

import os
import secrets
import warnings
from collections.abc import Generator, Iterator, Mapping
from contextlib import closing
from pathlib import Path

from joblib import Parallel, cpu_count, delayed, parallel_config
from joblib.externals.loky.process_executor import BrokenProcessPool

from videotex.batch import state
from videotex.batch.job import Job, Outcome
from videotex.batch.worker import KILLED, start_local_worker, work

MEMORY_SHARE = 0.8  # of what is free
WINDOWS_WORKERS = 60  # Windows can wait on no more processes at once


def default_workers(memories: list[float]) -> int:
    """As many as there are cores, if the largest jobs fit in memory side by side."""
    from videotex.seams.memory import available_bytes

    room, count = MEMORY_SHARE * available_bytes(), 0
    for memory in sorted(memories, reverse=True)[: cpu_count()]:
        room -= memory
        count += room >= 0
    return max(count, 1)


def run_locally(
    jobs: Mapping[int, Job], workers: int
) -> Generator[tuple[int, Outcome], None, None]:
    """Each job's number and outcome, as it ends."""
    run, waiting = secrets.token_hex(6), dict(jobs)
    if os.name == "nt":
        workers = min(workers, WINDOWS_WORKERS)
    threads = max(cpu_count() // workers, 1)

    def attempt(numbers: list[int], at_once: int) -> Iterator[tuple[int, Outcome]]:
        # Given one worker, joblib would run jobs in this process, where a crash ends the batch.
        parallel = Parallel(
            max(workers, 2), return_as="generator_unordered", batch_size=1, pre_dispatch=at_once
        )
        calls = (delayed(work)(n, jobs[n], run, threads, Path.cwd()) for n in numbers)
        with warnings.catch_warnings(action="ignore"), closing(parallel(calls)) as ended:
            for number, outcome in ended:
                del waiting[number]
                yield number, outcome

    start = {"initializer": start_local_worker, "initargs": (os.getpid(),)}
    try:
        with parallel_config("loky", inner_max_num_threads=threads, **start):
            while waiting:
                try:
                    yield from attempt(list(waiting), workers)
                except BrokenProcessPool:
                    # One death ends the whole call. The jobs that had begun go again, each alone.
                    begun = [n for n in waiting if state.has_begun(jobs[n], run)]
                    for number in begun or list(waiting)[:1]:
                        try:
                            yield from attempt([number], 1)
                        except BrokenProcessPool:
                            state.clear_stages(waiting.pop(number))
                            yield number, Outcome("failed", error=KILLED)
    finally:
        for job in waiting.values():
            state.clear_stages(job)
