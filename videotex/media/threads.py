"""How many threads this process gives to decoding, filtering and encoding."""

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
