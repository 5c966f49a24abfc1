"""The small copy of a clip on which plans are solved."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from tempfile import SpooledTemporaryFile
from typing import IO

import cv2
import numpy as np

from videotex.media.clip import Clip, Frame, VideoFormat
from videotex.media.framing import shrink
from videotex.progress import Progress, silent, track

THUMBNAIL_PIXELS = 64 * 36  # enough to rank transitions, at 7 kB a frame
IN_MEMORY_BYTES = 128 * 2**20  # a longer proxy goes to a temporary file


@dataclass(frozen=True)
class Proxy:
    """Frames as 8-bit luma and chroma. Its frame 0 is frame `first` of the source."""

    first: int
    shape: tuple[int, int]
    thumbnails: np.ndarray  # (t, y, x, 3), smaller still, of every frame
    store: IO[bytes]

    def __len__(self) -> int:
        return len(self.thumbnails)

    def read(self, start: int, stop: int, shape: tuple[int, int] | None = None) -> np.ndarray:
        """Frames `start` to `stop` as (t, y, x, 3) uint8, at a smaller `shape` if one is given."""
        size = math.prod(self.shape) * 3
        self.store.seek(start * size)
        frames = np.empty((stop - start, *(shape or self.shape), 3), np.uint8)
        for frame in frames:
            stored = np.frombuffer(self.store.read(size), np.uint8).reshape(*self.shape, 3)
            frame[:] = shrink(stored, frame.shape[:2])
        return frames


@contextmanager
def read_proxy(
    clip: Clip, start: int, stop: int | None, shape: tuple[int, int], progress: Progress = silent
) -> Iterator[Proxy]:
    """Decode frames `start` to `stop` of `clip` once, at the size (height, width)."""
    thumbnail_shape = fit(shape, THUMBNAIL_PIXELS)
    expected = min(clip.expected_frames, stop or clip.expected_frames) - start
    thumbnails = bytearray()
    with SpooledTemporaryFile(IN_MEMORY_BYTES) as store:
        for frame in track(clip.frames(start, stop), progress, "Reading", max(expected, 0)):
            small = _luma_chroma(frame, clip.format, shape)
            store.write(small.tobytes())
            thumbnails += shrink(small, thumbnail_shape).tobytes()
        stacked = np.frombuffer(thumbnails, np.uint8).reshape(-1, *thumbnail_shape, 3)
        yield Proxy(start, shape, stacked, store)


def fit(shape: tuple[int, ...], pixels: int) -> tuple[int, int]:
    """(height, width) in the same proportions, with at most about `pixels` pixels."""
    scale = min(1, math.sqrt(pixels / (shape[0] * shape[1])))
    return max(1, round(shape[0] * scale)), max(1, round(shape[1] * scale))


def _luma_chroma(frame: Frame, video: VideoFormat, shape: tuple[int, int]) -> np.ndarray:
    small = cv2.merge([shrink(plane, shape) for plane in frame])
    if video.depth > 8:
        small = cv2.convertScaleAbs(small, alpha=255 / video.peak)
    return cv2.cvtColor(small, cv2.COLOR_RGB2YCrCb) if video.layout == "rgb" else small
