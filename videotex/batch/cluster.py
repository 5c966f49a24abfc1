"""Run jobs on a Dask cluster, and carry on as its workers come, pause and go.

Each job is sent to one named worker that has been checked and is free. Left to itself, Dask would
also give jobs to a worker with another videotex, and queue them behind one that is paused.
"""

import asyncio
import logging
import pickle
import secrets
import time
from collections import Counter, deque
from collections.abc import Awaitable, Callable, Generator, Iterator, Mapping
from concurrent.futures import FIRST_COMPLETED, CancelledError, Future, wait
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from videotex.batch import state
from videotex.batch.job import Job, Outcome
from videotex.batch.vetting import fault_of
from videotex.batch.worker import KILLED, work
from videotex.errors import InputError, VideotexError

CONNECT_SECONDS = 10
POLL_SECONDS = 1.0  # between looks at the scheduler's list of workers
CHECK_SECONDS = 20  # that the first jobs wait for every worker to answer
SILENT_SECONDS = 60  # without a heartbeat; the solver holds those up, but seldom for so long
IDLE_SECONDS = 60  # with no job running and no worker to take one, before a cluster is given up
MOST_TRIES = 3  # of a job whose workers are lost: one may be chance, or a machine switched off
KEPT = "Finished jobs are kept, so run the batch again."

Ended = tuple[int, Outcome]


def run_on_cluster(
    jobs: Mapping[int, Job], address: str, most: int | None, warn: Callable[[str], None]
) -> Generator[Ended, None, None]:
    """Each job's number and outcome, as it ends. No more than `most` run at once."""
    try:
        from distributed import Client
    except ImportError:
        raise InputError('--scheduler needs Dask. Run: pip install ".[cluster]"') from None
    logging.getLogger("distributed").setLevel(logging.CRITICAL)  # or a lost link logs a traceback
    try:
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"No Dask scheduler answers at {address}. Start one with dask scheduler, "
            "and give the address that it prints."
        ) from error
    dispatcher = _Dispatcher(client, address, jobs, most or len(jobs), warn)
    try:
        yield from dispatcher.run()
    except VideotexError:
        raise
    except Exception as error:  # Dask has many ways to say that it is gone
        raise VideotexError(
            f"The scheduler at {address} was lost ({type(error).__name__}). Start it. {KEPT}"
        ) from error
    finally:
        dispatcher.stop()
        with suppress(OSError):
            client.close(CONNECT_SECONDS)


@dataclass(frozen=True)
class _Call:
    """Is made by unpickling it. So the scheduler passes on bytes, and needs no videotex itself."""

    arguments: tuple[Any, ...]

    def __reduce__(self) -> tuple[Any, ...]:
        return work, self.arguments


@dataclass
class _Worker:
    check: Future[str | None]
    info: Mapping[str, Any]  # from the scheduler
    joined: float
    heard: float  # when its heartbeat last changed, by our clock
    fit: bool = False

    @property
    def paused(self) -> bool:
        return self.info["status"] == "paused"

    @property
    def usable(self) -> bool:
        return self.fit and self.info["status"] == "running"


@dataclass(frozen=True)
class _Try:
    number: int
    worker: str
    run: str  # its own, since a worker that was given up may still be writing
    task: Any  # Dask's future


