"""Optical flow between grey frames, by OpenCV's dense inverse search."""

from collections.abc import Callable
from typing import Any, cast

import cv2
import numpy as np

SHORTEST_SIDE = 32  # The search needs this many pixels each way, for a few of its patches.
UNIT = 8  # Each side is a multiple of this many pixels.
FAINT = 1.0  # Detail of fewer grey levels than this is like nothing.

Tracker = Callable[..., np.ndarray]
"""Given two frames: for each pixel of the first, its (x, y) move to the second."""


def tracked_shape(shape: tuple[int, ...], side: int) -> tuple[int, int]:
    """A size that the search takes: about `shape`, with at most `side` along its longer side."""
    scale = min(1, side / max(shape))
    rows, columns = (max(UNIT * round(length * scale / UNIT), SHORTEST_SIDE) for length in shape)
    return rows, columns


def quick_tracker(finely: bool = False) -> Tracker:
    """For small moves."""
    search = cv2.DISOpticalFlow.create(cv2.DISOPTICAL_FLOW_PRESET_FAST)
    search.setFinestScale(0 if finely else 1)
    search.setVariationalRefinementIterations(0)
    return lambda first, second: search.calc(first, second, cast(Any, None))


def careful_tracker() -> Tracker:
    """For large moves, and to a fraction of a pixel."""
    search = cv2.DISOpticalFlow.create(cv2.DISOPTICAL_FLOW_PRESET_MEDIUM)
    search.setFinestScale(0)
    search.setPatchStride(4)
    search.setGradientDescentIterations(16)
    search.setVariationalRefinementIterations(3)
    return lambda first, second: search.calc(first, second, cast(Any, None))


def detail(grey: np.ndarray, sigma: float = 2.5) -> np.ndarray:
    """Edges and texture, without the light on them."""
    floats = grey.astype(np.float32)
    return floats - cv2.GaussianBlur(floats, (0, 0), sigma)


def likeness(first: np.ndarray, second: np.ndarray, reach: float) -> np.ndarray:
    """How well two pictures' `detail` agrees round each pixel: 1 for the same, 0 for unrelated."""
    shared = cv2.GaussianBlur(2 * first * second, (0, 0), reach)
    return shared / (cv2.GaussianBlur(first * first + second * second, (0, 0), reach) + FAINT**2)


def scaled(flow: np.ndarray, factors: np.ndarray) -> np.ndarray:
    """(y, x, 2) times a factor for x and one for y."""
    return cv2.transform(flow, np.diag(factors).astype(np.float32))


def pulled(image: np.ndarray, flow: np.ndarray, how: int = cv2.INTER_LINEAR) -> np.ndarray:
    """Each pixel from where the (y, x, 2) `flow` points, in pixels."""
    return cv2.remap(image, flow, None, how | cv2.WARP_RELATIVE_MAP, None, cv2.BORDER_REFLECT)
