"""Mix patches across their seams: feathering and multi-resolution splining (section 5)."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import cv2
import numpy as np

from videotex import boxes
from videotex.boxes import Box
from videotex.media.views.framed import shrink_quickly, window
from videotex.rendering.weights import Band, Layer, blur


@dataclass(frozen=True)
class Target:
    """One plane of the output."""

    shape: tuple[int, int]
    step: tuple[int, int]  # pixels to a sample
    grid: tuple[int, ...]
    wrap: frozenset[int]
    peak: int

    @cached_property
    def cell(self) -> np.ndarray:
        """Samples to a cell, along y and x."""
        return np.divide(self.shape, self.grid)


def spline(
    layers: Sequence[Layer], planes: Sequence[np.ndarray], bands: Sequence[Band], target: Target
) -> np.ndarray:
    """Mix each layer's source plane by its weights, as floats. With one band this is feathering.

    Summing weighted bands is the same as mixing whole planes by the finest weights, then adding
    each blurred plane times the change in weight from the band before. Only the first step needs
    full size, and the second vanishes wherever all the bands agree.
    """
    mixed = np.zeros(target.shape, np.float32)
    total = np.full(target.shape, np.finfo(np.float32).tiny, np.float32)
    for layer, plane in zip(layers, planes, strict=True):
        if placed := _full_size(layer, plane, target):
            box, weight, pixels = placed
            boxes.add(total, box, weight)
            boxes.add(mixed, box, np.multiply(weight, pixels, out=weight))
    mixed /= total
    if len(bands) > 1:
        mixed += _grown(_coarse_bands(layers, planes, bands, target), target)
    return mixed


def select(layers: Sequence[Layer], planes: Sequence[np.ndarray], target: Target) -> np.ndarray:
    """Copy each sample from its heaviest patch, which gives a hard seam a smooth outline."""
    chosen = np.zeros(target.shape, planes[0].dtype)
    heaviest = np.zeros(target.shape, np.float32)
    for layer, plane in zip(layers, planes, strict=True):
        if placed := _full_size(layer, plane, target):
            box, weight, pixels = placed
            for outer, inner in boxes.pieces(box, target.shape):
                np.copyto(chosen[outer], pixels[inner], where=weight[inner] > heaviest[outer])
                np.maximum(heaviest[outer], weight[inner], out=heaviest[outer])
    return np.minimum(chosen, target.peak, out=chosen)


def _full_size(
    layer: Layer, plane: np.ndarray, target: Target
) -> tuple[Box, np.ndarray, np.ndarray] | None:
    """The samples where a layer's finest band shows: their box, weights and values."""
    finest = layer.weights[0]
    if not finest.any():
        return None
    cells = boxes.meet(boxes.grow(boxes.bounds(finest > 0, layer.box), (1, 1)), layer.box)
    box = tuple(
        range(round(side.start * size), max(round(side.stop * size), round(side.start * size) + 1))
        for side, size in zip(cells, target.cell, strict=True)
    )
    box = boxes.clip(box, target.shape, target.wrap)
    if not all(box):
        return None
    weight = cv2.resize(finest[boxes.within(cells, layer.box)], boxes.size_of(box)[::-1])
    shift = np.floor_divide(layer.patch.offset[1:], target.step)
    wanted = boxes.box_at((boxes.corner_of(box) - shift).tolist(), boxes.size_of(box))
    return box, weight, window(plane, wanted)


def _coarse_bands(
    layers: Sequence[Layer], planes: Sequence[np.ndarray], bands: Sequence[Band], target: Target
) -> np.ndarray:
    """What the coarser bands add to a feathered plane, on the grid."""
    added = np.zeros(target.grid, np.float32)
    blurred: dict[int, np.ndarray] = {}  # many layers may share one source plane
    for layer, plane in zip(layers, planes, strict=True):
        if id(plane) not in blurred:
            shape = np.maximum(np.rint(plane.shape / target.cell), 1).astype(int)
            small = shrink_quickly(plane, tuple(shape)).astype(np.float32)
            blurred[id(plane)] = cv2.merge([blur(small, band.detail) for band in bands[1:]])
        source = blurred[id(plane)]
        per_sample = np.divide(source.shape[:2], plane.shape)
        first = (np.array(boxes.corner_of(layer.box)) + 0.5) * target.cell
        y, x = (first - np.floor_divide(layer.patch.offset[1:], target.step)) * per_sample - 0.5
        down, across = target.cell * per_sample
        placed = cv2.warpAffine(
            source,
            np.array([[across, 0, x], [0, down, y]]),
            boxes.size_of(layer.box)[::-1],
            flags=cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP,
            borderMode=cv2.BORDER_REFLECT,
        )
        change = np.diff(layer.weights, axis=0)
        boxes.add(added, layer.box, np.einsum("byx,yxb->yx", change, np.atleast_3d(placed)))
    return added


def _grown(cells: np.ndarray, target: Target) -> np.ndarray:
    return cv2.resize(cells, target.shape[::-1], interpolation=cv2.INTER_LINEAR)
