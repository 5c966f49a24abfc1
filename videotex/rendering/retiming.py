"""Show a clip at any times, forwards or backwards, with new pictures between its frames."""

import math
from collections.abc import Callable, Sequence
from functools import partial

import cv2
import numpy as np

from videotex.errors import InputError
from videotex.matching.optical_flow import quick_tracker, scaled, tracked_shape
from videotex.media.clip import Clip, Frame, VideoFormat
from videotex.media.proxy import luma
from videotex.rendering.blending.planes import mixed
from videotex.rendering.warping import Warp

TRACKED_SIDE = 640  # The flow between two frames is found at this many pixels a side.


def retimed(clip: Clip, time: float, between: bool) -> Callable[[], Frame]:
    """`clip` must be quick to read at any frame. Unless `between`, the nearest frame is shown."""
    first = math.floor(time) if between else round(time)
    share = time - first if between else 0
    frames = list(clip.frames(first, first + 1 + (share > 0)))
    if len(frames) < 1 + (share > 0):
        raise InputError(f"{clip.name} has changed: it has no frame {first}. Run the job again.")
    return partial(_between, frames, share, clip.format) if share else frames.pop


def _between(frames: list[Frame], share: float, video: VideoFormat) -> Frame:
    shape = tracked_shape(video.shape, TRACKED_SIDE)
    flow = quick_tracker()(*(luma(frame, video, shape) for frame in frames))
    warp = Warp(scaled(cv2.GaussianBlur(flow, (0, 0), 3), 1 / np.array(shape[::-1])), share)

    def mix(planes: Sequence[np.ndarray], _index: int) -> np.ndarray:
        before, after = (warp.moved(plane, side) for side, plane in enumerate(planes))
        return before * np.float32(1 - share) + after * np.float32(share)

    return mixed(frames, mix, video)
