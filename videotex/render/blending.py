"""Mix patches across their seams: feathering and multi-resolution splining (section 5)."""

from collections.abc import Sequence

import cv2
import numpy as np

from videotex.media.framing import shrink
from videotex.render.weights import Band, blur


def spline(
    planes: Sequence[np.ndarray], weights: Sequence[np.ndarray], bands: Sequence[Band], peak: int
) -> np.ndarray:
    """Mix one plane of each patch by its (band, y, x) weights. With one band this is feathering.

    Summing weighted bands is the same as mixing whole planes by the finest weights, then adding
    each blurred difference times the change in weight from the band before. Only the first step
    needs full size, and the second vanishes wherever all the bands agree.
    """
    base = planes[0]
    mixed = base.astype(np.float32)
    coarse = np.zeros(weights[0].shape[1:], np.float32)
    for plane, weight in zip(planes[1:], weights[1:], strict=True):
        difference = cv2.subtract(plane, base, dtype=cv2.CV_32F)
        cv2.accumulateProduct(difference, _grown(weight[0], base.shape), mixed)
        if len(bands) > 1:
            small = shrink(difference, coarse.shape)
            for band, change in zip(bands[1:], np.diff(weight, axis=0), strict=True):
                coarse += change * blur(small, band.detail)
    if len(bands) > 1:
        mixed += _grown(coarse, base.shape)
    np.clip(mixed, 0, peak, out=mixed)
    return np.rint(mixed, out=mixed).astype(base.dtype)


def select(planes: Sequence[np.ndarray], weights: Sequence[np.ndarray]) -> np.ndarray:
    """Copy each pixel from its heaviest patch, which gives a hard seam a smooth outline."""
    chosen = planes[0].copy()
    heaviest = _grown(weights[0][0], chosen.shape)
    for plane, weight in zip(planes[1:], weights[1:], strict=True):
        grown = _grown(weight[0], chosen.shape)
        np.copyto(chosen, plane, where=grown > heaviest)
        np.maximum(heaviest, grown, out=heaviest)
    return chosen


def _grown(image: np.ndarray, shape: tuple[int, ...]) -> np.ndarray:
    return cv2.resize(image, (shape[1], shape[0]), interpolation=cv2.INTER_LINEAR)
