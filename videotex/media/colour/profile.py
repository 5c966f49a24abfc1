"""Pictures with an ICC profile, as an ordinary screen shows them."""

import struct
from functools import lru_cache
from io import BytesIO

import cv2
import numpy as np
from PIL import Image, ImageCms

SAME = 2  # levels; the many editions of sRGB differ by as much
HEADER = 128  # bytes, before the table of tags
CURVES, COLORANTS = (b"rTRC", b"gTRC", b"bTRC"), (b"rXYZ", b"gXYZ", b"bXYZ")
# From the XYZ of profiles, whose white is D50, to linear sRGB.
TO_SRGB = np.array(
    [[3.1339, -1.6169, -0.4906], [-0.9788, 1.9161, 0.0335], [0.0719, -0.2290, 1.4052]]
)


@lru_cache(maxsize=8)
def changes_colours(profile: bytes | None) -> bool:
    """Not if it is sRGB, or is one that a viewer would pass over: damaged, or not for RGB."""
    if not profile or profile[16:20] != b"RGB ":
        return False
    cube = np.uint8(17) * np.indices((16,) * 3, np.uint8).reshape(3, 64, 64).transpose(1, 2, 0)
    try:
        return bool(np.abs(to_srgb(cube, profile).astype(int) - cube).max() > SAME)
    except (OSError, ImageCms.PyCMSError):
        return False


def to_srgb(picture: np.ndarray, profile: bytes) -> np.ndarray:
    """(y, x, 3) RGB of 8 or 16 bits, as the same in sRGB."""
    if picture.dtype == np.uint8:
        return np.asarray(_transform(profile).apply(Image.fromarray(picture)))
    shaper = _shaper(profile)  # Pillow's transforms have only 8 bits
    if shaper is None:
        return to_srgb(np.rint(picture / 257).astype(np.uint8), profile) * np.uint16(257)
    curves, matrix = shaper
    light = np.dstack([curve[picture[..., i]] for i, curve in enumerate(curves)])
    light = np.clip(cv2.transform(light, matrix), 1e-12, 1)
    signal = np.where(light <= 0.0031308, 12.92 * light, 1.055 * cv2.pow(light, 1 / 2.4) - 0.055)
    return np.rint(signal * 65535).astype(np.uint16)


@lru_cache(maxsize=8)
def _transform(profile: bytes) -> ImageCms.ImageCmsTransform:
    return ImageCms.buildTransform(
        ImageCms.ImageCmsProfile(BytesIO(profile)),
        ImageCms.createProfile("sRGB"),
        "RGB",
        "RGB",
        flags=ImageCms.Flags.NOCACHE,  # so that threads can share it
    )


@lru_cache(maxsize=8)
def _shaper(profile: bytes) -> tuple[list[np.ndarray], np.ndarray] | None:
    """For a profile of three curves and a matrix: each sample's light, and from that to sRGB's."""
    try:
        (count,) = struct.unpack_from(">I", profile, HEADER)
        table = struct.iter_unpack(">4sII", profile[HEADER + 4 :][: 12 * count])
        tags = {name: profile[start : start + size] for name, start, size in table}
        if b"A2B0" in tags:  # a table, which overrules them
            return None
        to_xyz = np.transpose([np.frombuffer(tags[name], ">i4", 3, 8) for name in COLORANTS])
        return [_curve(tags[name]).astype(np.float32) for name in CURVES], TO_SRGB @ to_xyz / 65536
    except (KeyError, IndexError, ValueError, struct.error):
        return None


def _curve(tag: bytes) -> np.ndarray:
    """ICC.1's curveType or parametricCurveType, at each sample of 16 bits."""
    x = np.linspace(0, 1, 65536)
    if tag.startswith(b"curv"):
        points = np.frombuffer(tag, ">u2", int.from_bytes(tag[8:12], "big"), 12)
        if len(points) < 2:
            return x ** (points[0] / 256 if len(points) else 1)
        return np.interp(x, np.linspace(0, 1, len(points)), points / 65535)
    kind = tag[9]
    given = np.frombuffer(tag, ">i4", (1, 3, 4, 5, 7)[kind], 12) / 65536
    g, a, b, c, d, e, f = np.append(given, (1, 1, 0, 0, 0, 0, 0)[len(given) :])
    power = np.maximum(a * x + b, 0) ** g
    return power + c if kind < 3 else np.where(x >= d, power + e, c * x + f)
