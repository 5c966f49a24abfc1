"""Hand freed memory back to the system, so that the encoder's is not added to the solver's."""

import ctypes
import sys


def trim_heap() -> None:
    """glibc keeps what small arrays have freed. Other allocators give it back unasked."""
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)
