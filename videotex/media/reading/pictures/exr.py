"""OpenEXR: linear light in floats, or any other measurement."""

import os
import re
import threading
from collections.abc import Collection, Iterator
from contextlib import ExitStack, contextmanager, redirect_stdout, suppress
from dataclasses import replace
from fractions import Fraction
from pathlib import Path
from tempfile import TemporaryDirectory, TemporaryFile
from typing import Any

import cv2
import numpy as np
import OpenEXR

from videotex import boxes
from videotex.boxes import Box
from videotex.errors import InputError
from videotex.media.clip import LINEAR
from videotex.media.colour.floats import BT709_XY, gamut
from videotex.media.reading.pictures.still import UNTAGGED, SizeCheck, Still, straightened

MAIN_LAYERS = ("", "combined", "beauty", "rgba", "rgb", "image")  # as renderers name them
COLOURS = (
    ("R", "G", "B"),
    ("RED", "GREEN", "BLUE"),
    ("Y", "RY", "BY"),
    ("X", "Y", "Z"),
    ("R", "G"),
)
LUMA = 0.2126, 0.7152, 0.0722
GLOW = 0.01  # less light than this, where alpha is 0, is the noise of a lossy compression

MANY_PARTS = 0x10  # This bit of the sixth byte says that a file has several headers.
ATTRIBUTE = re.compile(rb"([^\0]{1,255})\0([^\0]{1,255})\0(.{4})", re.DOTALL)  # name, type and size
AS_ASCII = bytes(range(128)).ljust(256, b"~")  # The last letter keeps channels in their order.

_HUSH = threading.Lock()


def read(path: Path, kind: str, check: SizeCheck) -> Still:
    try:
        return _read(path, path, kind, check)
    except (
        UnicodeDecodeError
    ):  # the format allows any bytes as text, but its Python module does not
        with TemporaryDirectory() as folder:
            (copy := Path(folder, "ascii.exr")).write_bytes(_in_ascii(path.read_bytes()))
            return _read(copy, path, kind, check)


def _read(stored: Path, path: Path, kind: str, check: SizeCheck) -> Still:
    with _hushed():
        headers = OpenEXR.File(str(stored), header_only=True)
    for header in (part.header for part in headers.parts):
        for rows, columns in (_box(header["dataWindow"]), _box(header["displayWindow"])):
            check(len(columns), len(rows), sum(len(p.header["channels"]) for p in headers.parts))
        if header.get("type") in (OpenEXR.deepscanline, OpenEXR.deeptile):
            raise InputError(f"{path} is a deep EXR, with many samples a pixel. Flatten it first.")
    with _hushed():
        file = OpenEXR.File(str(stored), separate_channels=True)
        if len(file.parts) < len(headers.parts):  # it passes over a part that it cannot read
            raise RuntimeError("OpenEXR cannot decode its pixels")
    part = min(file.parts, key=lambda part: _chosen(part.channels)[0])
    header, (_, names, alpha) = part.header, _chosen(part.channels)
    data, display = _box(header["dataWindow"]), _box(header["displayWindow"])
    planes = [_plane(part.channels[name], boxes.size_of(data)) for name in names + alpha]
    if names[-1].upper().endswith("BY"):
        planes[:3] = _from_chroma(*planes[:3])
    if len(names) == 2:  # a flow map
        planes.insert(2, np.zeros_like(planes[0]))
    picture, warnings = _displayed(np.dstack(planes), data, display), []
    if alpha:
        if (picture[picture[..., -1] <= 0, :-1] > GLOW).any():
            warnings.append("glows where its alpha is 0, and that light is left out.")
        picture = straightened(picture)
    if sum(len(other.channels) for other in file.parts) > len(names + alpha):
        warnings.append(f"has other channels than {', '.join(names + alpha)}, which are left out.")
    return Still(
        picture,
        kind,
        colour=replace(UNTAGGED, transfer=LINEAR),
        warnings=tuple(warnings),
        pixel_aspect=Fraction(header["pixelAspectRatio"]),
        channel=names[0],
        chromaticities=gamut(header.get("chromaticities", BT709_XY)),
    )


