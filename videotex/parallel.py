"""Spread work over the cores in whole frames, with results that do not depend on their number."""

import threading
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from typing import TypeVar

import cv2

Item = TypeVar("Item")
Made = TypeVar("Made")

MOST_WORKERS = 8  # Each worker holds frames, and more would only wait for the interpreter.
_limit = 0
_guard, _holders, _opencv_threads = threading.Lock(), 0, 0
_thread = threading.local()


def limit_threads(count: int) -> None:
    """For a process that shares the machine with others. With 0, it takes all the cores."""
    global _limit
    _limit = count
    cv2.setNumThreads(count or -1)


def thread_limit() -> int:
    return _limit


def _workers() -> int:
    return min(_limit or cv2.getNumberOfCPUs(), MOST_WORKERS)


def in_parallel(work: Callable[[Item], Made], items: Iterable[Item]) -> Generator[Made, None, None]:
    """As `map` does, in order, and only a few items ahead. The caller's thread draws the items."""
    workers = _workers()
    if workers == 1 or getattr(_thread, "is_worker", False):
        yield from map(work, items)
        return
    pool = ThreadPoolExecutor(workers, initializer=setattr, initargs=(_thread, "is_worker", True))
    pending: deque[Future[Made]] = deque()
    try:
        for item in items:
            pending.append(pool.submit(work, item))
            while pending and (len(pending) > workers or pending[0].done()):
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()
    finally:
        pool.shutdown(cancel_futures=True)


def all_of(work: Callable[[Item], Made], items: Iterable[Item]) -> list[Made]:
    return list(in_parallel(work, items))


def both(first: Callable[[], Item], second: Callable[[], Made]) -> tuple[Item, Made]:
    """Run side by side. Only the `first`, which stays on this thread, may report progress."""
    if _workers() == 1:
        return first(), second()
    with ThreadPoolExecutor(1) as pool:
        other = pool.submit(second)
        return first(), other.result()


@contextmanager
def without_opencv_threads() -> Iterator[None]:
    """Its threads share out the rows of one picture, and spin while they wait for the next."""
    global _holders, _opencv_threads
    with _guard:
        if not _holders:
            _opencv_threads = cv2.getNumThreads()
            cv2.setNumThreads(1)
        _holders += 1
    try:
        yield
    finally:
        with _guard:
            _holders -= 1
            if not _holders:
                cv2.setNumThreads(_opencv_threads)
