"""Open a job's source as its options ask."""

import math
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from pathlib import Path

import numpy as np

from videotex.errors import InputError
from videotex.jobs.options import JobOptions, SolveOptions
from videotex.media.clip import Clip
from videotex.media.collage import Collage
from videotex.media.framing import Crop, FramedClip
from videotex.media.locking import LockedClip
from videotex.media.masks import placed_mask, read_mask
from videotex.media.original import Original, open_original
from videotex.media.proxy import Proxy, fit, read_proxy
from videotex.progress import Progress
from videotex.synthesis.cinemagraph import reach
from videotex.synthesis.effort import EFFORTS


@dataclass(frozen=True)
class Lock:
    """A tripod view of handheld frames."""

    first: int
    views: np.ndarray  # (t, 3, 3), from frame `first` on
    scale: float  # the share of the width and height that is kept

    @property
    def note(self) -> str:
        return (
            f"The camera is stabilised, which crops {1 - self.scale:.1%} of the width and height."
        )


@dataclass(frozen=True)
class Source:
    """The frames to use, and how they are seen. A still is a clip of one frame."""

    original: Original
    still: bool
    crop: Crop | None = None
    scale: float = 1
    start: int = 0
    stop: int | None = None  # None for the end of the clip
    lock: Lock | None = None
    mask: np.ndarray | None = None  # what is to move, over the original's frame
    warnings: tuple[str, ...] = ()
    _proxies: dict[tuple[int, int], Proxy] = field(default_factory=dict, init=False)

    @cached_property
    def clip(self) -> Clip:
        """Locked, cropped and scaled."""
        return FramedClip(self._locked(self.original), self.crop, self.scale)

    @property
    def sample(self) -> Clip:
        """What a report shows as the source: of a merge's, the first that moves."""
        if not isinstance(self.original, Collage):
            return self.clip
        part = min(self.original.parts, key=lambda part: part.still)
        return part.at_rate(self.original.format.rate)

    @property
    def name(self) -> str:
        part = self.start or (self.stop or math.inf) < self.original.expected_frames
        return f"the chosen part of {self.original.name}" if part else self.original.name

    @property
    def notes(self) -> tuple[str, ...]:
        return (*self.original.notes, *([self.lock.note] if self.lock else []))

    def proxy(self, options: JobOptions, progress: Progress) -> Proxy:
        """Read once, and kept."""
        shape = fit(self.clip.format.shape, EFFORTS[options.quality].proxy_pixels)
        if shape not in self._proxies:
            clip, small = self.clip, 2 * shape[1] / self.original.format.width
            if self.lock and not self.crop and small < 1:  # much less to warp
                clip = self._locked(FramedClip(self.original, None, small))
            focus = None if self.mask is None else reach(self.painted(shape))
            self._proxies[shape] = read_proxy(clip, self.start, self.stop, shape, progress, focus)
        return self._proxies[shape]

    def painted(self, grid: tuple[int, ...]) -> np.ndarray:
        """The cells that the mask touches."""
        assert self.mask is not None
        view = self.lock.views[0] if self.lock else None
        return placed_mask(self.mask, self.original.format.shape, view, self.crop, grid)

    def _locked(self, clip: Clip) -> Clip:
        return LockedClip(clip, self.lock.first, self.lock.views) if self.lock else clip


def open_source(origin: Path | np.ndarray, options: JobOptions) -> Source:
    original, still = open_original(origin, options.fps)
    path = getattr(options, "mask", None)
    mask = path and read_mask(path, original.format)
    start, stop = trim(original, options, original.format.rate)
    source = Source(original, still, options.crop, options.scale, start, stop, mask=mask)
    grid = fit(source.clip.format.shape, EFFORTS[options.quality].proxy_pixels)
    if path and not source.painted(grid).any():
        raise InputError(f"mask {path} marks nothing inside the crop. Paint what should move.")
    return source


def trim(clip: Clip, options: SolveOptions, rate: Fraction) -> tuple[int, int | None]:
    count = clip.expected_frames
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
