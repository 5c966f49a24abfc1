"""Open a job's source as its options ask."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path

import numpy as np

from videotex.errors import InputError
from videotex.jobs.options import JobOptions
from videotex.media.arrays import ArrayClip
from videotex.media.clip import Clip
from videotex.media.framing import FramedClip
from videotex.media.proxy import Proxy, fit, read_proxy
from videotex.media.reader import FileClip
from videotex.media.stills import read_still
from videotex.progress import Progress
from videotex.synthesis.effort import EFFORTS

ARRAY_RATE = Fraction(30)


@dataclass(frozen=True)
class Source:
    """A clip, cropped and scaled, and the frames of it to use. A still is a clip of one frame."""

    clip: Clip
    start: int
    stop: int | None  # None for the end of the clip
    still: bool
    profile: bytes | None  # a still's ICC profile
    whole_shape: tuple[int, int]  # before any crop or scale

    @property
    def name(self) -> str:
        return f"the chosen part of {self.clip.name}" if self.start or self.stop else self.clip.name

    @contextmanager
    def proxy(self, options: JobOptions, progress: Progress) -> Iterator[Proxy]:
        shape = fit(self.clip.format.shape, EFFORTS[options.quality].proxy_pixels)
        with read_proxy(self.clip, self.start, self.stop, shape, progress) as proxy:
            yield proxy


def open_source(origin: Path | np.ndarray, options: JobOptions) -> Source:
    clip: Clip
    profile = None
    if isinstance(origin, np.ndarray):
        still = origin.ndim == 2 or (origin.ndim == 3 and origin.shape[-1] in (1, 3, 4))
        clip = ArrayClip(origin[None] if still else origin, options.fps or ARRAY_RATE)
    elif options.fps is not None:
        raise InputError(f"fps is for arrays, and {origin} is a file. Leave fps out.")
    elif picture := os.path.isfile(origin) and read_still(origin):  # noqa: PTH113 (any name)
        clip, profile, still = picture.clip, picture.profile, True
    else:
        clip, still = FileClip(origin), False
    framed = FramedClip(clip, options.crop, options.scale)
    return Source(framed, *_trim(framed, options), still, profile, clip.format.shape)


def _trim(clip: Clip, options: JobOptions) -> tuple[int, int | None]:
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
