"""Tell glibc when to keep freed memory and when to hand it back. Other allocators need no word."""

import ctypes
import sys

M_TRIM_THRESHOLD, M_MMAP_THRESHOLD = -1, -3  # These are the numbers of mallopt's settings.
POOLED_BYTES = 32 * 2**20  # An array of up to this size comes from the heap: a 4K plane of floats.
SPARE_BYTES = 128 * 2**20  # This much freed memory is kept for the next frame.


def reuse_heap() -> None:
    """Otherwise each frame's arrays get fresh pages, which takes a quarter of the time to mix."""
    _glibc("mallopt", M_MMAP_THRESHOLD, POOLED_BYTES)
    _glibc("mallopt", M_TRIM_THRESHOLD, SPARE_BYTES)


def trim_heap() -> None:
    """So that the encoder's memory is not added to the solver's."""
    _glibc("malloc_trim", 0)


def _glibc(name: str, *arguments: int) -> None:
    if sys.platform == "linux" and (function := getattr(ctypes.CDLL(None), name, None)):
        function(*arguments)
