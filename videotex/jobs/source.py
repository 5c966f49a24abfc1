"""Open a job's source as its options ask."""

import os
from fractions import Fraction
from pathlib import Path

import numpy as np

from videotex.errors import InputError
from videotex.jobs.options import JobOptions
from videotex.media.arrays import ArrayClip
from videotex.media.clip import Clip
from videotex.media.framing import FramedClip
from videotex.media.reader import FileClip

ARRAY_RATE = Fraction(30)


def as_path(value: object, role: str) -> Path:
    if not isinstance(value, str | os.PathLike) or "\0" in str(value) or value == "":
        raise InputError(f"The {role} is {value!r:.60}. Give the path of a file.")
    return Path(value)


def open_source(source: Path | np.ndarray, options: JobOptions) -> Clip:
    clip: Clip
    if isinstance(source, np.ndarray):
        clip = ArrayClip(source, options.fps or ARRAY_RATE)
    elif options.fps is None:
        clip = FileClip(source)
    else:
        raise InputError(f"fps is for arrays, and {source} has a frame rate. Leave fps out.")
    return FramedClip(clip, options.crop, options.scale)


def trim(clip: Clip, options: JobOptions) -> tuple[int, int | None]:
    """The first frame to use, and the frame to stop before (None for the end of the clip)."""
    rate, count = clip.format.rate, clip.expected_frames
    start = options.start.frames(rate) if options.start else 0
    stop = options.end.frames(rate) if options.end else None
    if stop is not None and stop <= start:
        raise InputError(
            f"end (frame {stop}) is not after start (frame {start}). Give a later end."
        )
    if start > 0 and start >= count:
        raise InputError(
            f"start is frame {start}, but {clip.name} has {count} frames "
            f"({float(count / rate):.2f} s). Give an earlier start."
        )
    return start, None if stop is not None and stop > count else stop
