"""Decoded frames in a temporary file, for plans that show many moments of a source at once."""

import math
import weakref
from collections.abc import Generator
from tempfile import SpooledTemporaryFile

import numpy as np

from videotex.media.clip import Clip, Frame, VideoFormat
from videotex.progress import Progress, silent, track

IN_MEMORY_BYTES = 128 * 2**20


def fits_in_memory(video: VideoFormat, count: int) -> bool:
    """Whether a spool of `count` frames needs no file."""
    return count * sum(_plane_bytes(video)) <= IN_MEMORY_BYTES


def _plane_bytes(video: VideoFormat) -> list[int]:
    return [math.prod(shape) * video.sample.itemsize for shape in video.plane_shapes]


class SpooledClip:
    """The frames `span` of a clip, under their own numbers. Any of them is quick to read."""

    def __init__(self, clip: Clip, span: range, progress: Progress = silent) -> None:
        self._clip, self._span = clip, span
        self.name, self.format = clip.name, clip.format
        self.expected_frames = span.stop
        self._store = SpooledTemporaryFile(IN_MEMORY_BYTES)  # noqa: SIM115 (closed with self)
        weakref.finalize(self, self._store.close)
        for frame in track(clip.frames(span.start, span.stop), progress, "Preparing", len(span)):
            for plane in frame:
                self._store.write(plane.tobytes())

    def frames(self, start: int = 0, stop: int | None = None) -> Generator[Frame, None, None]:
        shapes = self.format.plane_shapes
        sample, sizes = self.format.sample, _plane_bytes(self.format)
        for index in range(self._span.stop)[start:stop]:
            self._store.seek((index - self._span.start) * sum(sizes))
            yield tuple(
                np.frombuffer(self._store.read(size), sample).reshape(shape)
                for size, shape in zip(sizes, shapes, strict=True)
            )
