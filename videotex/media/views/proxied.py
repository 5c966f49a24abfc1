"""A proxy as a small clip, so that the views of a source can be had without decoding it again."""

from collections.abc import Generator
from dataclasses import replace

import cv2
import numpy as np

from videotex.media.clip import RANGE_FULL, Clip, Floats, Frame
from videotex.media.proxy import Proxy


class ProxyClip:
    """Its frames have the source's numbers."""

    def __init__(self, proxy: Proxy) -> None:
        self._proxy, video = proxy, proxy.clip.format
        self.name, self.expected_frames = proxy.clip.name, proxy.first + len(proxy)
        colour = replace(video.colour, range=RANGE_FULL) if video.layout == "rgb" else video.colour
        (height, width), plain = proxy.shape, Floats()
        self.format = replace(
            video, height=height, width=width, layout="444", depth=8, colour=colour, floats=plain
        )

    def frames(self, start: int = 0, stop: int | None = None) -> Generator[Frame, None, None]:
        numbers, first = range(self.expected_frames)[start:stop], self._proxy.first
        for frame in self._proxy.each(numbers.start - first, numbers.stop - first):
            yield tuple(cv2.split(frame))


class AsOriginal:
    """A view that a recipe is to take for a source of its own. It has no file and no sound."""

    codec, profile, notes, warnings = "", None, tuple[str, ...](), tuple[str, ...]()

    def __init__(self, clip: Clip) -> None:
        self.name, self.format, self.expected_frames = clip.name, clip.format, clip.expected_frames
        self.frames = clip.frames

    def to_array(self, frame: Frame) -> np.ndarray:
        return np.dstack(frame)

    def sound(self) -> None:
        return None