def _in_ascii(file: bytes) -> bytes:
    """The file with no other letters in the text of its headers. Nothing in it moves."""
    data, at = bytearray(file), 8

    def mend(start: int, stop: int) -> None:
        data[start:stop] = data[start:stop].translate(AS_ASCII)

    while found := ATTRIBUTE.match(file, at):
        mend(*found.span(1))
        at, stop = found.end(), min(found.end() + int.from_bytes(found[3], "little"), len(file))
        if found[2] in (b"string", b"chlist"):  # the numbers among the channels' names are small
            mend(at, stop)
        while found[2] == b"stringvector" and at < stop:
            start, at = at + 4, at + 4 + int.from_bytes(file[at : at + 4], "little")
            mend(start, min(at, stop))
        at = stop + bool(file[5] & MANY_PARTS and file[stop : stop + 1] == b"\0")
    return bytes(data)


@contextmanager
def _hushed() -> Iterator[None]:
    """OpenEXR prints each fault, some where our JSON goes, and raises with no word of it."""
    with (
        _HUSH,
        TemporaryFile("w+", errors="replace") as said,
        redirect_stdout(said),
        ExitStack() as undo,
    ):
        with suppress(OSError):  # a program with no console has nothing to hush
            undo.callback(os.close, errors := os.dup(2))
            undo.callback(os.dup2, errors, 2)
            os.dup2(said.fileno(), 2)
        try:
            yield
        except RuntimeError as error:
            said.seek(0)
            if cause := re.search(r"\(EXR_ERR_\w+\) (.+)", said.read()):
                raise RuntimeError(cause[1]) from error
            raise


def _chosen(channels: Collection[str]) -> tuple[tuple[bool, bool], list[str], list[str]]:
    """The rank of the layer that a viewer shows, the names of its colours, and of any alpha."""
    layers: dict[str, dict[str, str]] = {}
    for name in sorted(channels):
        layer, _, own = name.rpartition(".")
        layers.setdefault(layer, {})[own.upper()] = name
    choices = []
    for layer, names in layers.items():
        alone = next((own for own in ("Y", *names) if own in names and own != "A"), "A")
        colours = next((c for c in COLOURS if set(c) <= set(names)), (alone,))
        alpha = [names[own] for own in ("A", "ALPHA") if own in names and own != alone][:1]
        rank = len(colours) == 1, layer.rpartition(".")[2].lower() not in MAIN_LAYERS
        choices.append((rank, [names[own] for own in colours], alpha))
    return min(choices)


def _plane(channel: Any, shape: tuple[int, ...]) -> np.ndarray:
    pixels = channel.pixels.astype(np.float32)
    rows, columns = shape[0] // channel.ySampling, shape[1] // channel.xSampling
    if (rows, columns) == shape:
        return pixels
    return cv2.resize(pixels.ravel()[: rows * columns].reshape(rows, columns), shape[::-1])


def _from_chroma(luma: np.ndarray, red: np.ndarray, blue: np.ndarray) -> list[np.ndarray]:
    red, blue = (red + 1) * luma, (blue + 1) * luma
    return [red, (luma - LUMA[0] * red - LUMA[2] * blue) / LUMA[1], blue]


def _displayed(picture: np.ndarray, data: Box, display: Box) -> np.ndarray:
    """A renderer stores only the part of the frame that has something in it, or an overscan."""
    if data == display:
        return picture
    whole = np.zeros((*boxes.size_of(display), picture.shape[2]), np.float32)
    if all(both := boxes.meet(data, display)):
        whole[boxes.within(both, display)] = picture[boxes.within(both, data)]
    return whole


def _box(window: Any) -> Box:
    (left, top), (right, bottom) = np.array(window).tolist()
    return range(top, bottom + 1), range(left, right + 1)
