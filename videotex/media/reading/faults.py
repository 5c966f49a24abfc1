"""Errors for a file that cannot be read. They say only what is known."""

import re
from pathlib import Path

import av
from PIL import UnidentifiedImageError

from videotex.errors import InputError

LONGEST_CAUSE = 160  # A library's message is cut off after so many letters.
CUT_SHORT = re.compile(r"truncated|end of (file|stream)|not enough (image )?data", re.IGNORECASE)


def truncated(path: Path) -> InputError:
    return InputError(f"{path} is truncated: it ends too early. Copy or export it again.")


def unreadable(path: Path, kind: str, error: Exception, instead: str) -> InputError:
    """The library's own cause. `kind` is what the file is taken for, and `instead` would serve."""
    cause = cause_of(error)
    if not isinstance(error, av.FFmpegError):
        if isinstance(error, EOFError) or CUT_SHORT.search(cause):
            return truncated(path)
        if isinstance(error, OSError) and error.errno:
            return InputError(f"{path} cannot be read: {cause}. Check the drive that it is on.")
    return InputError(
        f"{path} cannot be read as {kind}: {cause}. If other programs open it, export it as "
        f"{instead}; if none does, it may be truncated, so copy it again."
    )


def cause_of(error: Exception) -> str:
    """One line, to go after a colon."""
    if isinstance(error, UnidentifiedImageError):  # its message only repeats the file's name
        return "its header is not one that Pillow knows"
    if isinstance(error, av.InvalidDataError):
        return "FFmpeg finds data in it that it does not understand"
    if isinstance(error, av.PatchWelcomeError):
        return "it uses a feature that FFmpeg lacks"
    said = " ".join(str(getattr(error, "strerror", None) or error).split())
    said = "".join(filter(str.isprintable, said))[:LONGEST_CAUSE].rstrip(". ")
    if isinstance(error, LookupError | TypeError | ArithmeticError) or not said:
        return f"its reader met something unexpected ({said or type(error).__name__})"
    return said
