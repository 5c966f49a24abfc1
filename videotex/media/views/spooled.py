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


class Spool:
    """Frames from `first` on, under their own numbers. Any of them is quick to read."""

    def __init__(self, name: str, video: VideoFormat, first: int, in_memory: int) -> None:
        self.name, self.format, self._first, self.expected_frames = name, video, first, first
        self._store = SpooledTemporaryFile(in_memory)  # noqa: SIM115 (closed with self)
        weakref.finalize(self, self._store.close)

    def append(self, frame: Frame) -> None:
        self._store.writelines(plane.tobytes() for plane in frame)
        self.expected_frames += 1

    def frames(self, start: int = 0, stop: int | None = None) -> Generator[Frame, None, None]:
        shapes = self.format.plane_shapes
        sample, sizes = self.format.sample, _plane_bytes(self.format)
        for index in range(self.expected_frames)[start:stop]:
            self._store.seek((index - self._first) * sum(sizes))
            yield tuple(
                np.frombuffer(self._store.read(size), sample).reshape(shape)
                for size, shape in zip(sizes, shapes, strict=True)
            )


class SpooledClip(Spool):
    """The frames `span` of a clip."""

    def __init__(self, clip: Clip, span: range, progress: Progress = silent) -> None:
        super().__init__(clip.name, clip.format, span.start, IN_MEMORY_BYTES)
        for frame in track(clip.frames(span.start, span.stop), progress, "Preparing", len(span)):
            self.append(frame)
