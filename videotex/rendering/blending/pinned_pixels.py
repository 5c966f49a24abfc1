"""Keep the pixels that a patch holds exact, with no outline to show where they end."""

import math
from collections.abc import Collection, Sequence

import cv2
import numpy as np

from videotex import boxes
from videotex.media.clip import Frame, VideoFormat
from videotex.media.reading.masks import touched
from videotex.plan.model import Plan

TRACE = 1e-4  # A patch keeps this much weight, so that one shows where two held areas meet.


class PinnedPixels:
    """Copies held pixels over a blended frame."""

    def __init__(self, plan: Plan, video: VideoFormat) -> None:
        self.patches, self._masks = [], []
        for patch in plan.patches:
            if patch.held is not None and patch.held.any():
                masks = {shape: touched(patch.held, shape) for shape in set(video.plane_shapes)}
                self.patches.append(patch)
                self._masks.append([masks[shape].view(np.uint8) for shape in video.plane_shapes])

    def laid_over(self, frame: Frame, sources: Sequence[Frame]) -> Frame:
        """`sources` has a frame of each of `patches`."""
        if not self.patches:
            return frame
        planes = tuple(plane.copy() for plane in frame)
        for source, masks in zip(sources, self._masks, strict=True):
            for plane, own, mask in zip(planes, source, masks, strict=True):
                cv2.copyTo(own, mask, plane)
        return planes


def room_to_blend(plan: Plan, reaches: Sequence[float]) -> list[np.ndarray]:
    """For each patch of a merge, (band, y, x) factors that die away towards what others hold."""
    held = [touched(p.held, plan.grid[1:]) for p in plan.patches if p.held is not None]
    holders = np.sum(held, axis=0)
    return [away_from(holders != own, reaches, spare=1) + np.float32(TRACE) for own in held]


def away_from(
    cells: np.ndarray, reaches: Sequence[float], wrap: Collection[int] = (), spare: int = 0
) -> np.ndarray:
    """(reach, y, x) factors that rise from nothing, `spare` cells away from a mask's."""
    margins = [math.ceil(max(reaches)) * (axis in wrap) for axis in (0, 1)]
    whole, grown = boxes.whole(cells.shape), boxes.grow(boxes.whole(cells.shape), margins)
    gaps = cv2.distanceTransform((~boxes.take(cells, grown)).view(np.uint8), cv2.DIST_L2, 5)
    gaps = gaps[boxes.within(whole, grown)] - spare
    ramps = np.stack([np.clip(gaps / max(reach, 1), 0, 1) for reach in reaches])
    return ramps * ramps * (3 - 2 * ramps)
