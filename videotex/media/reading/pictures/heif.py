"""HEIC through pillow-heif, and AVIF through Pillow and imagecodecs."""

from itertools import takewhile
from mmap import ACCESS_READ, mmap
from pathlib import Path
from typing import BinaryIO

import av
import numpy as np
from av.stream import Disposition
from PIL import Image

from videotex.media.clip import Colour
from videotex.media.headers.quicktime import Box, is_cut_short, outer_boxes
from videotex.media.reading.container import ANY_METADATA
from videotex.media.reading.pictures.still import (
    UNTAGGED,
    SizeCheck,
    Still,
    has_alpha,
    one_of_many,
    orientation_of,
    straightened,
    tagged_colour,
    turned,
    widened,
)

STILL_BRANDS = {b"avif", b"heic", b"heix", b"mif1", b"mif2"}


def kind_of(file: BinaryIO) -> str | None:
    """Of a file of ISO boxes. One that has a track is a video, whatever its brand or its cover."""
    with mmap(file.fileno(), 0, access=ACCESS_READ) as data:
        found = {box.kind: box for box in _own_boxes(data)}
        if b"moov" in found or b"ftyp" not in found:
            return None
        listed = range(found[b"ftyp"].body, found[b"ftyp"].stop, 4)[:64]
        brands = {data[at : at + 4] for at in listed} & STILL_BRANDS
    return "avif" if b"avif" in brands else "heic" if brands else None


def read(path: Path, kind: str, check: SizeCheck) -> Still:
    try:
        return _avif(path, check) if kind == "avif" else _heic(path, check)
    except (OSError, ValueError, RuntimeError, SyntaxError, av.FFmpegError) as error:
        if is_cut_short(path.read_bytes()):
            raise EOFError from error
        raise


def _own_boxes(data: mmap | bytes) -> list[Box]:
    """A second ftyp begins the video of a motion photo, at which libheif would stop."""
    return list(takewhile(lambda box: box.kind != b"ftyp" or not box.start, outer_boxes(data)))


def _heic(path: Path, check: SizeCheck) -> Still:
    import pillow_heif

    data = path.read_bytes()
    photo = data[: _own_boxes(data)[-1].stop]
    file = pillow_heif.open_heif(photo, convert_hdr_to_8bit=False, hdr_to_16bit=False)
    check(file.size[0], file.size[1], 4)
    # libheif joins the tiles, and crops and turns the picture. Its EXIF orientation is a copy.
    picture = widened(np.array(file), file.info["bit_depth"])
    if file.premultiplied_alpha and has_alpha(picture):
        picture = straightened(picture)
    tags = file.info.get("nclx_profile") or {}
    colour = tagged_colour(tags.get("color_primaries", 0), tags.get("transfer_characteristics", 0))
    profile = file.info.get("icc_profile")
    return Still(picture, "heic", profile, colour, warnings=one_of_many(len(file)))


def _avif(path: Path, check: SizeCheck) -> Still:
    with Image.open(path, formats=["AVIF"]) as image:
        check(*image.size, 4)
        warnings: tuple[str, ...] = ()
        try:
            bits, colour = _coding(path)
        except (av.FFmpegError, IndexError):  # libavif knows more layouts than FFmpeg does
            bits, colour = 8, UNTAGGED
            warnings = ("has a rare layout, and is read as 8 bits with no colour tags.",)
        if bits > 8:  # which Pillow would cut to 8
            import imagecodecs

            picture = widened(imagecodecs.avif_decode(path.read_bytes()), bits)
        else:
            picture = np.asarray(image)
        picture = turned(picture, orientation_of(image))
        return Still(picture, "avif", image.info.get("icc_profile"), colour, warnings=warnings)


def _coding(path: Path) -> tuple[int, Colour]:
    """An AVIF's depth and tags, which neither Pillow nor imagecodecs gives."""
    with av.open(f"file:{path.absolute()}", "r", "mov", **ANY_METADATA) as file:
        # A grid has no main stream, and its tiles come before any alpha, gain map or thumbnail.
        main = (stream for stream in file.streams.video if stream.disposition & Disposition.default)
        codec = next(main, file.streams.video[0]).codec_context
        bits = codec.format.components[0].bits if codec.format else 8
        return bits, tagged_colour(codec.color_primaries, codec.color_trc)
