"""Read a still picture: upright, with its depth, its alpha and its ICC profile."""

import os
import warnings
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import av
import numpy as np
from PIL import ExifTags, Image, ImageFile, ImageOps, UnidentifiedImageError

from videotex.errors import InputError

FORMATS = {
    ".png": "PNG",
    ".jpg": "JPEG",
    ".jpeg": "JPEG",
    ".webp": "WEBP",
    ".tif": "TIFF",
    ".tiff": "TIFF",
    ".gif": "GIF",
}
DAMAGE = (
    *(OSError, SyntaxError, ValueError, EOFError, LookupError, TypeError, av.FFmpegError),
    Image.DecompressionBombError,
)
# For each EXIF orientation but the first: whether to transpose, and then which axes to flip.
TURNS = {
    2: (0, [1]),
    3: (0, [0, 1]),
    4: (0, [0]),
    5: (1, []),
    6: (1, [1]),
    7: (1, [0, 1]),
    8: (1, [0]),
}


@dataclass(frozen=True)
class Still:
    picture: np.ndarray  # (y, x) grey, or (y, x, channel): grey and alpha, RGB, or RGBA
    profile: bytes | None  # ICC
    kind: str
    may_be_clear: bool  # the file has an alpha channel; `picture` has it only if it is used


def read_still(path: Path) -> Still | None:
    """The picture in `path`, or None if that is no still. An animated file is none."""
    if not os.path.isfile(path):  # noqa: PTH113 (Path.is_file raises on an overlong name)
        return None
    known = sorted(set(FORMATS.values()))
    try:
        with warnings.catch_warnings(action="ignore"), Image.open(path, formats=known) as image:
            # Phones add depth maps to a JPEG, and scanners pages to a TIFF.
            if image.format in ("GIF", "PNG", "WEBP") and getattr(image, "is_animated", False):
                return None
            return _still(image, path)
    except UnidentifiedImageError:
        return _rare_tiff(path)
    except PermissionError:
        return None
    except Image.DecompressionBombError as error:
        raise InputError(f"{path} has too many pixels. Crop or scale it first.") from error
    except DAMAGE as error:
        if path.suffix.lower() not in FORMATS:
            return None
        raise damaged(path) from error


def damaged(path: Path) -> InputError:
    return InputError(f"{path} is truncated or damaged. Copy or export it again.")


def _still(image: ImageFile.ImageFile, path: Path) -> Still:
    profile = image.info.get("icc_profile") if image.mode != "CMYK" else None
    kind, clear = str(image.format).lower(), image.has_transparency_data
    raw = str(image.tile[0].args) if image.tile else ""
    if image.mode in ("RGB", "RGBA") and ";16" in raw:
        picture = _deep(path, kind, image.getexif().get(ExifTags.Base.Orientation, 1))
        picture = picture if clear else picture[..., :3]
    else:
        picture = _samples(ImageOps.exif_transpose(image), clear)
    if picture.shape[2:] in ((2,), (4,)) and picture[..., -1].min() == np.iinfo(picture.dtype).max:
        picture = picture[..., :3] if picture.shape[2] == 4 else picture[..., 0]
    return Still(picture, profile, kind, clear)


def _rare_tiff(path: Path) -> Still | None:
    """Pillow knows no 16-bit grey with alpha."""
    with suppress(*DAMAGE):
        if FORMATS.get(path.suffix.lower()) == "TIFF":
            return Still(_deep(path, "tiff", 1), None, "tiff", True)
    return None


def _samples(image: Image.Image, clear: bool) -> np.ndarray:
    if image.mode == "F":
        return np.rint(np.nan_to_num(np.asarray(image)).clip(0, 1) * 65535).astype(np.uint16)
    if image.mode.startswith("I"):
        return np.asarray(image).clip(0, 65535).astype(np.uint16)
    mode = "L" if image.mode in ("1", "L", "LA") else "RGB"
    return np.asarray(image.convert(mode + "A" * clear))


def _deep(path: Path, kind: str, orientation: int) -> np.ndarray:
    """16-bit RGBA, or grey and alpha, which Pillow would cut to 8."""
    codec = av.CodecContext.create(kind, "r")
    assert isinstance(codec, av.VideoCodecContext)
    frame = (codec.decode(av.Packet(path.read_bytes())) + codec.decode(None))[0]
    picture: np.ndarray
    if frame.format.name.startswith("ya16"):
        data, strides = memoryview(frame.planes[0]), (frame.planes[0].line_size, 4, 2)
        sample = ">u2" if frame.format.is_big_endian else "<u2"
        pairs = np.ndarray((frame.height, frame.width, 2), sample, data, 0, strides)
        picture = pairs.astype(np.uint16)
    else:
        picture = frame.to_ndarray(format="rgba64le")
    transpose, flips = TURNS.get(orientation, (0, []))
    return np.flip(picture.swapaxes(0, 1) if transpose else picture, tuple(flips))
