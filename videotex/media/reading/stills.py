"""Read a still picture, known by its content: upright, with its depth, alpha and colours."""

import os
import re
import struct
import warnings
import zlib
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from importlib import import_module
from pathlib import Path

import av
import numpy as np
from PIL import Image

from videotex.errors import InputError
from videotex.media.reading import camera_raw
from videotex.media.reading.faults import cause_of, unreadable
from videotex.media.reading.pictures import heif
from videotex.media.reading.pictures.still import MOST_PIXELS, Still, fill, has_alpha, peak_of

# How each kind of file begins, and the module that reads it.
KINDS = {
    "png": (rb"\x89PNG", "png"),
    "jpeg": (rb"\xff\xd8\xff", "jpeg"),
    "gif": (rb"GIF8[79]a", "everyday"),
    "webp": (rb"RIFF.{4}WEBP", "everyday"),
    "bmp": (rb"BM.{12}[\x0c\x28\x34\x38\x40\x6c\x7c]\0\0\0", "everyday"),
    "dds": (rb"DDS \x7c\0\0\0", "everyday"),
    "ico": (rb"\0\0\x01\0[\x01-\x1f]\0", "everyday"),
    "pcx": (rb"\x0a[\0-\x05]\x01[\x01\x02\x04\x08]", "everyday"),
    "sun": (rb"\x59\xa6\x6a\x95", "everyday"),
    "tiff": (rb"II[*+]\0|MM\0[*+]", "tiff"),
    "exr": (rb"v/1\x01", "exr"),
    "dpx": (rb"SDPX|XPDS", "deep"),
    "psd": (rb"8BPS\0\x01", "photoshop"),
    "qoi": (rb"qoif", "deep"),
    "sgi": (rb"\x01\xda[\0\x01][\x01\x02]", "deep"),
    "hdr": (rb"#\?[A-Za-z]", "radiance"),
    "pfm": (rb"P[Ff]\s+\d", "deep"),
    "ppm": (rb"P[1-7]\s+[\d#A-Z]", "deep"),
    "jpeg2000": (rb"\0\0\0\x0cjP  \r\n\x87\n.{4}ftypjp[2x] |\xff\x4f\xff\x51", "deep"),
    # It has no signature, but few headers make sense: with no palette, or with one.
    "tga": (
        rb".(\0[\x02\x03\x0a\x0b]\0{4}.|\x01[\x01\x02\x09\x0a].{4}[\x0f\x10\x18\x20])"
        rb".{8}[\x08\x10\x18\x20]",
        "everyday",
    ),
}
STREAMS = (".mjpg", ".mjpeg")  # a camera's JPEGs end to end, which begin as one photo does
JPEG_XL = rb"\xff\x0a|\0\0\0\x0cJXL "
# The libraries raise these for a file that they cannot read.
READ_ERRORS = (
    *(OSError, SyntaxError, ValueError, EOFError, LookupError, TypeError, RuntimeError),
    *(ArithmeticError, struct.error, zlib.error, av.FFmpegError, Image.DecompressionBombError),
)
WIDEST_PIXEL = 10  # A pixel aspect past this, or under its inverse, is taken for a slip.
LARGEST_FLOAT = 1e15  # past this a value marks a hole, and its square would overflow


def read_still(path: Path, check_size: Callable[[int, int], None] | None = None) -> Still | None:
    """The picture in `path`, or None if that is no still. An animated file is none.

    `check_size` may refuse a width and height before anything is decoded.
    """

    def check(width: int, height: int, channels: int) -> None:
        if check_size:
            check_size(width, height)
        if width * height * max(channels, 4) > 4 * MOST_PIXELS:
            raise Image.DecompressionBombError

    kind = _kind_of(path)
    if kind is None:
        return None
    try:
        module = KINDS[kind][1] if kind in KINDS else "heif"
        reader = import_module(f"videotex.media.reading.pictures.{module}")
        with warnings.catch_warnings(action="ignore"):
            still = reader.read(path, kind, check)
            return still and _tidied(still)
    except InputError:
        raise
    except ImportError as error:
        raise missing(path, error) from error
    except (Image.DecompressionBombError, MemoryError) as error:
        raise InputError(f"{path} has too many pixels. Crop or scale it first.") from error
    except NotImplementedError as error:
        raise InputError(
            f"{path} is a rare kind of {kind.upper()}: {cause_of(error)}. Export it as a PNG."
        ) from error
    except READ_ERRORS as error:
        raise unreadable(path, kind.upper(), error, "a PNG or a TIFF") from error


def missing(path: Path, error: ImportError) -> InputError:
    package = (error.name or "imagecodecs").partition(".")[0].replace("_", "-")
    return InputError(
        f"{path} needs {package}, which cannot be loaded. Run: python -m pip install {package}"
    )


def _kind_of(path: Path) -> str | None:
    # Path.is_file raises on an overlong name.
    if not os.path.isfile(path) or path.suffix.lower() in STREAMS:  # noqa: PTH113
        return None
    try:
        with path.open("rb") as file:
            head = file.read(32)
            if camera_raw.SIGNATURES.match(head):
                raise camera_raw.refusal(path)
            if re.match(JPEG_XL, head):
                raise InputError(f"{path} is a JPEG XL, which is not read. Export it as a PNG.")
            if head[4:8] == b"ftyp":
                return heif.kind_of(file)
    except OSError:  # the reader of videos says why
        return None
    return next((kind for kind, (start, _) in KINDS.items() if re.match(start, head, re.S)), None)


def _tidied(still: Still) -> Still:
    """With no alpha that is not used, no value that is no number, and no profile that is wrong."""
    picture, notices = np.atleast_3d(still.picture), still.warnings
    if picture.size == 0:
        raise ValueError("it has no pixels")
    clear = has_alpha(picture)
    if picture.dtype.kind == "f":
        picture, holes = _filled(picture)
        if holes:
            notices += (f"has {holes:,} samples with no finite value. Each takes its nearest's.",)
        if clear:
            picture[..., -1] = picture[..., -1].clip(0, 1)
    if clear and picture[..., -1].min() == peak_of(picture):
        picture = picture[..., :-1]
    aspect = still.pixel_aspect.limit_denominator(1000)
    space = b"GRAY" if picture.shape[2] < 3 else b"RGB "
    return replace(
        still,
        picture=picture[..., 0] if picture.shape[2] == 1 else picture,
        profile=still.profile if still.profile and still.profile[16:20] == space else None,
        may_be_clear=clear,
        pixel_aspect=aspect if 1 / WIDEST_PIXEL <= aspect <= WIDEST_PIXEL else Fraction(1),
        warnings=notices,
    )


def _filled(picture: np.ndarray) -> tuple[np.ndarray, int]:
    """One such sample would spread through every blur, and spoil the whole picture."""
    holes = ~(np.abs(picture) < LARGEST_FLOAT)
    picture = np.where(holes, np.float32(0), picture)
    for plane, hole in zip(np.moveaxis(picture, -1, 0), np.moveaxis(holes, -1, 0), strict=True):
        fill(plane, hole)
    return picture, int(holes.sum())
