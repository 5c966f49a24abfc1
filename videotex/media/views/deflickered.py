"""Take a measured flicker of exposure out of frames."""

from collections.abc import Generator
from contextlib import closing
from dataclasses import dataclass

import numpy as np

from videotex.media.clip import Clip, Frame
from videotex.parallel import in_parallel


@dataclass(frozen=True, eq=False)
class Flicker:
    first: int
    corrections: np.ndarray  # (t, 2), from that frame on: a gain, and then grey levels to add


class DeflickeredClip:
    def __init__(self, clip: Clip, flicker: Flicker) -> None:
        self._clip, self._flicker = clip, flicker
        self.name, self.format, self.expected_frames = clip.name, clip.format, clip.expected_frames

    def frames(self, start: int = 0, stop: int | None = None) -> Generator[Frame, None, None]:
        with closing(self._clip.frames(start, stop)) as frames:
            yield from in_parallel(self._even, enumerate(frames, start - self._flicker.first))

    def _even(self, numbered: tuple[int, Frame]) -> Frame:
        (index, frame), video, corrections = numbered, self.format, self._flicker.corrections
        if not 0 <= index < len(corrections) or tuple(corrections[index]) == (1, 0):
            return frame
        gain, lift = corrections[index]
        lifts = [lift] * 3 if video.layout == "rgb" else [lift, 0, 0]

        def corrected(plane: np.ndarray, black: int, lift: float) -> np.ndarray:
            even = (plane - np.float32(black)) * np.float32(gain) + np.float32(
                black + lift * video.level
            )
            return (
                even if video.depth == 32 else np.rint(even.clip(0, video.peak)).astype(plane.dtype)
            )

        return *map(corrected, frame, video.black, lifts), *frame[3:]
