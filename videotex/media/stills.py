"""Still pictures, in and out through Pillow."""

import warnings
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image, ImageOps, UnidentifiedImageError

from videotex.destination import written_whole
from videotex.errors import InputError
from videotex.media.arrays import ArrayClip

FORMATS = {
    ".png": "PNG",
    ".jpg": "JPEG",
    ".jpeg": "JPEG",
    ".webp": "WEBP",
    ".tif": "TIFF",
    ".tiff": "TIFF",
    ".gif": "GIF",
}
SETTINGS: dict[str, dict[str, Any]] = {
    "PNG": {"compress_level": 3},  # half the time of the default, for a few percent
    "JPEG": {"quality": 95, "subsampling": 0},
    "WEBP": {"quality": 95},
    "TIFF": {"compression": "tiff_adobe_deflate"},
    "GIF": {},
}
LARGEST_WEBP = 16383


@dataclass(frozen=True)
class Still:
    clip: ArrayClip
    profile: bytes | None  # ICC


def read_still(path: Path) -> Still | None:
    """The upright picture in `path`, or None if that is no still. An animated file is none."""
    try:
        with warnings.catch_warnings(action="ignore"), Image.open(path, formats=_known()) as image:
            # Phones add depth maps to a JPEG, and scanners pages to a TIFF.
            if image.format in ("GIF", "PNG", "WEBP") and getattr(image, "is_animated", False):
                return None
            return _still(ImageOps.exif_transpose(image), path)
    except (UnidentifiedImageError, FileNotFoundError, IsADirectoryError, PermissionError):
        return None
    except Image.DecompressionBombError as error:
        raise InputError(f"{path} has too many pixels. Crop or scale it first.") from error
    except (OSError, SyntaxError, ValueError, EOFError, IndexError) as error:
        if path.suffix.lower() not in FORMATS:
            return None
        raise InputError(f"{path} is truncated or damaged. Copy or export it again.") from error


def still_format(path: Path, shape: tuple[int, int], lossless: bool) -> str:
    """Pillow's name for the format that the extension of `path` asks for."""
    name = FORMATS.get(path.suffix.lower())
    if name is None:
        raise InputError(f"{path} cannot hold a still. End it in one of {', '.join(FORMATS)}.")
    if lossless and name in ("JPEG", "GIF"):
        raise InputError(f"A {name} cannot be lossless. Write a .png instead.")
    if name == "WEBP" and max(shape) > LARGEST_WEBP:
        raise InputError(f"A WebP has at most {LARGEST_WEBP} pixels a side. Write a .png instead.")
    return name


def write_still(
    path: Path, picture: np.ndarray, profile: bytes | None, lossless: bool, overwrite: bool
) -> None:
    """Write (y, x) grey or (y, x, 3) RGB samples. Only grey PNG and TIFF keep 16 bits."""
    name = still_format(path, (picture.shape[0], picture.shape[1]), lossless)
    if picture.dtype == np.uint16 and (picture.ndim == 3 or name not in ("PNG", "TIFF")):
        picture = np.rint(picture / 257).astype(np.uint8)
    settings = SETTINGS[name] | ({"icc_profile": profile} if profile else {})
    with written_whole(path, overwrite) as partial:
        Image.fromarray(picture).save(partial, name, lossless=lossless, **settings)


def _known() -> list[str]:
    return sorted(set(FORMATS.values()))


def _still(image: Image.Image, path: Path) -> Still:
    profile = image.info.get("icc_profile") if image.mode != "CMYK" else None
    if image.mode.startswith("I"):
        picture = np.asarray(image).clip(0, 65535).astype(np.uint16)
    else:
        picture = np.asarray(image.convert("L" if image.mode in ("1", "L", "LA") else "RGB"))
    notes: tuple[str, ...] = ()
    if image.has_transparency_data and np.asarray(image.convert("RGBA"))[..., 3].min() < 255:
        notes = (f"{path} has transparency, which is not kept.",)
    return Still(ArrayClip(picture[None], Fraction(1), str(path), notes), profile)
