"""Take a measured drift of exposure and colour out of frames."""

from collections.abc import Generator
from contextlib import closing

import cv2
import numpy as np

from videotex.media.clip import Clip, Frame
from videotex.media.colour.floats import as_bytes, bounded, tamed, untamed
from videotex.parallel import in_parallel
from videotex.plan.model import Drift

GREY = 128  # the level that a gain leaves alone
RGB_FROM_YCRCB = np.array([[1, 1.403, 0], [1, -0.714, -0.344], [1, 0, 1.773]], np.float32)


def levelled(frames: np.ndarray, first: int, drift: Drift | None) -> np.ndarray:
    """A proxy's (t, y, x, channel) `frames`, which are the source's from `first` on."""
    if drift is None:
        return frames
    change = cv2.resize(drift.change, frames.shape[2:0:-1])
    gain, offset = np.zeros((2, *frames.shape[1:]), np.float32)  # alpha is left alone
    gain[..., :3], offset[..., :3] = change[..., :1], change[..., 1:] - GREY * change[..., :1]
    shares = map(drift.share, range(first, first + len(frames)))
    return np.stack([_less(f, gain, offset, s) for f, s in zip(frames, shares, strict=True)])


class LevelledClip:
    def __init__(self, clip: Clip, drift: Drift) -> None:
        self._clip, self._drift = clip, drift
        self.name, self.format, self.expected_frames = clip.name, clip.format, clip.expected_frames
        gain, offsets = drift.change[..., 0], drift.change[..., 1:]
        if clip.format.layout == "rgb":
            offsets = offsets @ RGB_FROM_YCRCB.T
        offsets = (offsets - GREY * gain[..., None]) * np.float32(clip.format.level)
        offsets -= gain[..., None] * np.float32(clip.format.floats.black)
        self._maps = [
            (cv2.resize(gain, shape[::-1]), cv2.resize(offsets[..., index], shape[::-1]))
            for index, shape in enumerate(clip.format.plane_shapes[:3])
        ]

    def frames(self, start: int = 0, stop: int | None = None) -> Generator[Frame, None, None]:
        with closing(self._clip.frames(start, stop)) as frames:
            yield from in_parallel(self._levelled, enumerate(frames, start))

    def _levelled(self, numbered: tuple[int, Frame]) -> Frame:
        share, frame = self._drift.share(numbered[0]), numbered[1]
        planes = [self._even(p, *m, share) for p, m in zip(frame, self._maps, strict=False)]
        return *planes, *frame[3:]

    def _even(
        self, plane: np.ndarray, gain: np.ndarray, offset: np.ndarray, share: float
    ) -> np.ndarray:
        floats = self.format.floats
        even = untamed(_less(tamed(plane, floats), gain, offset, share), floats)
        if self.format.depth == 32 and not floats.is_bounded:  # a dim frame may outgrow its range
            return np.maximum(even, 0) if plane.min() >= 0 else even
        return bounded(even, [plane], self.format)


def _less(image: np.ndarray, gain: np.ndarray, offset: np.ndarray, share: float) -> np.ndarray:
    change = image * gain
    change += offset
    if image.dtype == np.uint8:  # This takes half the time of what follows.
        change *= np.float32(-share)
        return as_bytes(cv2.accumulate(image, change))
    depth = {2: cv2.CV_16U, 4: cv2.CV_32F}[image.itemsize]
    return cv2.addWeighted(image, 1, change, -share, 0, dtype=depth)
