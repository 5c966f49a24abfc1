"""What every reader of stills gives, and the steps that they share."""

import io
import struct
from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction

import cv2
import numpy as np
from PIL import ExifTags, Image

from videotex.media.clip import BT709, MATRIX_RGB, RANGE_FULL, UNSPECIFIED, Colour

SizeCheck = Callable[[int, int, int], None]
"""Refuses a width, height and number of channels. It is called before anything is decoded."""

MOST_PIXELS = 178_000_000  # just inside Pillow's own limit
UNTAGGED = Colour(MATRIX_RGB, RANGE_FULL)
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
    """Samples are uint8, uint16 or float32, upright, and any alpha is straight."""

    picture: np.ndarray  # (y, x) grey, or (y, x, channel): grey and alpha, RGB, or RGBA
    kind: str
    profile: bytes | None = None  # ICC
    colour: Colour = UNTAGGED
    may_be_clear: bool = False  # the file has an alpha channel; `picture` has it only if it is used
    warnings: tuple[str, ...] = ()  # each goes on from the file's name
    pixel_aspect: Fraction = Fraction(1)
    channel: str = "Y"  # the name of a grey picture's
    chromaticities: tuple[float, ...] | None = None


def peak_of(picture: np.ndarray) -> int:
    """White, and solid alpha."""
    return 1 if picture.dtype.kind == "f" else int(np.iinfo(picture.dtype).max)


def has_alpha(picture: np.ndarray) -> bool:
    return picture.shape[2:] in ((2,), (4,))


def tagged_colour(primaries: int, transfer: int) -> Colour:
    """0 is reserved, and viewers show a still with a camera's curve as sRGB."""
    transfer = UNSPECIFIED if transfer in (0, BT709) else transfer
    return replace(UNTAGGED, primaries=primaries or UNSPECIFIED, transfer=transfer)


def orientation_of(image: Image.Image) -> int:
    """Viewers pass over EXIF that makes no sense."""
    try:
        return image.getexif().get(ExifTags.Base.Orientation, 1)
    except (SyntaxError, ValueError, TypeError, OSError, struct.error):
        return 1


def turned(picture: np.ndarray, orientation: int) -> np.ndarray:
    transpose, flips = TURNS.get(orientation, (0, []))
    return np.flip(picture.swapaxes(0, 1) if transpose else picture, tuple(flips))


def widened(picture: np.ndarray, bits: int) -> np.ndarray:
    """Samples of so many bits, over the whole range of 8 or 16."""
    sample = np.uint8 if bits <= 8 else np.uint16
    if bits in (8, 16):
        return picture.astype(sample, copy=False)
    table = np.rint(np.linspace(0, np.iinfo(sample).max, 2**bits)).astype(sample)
    return table.take(picture, mode="clip")


def straightened(picture: np.ndarray) -> np.ndarray:
    """Of a picture whose colours were multiplied by its alpha."""
    peak, straight = peak_of(picture), picture.astype(np.float32)
    colours, alpha = straight[..., :-1], straight[..., -1:] / peak
    np.divide(colours, alpha, out=colours, where=alpha > 0)
    return straight if peak == 1 else np.rint(straight.clip(0, peak)).astype(picture.dtype)


def fill(picture: np.ndarray, holes: np.ndarray) -> None:
    """Give each of the (y, x) `holes` the value of the nearest pixel that is none."""
    if holes.any() and not holes.all():
        _, nearest = cv2.distanceTransformWithLabels(
            holes.astype(np.uint8), cv2.DIST_L2, 5, labelType=cv2.DIST_LABEL_PIXEL
        )
        picture[holes] = picture[~holes][nearest[holes] - 1]


def in_srgb(image: Image.Image, profile: bytes | None) -> tuple[np.ndarray, tuple[str, ...]]:
    """A picture in Lab, or in the colours of `profile`, as sRGB, and any warning."""
    from PIL import ImageCms

    if not profile and image.mode != "LAB":
        return np.asarray(image.convert("RGB")), ()
    try:
        own = ImageCms.createProfile("LAB") if image.mode == "LAB" else io.BytesIO(profile or b"")
        # For inks, this gives the colours as printed; the perceptual intent darkens them.
        intent = ImageCms.Intent.RELATIVE_COLORIMETRIC
        shown = ImageCms.profileToProfile(image, own, ImageCms.createProfile("sRGB"), intent, "RGB")
    except ImageCms.PyCMSError:
        guess = "has a colour profile that cannot be used, so its colours are a guess."
        return np.asarray(image.convert("RGB")), (guess,)
    return np.asarray(shown), ()


def one_of_many(count: int) -> tuple[str, ...]:
    many = f"holds {count} pictures, and only the first is used. Number them as files for a video."
    return (many,) * (count > 1)
