"""Run jobs on joblib's workers, local or Dask's, and carry on when one is killed."""

import os
import secrets
import threading
import warnings
from collections.abc import Generator, Iterator, Mapping
from contextlib import AbstractContextManager, closing, contextmanager
from pathlib import Path

from joblib import Parallel, cpu_count, delayed, parallel_config
from joblib.externals.loky.process_executor import BrokenProcessPool

from videotex.batch import state
from videotex.batch.job import Job, Outcome
from videotex.batch.worker import start_local_worker, work
from videotex.errors import InputError, VideotexError

MEMORY_SHARE = 0.8  # of what is free
WINDOWS_WORKERS = 60  # Windows can wait on no more processes at once
CONNECT_SECONDS = 10
IDLE_SECONDS = 60  # with no worker, before a cluster is given up
KILLED = "Its worker was killed, perhaps for lack of memory. Try it alone, or at a lower quality."

Deaths = tuple[type[BaseException], ...]


def default_workers(memories: list[float]) -> int:
    """As many as there are cores, if the largest jobs fit in memory side by side."""
    from videotex.seams.memory import available_bytes

    room, count = MEMORY_SHARE * available_bytes(), 0
    for memory in sorted(memories, reverse=True)[: cpu_count()]:
        room -= memory
        count += room >= 0
    return max(count, 1)


def run_jobs(
    jobs: Mapping[int, Job], workers: int, scheduler: str | None
) -> Generator[tuple[int, Outcome], None, None]:
    """Each job's number and outcome, as it ends."""
    run, waiting = secrets.token_hex(6), dict(jobs)
    if os.name == "nt" and not scheduler:
        workers = min(workers, WINDOWS_WORKERS)
    threads = 1 if scheduler else max(cpu_count() // workers, 1)
    backend: AbstractContextManager[Deaths] = _cluster(scheduler) if scheduler else _local(threads)

    def attempt(numbers: list[int], at_once: int) -> Iterator[tuple[int, Outcome]]:
        # Given one worker, joblib would run jobs in this process, where a crash ends the batch.
        parallel = Parallel(
            -1 if scheduler else max(workers, 2),
            return_as="generator_unordered",
            batch_size=1,
            pre_dispatch=at_once or "2 * n_jobs",
        )
        calls = (delayed(work)(n, jobs[n], run, threads, Path.cwd()) for n in numbers)
        with warnings.catch_warnings(action="ignore"), closing(parallel(calls)) as ended:
            for number, outcome in ended:
                del waiting[number]
                yield number, outcome

    try:
        with backend as deaths:
            while waiting:
                try:
                    yield from attempt(list(waiting), workers)
                except deaths:
                    # One death ends the whole call. The jobs that had begun go again, each alone.
                    begun = [
                        n for n in waiting if state.staged(jobs[n].output, run).parent.exists()
                    ]
                    for number in begun or list(waiting)[:1]:
                        try:
                            yield from attempt([number], 1)
                        except deaths:
                            state.clear_stages(waiting.pop(number))
                            yield number, Outcome("failed", error=KILLED)
    finally:
        for job in waiting.values():
            state.clear_stages(job)


@contextmanager
def _local(threads: int) -> Iterator[Deaths]:
    start = {"initializer": start_local_worker, "initargs": (os.getpid(),)}
    with parallel_config("loky", inner_max_num_threads=threads, **start):
        yield (BrokenProcessPool,)


@contextmanager
def _cluster(address: str) -> Iterator[Deaths]:
    try:
        from distributed import Client, KilledWorker
    except ImportError:
        raise InputError('--scheduler needs Dask. Run: pip install ".[cluster]"') from None
    try:
        client = Client(address, timeout=CONNECT_SECONDS)
    except (OSError, ValueError) as error:
        raise InputError(
            f"No Dask scheduler answers at {address}. Start one with dask scheduler, "
            "and give the address that it prints."
        ) from error
    over = threading.Event()

    def give_up_when_deserted() -> None:
        idle = 0
        try:
            while not over.wait(1) and idle < IDLE_SECONDS:
                idle = 0 if client.nthreads() else idle + 1
        except (OSError, RuntimeError):  # the scheduler has gone, which the jobs will report
            return
        if not over.is_set():
            client.close()

    try:
        with client, parallel_config("dask", wait_for_workers_timeout=IDLE_SECONDS / 2):
            threading.Thread(target=give_up_when_deserted, daemon=True).start()
            try:
                yield (KilledWorker,)
            finally:
                over.set()
    except Exception as error:  # Dask has many ways to say that it is gone
        raise VideotexError(
            f"The cluster at {address} has no workers, or was lost ({type(error).__name__}). "
            "Check it and run again; finished jobs are kept."
        ) from error
