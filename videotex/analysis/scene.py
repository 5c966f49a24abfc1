"""All that a join needs to know of the footage round it, each part found when it is first asked."""

import cv2
import numpy as np

from videotex.analysis.motion_statistics import MotionStatistics, judged_shape, motion_statistics
from videotex.analysis.parts.model import Parts
from videotex.matching.optical_flow import tracked_shape
from videotex.media.proxy import Proxy

MOMENTS = 48  # This many moments stand for all that the source does.


class Scene:
    """The `frames` of a proxy, in the light that they were filmed in."""

    def __init__(self, proxy: Proxy, frames: range, parts: Parts | None) -> None:
        """Without `parts`, all is texture."""
        self.frames, self.parts = frames, parts
        self.shape = tracked_shape(proxy.shape, max(proxy.shape))
        self._greys = np.empty((len(frames), *self.shape), np.uint8)
        self._statistics: dict[tuple[int, ...], MotionStatistics] = {}
        for index, frame in enumerate(proxy.each(frames.start, frames.stop)):
            self._greys[index] = grey(frame, self.shape)

    def greys(self, start: int, stop: int) -> np.ndarray:
        """Those of these frames that the scene has."""
        first = self.frames.start
        return self._greys[max(start - first, 0) : max(stop - first, 0)]

    def statistics(self, lags: tuple[int, ...]) -> MotionStatistics:
        if lags not in self._statistics:
            shape, count = judged_shape(self.shape), len(self.frames)
            self._statistics[lags] = motion_statistics(
                lambda t: grey(self._greys[t], shape), count, lags, MOMENTS
            )
        return self._statistics[lags]

    def crossing(self, start: int, stop: int) -> np.ndarray | None:
        """The tracks of what passes through these frames, if anything does."""
        return None if self.parts is None else self.parts.get_tracks(start, stop)


def grey(frame: np.ndarray, shape: tuple[int, int]) -> np.ndarray:
    """The luma of a proxy's frame, in the size (height, width)."""
    luma = frame if frame.ndim == 2 else cv2.extractChannel(frame, 0)
    return luma if luma.shape == shape else cv2.resize(luma, shape[::-1])
