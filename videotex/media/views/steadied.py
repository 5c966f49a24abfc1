"""A handheld clip, as a camera on a tripod would have seen it."""

from collections.abc import Generator
from contextlib import closing

import cv2
import numpy as np

from videotex.media.clip import Clip, Frame
from videotex.media.colour.floats import bounded


class SteadiedClip:
    """Frames from `first` on, one for each of the `views`, in the size that they had.

    A view is a homography from the output to the frame, as `matching.camera` describes poses.
    """

    def __init__(self, clip: Clip, first: int, views: np.ndarray) -> None:
        self._clip, self._first, self._views = clip, first, views
        self.name, self.format, self.expected_frames = clip.name, clip.format, clip.expected_frames

    def frames(self, start: int = 0, stop: int | None = None) -> Generator[Frame, None, None]:
        with closing(self._clip.frames(start, stop)) as frames:
            for frame, view in zip(frames, self._views[start - self._first :], strict=False):
                yield tuple(self._warped(plane, view) for plane in frame)

    def _warped(self, plane: np.ndarray, view: np.ndarray) -> np.ndarray:
        (rows, columns), aspect = plane.shape, self.format.height / self.format.width
        across, down = 2 / columns, 2 * aspect / rows
        unit = np.array([[across, 0, across / 2 - 1], [0, down, down / 2 - aspect], [0, 0, 1]])
        # Linear interpolation would blur some frames more than others, which shows as a flicker.
        warped = cv2.warpPerspective(
            plane,
            np.linalg.inv(unit) @ view @ unit,
            (columns, rows),
            flags=cv2.INTER_CUBIC | cv2.WARP_INVERSE_MAP,
            borderMode=cv2.BORDER_REPLICATE,
        )
        return bounded(warped, [plane], self.format)
