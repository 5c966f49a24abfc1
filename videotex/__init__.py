"""Video textures. These names are the whole public API; the submodules are internal.

Each job takes a `source`, which is a file, an array of shape (t, y, x) or (t, y, x, 3), or a list
of frames, and writes to `output` if that is given. Its keywords are the flags of the command of the
same name, such as `duration="4s"` and `lossless=True`; `help(videotex.loop)` lists them. It raises
`InputError` for a bad option or input, and `VideotexError` if it fails.
"""

from typing import TYPE_CHECKING

from videotex.errors import InputError, VideotexError
from videotex.jobs.results.result import Result

if TYPE_CHECKING:
    from videotex.jobs.python.api import enlarge, extend, loop, merge, panorama, render

__all__ = [
    "InputError",
    "Result",
    "VideotexError",
    "enlarge",
    "extend",
    "loop",
    "merge",
    "panorama",
    "render",
]
__version__ = "0.9.0"

if not TYPE_CHECKING:  # the functions are made on first use, so that --help need not wait for them

    def __getattr__(name: str) -> object:
        if name not in __all__:
            raise AttributeError(f"module 'videotex' has no attribute {name!r}")
        from videotex.jobs.python import api

        return getattr(api, name)

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
