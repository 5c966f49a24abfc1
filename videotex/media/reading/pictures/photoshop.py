"""The merged picture of a PSD. FFmpeg keeps its 16 bits, but not its profile or pixel aspect."""

import struct
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

from videotex.media.reading.pictures.deep import decoded
from videotex.media.reading.pictures.everyday import through_pillow
from videotex.media.reading.pictures.still import SizeCheck, Still

DEPTH, PALETTE = 22, 26  # The depth and the mode, and the palette, begin at these bytes.
CMYK, LAB = 4, 9  # These are modes.
ICC, PIXEL_ASPECT = 1039, 1064  # These are IDs of image resources.


def read(path: Path, kind: str, check: SizeCheck) -> Still:
    data = path.read_bytes()
    (depth, mode), resources = struct.unpack_from(">HH", data, DEPTH), dict(_resources(data))
    still = through_pillow(path, kind, check) if mode in (CMYK, LAB) and depth == 8 else None
    if still is None:
        still = Still(decoded(data, kind, check), kind, resources.get(ICC))
        if mode == CMYK and still.profile:
            guess = "has 16-bit inks, whose profile is not used. Export it as RGB for true colours."
            still = replace(still, warnings=(guess,))
    if len(stored := resources.get(PIXEL_ASPECT, b"")) == 12:
        (aspect,) = struct.unpack(">4xd", stored)
        return replace(still, pixel_aspect=Fraction(aspect))
    return still


def _resources(data: bytes) -> Iterator[tuple[int, bytes]]:
    """Each has an ID, a name and a body, and the last two are padded to an even length."""
    at = PALETTE + 4 + int.from_bytes(data[PALETTE : PALETTE + 4]) + 4
    end = at + int.from_bytes(data[at - 4 : at])
    if end > len(data):
        raise EOFError
    while at + 12 <= end:
        number, name_length = struct.unpack_from(">4xHB", data, at)
        at += 6 + (name_length + 2) // 2 * 2 + 4
        size = int.from_bytes(data[at - 4 : at])
        yield number, data[at : at + size]
        at += size + size % 2
