"""How much each patch gives to each place of an output frame, band by band."""

import math
from dataclasses import dataclass
from typing import Literal

import cv2
import numpy as np

from videotex.plan import Plan

Blend = Literal["none", "feather", "multiband"]

REACH = 2.5  # sigmas; past this a weight is exactly 0 or 1, so voxels there are plain copies


@dataclass(frozen=True)
class Band:
    """A range of spatial frequencies and how softly it crosses a seam. All are Gaussian sigmas."""

    detail: float  # proxy pixels: the blur that removes the finer bands
    space: float  # proxy pixels
    time: float  # multiples of the plan's pace


# Finest first. Unblended seams are softened only so that their outline can be traced at full size.
BANDS: dict[Blend, tuple[Band, ...]] = {
    "none": (Band(0, 0.7, 0),),
    "feather": (Band(0, 1.5, 1.5),),
    "multiband": (Band(0, 1, 1), Band(0.8, 2, 2), Band(2, 4, 4), Band(5, 8, 8)),
}


def frame_weights(plan: Plan, frame: int, bands: tuple[Band, ...]) -> dict[int, np.ndarray]:
    """(band, y, x) weights for each patch that shows in `frame`; they sum to 1 over the patches."""
    sigmas = [band.time * plan.pace for band in bands]
    reach = math.floor(REACH * max(sigmas))
    offsets = np.arange(-reach, reach + 1)
    labels = np.stack([plan.labels(t) for t in np.clip(frame + offsets, 0, len(plan) - 1)])
    first, last = int(labels.min()), int(labels.max())
    if first == last:
        return {first: np.ones((len(bands), 1, 1), np.float32)}

    kernels = np.stack([_gaussian(offsets, sigma) for sigma in sigmas])
    weights = {}
    for number in range(first, last + 1):
        patch = plan.patches[number]
        source_frame = frame + patch.shift
        if source_frame not in patch.frames:
            continue
        room = min(source_frame - patch.frames.start + 1, patch.frames.stop - source_frame)
        shown = (labels == number).reshape(len(labels), -1).astype(np.float32)
        in_time = (kernels @ shown).reshape(len(bands), *labels.shape[1:])
        if in_time.any():
            weights[number] = np.stack(
                [
                    blur(weight, band.space) * _fade(room, sigma)
                    for weight, band, sigma in zip(in_time, bands, sigmas, strict=True)
                ]
            )
    total = sum(weights.values())
    return {number: weight / total for number, weight in weights.items()}


def blur(image: np.ndarray, sigma: float) -> np.ndarray:
    size = 2 * math.ceil(REACH * sigma) + 1
    return cv2.GaussianBlur(image, (size, size), sigma, borderType=cv2.BORDER_REFLECT)


def _gaussian(offsets: np.ndarray, sigma: float) -> np.ndarray:
    kernel = np.exp(-0.5 * (offsets / max(sigma, 1e-3)) ** 2) * (abs(offsets) <= REACH * sigma)
    return (kernel / kernel.sum()).astype(np.float32)


def _fade(room: int, sigma: float) -> float:
    """Takes a patch's weight down to nothing as its frames run out, so that it ends unseen."""
    return min(1.0, room / max(1.5 * sigma, 1))
