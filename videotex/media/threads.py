"""How many threads this process gives to decoding, filtering and encoding."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager

import cv2

MOST_ENCODER_THREADS = 16  # each holds frames, and more hardly help
_limit = 0  # none: each library takes what it likes


def limit_threads(count: int) -> None:
    """For a worker that shares the machine with others."""
    global _limit
    _limit = count
    cv2.setNumThreads(count)


def threads() -> int:
    return _limit


def encoder_threads() -> int:
    """Never one. x264 and libvpx give the same frames on any larger number, and others on one."""
    return max(_limit or min(cv2.getNumberOfCPUs() * 3 // 2, MOST_ENCODER_THREADS), 2)


@contextmanager
def ordinary_priority() -> Iterator[None]:
    """Under root, SVT-AV1 makes its caller real-time for good, which starves other programs."""
    if sys.platform != "linux":
        yield
        return
    policy, priority = os.sched_getscheduler(0), os.sched_getparam(0)
    try:
        yield
    finally:
        if os.sched_getscheduler(0) != policy:
            os.sched_setscheduler(0, policy, priority)
