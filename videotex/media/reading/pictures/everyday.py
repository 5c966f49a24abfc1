"""PNG, JPEG, WebP, GIF, BMP, TGA and their like, through Pillow."""

from pathlib import Path

import numpy as np
from PIL import ExifTags, Image

from videotex.media.reading.pictures.deep import decoded
from videotex.media.reading.pictures.still import SizeCheck, Still, in_srgb, turned

TGA_DESCRIPTOR, TGA_ALPHA_BITS = 17, 0x0F


def read(path: Path, kind: str, check: SizeCheck) -> Still | None:
    """None for an animation."""
    with Image.open(path, formats=[kind.upper()]) as image:
        # Phones add depth maps to a JPEG, and they are no frames.
        if kind != "jpeg" and getattr(image, "is_animated", False):
            return None
        check(*image.size, 4)
        profile, clear = image.info.get("icc_profile"), image.has_transparency_data
        warnings: tuple[str, ...] = ()
        if image.mode == "CMYK":
            (picture, warnings), profile = in_srgb(image, profile), None
        elif kind == "png" and ";16" in str(image.tile[0][3]):  # which Pillow would cut to 8 bits
            picture = decoded(path, kind, check)
        else:
            mode = "L" if image.mode in ("1", "L", "LA") else "RGB"
            picture = np.asarray(image.convert(mode + "A" * clear))
        picture = turned(picture, image.getexif().get(ExifTags.Base.Orientation, 1))
    if kind == "tga" and clear and not picture[..., -1].any() and not _declares_alpha(path):
        picture = picture[..., :-1]  # the fourth byte is only padding
    return Still(picture, kind, profile, warnings=warnings)


def _declares_alpha(path: Path) -> bool:
    with path.open("rb") as file:
        return bool(file.read(TGA_DESCRIPTOR + 1)[-1] & TGA_ALPHA_BITS)
