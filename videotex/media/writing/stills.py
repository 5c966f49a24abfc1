"""Write a still picture, with as much of its depth and alpha as the format holds."""

import struct
import zlib
from dataclasses import dataclass
from fractions import Fraction
from importlib import import_module
from pathlib import Path
from typing import Any

import av
import numpy as np
from PIL import Image

from videotex.errors import InputError
from videotex.media.clip import LINEAR, Floats, Frame, VideoFormat
from videotex.media.colour.conforming import displayed
from videotex.media.colour.floats import BT709_XY, as_integers
from videotex.media.colour.pixels import to_rgb
from videotex.media.colour.tone import needs_mapping
from videotex.media.reading.pictures.still import peak_of
from videotex.media.reading.stills import missing
from videotex.media.writing.codecs import Wishes

FORMATS = {
    ".png": "PNG",
    ".jpg": "JPEG",
    ".jpeg": "JPEG",
    ".webp": "WEBP",
    ".tif": "TIFF",
    ".tiff": "TIFF",
    ".gif": "GIF",
    ".exr": "EXR",
    ".avif": "AVIF",
}
QUALITY, AVIF_QUALITY = 95, 85
AVIF_SPEED = 8  # This is several times as fast as the default, for a few percent.
LARGEST_SIDE = {"WEBP": 16383, "JPEG": 65500}
DPI = 254  # Non-square pixels are stated as so many to an inch across: 10,000 to a metre.
PNG_LEVEL = 3  # half the time of the default, for a few percent
DEEP_PNG = {1: "gray16be", 2: "ya16be", 3: "rgb48be", 4: "rgba64be"}
PROFILE_DATE = 24  # where an ICC profile says when it was made
PNG_HEADER = 33  # bytes: the signature and IHDR


@dataclass(frozen=True)
class StillFormat:
    name: str  # Pillow's
    lossless: bool = False
    quality: int = QUALITY
    deep: bool = True  # it keeps more than 8 bits, if it can

    @property
    def holds_alpha(self) -> bool:
        return self.name != "JPEG"

    @property
    def holds_16_bits(self) -> bool:
        return self.deep and self.name in ("PNG", "TIFF", "EXR")

    @property
    def holds_floats(self) -> bool:
        return self.deep and self.name in ("TIFF", "EXR")

    @property
    def holds_profile(self) -> bool:
        return self.name not in ("GIF", "EXR")


def still_format(path: Path, shape: tuple[int, int], wishes: Wishes = Wishes()) -> StillFormat:  # noqa: B008
    """The format that the extension of `path` asks for."""
    lossless, crf = wishes.lossless, wishes.crf
    name = FORMATS.get(path.suffix.lower())
    if name is None:
        raise InputError(f"{path} cannot hold a still. End it in one of {', '.join(FORMATS)}.")
    if lossless and name in ("JPEG", "GIF", "AVIF"):
        raise InputError(f"{name} cannot be lossless here. Write a .png instead.")
    if crf is not None and name not in ("JPEG", "WEBP", "AVIF"):
        raise InputError(f"crf is given, but a {name} has no such setting. Leave crf out.")
    if max(shape) > LARGEST_SIDE.get(name, max(shape)):
        raise InputError(
            f"A {name} has at most {LARGEST_SIDE[name]} pixels a side. Write a .png instead."
        )
    if name == "EXR":
        try:
            import_module("OpenEXR")
        except ImportError as error:
            raise missing(path, error) from error
    usual = AVIF_QUALITY if name == "AVIF" else QUALITY
    kind = StillFormat(name, lossless, usual if crf is None else 100 - crf, wishes.depth != 8)
    if wishes.depth == (8 if name == "EXR" else 10) and not kind.holds_16_bits:
        raise InputError(
            f"bit_depth is {wishes.depth}, which {name} cannot hold here. Leave bit_depth out, or "
            "write a .png."
        )
    return kind


def write_frame(
    path: Path,
    frame: Frame,
    video: VideoFormat,
    kind: StillFormat,
    profile: bytes | None = None,
    grey: bool = False,
) -> None:
    """Write a frame with its own values if the format holds them, or else as it looks.

    `profile` is for a frame that is `grey`; any other has its own in `video`.
    """
    profile = profile if grey else video.colour.profile
    if video.depth == 32 and kind.holds_floats:
        picture = np.dstack(frame)
        if video.colour.transfer == LINEAR and kind.name == "TIFF" and not video.floats.is_data:
            profile = _linear_profile(video.floats, grey)
    else:
        frame, video = as_integers(frame, video)
        kept = kind.holds_profile if video.colour.profile else not needs_mapping(video.colour)
        picture, profile = (
            (to_rgb(frame, video), profile) if kept else (displayed(frame, video), None)
        )
    picture = picture[..., 2:] if grey else picture
    write_still(path, picture, kind, profile, video.floats, video.pixel_aspect)


