"""Radiance HDR. FFmpeg decodes its pixels, but knows only the commonest header."""

import re
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import numpy as np

from videotex.media.clip import LINEAR
from videotex.media.colour.floats import gamut
from videotex.media.reading.pictures.deep import decoded
from videotex.media.reading.pictures.still import UNTAGGED, SizeCheck, Still

SIZE = re.compile(rb"^([-+][XY]) +(\d+) +([-+][XY]) +(\d+) *\r?\n", re.MULTILINE)
PLAIN_HEADER = b"#?RADIANCE\nFORMAT=32-bit_rle_rgbe\n\n-Y %b +X %b\n"
XYZ = 1, 0, 0, 1, 0, 0, 1 / 3, 1 / 3  # These are the chromaticities of CIE XYZ and of its white.


def read(path: Path, kind: str, check: SizeCheck) -> Still:
    data = path.read_bytes()
    if (size := SIZE.search(data)) is None:
        raise ValueError("its header gives no size")
    header, (first, rows, second, columns) = data[: size.start()], size.groups()
    check(int(columns), int(rows), 3)
    picture = decoded(PLAIN_HEADER % (rows, columns) + data[size.end() :], kind, check)
    backwards = [axis for axis, way in enumerate((first, second)) if way in (b"+Y", b"-X")]
    picture = np.flip(picture, tuple(backwards))
    tall = re.search(rb"^PIXASPECT=\s*(\d*\.?\d+)", header, re.MULTILINE)
    return Still(
        picture.swapaxes(0, 1) if first.endswith(b"X") else picture,
        kind,
        colour=replace(UNTAGGED, transfer=LINEAR),
        pixel_aspect=1 / (Fraction(tall[1].decode() if tall else 1) or Fraction(1)),
        chromaticities=gamut(XYZ) if b"32-bit_rle_xyze" in header else None,
    )
