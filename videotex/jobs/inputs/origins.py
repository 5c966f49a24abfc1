"""What a caller gives as a source: a path, an array, or frames one by one."""

import os
from collections.abc import Iterable

import numpy as np

from videotex.errors import InputError
from videotex.jobs.options import values
from videotex.jobs.tasks.task import Origin
from videotex.media.reading.arrays import as_array


def origin_of(given: object) -> Origin:
    if hasattr(given, "__array_interface__"):
        return as_array(given)
    if isinstance(given, str | bytes | os.PathLike) or not isinstance(given, Iterable):
        return values.role_path(given, "source")
    frames = []
    for number, item in enumerate(given):
        if not hasattr(item, "__array_interface__"):
            raise InputError(
                f"The source is a list, and its item {number} is {item!r:.60}. Give an array for "
                "each frame, or one path; numbered files are named as in frame%04d.png."
            )
        frames.append(frame := as_array(item))
        first = frames[0]
        if frame.ndim not in (2, 3) or (frame.shape, frame.dtype) != (first.shape, first.dtype):
            other = f", but frame 0 is {first.dtype} of {first.shape}" * bool(number)
            raise InputError(
                f"Frame {number} of the source is {frame.dtype} of {frame.shape}{other}. Give "
                "frames that are all alike: (height, width) or (height, width, channels)."
            )
    if not frames:
        raise InputError("The source is an empty list. Give some frames.")
    return np.stack(frames)
