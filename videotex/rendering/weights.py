"""How much each patch gives to each cell of an output frame, band by band."""

import math
from dataclasses import dataclass
from typing import Literal

import cv2
import numpy as np

from videotex import boxes
from videotex.boxes import Box
from videotex.plan import Patch, Plan

Blend = Literal["none", "feather", "multiband"]

REACH = 2.5  # sigmas; past this a weight is exactly 0 or 1, so voxels there are plain copies
WIDE = 4  # a sigma, in cells
FADE = 1.5  # sigmas over which a patch dies away before a place that it may not touch


@dataclass(frozen=True)
class Band:
    """A range of spatial frequencies and how softly it crosses a seam. All are Gaussian sigmas."""

    detail: float  # cells: the blur that removes the finer bands
    space: float  # cells
    time: float  # frames


# Finest first, at a softness of 1.
MULTIBAND = (Band(0, 1, 1), Band(0.8, 2, 2), Band(2, 4, 4), Band(5, 8, 8), Band(12, 20, 8))
FEATHER = Band(0, 1.5, 1.5)
OUTLINE = Band(0, 0.7, 0)  # a hard seam is softened only to trace its outline at full size


@dataclass(frozen=True)
class Layer:
    """One patch's part in one frame."""

    patch: Patch
    source_frame: int
    box: Box  # (y, x) cells
    weights: np.ndarray  # (y, x, band); over all layers they sum to 1


def bands_for(plan: Plan, blend: Blend) -> tuple[Band, ...]:
    if blend == "none":
        return (OUTLINE if plan.grid != plan.shape else Band(0, 0, 0),)
    soft = plan.softness
    chosen = (FEATHER,) if blend == "feather" else MULTIBAND[: soft.bands]
    return tuple(Band(b.detail, b.space * soft.spread, b.time * soft.pace) for b in chosen)


def frame_layers(plan: Plan, frame: int, bands: tuple[Band, ...]) -> list[Layer]:
    reach = math.floor(REACH * bands[-1].time)
    layers = []
    for number, time in plan.near(frame, reach):
        patch = plan.patches[number]
        source_frame = time - patch.offset[0]
        if patch.frames is not None and source_frame not in patch.frames:
            continue
        spread = _spread(plan, patch, time, reach, bands)
        if spread is None:
            continue
        box, weights = spread
        if patch.frames is not None and len(plan) > 1:
            weights *= _fades(patch, source_frame, bands)
        if plan.kept is not None and number >= plan.kept.patches:
            weights *= _clearance(plan, plan.kept.box, frame, box, bands)
        layers.append(Layer(patch, source_frame, box, weights))

    total = np.full((*plan.grid[1:], len(bands)), np.finfo(np.float32).tiny, np.float32)
    for layer in layers:
        boxes.add(total, layer.box, layer.weights)
    for layer in layers:
        np.divide(layer.weights, boxes.take(total, layer.box), out=layer.weights)
    return layers


def blur(image: np.ndarray, sigma: float, border: int = cv2.BORDER_REFLECT) -> np.ndarray:
    if sigma >= WIDE:  # three box filters are as good, and take the same time at any width
        size = 2 * int(REACH * sigma / 3) + 1
        for _ in range(3):
            image = cv2.blur(image, (size, size), borderType=border)
        return np.maximum(image, 0, out=image)
    size = 2 * math.ceil(REACH * sigma) + 1
    return cv2.GaussianBlur(image, (size, size), sigma, borderType=border)


def _spread(
    plan: Plan, patch: Patch, time: int, reach: int, bands: tuple[Band, ...]
) -> tuple[Box, np.ndarray] | None:
    """A patch's mask blurred in time and space for each band, and the cells that this covers."""
    (nearby,) = boxes.meet(patch.box[:1], (range(time - reach, time + reach + 1),))
    mask = patch.mask[boxes.within((nearby,), patch.box[:1])]
    used = np.logical_or.reduce(mask)
    if not used.any():
        return None
    core = boxes.bounds(used, patch.box[1:])
    mask = mask[(slice(None), *boxes.within(core, patch.box[1:]))]
    kernels = np.stack([_gaussian(np.array(nearby) - time, band.time) for band in bands])
    # Not by BLAS, whose rounding may change with its number of threads.
    in_time = np.einsum("bt,tc->bc", kernels, mask.astype(np.float32).reshape(len(mask), -1))

    margin = math.ceil(REACH * bands[-1].space) + 1
    wrap = [axis - 1 for axis in plan.wrap]
    box = boxes.clip(boxes.grow(core, (margin, margin)), plan.grid[1:], wrap)
    weights = np.zeros((*boxes.size_of(box), len(bands)), np.float32)
    for index, band in enumerate(bands):
        plane = np.zeros(weights.shape[:2], np.float32)
        plane[boxes.within(core, box)] = in_time[index].reshape(mask.shape[1:])
        weights[..., index] = blur(plane, band.space, cv2.BORDER_CONSTANT)
    return box, weights


def _gaussian(offsets: np.ndarray, sigma: float) -> np.ndarray:
    kernel = np.exp(-0.5 * (offsets / max(sigma, 1e-3)) ** 2) * (abs(offsets) <= REACH * sigma)
    return kernel.astype(np.float32)


def _fades(patch: Patch, source_frame: int, bands: tuple[Band, ...]) -> np.ndarray:
    """Takes a patch's weight down to nothing as its frames run out, so that it ends unseen."""
    assert patch.frames is not None
    room = min(source_frame - patch.frames.start + 1, patch.frames.stop - source_frame)
    return np.array([min(1, room / max(FADE * band.time, 1)) for band in bands], np.float32)


def _clearance(plan: Plan, kept: Box, frame: int, box: Box, bands: tuple[Band, ...]) -> np.ndarray:
    """(y, x, band) factors that fall to nothing towards the `kept` cells."""
    gaps = []
    for axis, (side, places) in enumerate(zip(kept, (range(frame, frame + 1), *box), strict=True)):
        turns = np.array([-1, 0, 1] if axis in plan.wrap else [0]) * plan.grid[axis]
        at = np.array(places)[:, None] + turns
        gaps.append(np.maximum(side.start - at, at - side.stop + 1).min(1).clip(0))
    in_space = np.maximum(gaps[1][:, None], gaps[2])[..., None]
    in_space = in_space / [max(FADE * band.space, 1) for band in bands]
    in_time = gaps[0] / [max(FADE * band.time, 1) for band in bands]
    return np.maximum(in_space, in_time).clip(0, 1).astype(np.float32)
