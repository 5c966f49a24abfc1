"""All that a join needs to know of the footage round it, each part found when it is first asked."""

from functools import cached_property

import cv2
import numpy as np

from videotex.analysis.habits import Habits, habits_of, judged_shape
from videotex.analysis.objects import Background
from videotex.matching.flow import tracked_shape
from videotex.media.proxy import Proxy

BACKGROUND_SAMPLES = 32
AROUND = 20  # frames
MOMENTS = 48  # that stand for all that the source does


class Scene:
    """The `frames` of a proxy, in the light that they were filmed in."""

    def __init__(self, proxy: Proxy, frames: range) -> None:
        self._proxy, self.frames = proxy, frames
        self.shape = tracked_shape(proxy.shape, max(proxy.shape))
        self._greys, self._sample = np.empty((len(frames), *self.shape), np.uint8), []
        self._habits: dict[tuple[int, ...], Habits] = {}
        for index, frame in enumerate(proxy.each(frames.start, frames.stop)):
            self._greys[index] = grey(frame, self.shape)
            if index % (len(frames) // BACKGROUND_SAMPLES + 1) == 0:
                self._sample.append(frame)

    def greys(self, start: int, stop: int) -> np.ndarray:
        """Those of these frames that the scene has."""
        first = self.frames.start
        return self._greys[max(start - first, 0) : max(stop - first, 0)]

    def habits(self, lags: tuple[int, ...]) -> Habits:
        if lags not in self._habits:
            shape, count = judged_shape(self.shape), len(self.frames)
            self._habits[lags] = habits_of(
                lambda t: grey(self._greys[t], shape), count, lags, MOMENTS
            )
        return self._habits[lags]

    def objects(self, start: int, stop: int) -> np.ndarray:
        """Their tracks. One that is barely in these frames is known from those round them."""
        first, last = max(start - AROUND, self.frames.start), min(stop + AROUND, self.frames.stop)
        tracks = self._background.objects(np.stack(list(self._proxy.each(first, last))))
        return tracks[start - first : stop - first]

    @cached_property
    def _background(self) -> Background:
        return Background(np.stack(self._sample))


def grey(frame: np.ndarray, shape: tuple[int, int]) -> np.ndarray:
    """The luma of a proxy's frame, in the size (height, width)."""
    luma = frame if frame.ndim == 2 else cv2.extractChannel(frame, 0)
    return luma if luma.shape == shape else cv2.resize(luma, shape[::-1])
