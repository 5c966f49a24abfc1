"""Masks that users paint."""

from fractions import Fraction
from pathlib import Path

import cv2
import numpy as np

from videotex.errors import InputError
from videotex.media.arrays import ArrayClip
from videotex.media.clip import VideoFormat
from videotex.media.framing import Crop
from videotex.media.locking import LockedClip
from videotex.media.stills import read_still

SHAPE_TOLERANCE = 0.02  # a screenshot's size is rounded


def read_mask(path: Path, video: VideoFormat) -> np.ndarray:
    """True where the picture at `path` is painted: white on black, or any colour on clear.

    It may have any size in the proportions of `video`.
    """
    still = read_still(path)
    if still is None:
        fault = "is not a still picture" if path.exists() else "does not exist"
        raise InputError(f"mask {path} {fault}. Give a PNG, painted white on black.")
    picture = np.atleast_3d(still.picture)
    half = np.iinfo(picture.dtype).max // 2
    if picture.shape[2] % 2 == 0:  # a brush may be half clear itself
        painted = picture[..., -1] > picture[..., -1].max() // 2
    else:
        painted = picture.max(-1) > half
    height, width = painted.shape
    proportions = width / height * video.height / video.width
    if min(abs(proportions / shape - 1) for shape in (1, video.pixel_aspect)) > SHAPE_TOLERANCE:
        raise InputError(
            f"mask {path} is {width}x{height}, but the source is {video.width}x{video.height}. "
            "Paint it over a whole, upright frame."
        )
    if not painted.any():
        raise InputError(f"mask {path} is empty. Paint the part that it is to mark in white.")
    return painted


def placed_mask(
    mask: np.ndarray,
    shape: tuple[int, int],
    view: np.ndarray | None,
    crop: Crop | None,
    grid: tuple[int, ...],
) -> np.ndarray:
    """The cells that `mask` touches, once its frame of `shape` is locked to `view` and cropped."""
    plane = cv2.resize(mask.astype(np.uint8) * 255, shape[::-1], interpolation=cv2.INTER_AREA)
    if view is not None:
        plane = next(LockedClip(ArrayClip(plane[None], Fraction(1)), 0, view[None]).frames())[0]
    width, height, x, y = crop or (*shape[::-1], 0, 0)
    painted = (plane[y : y + height, x : x + width] > 127).astype(np.float32)
    return cv2.resize(painted, (grid[1], grid[0]), interpolation=cv2.INTER_AREA) > 0
