"""HEIC through pillow-heif, and AVIF through Pillow and imagecodecs."""

import struct
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import BinaryIO

import numpy as np
from PIL import ExifTags, Image

from videotex.media.clip import BT709, UNSPECIFIED, Colour
from videotex.media.reading.pictures.still import (
    UNTAGGED,
    SizeCheck,
    Still,
    has_alpha,
    one_of_many,
    straightened,
    turned,
    widened,
)

LONGEST_META = 2**24  # bytes
HIGH_DEPTH, TWELVE_BITS = 0x40, 0x20  # in the third byte of av1C


def kind_of(file: BinaryIO) -> str | None:
    """Of a file of ISO boxes. One that has a track is a video, whatever its brand or its cover."""
    found = dict(_boxes(file))
    brands = {found.get(b"ftyp", b"")[at : at + 4] for at in range(0, 256, 4)}
    if b"moov" in found or not brands & {b"avif", b"heic", b"heix", b"mif1", b"mif2"}:
        return None
    return "avif" if b"avif" in brands else "heic"


def read(path: Path, kind: str, check: SizeCheck) -> Still:
    return _avif(path, check) if kind == "avif" else _heic(path, check)


def _heic(path: Path, check: SizeCheck) -> Still:
    import pillow_heif

    file = pillow_heif.open_heif(path, convert_hdr_to_8bit=False, hdr_to_16bit=False)
    check(file.size[0], file.size[1], 4)
    # libheif joins the tiles, and crops and turns the picture. Its EXIF orientation is a copy.
    picture = widened(np.array(file), file.info["bit_depth"])
    if file.premultiplied_alpha and has_alpha(picture):
        picture = straightened(picture)
    tags = file.info.get("nclx_profile") or {}
    colour = _colour(*(tags.get(key, 0) for key in ("color_primaries", "transfer_characteristics")))
    profile = file.info.get("icc_profile")
    return Still(picture, "heic", profile, colour, warnings=one_of_many(len(file)))


def _avif(path: Path, check: SizeCheck) -> Still:
    with path.open("rb") as file:
        meta = dict(_boxes(file))[b"meta"]
    flags, nclx = meta.partition(b"av1C")[2][2], meta.partition(b"colrnclx")[2][:4]
    with Image.open(path, formats=["AVIF"]) as image:
        check(*image.size, 4)
        if flags & HIGH_DEPTH:  # which Pillow would cut to 8 bits
            import imagecodecs

            bits = 12 if flags & TWELVE_BITS else 10
            picture = widened(imagecodecs.avif_decode(path.read_bytes()), bits)
        else:
            picture = np.asarray(image)
        picture = turned(picture, image.getexif().get(ExifTags.Base.Orientation, 1))
        colour = _colour(*struct.unpack(">HH", nclx)) if nclx else UNTAGGED
        return Still(picture, "avif", image.info.get("icc_profile"), colour)


def _colour(primaries: int, transfer: int) -> Colour:
    """0 is reserved, and viewers show a still with a camera's curve as sRGB."""
    transfer = UNSPECIFIED if transfer in (0, BT709) else transfer
    return replace(UNTAGGED, primaries=primaries or UNSPECIFIED, transfer=transfer)


def _boxes(file: BinaryIO) -> Iterator[tuple[bytes, bytes]]:
    """The name of each outer box, and the content of those that describe a still."""
    end, at = file.seek(0, 2), 0
    while at + 8 <= end:
        file.seek(at)
        size, name = struct.unpack(">I4s", file.read(8))
        size = int.from_bytes(file.read(8)) if size == 1 else size or end - at
        if size < 8:
            return
        yield name, file.read(min(size - 8, LONGEST_META)) if name in (b"ftyp", b"meta") else b""
        if name == b"moov":
            return
        at += size
