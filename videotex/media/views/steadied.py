"""A handheld clip, as a camera on a tripod would have seen it."""

from collections.abc import Generator
from contextlib import closing

import cv2
import numpy as np

from videotex.media.clip import Clip, Frame
from videotex.media.colour.floats import as_bytes
from videotex.media.views.framed import resampled
from videotex.parallel import in_parallel


class SteadiedClip:
    """Frames from `first` on, one for each of the `views`, in the size that they had.

    A view is a homography from the output to the frame, as `analysis.camera` describes poses.
    """

    def __init__(self, clip: Clip, first: int, views: np.ndarray) -> None:
        self.handheld, self._first, self._views = clip, first, views
        self.name, self.format, self.expected_frames = clip.name, clip.format, clip.expected_frames

    def frames(self, start: int = 0, stop: int | None = None) -> Generator[Frame, None, None]:
        with closing(self.handheld.frames(start, stop)) as frames:
            numbers = range(start, self._first + len(self._views))
            yield from in_parallel(lambda x: self.steadied(*x), zip(frames, numbers, strict=False))

    def steadied(self, frame: Frame, number: int) -> Frame:
        """That `frame` of the handheld clip."""
        view, aspect = self._views[number - self._first], self.format.height / self.format.width
        return resampled(frame, self.format, lambda plane, _: in_view(plane, view, aspect))

    def view(self, number: int) -> np.ndarray:
        """A frame's view, between shares of the width and height."""
        aspect = self.format.height / self.format.width
        unit = np.array([[2, 0, -1], [0, 2 * aspect, -aspect], [0, 0, 1]])
        return np.linalg.inv(unit) @ self._views[number - self._first] @ unit


def in_view(image: np.ndarray, view: np.ndarray, aspect: float) -> np.ndarray:
    """A picture of a frame whose height is `aspect` times its width, as the tripod sees it."""
    rows, columns = image.shape[:2]
    across, down = 2 / columns, 2 * aspect / rows
    unit = np.array([[across, 0, across / 2 - 1], [0, down, down / 2 - aspect], [0, 0, 1]])
    in_floats = image.dtype == np.uint8 and image.ndim == 2  # They take 2/3 of the time.
    # Linear interpolation would blur some frames more than others, which shows as a flicker.
    warped = cv2.warpPerspective(
        image.astype(np.float32) if in_floats else image,
        np.linalg.inv(unit) @ view @ unit,
        (columns, rows),
        flags=cv2.INTER_CUBIC | cv2.WARP_INVERSE_MAP,
        borderMode=cv2.BORDER_REPLICATE,
    )
    return as_bytes(warped) if in_floats else warped
