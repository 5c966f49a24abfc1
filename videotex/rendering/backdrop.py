"""Set a frame in a larger one, on a soft blur of itself."""

import cv2
import numpy as np

from videotex.media.clip import Frame, VideoFormat
from videotex.plan.model import Plan

SMALL_SIDE_PX, BLUR_SIGMA_PX = 64, 3.5  # so soft that no face is left in it


def add_backdrop(plan: Plan, video: VideoFormat, frame: Frame) -> Frame:
    """`video` is the format of the result."""
    assert plan.scenery is not None
    scale = SMALL_SIDE_PX / max(video.shape)
    rows, columns = (max(round(side * scale), 1) for side in video.shape)
    margins = [(n, n) if axis in plan.wrap else (0, 0) for axis, n in ((1, rows), (2, columns))]
    planes = []
    for plane, shape, steps in zip(frame, video.plane_shapes, video.plane_steps, strict=True):
        small = cv2.resize(plane.astype(np.float32), (columns, rows), interpolation=cv2.INTER_AREA)
        soft = cv2.GaussianBlur(np.pad(small, margins, "wrap"), (0, 0), BLUR_SIGMA_PX)
        soft = soft[margins[0][0] :, margins[1][0] :][:rows, :columns]
        whole = cv2.resize(soft, shape[::-1], interpolation=cv2.INTER_LINEAR)
        whole = (whole if plane.dtype.kind == "f" else np.rint(whole)).astype(plane.dtype)
        top, left = (at // step for at, step in zip(plan.scenery.home, steps, strict=True))
        place = whole[top : top + plane.shape[0], left : left + plane.shape[1]]
        place[:] = plane[: place.shape[0], : place.shape[1]]
        planes.append(whole)
    return tuple(planes)
