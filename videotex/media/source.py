"""A job's source: which frames of a clip are used, and how they are seen."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from videotex.media.clip import Clip
from videotex.media.proxy import PROXY_PIXELS, Proxy, fit, read_proxy
from videotex.media.reading.masks import placed_mask, reach
from videotex.media.reading.original import Original
from videotex.media.views.barred import Bars
from videotex.media.views.collage import Collage
from videotex.media.views.framed import Crop, FramedClip
from videotex.media.views.pictures import Pictures, Treatment
from videotex.media.views.steadied import SteadiedClip, in_view
from videotex.parallel import all_of
from videotex.plan.model import Plan
from videotex.progress import Progress, silent

VIEWS = 12  # that stand for all of a lock's


@dataclass(frozen=True, eq=False)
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
    mask_at: int | None = None  # the frame that all masks were painted on, if that is known
    warnings: tuple[str, ...] = ()
    proxy_pixels: int = PROXY_PIXELS
    chosen_frames: int | None = None  # how many there were before steadying left some out
    pans: bool = False  # steadying found that its view sweeps across the scene
    mend: Plan | None = None  # fills in what is removed
    mended: Clip | None = None  # the original, after that
    bars: Bars | None = None  # that the result has round its picture
    edits: tuple[str, ...] = ()  # notes on the bars and fades that were found
    subject_mask: np.ndarray | None = None  # everywhere that a subject goes; it lies as `mask` does
    # Its copies share these: for each view of the file, the proxies of its parts and locks.
    _proxies: dict[object, dict[tuple, Proxy]] = field(default_factory=dict, repr=False)

    @property
    def whole(self) -> Clip:
        """Before it is locked, cropped and scaled."""
        return self.mended or self.original

    @cached_property
    def clip(self) -> Clip:
        """Locked, cropped and scaled. A lock that comes last can be folded into a warp."""
        if self.crop is None:
            return self._locked(FramedClip(self.whole, None, self.scale))
        return FramedClip(self._locked(self.whole), self.crop, self.scale)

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
        return (*self.original.notes, *self.edits, *([self.lock.note] if self.lock else []))

    def proxy(self, progress: Progress) -> Proxy:
        """The file is read once, before scaling. A part or a lock of it is made from that proxy."""
        clip: Clip = FramedClip(self._locked(self.whole), self.crop, 1)
        shape = fit(clip.format.shape, self.proxy_pixels)
        made = self._made
        if (key := (self.start, self.stop, self.mask is None, self.lock)) not in made:
            small = 2 * shape[1] / self.original.format.width
            if self.lock and not self.crop and small < 1:  # much less to warp
                clip = self._locked(FramedClip(self.whole, None, small))
            focus = None if self.mask is None else reach(self.painted(shape))
            known = self._part_of(next((made[one] for one in made if one[-1] is None), None))
            made[key] = read_proxy(clip, self.start, self.stop, shape, progress, focus, known)
        return made[key]

    @property
    def treatment(self) -> Treatment:
        return self.original.treatment if isinstance(self.original, Pictures) else Treatment()

    def treated(self, treatment: Treatment, note: str | None = None) -> "Source":
        seen = (
            self.original
            if isinstance(self.original, Pictures)
            else Pictures(self.original, None, None)
        )
        pictures = Pictures(seen.edited, seen.cadence, seen.inside, treatment)
        self.drop_proxies()
        return replace(self, original=pictures, edits=(*self.edits, *filter(None, [note])))

    def picked(self, pictures: Pictures) -> "Source":
        """With each of these `pictures` of it once. Their proxy is taken from its own."""
        cadence = pictures.cadence
        assert cadence is not None
        start, stop = cadence.picture_at(self.start), self.stop and cadence.picture_at(self.stop)
        painted = self.mask_at and max(cadence.picture_at(self.mask_at + 1) - 1, start)
        once = replace(self, original=pictures, start=start, stop=stop, mask_at=painted)
        proxy = self.proxy(silent)
        picks = (cadence.picks[start:stop] - self.start).tolist()
        held, lumas = ([x[n] for n in picks if n < len(x)] for x in (proxy.held, proxy.lumas))
        clip = FramedClip(pictures, self.crop, 1)
        self.drop_proxies()
        made = read_proxy(clip, start, stop, proxy.shape, known=held)
        once._made[start, stop, True, None] = replace(made, lumas=lumas)
        return once

    @property
    def _made(self) -> dict[tuple, Proxy]:
        """The proxies of this view of the file. Each keeps its clip, and so that id."""
        return self._proxies.setdefault((id(self.whole), self.crop, self.proxy_pixels), {})

    def _part_of(self, plain: Proxy | None) -> list[np.ndarray]:
        """Its first frames, if they can be had from the proxy of the same view with no lock."""
        if plain is None or self.start < plain.first or (self.lock and self.crop):
            return []
        frames = plain.held[self.start - plain.first : self.stop and self.stop - plain.first]
        if self.lock is None:
            return frames
        views, video = self.lock.views[self.start - self.lock.first :], self.original.format
        pairs = zip(frames, views, strict=False)
        return all_of(lambda pair: in_view(*pair, video.height / video.width), pairs)

    def drop_proxies(self) -> None:
        """Free their memory, for this source and all its copies."""
        self._proxies.clear()

    def painted(self, grid: tuple[int, ...]) -> np.ndarray:
        """The cells that the mask touches."""
        assert self.mask is not None
        view = self.lock.views[self._painted_view or 0] if self.lock else None
        return placed_mask(self.mask, self.original.format.shape, view, self.crop, grid)

    def swept(self, mask: np.ndarray, grid: tuple[int, ...]) -> np.ndarray:
        """The cells that another mask ever touches, as steadying moves it about."""
        views: Sequence[np.ndarray | None] = [None]
        if self.lock and self._painted_view is not None:
            views = [self.lock.views[self._painted_view]]
        elif self.lock:
            used = self.lock.views[max(self.start - self.lock.first, 0) :]
            used = used[: self.stop and self.stop - self.start]
            views = list(used[:: len(used) // VIEWS + 1])
        shape = self.original.format.shape
        return np.any([placed_mask(mask, shape, v, self.crop, grid) for v in views], axis=0)

    @property
    def _painted_view(self) -> int | None:
        if self.lock is None or self.mask_at is None:
            return None
        return min(max(self.mask_at - self.lock.first, 0), len(self.lock.views) - 1)

    def _locked(self, clip: Clip) -> Clip:
        return SteadiedClip(clip, self.lock.first, self.lock.views) if self.lock else clip
