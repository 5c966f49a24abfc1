"""A clip whose alpha is a track of its own, as in an animated AVIF."""

from collections.abc import Generator
from contextlib import closing
from dataclasses import replace

import cv2
import numpy as np

from videotex.media.clip import Clip, Frame
from videotex.media.colour.alpha import coverage

NEARLY_SOLID = 0.98  # Lossy codecs leave solid alpha above this.


class MattedClip:
    def __init__(self, clip: Clip, matte: Clip, premultiplied: bool) -> None:
        self._clip, self._matte, self._premultiplied = clip, matte, premultiplied
        self.name, self.expected_frames = clip.name, clip.expected_frames
        self.format = replace(clip.format, alpha=True)

    def is_transparent(self) -> bool:
        """Many files have alpha and never use it."""
        with closing(self._matte.frames()) as mattes:
            least = NEARLY_SOLID * self.format.peak
            return any(self._alpha(matte).min() < least for matte in mattes)

    def frames(self, start: int = 0, stop: int | None = None) -> Generator[Frame, None, None]:
        with (
            closing(self._clip.frames(start, stop)) as frames,
            closing(self._matte.frames(start, stop)) as mattes,
        ):
            for colours, matte in zip(frames, mattes, strict=False):
                frame = (*colours[:3], self._alpha(matte))
                yield self._straightened(frame) if self._premultiplied else frame

    def _alpha(self, matte: Frame) -> np.ndarray:
        own, video = self._matte.format, self.format
        black = own.black[0]
        span = black * 219 / 16 or own.peak  # limited range has 219 steps above a black of 16
        alpha = cv2.resize(matte[0].astype(np.float32), video.shape[::-1])
        return self._samples((alpha - black) * (video.peak / span))

    def _straightened(self, frame: Frame) -> Frame:
        parts = zip(frame, coverage(frame, self.format), self.format.black, strict=False)
        colours = (
            black + (plane.astype(np.float32) - black) / np.where(alpha > 0, alpha, 1)
            for plane, alpha, black in parts
        )
        return *map(self._samples, colours), frame[3]

    def _samples(self, levels: np.ndarray) -> np.ndarray:
        return np.rint(levels.clip(0, self.format.peak)).astype(self.format.sample)
