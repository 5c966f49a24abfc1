"""Draw a plan's seams over its frames."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import cv2
import numpy as np

from videotex.media.clip import SRGB, Frame, VideoFormat
from videotex.media.colour.conforming import preview
from videotex.plan.model import Plan

IN_SPACE = (255, 40, 40)  # A line between two patches has this colour.
IN_TIME = (255, 230, 0)  # A pixel whose patch has changed since the frame before has this tint.
SEARCHED_FRAMES = 1000  # At most this many frames are searched for the one with the most seam.


def overlay_format(video: VideoFormat) -> VideoFormat:
    return replace(video, layout="rgb", depth=8, colour=SRGB, alpha=False)


def with_seams(
    plan: Plan, numbers: Iterable[int], frames: Iterable[Frame], video: VideoFormat
) -> Iterator[Frame]:
    """`frames`, which are the plan's frames `numbers`, as 8-bit RGB with the seams drawn."""
    for number, frame in zip(numbers, frames, strict=False):
        picture = preview(frame, video)
        now = _pieces(plan, number % len(plan))
        changed = now != _pieces(plan, max(number % len(plan) - 1, 0))
        now, changed = (_full_size(cells, video) for cells in (now, changed))
        picture[changed > 0] = (picture[changed > 0] + np.array(IN_TIME)) // 2
        thickness = np.ones((2 + video.height // 720,) * 2, np.uint8)
        picture[cv2.dilate(now, thickness) != cv2.erode(now, thickness)] = IN_SPACE
        yield tuple(cv2.split(picture))


def busiest_frame(plan: Plan) -> int:
    """The frame that shows the most seam."""

    def seam_cells(frame: int) -> int:
        cells = _pieces(plan, frame)
        return sum(int(np.count_nonzero(np.diff(cells, axis=axis))) for axis in (0, 1))

    return max(range(min(len(plan), SEARCHED_FRAMES)), key=seam_cells)


def _pieces(plan: Plan, frame: int) -> np.ndarray:
    """Like the labels, but equal for patches that continue one another."""
    labels = plan.labels(frame)
    keys = np.zeros(len(plan.patches), np.float32)
    for number, time in plan.near(frame):
        patch = plan.patches[number]
        lag = 0 if patch.frames is None else frame - time
        keys[number] = hash((patch.offset[0] + lag, patch.offset[1:], patch.transform)) % 2**24
    pieces = keys[labels]
    if plan.frozen is not None:
        pieces[cv2.resize(plan.frozen.moving.astype(np.uint8), labels.shape[::-1]) == 0] = -1
    return pieces


def _full_size(cells: np.ndarray, video: VideoFormat) -> np.ndarray:
    size = video.width, video.height
    return cv2.resize(cells.astype(np.float32), size, interpolation=cv2.INTER_NEAREST_EXACT)
