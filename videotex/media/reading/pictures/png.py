"""PNG, with its 16 bits and its colour tags, whatever its other metadata holds."""

from dataclasses import replace
from io import BytesIO
from pathlib import Path

import numpy as np
from PIL import Image

from videotex.media.headers import png
from videotex.media.reading.pictures.deep import decoded
from videotex.media.reading.pictures.everyday import through_pillow
from videotex.media.reading.pictures.still import (
    SizeCheck,
    Still,
    has_alpha,
    orientation_of,
    peak_of,
    tagged_colour,
    turned,
)

DEPTH = 8  # The number of bits is at this byte of IHDR.


def read(path: Path, kind: str, check: SizeCheck) -> Still | None:
    """None for an animation."""
    data = path.read_bytes()
    header = png.header(data)
    deep = header.get(b"IHDR", b"")[DEPTH : DEPTH + 1] == b"\x10"  # which Pillow would cut to 8
    reader = _deep if deep else through_pillow
    try:
        still = reader(BytesIO(data), kind, check)
    except (OSError, SyntaxError, ValueError):  # Pillow stops at large or unsound metadata
        still = reader(BytesIO(png.stripped(data, exif=True)), kind, check)
    if still is None:
        return None
    still = replace(still, profile=png.profile_in(header.get(b"iCCP", b"")) or None)
    return _tagged(still, *tags) if len(tags := header.get(b"cICP", b"")) == 4 else still


def _deep(file: BytesIO, kind: str, check: SizeCheck) -> Still | None:
    with Image.open(file, formats=["PNG"]) as image:
        if getattr(image, "is_animated", False):
            return None
        check(*image.size, 4)
        picture = decoded(png.stripped(file.getvalue(), exif=False), kind, check)
        return Still(turned(picture, orientation_of(image)), kind)


def _tagged(still: Still, primaries: int, transfer: int, matrix: int, full_range: int) -> Still:
    """Beside an HDR tag, a profile is only for viewers that know no better."""
    colour, picture = tagged_colour(primaries, transfer), still.picture
    if not full_range:
        peak, levels = peak_of(picture), np.atleast_3d(picture).astype(np.float32)
        colours = levels[..., :-1] if has_alpha(picture) else levels
        colours[:] = (colours * 256 / (peak + 1) - 16) * peak / 219
        picture = np.rint(levels.clip(0, peak)).astype(picture.dtype)
    profile = None if colour.is_hdr else still.profile
    return replace(still, picture=picture, colour=colour, profile=profile)
