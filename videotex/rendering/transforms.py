"""Mirror, turn and scale a source's frames (section 6A)."""

import math
from functools import lru_cache

import cv2
import numpy as np

from videotex.media.views.framed import shrink
from videotex.plan.model import Transform


def transformed(image: np.ndarray, transform: Transform, nearest: bool = False) -> np.ndarray:
    """One (y, x) plane or (y, x, channel) picture. Mirrors and quarter turns are exact."""
    how = cv2.INTER_NEAREST if nearest else cv2.INTER_CUBIC
    if transform.scale != 1:
        height, width = (max(round(side * transform.scale), 1) for side in image.shape[:2])
        if transform.scale < 1 and not nearest:
            image = shrink(image, (height, width))
        else:
            image = cv2.resize(image, (width, height), interpolation=how)
    if transform.mirror_x:
        image = cv2.flip(image, 1)
    if transform.mirror_y:
        image = cv2.flip(image, 0)
    turns = round(transform.angle / 90)
    if turns % 4:
        image = np.ascontiguousarray(np.rot90(image, turns))
    rest = transform.angle - 90 * turns
    return _tilted(image, rest, how) if rest else image


@lru_cache
def transformed_shape(shape: tuple[int, ...], transform: Transform) -> tuple[int, ...]:
    return transformed(np.zeros(shape, np.uint8), transform).shape


def source_position(points: np.ndarray, transform: Transform) -> np.ndarray:
    """Where (..., 2) points of a transformed picture were before, as (y, x) from its centre."""
    sine, cosine = math.sin(math.radians(transform.angle)), math.cos(math.radians(transform.angle))
    signs = [-1 if mirrored else 1 for mirrored in (transform.mirror_y, transform.mirror_x)]
    return points @ np.array([[cosine, -sine], [sine, cosine]]) * signs / transform.scale


def _tilted(image: np.ndarray, degrees: float, how: int) -> np.ndarray:
    """Turn by up to 45 degrees, and crop to the largest frame of the same proportions inside."""
    height, width = image.shape[:2]
    sine, cosine = abs(math.sin(math.radians(degrees))), math.cos(math.radians(degrees))
    share = 1 / (cosine + sine * max(width / height, height / width))
    size = max(round(width * share), 1), max(round(height * share), 1)
    matrix = cv2.getRotationMatrix2D(((width - 1) / 2, (height - 1) / 2), degrees, 1)
    matrix[:, 2] += (size[0] - width) / 2, (size[1] - height) / 2
    return cv2.warpAffine(image, matrix, size, flags=how, borderMode=cv2.BORDER_REFLECT)