class _Dispatcher:
    def __init__(
        self,
        client: Any,
        address: str,
        jobs: Mapping[int, Job],
        most: int,
        warn: Callable[[str], None],
    ) -> None:
        self._client, self._address, self._jobs, self._most = client, address, jobs, most
        self._warn, self._folder = warn, Path.cwd()
        self._shared = next(iter(jobs.values())).input.absolute().parent
        self._waiting = deque(jobs)
        self._tries: dict[Future[Ended], _Try] = {}
        self._losses: Counter[int] = Counter()
        self._workers: dict[str, _Worker] = {}
        self._said: set[tuple[str, str]] = set()
        self._begun = False
        self._last_busy = time.monotonic()
        self._demand: Any = None

    def run(self) -> Iterator[Ended]:
        next_look = 0.0
        while self._waiting or self._tries:
            if time.monotonic() >= next_look:
                yield from self._look()
                self._say_what_holds_up()
                next_look = time.monotonic() + POLL_SECONDS
            checks = self._read_checks()
            if self._begun or not checks or self._overdue():
                self._send()
            seconds = max(next_look - time.monotonic(), 0)
            awaited: list[Future[Any]] = [*self._tries, *checks]
            if not awaited and self._waiting:
                time.sleep(seconds)
            for ended in wait(awaited, seconds, FIRST_COMPLETED).done & self._tries.keys():
                yield from self._collect(ended)

    def stop(self) -> None:
        """A worker gives up a job whose stage has gone."""
        for number in {attempt.number for attempt in self._tries.values()} | self._losses.keys():
            state.clear_stages(self._jobs[number])
        for future in self._tries:
            future.cancel()
        for worker in self._workers.values():
            worker.check.cancel()

    def _begin(self, call: Callable[[], Awaitable[Any]]) -> Future[Any]:
        """On Dask's own thread, so that no slow worker holds up the rest."""

        async def awaited() -> Any:
            return await call()

        return asyncio.run_coroutine_threadsafe(awaited(), self._client.loop.asyncio_loop)

    def _look(self) -> Iterator[Ended]:
        """Catch up with the workers that have joined, paused or left."""
        listed = self._begin(self._client.scheduler.identity).result(SILENT_SECONDS)["workers"]
        now = time.monotonic()
        for address in self._workers.keys() - listed.keys():
            self._workers.pop(address).check.cancel()
        for address, info in listed.items():
            worker = self._workers.get(address) or _Worker(self._check(address), info, now, now)
            if info["last_seen"] != worker.info["last_seen"]:
                worker.heard = now
            worker.info, self._workers[address] = info, worker
        for future, attempt in list(self._tries.items()):
            if future.done():
                continue
            if attempt.worker not in listed:
                yield from self._lose(future, f"{attempt.worker} has left")
            elif self._workers[attempt.worker].paused and not state.has_begun(
                self._jobs[attempt.number], attempt.run
            ):
                self._waiting.appendleft(self._take_back(future).number)
        if not listed and self._demand is None:  # an adaptive cluster starts none until asked
            self._demand = self._client.submit(int, pure=False)

    def _check(self, address: str) -> Future[str | None]:
        return self._begin(lambda: fault_of(self._client, address, self._shared))

    def _read_checks(self) -> list[Future[str | None]]:
        """Those that are still unanswered. A fault stops only a batch that has not begun."""
        unanswered, faults = [], {}
        for address, worker in self._workers.items():
            if worker.fit:
                continue
            if not worker.check.done():
                unanswered.append(worker.check)
            elif worker.check.cancelled() or worker.check.exception():
                continue  # it is asked again, if it has not gone
            elif fault := worker.check.result():
                faults[address] = f"The worker {self._name(address)} {fault}"
            else:
                worker.fit = True
        if faults and not self._begun and (not unanswered or self._overdue()):
            raise InputError("\n".join(faults.values()))
        for address, fault in faults.items() if self._begun else ():
            self._say(address, "unfit", f"{fault} It gets no jobs.")
        return unanswered

    def _overdue(self) -> bool:
        return any(time.monotonic() > w.joined + CHECK_SECONDS for w in self._workers.values())

    def _send(self) -> None:
        busy = Counter(attempt.worker for attempt in self._tries.values())
        free = [
            (slot, address)
            for address, worker in self._workers.items()
            if worker.usable
            for slot in range(busy[address], worker.info["nthreads"])
        ]
        for _, address in sorted(free)[: min(len(self._waiting), self._most - len(self._tries))]:
            number, run = self._waiting.popleft(), secrets.token_hex(6)
            call = pickle.dumps(_Call((number, self._jobs[number], run, 1, self._folder)))
            task = self._client.submit(pickle.loads, call, key=f"videotex-{run}", workers=[address])
            self._tries[self._begin(task.result)] = _Try(number, address, run, task)
            self._begun = True

    def _collect(self, future: Future[Ended]) -> Iterator[Ended]:
        try:
            ended = future.result()
        except (Exception, CancelledError) as error:  # not the job's, which are in its outcome
            if self._client.status != "running":
                raise ConnectionError from error
            address = self._tries[future].worker
            if worker := self._workers.get(address):  # it may have come back as another install
                worker.fit, worker.check = False, self._check(address)
            yield from self._lose(future, f"{address} failed ({type(error).__name__})")
        else:
            del self._tries[future]
            self._last_busy = time.monotonic()
            yield ended

    def _take_back(self, future: Future[Ended]) -> _Try:
        attempt = self._tries.pop(future)
        future.cancel()
        attempt.task.release()
        state.clear_stages(self._jobs[attempt.number], attempt.run)
        return attempt

    def _lose(self, future: Future[Ended], how: str) -> Iterator[Ended]:
        number = self._take_back(future).number
        self._losses[number] += 1
        if self._losses[number] == MOST_TRIES:
            yield number, Outcome("failed", error=KILLED)
            return
        self._warn(f"The worker {how}. {self._jobs[number].output} will be tried again.")
        self._waiting.append(number)  # last, in case it is this job that kills workers

    def _say_what_holds_up(self) -> None:
        """And give up on a cluster that has long been of no use."""
        now, holds = time.monotonic(), {}
        if not self._workers:
            holds[self._address, "empty"] = (
                f"The cluster at {self._address} has no workers. Start one with dask worker."
            )
        for address, worker in self._workers.items():
            name, check = self._name(address), worker.check
            if worker.paused:
                used, limit = worker.info["metrics"].get("memory", 0), worker.info["memory_limit"]
                holds[address, "paused"] = (
                    f"Dask has paused the worker {name}, which holds {used / 1e9:.2f} GB of its "
                    f"{(limit or 0) / 1e9:.2f} GB. It takes no job until it resumes; restart it "
                    "with a higher --memory-limit."
                )
            slow = not worker.fit and not check.done() and now > worker.joined + CHECK_SECONDS
            if not worker.fit and check.done() and (check.cancelled() or check.exception()):
                worker.check, slow = self._check(address), True
            if now > worker.heard + SILENT_SECONDS or (slow and not self._tries):
                holds[address, "silent"] = (
                    f"The worker {name} does not answer. If it is stuck, end it, and its jobs "
                    "will go to another."
                )
        self._said = {said for said in self._said if said in holds or said[1] == "unfit"}
        if self._tries or any(worker.usable for worker in self._workers.values()):
            self._last_busy = now
        elif now > self._last_busy + IDLE_SECONDS and self._waiting:
            lines = [f"No worker has been able to take a job for {IDLE_SECONDS} s. {KEPT}"]
            raise VideotexError("\n".join([*holds.values(), *lines]))
        for (address, kind), message in holds.items():
            waits = f" Waiting up to {IDLE_SECONDS} s for a worker." * (self._last_busy < now)
            self._say(address, kind, message + waits)

    def _say(self, address: str, kind: str, message: str) -> None:
        if (address, kind) not in self._said:
            self._said.add((address, kind))
            self._warn(message)

    def _name(self, address: str) -> str:
        name = self._workers[address].info["name"]
        return address if name == address else f"{name} at {address}"
