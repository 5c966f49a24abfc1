"""Seamless video loops. These names are the whole public API; the submodules are internal."""

import os
from typing import TYPE_CHECKING, Any

from videotex.errors import InputError, VideotexError
from videotex.jobs.result import Result

if TYPE_CHECKING:
    import numpy as np

__all__ = ["InputError", "Result", "VideotexError", "loop"]
__version__ = "0.1.0"


def loop(
    source: "str | os.PathLike[str] | np.ndarray",
    output: str | os.PathLike[str] | None = None,
    **options: Any,
) -> Result:
    """Make `source` loop for ever, and write it to `output` if that is given.

    `source` is a video file, or an array of shape (t, y, x) or (t, y, x, 3). The options are the
    flags of `videotex loop`, such as `duration="4s"` and `lossless=True`, and `fps` for an array.
    Raises `InputError` for a bad option or input, and `VideotexError` if the job fails.
    """
    from videotex.jobs.loop import run_loop  # here, so that importing videotex stays quick
    from videotex.jobs.options import LoopOptions, read_options

    return run_loop(source, output, read_options(LoopOptions, options))
