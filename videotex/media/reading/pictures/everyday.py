"""WebP, GIF, BMP, TGA and their like through Pillow, and the part of PNG and JPEG that it does."""

from dataclasses import replace
from io import BytesIO
from pathlib import Path

import numpy as np
from PIL import Image

from videotex.media.reading.pictures.still import (
    SizeCheck,
    Still,
    has_alpha,
    in_srgb,
    orientation_of,
    turned,
)

TGA_DESCRIPTOR, TGA_ALPHA_BITS = 17, 0x0F


def read(path: Path, kind: str, check: SizeCheck) -> Still | None:
    """None for an animation."""
    still = through_pillow(path, kind, check)
    if still is None or kind != "tga" or not has_alpha(still.picture):
        return still
    if not still.picture[..., -1].any() and not _declares_alpha(path):
        return replace(still, picture=still.picture[..., :-1])  # the last byte is only padding
    return still


def through_pillow(file: Path | BytesIO, kind: str, check: SizeCheck) -> Still | None:
    """In 8 bits. None for an animation."""
    with Image.open(file, formats=[kind.upper()]) as image:
        # Phones add depth maps to a JPEG, and they are no frames. Nor are Photoshop's layers.
        if kind not in ("jpeg", "psd") and getattr(image, "is_animated", False):
            return None
        check(*image.size, 4)
        profile, clear = image.info.get("icc_profile"), image.has_transparency_data
        warnings: tuple[str, ...] = ()
        if image.mode in ("CMYK", "LAB"):
            (picture, warnings), profile = in_srgb(image, profile), None
        else:
            mode = "L" if image.mode in ("1", "L", "LA") else "RGB"
            picture = np.asarray(image.convert(mode + "A" * clear))
        return Still(turned(picture, orientation_of(image)), kind, profile, warnings=warnings)


def _declares_alpha(path: Path) -> bool:
    with path.open("rb") as file:
        return bool(file.read(TGA_DESCRIPTOR + 1)[-1] & TGA_ALPHA_BITS)
