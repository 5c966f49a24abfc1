"""Video textures. These names are the whole public API; the submodules are internal.

Each job takes a `source`, which is a file or an array of shape (t, y, x) or (t, y, x, 3), and
writes to `output` if that is given. Its options are the flags of the command of the same name,
such as `duration="4s"` and `lossless=True`, and `fps` for an array. It raises `InputError` for a
bad option or input, and `VideotexError` if it fails.
"""

import os
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from videotex.errors import InputError, VideotexError
from videotex.jobs.result import Result

if TYPE_CHECKING:
    import numpy as np

__all__ = ["InputError", "Result", "VideotexError", "enlarge", "extend", "loop", "merge", "render"]
__version__ = "0.1.0"

_Path = str | os.PathLike[str]


def loop(source: "_Path | np.ndarray", output: _Path | None = None, **options: Any) -> Result:
    """Make `source` loop for ever."""
    return _run("loop", source, output, options)


def extend(source: "_Path | np.ndarray", output: _Path | None = None, **options: Any) -> Result:
    """Make `source` last for `duration`, without visible repeats."""
    return _run("extend", source, output, options)


def enlarge(source: "_Path | np.ndarray", output: _Path | None = None, **options: Any) -> Result:
    """Fill a frame of `size` from `source`, which may also be a still: (y, x) or (y, x, 3)."""
    return _run("enlarge", source, output, options)


def merge(
    sources: "Sequence[_Path | np.ndarray]", output: _Path | None = None, **options: Any
) -> Result:
    """Join stills or clips, placed `at` their positions, keeping what their `masks` mark."""
    return _run("merge", sources, output, options)


def render(plan: _Path, output: _Path | None = None, **options: Any) -> Result:
    """Render a saved plan without solving, from its own source or from the file `source`."""
    return _run("render", plan, output, options)


def _run(job: str, source: object, output: object, options: dict[str, Any]) -> Result:
    # Imported here, so that importing videotex stays quick.
    from videotex.jobs.options.declared import JOBS, read_options
    from videotex.jobs.run import run_job

    return run_job(source, output, read_options(JOBS[job], options))
