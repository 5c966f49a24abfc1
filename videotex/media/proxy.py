"""The small copy of a clip on which plans are solved."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain

import cv2
import numpy as np

from videotex import boxes
from videotex.errors import InputError
from videotex.media.clip import Clip, Frame, VideoFormat
from videotex.media.colour.alpha import flattened
from videotex.media.colour.floats import as_levels
from videotex.media.views.framed import shrink, shrink_quickly
from videotex.media.views.levelled import levelled
from videotex.parallel import in_parallel
from videotex.plan.model import Drift
from videotex.progress import Progress, silent, track

PROXY_PIXELS = 240 * 135  # in a frame, at the standard quality
TRACKED_PIXELS = 480 * 270  # in a frame on which the camera is tracked
THUMBNAIL_PIXELS = 64 * 36  # enough to rank transitions, at 7 kB a frame
LONG_CLIP = 6000  # frames; past this, thumbnails have a quarter of the pixels
IN_MEMORY_BYTES = 128 * 2**20  # the rest of a longer proxy is decoded again when it is needed


@dataclass(frozen=True)
class Proxy:
    """Frames as 8-bit luma, chroma and any alpha. Its frame 0 is frame `first` of `clip`."""

    clip: Clip
    first: int
    shape: tuple[int, int]
    thumbnails: np.ndarray  # (t, y, x, channel), smaller still, of every frame
    held: list[np.ndarray]  # the first frames
    focus: np.ndarray | None = None  # the only pixels that count; the others read as 0
    drift: Drift | None = None  # taken out of what is read
    lumas: list[np.ndarray] = field(default_factory=list)  # the first frames, to track corners in

    def __len__(self) -> int:
        return len(self.thumbnails)

    def read(self, start: int, stop: int, shape: tuple[int, int] | None = None) -> np.ndarray:
        """Frames `start` to `stop` as (t, y, x, channel), at a smaller `shape` if one is given."""
        frames = self.held[start:stop]
        if stop > len(self.held):
            frames += _small(
                self.clip, self.first + start + len(frames), self.first + stop, self.shape
            )
        if len(frames) < stop - start:
            raise InputError(f"{self.clip.name} gives fewer frames than it did. Try again.")
        if self.focus is not None and self.drift is None:
            frames = [frame * self.focus[..., None] for frame in frames]
        read = np.stack([shrink(frame, shape or self.shape) for frame in frames])
        if self.drift is not None:
            read = levelled(read, self.first + start, self.drift)
            if self.focus is not None:
                read *= shrink(self.focus.astype(np.uint8), read.shape[1:3])[..., None]
        return read

    def samples(self, count: int, shape: tuple[int, int] | None = None) -> np.ndarray:
        """So many frames, to stand for all."""
        return np.concatenate([self.read(n, n + 1, shape) for n in evenly(range(len(self)), count)])

    def each(self, start: int, stop: int) -> Iterator[np.ndarray]:
        """The same one at a time, and in the light that they were filmed in."""
        held = self.held[start:stop]
        rest = range(self.first + start + len(held), self.first + stop)
        for frame in chain(
            held, _small(self.clip, rest.start, rest.stop, self.shape) if rest else ()
        ):
            yield frame if self.focus is None else frame * self.focus[..., None]

    def small(self, start: int, stop: int) -> np.ndarray:
        """Thumbnails of the whole frame, as it is in the source."""
        if self.focus is None:
            return self.thumbnails[start:stop]
        whole = replace(self, focus=None, drift=None)
        return whole.read(start, stop, fit(self.shape, THUMBNAIL_PIXELS))


def read_proxy(
    clip: Clip,
    start: int,
    stop: int | None,
    shape: tuple[int, int],
    progress: Progress = silent,
    focus: np.ndarray | None = None,
    known: Sequence[np.ndarray] = (),
) -> Proxy:
    """Frames `start` to `stop` of `clip`, at the size (height, width). The first may be `known`."""
    expected = max(min(clip.expected_frames, stop or clip.expected_frames) - start, 0)
    box = boxes.whole(shape) if focus is None else boxes.bounds(focus, boxes.whole(shape))
    thumbnail_shape = fit(
        boxes.size_of(box), THUMBNAIL_PIXELS // (4 if expected > LONG_CLIP else 1)
    )
    inside, tracked = boxes.within(box, boxes.whole(shape)), fit(clip.format.shape, TRACKED_PIXELS)

    def reduced(frame: Frame) -> tuple[np.ndarray, np.ndarray]:
        frame, video = _halfway(frame, clip.format, shape)
        return _as_proxy(frame, video, shape), luma(frame, video, tracked)

    thumbnails, held, lumas = bytearray(), list[np.ndarray](), list[np.ndarray]()
    rest = clip.frames(start + len(known), stop) if len(known) < expected or not known else ()
    frames = chain(((small, None) for small in known), in_parallel(reduced, rest))
    for small, grey in track(frames, progress, "Reading", expected):
        seen = small if focus is None else (small * focus[..., None])[inside]
        thumbnails += shrink(seen, thumbnail_shape).tobytes()
        held += [small] * (len(held) * small.nbytes < IN_MEMORY_BYTES)
        if grey is not None and not known and len(lumas) * grey.nbytes < IN_MEMORY_BYTES:
            lumas.append(grey)
    channels = len(clip.format.plane_shapes)
    stacked = np.frombuffer(thumbnails, np.uint8).reshape(-1, *thumbnail_shape, channels)
    return Proxy(clip, start, shape, stacked, held, focus, lumas=lumas)


def evenly(frames: range, count: int) -> list[int]:
    """Up to `count` of them, as evenly spaced as they can be round a loop."""
    count = min(count, len(frames))
    return [frames[round(number * len(frames) / count)] for number in range(count)]


def read_samples(clip: Clip, frames: range, count: int, shape: tuple[int, int]) -> np.ndarray:
    """So many of `frames`, as a proxy has them."""
    samples = (_small(clip, number, number + 1, shape) for number in evenly(frames, count))
    return np.stack(list(chain(*samples)))


def fit(shape: tuple[int, ...], pixels: int) -> tuple[int, int]:
    """(height, width) in the same proportions, with at most about `pixels` pixels."""
    scale = min(1, math.sqrt(pixels / (shape[0] * shape[1])))
    return max(1, round(shape[0] * scale)), max(1, round(shape[1] * scale))


def luma(frame: Frame, video: VideoFormat, shape: tuple[int, int]) -> np.ndarray:
    """One 8-bit plane of the size (height, width). Green stands in for the luma of RGB."""
    frame, video = as_levels(frame, video)
    small = shrink(frame[video.layout == "rgb"], shape)
    return small if video.depth == 8 else cv2.convertScaleAbs(small, alpha=255 / video.peak)


def _small(
    clip: Clip, start: int, stop: int | None, shape: tuple[int, int]
) -> Iterator[np.ndarray]:
    return in_parallel(
        lambda f: _as_proxy(*_halfway(f, clip.format, shape), shape), clip.frames(start, stop)
    )


def _halfway(frame: Frame, video: VideoFormat, shape: tuple[int, int]) -> tuple[Frame, VideoFormat]:
    """In levels, and with its first plane at the size for tracking, on its way to `shape`."""
    frame, video = as_levels(frame, video)
    if video.alpha:  # what cannot be seen must not count
        frame = (*flattened(frame, video), frame[3])
    if (tracked := fit(video.shape, TRACKED_PIXELS)) >= shape:
        frame = (shrink_quickly(frame[0], tracked), *frame[1:])
    return frame, video


def _as_proxy(frame: Frame, video: VideoFormat, shape: tuple[int, int]) -> np.ndarray:
    quick = video.layout == "420" and frame[1].shape >= shape  # Chroma has little to alias.
    rest = ((shrink_quickly if quick else shrink)(plane, shape) for plane in frame[1:])
    small = cv2.merge([shrink(frame[0], shape), *rest])
    if video.depth > 8:
        small = cv2.convertScaleAbs(small, alpha=255 / video.peak)
    if video.layout == "rgb":
        small[..., :3] = cv2.cvtColor(np.ascontiguousarray(small[..., :3]), cv2.COLOR_RGB2YCrCb)
    return small