def write_still(
    path: Path,
    picture: np.ndarray,
    kind: StillFormat,
    profile: bytes | None = None,
    floats: Floats = Floats(),  # noqa: B008
    aspect: Fraction = Fraction(1),
) -> None:
    """Write (y, x) or (y, x, channel) samples. An even number of channels ends in alpha.

    They may be floats only if the format holds them.
    """
    picture = np.atleast_3d(picture)
    if kind.name == "EXR":
        from videotex.media.writing.exr import write_exr  # seldom needed

        write_exr(path, picture, floats, aspect)
        return
    peak, clear = peak_of(picture), picture.shape[2] % 2 == 0
    if clear and not kind.holds_alpha:
        picture = np.rint(picture[..., :-1] * (picture[..., -1:] / peak)).astype(picture.dtype)
    if profile and (profile[16:20] == b"GRAY") != (picture.shape[2] < 3):
        profile = None  # grey frames of a sequence are written in colour
    if picture.dtype != np.uint8 and kind.holds_16_bits:
        (_deep_png if kind.name == "PNG" else _deep_tiff)(path, picture, profile, aspect)
        return
    if picture.dtype == np.uint16:
        picture = np.rint(picture / 257).astype(np.uint8)
    settings: dict[str, dict[str, Any]] = {
        "PNG": {"compress_level": PNG_LEVEL},
        "JPEG": {"quality": kind.quality, "subsampling": 0},
        "WEBP": {"quality": kind.quality, "lossless": kind.lossless, "exact": True},
        "TIFF": {"compression": "tiff_adobe_deflate"},
        "AVIF": {"quality": kind.quality, "speed": AVIF_SPEED, "subsampling": "4:4:4"},
        "GIF": {},
    }
    if aspect != 1:
        settings[kind.name]["dpi"] = DPI, float(DPI * aspect)
    image = Image.fromarray(picture[..., 0] if picture.shape[2] == 1 else picture)
    image.save(
        path, kind.name, **settings[kind.name], **({"icc_profile": profile} if profile else {})
    )


def _linear_profile(floats: Floats, grey: bool) -> bytes:
    """A TIFF has no other way to say that it holds linear light."""
    import imagecodecs

    *primaries, x, y = floats.chromaticities or BT709_XY
    if grey:
        made = imagecodecs.cms_profile("gray", whitepoint=(x, y), gamma=1.0)
    else:
        made = imagecodecs.cms_profile("rgb", whitepoint=(x, y), primaries=primaries, gamma=1.0)
    return made[:PROFILE_DATE] + bytes(12) + made[PROFILE_DATE + 12 :]  # so that files repeat


def _deep_png(path: Path, picture: np.ndarray, profile: bytes | None, aspect: Fraction) -> None:
    height, width, channels = picture.shape
    frame = av.VideoFrame(width, height, DEEP_PNG[channels])
    data, strides = memoryview(frame.planes[0]), (frame.planes[0].line_size, 2 * channels, 2)
    np.ndarray(picture.shape, ">u2", data, 0, strides)[:] = picture
    codec = av.CodecContext.create("png", "w")
    codec.width, codec.height, codec.pix_fmt = width, height, frame.format.name
    codec.options = {"compression_level": str(PNG_LEVEL)}
    if aspect != 1:
        codec.sample_aspect_ratio = 1 / aspect  # FFmpeg writes it as pHYs, which is its inverse
    png = b"".join(map(bytes, codec.encode(frame) + codec.encode(None)))
    chunk = b""
    if profile:
        body = b"iCCPprofile\0\0" + zlib.compress(profile)
        chunk = struct.pack(">I", len(body) - 4) + body + struct.pack(">I", zlib.crc32(body))
    path.write_bytes(png[:PNG_HEADER] + chunk + png[PNG_HEADER:])


def _deep_tiff(path: Path, picture: np.ndarray, profile: bytes | None, aspect: Fraction) -> None:
    import tifffile  # slow to load, and seldom needed

    channels = picture.shape[2]
    tifffile.imwrite(
        path,
        picture[..., 0] if channels == 1 else picture,
        photometric="rgb" if channels > 2 else "minisblack",
        extrasamples=["unassalpha"] if channels % 2 == 0 else None,
        compression="zlib",
        iccprofile=profile,
        resolution=None if aspect == 1 else (DPI, float(DPI * aspect)),
        metadata=None,
    )
