"""How many threads an encoder gets, and at what priority."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager

import cv2

from videotex.parallel import thread_limit

MOST_ENCODER_THREADS = 16  # each holds frames, and more hardly help


def encoder_threads() -> int:
    """Never one. The encoders give the same frames on any larger number, and others on one."""
    return max(thread_limit() or min(cv2.getNumberOfCPUs() * 3 // 2, MOST_ENCODER_THREADS), 2)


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
