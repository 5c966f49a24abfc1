"""Masks that users paint."""

from fractions import Fraction
from pathlib import Path

import cv2
import numpy as np

from videotex.errors import InputError
from videotex.media.clip import VideoFormat
from videotex.media.reading.arrays import ArrayClip, as_array
from videotex.media.reading.pictures.still import has_alpha, peak_of
from videotex.media.reading.stills import read_still
from videotex.media.views.framed import Crop, shrink
from videotex.media.views.steadied import SteadiedClip

SHAPE_TOLERANCE = 0.02  # a screenshot's size is rounded
NEARLY_SOLID = 0.99  # what is clear in such a mask is a slip of the eraser, or a rounded corner
TONE, TWO_TONES = 0.1, 0.9  # white on black has that share of its pixels this near to either
LEAST_GROUND = 0.05  # less black than this is an outline of the paint
SLACK = 0.035  # of the shorter side: how far outside its paint a cinemagraph's border may lie


def read_mask(
    mask: Path | np.ndarray, video: VideoFormat, source: str = "the source", role: str = "mask"
) -> np.ndarray:
    """True where a picture is painted: white on black, or any colour on clear.

    It may have any size in the proportions of `video`.
    """
    if isinstance(mask, Path):
        name, still = f"{role} {mask}", read_still(mask)
        if still is None:
            fault = "is not a still picture" if mask.exists() else "does not exist"
            raise InputError(f"{name} {fault}. Give a PNG, painted white on black.")
        painted = _painted(np.atleast_3d(still.picture))
    else:
        name, array = f"The mask of {source}" if role == "mask" else role, as_array(mask)
        flat = array.ndim == 2 or (array.ndim == 3 and array.shape[2] <= 4)
        if not flat or array.size == 0 or array.dtype.kind not in "buif":
            raise InputError(f"{name} has the shape {array.shape}. Give (height, width) booleans.")
        levels = np.nan_to_num(array.astype(np.float32)).clip(0)
        painted = _painted(np.atleast_3d(levels / (levels.max() or 1)))
    height, width = painted.shape
    proportions = width / height * video.height / video.width
    if min(abs(proportions / shape - 1) for shape in (1, video.pixel_aspect)) > SHAPE_TOLERANCE:
        raise InputError(
            f"{name} is {width}x{height}, but {source} is {video.width}x{video.height}. "
            "Paint it over a whole, upright frame."
        )
    if not painted.any():
        raise InputError(f"{name} is empty. Paint the part that it is to mark in white.")
    return painted


def _painted(picture: np.ndarray) -> np.ndarray:
    light = (picture[..., :-1] if has_alpha(picture) else picture).max(-1)
    light = light / np.float32(max(peak_of(picture), light.max()))
    if not has_alpha(picture):
        return light > 0.5
    solid = picture[..., -1] > picture[..., -1].max() / 2  # a brush may be half clear itself
    return solid & (light > 0.5) if _is_on_black(light[solid], float(solid.mean())) else solid


def _is_on_black(light: np.ndarray, share: float) -> bool:
    """Whether the solid `share` of a mask is a ground with paint on it, and not the paint."""
    if share > NEARLY_SOLID or share < 0.5:
        return share > NEARLY_SOLID
    black, white = np.mean(light < TONE), np.mean(light > max(light.max() - TONE, 0.5))
    return bool(black > LEAST_GROUND and white > 0 and black + white > TWO_TONES)


def touched(mask: np.ndarray, shape: tuple[int, ...]) -> np.ndarray:
    """The samples of a plane of `shape` that have any of `mask` in them."""
    return mask if mask.shape == shape else shares(mask, shape) > 0


def shares(mask: np.ndarray, shape: tuple[int, ...]) -> np.ndarray:
    """How much of each sample that is, in 65535ths."""
    return shrink(mask * np.uint16(65535), shape)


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
        plane = next(SteadiedClip(ArrayClip(plane[None], Fraction(1)), 0, view[None]).frames())[0]
    width, height, x, y = crop or (*shape[::-1], 0, 0)
    painted = (plane[y : y + height, x : x + width] > 127).astype(np.float32)
    return cv2.resize(painted, (grid[1], grid[0]), interpolation=cv2.INTER_AREA) > 0


def reach(painted: np.ndarray) -> np.ndarray:
    """The cells that may come to move."""
    return distance_from(painted) <= max(SLACK * min(painted.shape), 2)


def distance_from(painted: np.ndarray) -> np.ndarray:
    return cv2.distanceTransform((~painted).astype(np.uint8), cv2.DIST_L2, cv2.DIST_MASK_PRECISE)
