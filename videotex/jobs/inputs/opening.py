"""Open a source, and choose the frames that are used."""

from fractions import Fraction
from pathlib import Path

import numpy as np

from videotex.errors import InputError
from videotex.jobs.options.declared import EnlargeOptions, MergeOptions, OutputOptions
from videotex.jobs.options.values import Time
from videotex.media.clip import Clip
from videotex.media.reading.original import open_original
from videotex.media.source import Source


def open_source(
    origin: Path | np.ndarray, rate: Fraction | None = None, moving: bool = False
) -> Source:
    """All of it, as it is. `rate` is for one that has no rate of its own.

    A motion photo is its photo, unless the source is wanted `moving`.
    """
    return Source(*open_original(origin, rate, moving=moving))


def wants_motion(options: OutputOptions) -> bool:
    """Whether a job with these options takes a motion photo for its video."""
    return not isinstance(options, EnlargeOptions | MergeOptions)


def trim(
    clip: Clip, rate: Fraction, start: Time | None, end: Time | None
) -> tuple[int, int | None]:
    """The first frame, and the one after the last; None for the end of the clip."""
    count = clip.expected_frames
    first = start.frames(rate) if start else 0
    stop = end.frames(rate) if end else None
    if stop is not None and stop <= first:
        raise InputError(
            f"end (frame {stop}) is not after start (frame {first}). Give a later end."
        )
    if first > 0 and first >= count:
        raise InputError(
            f"start is frame {first}, but {clip.name} has {count} frames "
            f"({float(count / rate):.2f} s). Give an earlier start."
        )
    return first, None if stop is not None and stop > count else stop
