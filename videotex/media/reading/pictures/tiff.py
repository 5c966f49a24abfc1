"""TIFF in all its layouts, through tifffile."""

import io
import logging
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import tifffile
from PIL import Image, ImageCms, TiffImagePlugin
from tifffile import COMPRESSION, EXTRASAMPLE, PHOTOMETRIC

from videotex.errors import InputError
from videotex.media.clip import LINEAR
from videotex.media.colour.floats import gamut
from videotex.media.reading import camera_raw
from videotex.media.reading.pictures.still import (
    SizeCheck,
    Still,
    fill,
    in_srgb,
    one_of_many,
    peak_of,
    straightened,
    turned,
    widened,
)

COLOURS = {  # how many channels each has
    PHOTOMETRIC.MINISWHITE: 1,
    PHOTOMETRIC.MINISBLACK: 1,
    PHOTOMETRIC.PALETTE: 1,
    PHOTOMETRIC.RGB: 3,
    PHOTOMETRIC.YCBCR: 3,
    PHOTOMETRIC.CIELAB: 3,
    PHOTOMETRIC.SEPARATED: 4,
}
MAKE, ORIENTATION, ICC, NO_DATA = 271, 274, 34675, 42113  # These are tags.
RAW_TAGS = 33421, 33422, 50706  # These give a sensor's colour pattern, and the version of a DNG.
RAW_MODELS = PHOTOMETRIC.CFA, PHOTOMETRIC.LINEAR_RAW
RAW_COMPRESSIONS = 32767, 32769, 32770, 34713, 65535  # Sony, Epson, Samsung, Nikon and Pentax.
EXACT_IN_FLOATS = 2**24
HALF_OF_WHITE = 188  # in sRGB
D50 = 0.3457, 0.3585  # the white to which a profile adapts its primaries

logging.getLogger("tifffile").addHandler(logging.NullHandler())  # we name the fault ourselves


def read(path: Path, kind: str, check: SizeCheck) -> Still:
    with tifffile.TiffFile(path) as file:
        if not (pages := [page.aspage() for page in file.pages]):
            raise EOFError
        named_raw = path.suffix.lower() in camera_raw.SUFFIXES and MAKE in pages[0].tags
        if named_raw or any(map(_is_raw, [*pages, *_inner_pages(pages[0])])):
            raise camera_raw.refusal(path)
        pages = [page for page in pages if not (page.is_reduced or page.is_mask)] or pages
        page = pages[0]
        if page.photometric not in COLOURS:
            name = getattr(page.photometric, "name", page.photometric)
            raise InputError(f"{path} has the rare colour model {name}. Export it as RGB.")
        check(page.imagewidth, page.imagelength, page.samplesperpixel * page.imagedepth)
        check(page.tilewidth, page.tilelength, page.samplesperpixel * page.tiledepth)
        ends = map(sum, zip(page.dataoffsets, page.databytecounts, strict=True))
        if max(ends) > file.filehandle.size:
            raise EOFError
        profile = page.tags.valueof(ICC)
        from_jpeg = page.compression == COMPRESSION.JPEG and page.planarconfig == 1
        if page.photometric == PHOTOMETRIC.YCBCR and not from_jpeg:
            return Still(_from_ycbcr(path), kind, profile, warnings=one_of_many(len(pages)))
        samples = _samples(page, path)
        filled = _fill_no_data(samples, page)
        picture, warnings = _picture(samples, page, profile)
        warnings += filled
        if page.photometric in (PHOTOMETRIC.SEPARATED, PHOTOMETRIC.CIELAB):
            profile = None
        picture = turned(picture, page.tags.valueof(ORIENTATION, 1))
        still = Still(picture, kind, profile, warnings=(*warnings, *one_of_many(len(pages))))
    return _as_light(still) if profile and picture.dtype.kind == "f" else still


def _inner_pages(page: tifffile.TiffPage) -> list[tifffile.TiffPage]:
    """Camera raw keeps the sensor's samples in one, behind a thumbnail."""
    try:
        return [inner.aspage() for inner in page.pages or ()]
    except (tifffile.TiffFileError, LookupError):  # an editor has left a stale pointer
        return []


def _is_raw(page: tifffile.TiffPage) -> bool:
    coded = page.photometric in RAW_MODELS or page.compression in RAW_COMPRESSIONS
    # A converter may copy the sensor's pattern to the finished picture.
    described = page.photometric != PHOTOMETRIC.RGB or page.is_reduced
    return coded or (described and any(tag in page.tags for tag in RAW_TAGS))


def _no_data(page: tifffile.TiffPage) -> float:
    """GDAL's mark for a hole; if there is none, NaN, which equals no sample."""
    try:
        return float(str(page.tags.valueof(NO_DATA)).replace(",", "."))
    except ValueError:
        return np.nan


def _fill_no_data(samples: np.ndarray, page: tifffile.TiffPage) -> tuple[str, ...]:
    """Fill the holes in unsigned samples, and give any warning. Others become floats first."""
    if samples.dtype.kind != "u" or NO_DATA not in page.tags:
        return ()
    holes = (samples == _no_data(page)).all(-1)  # pure red has zeros too
    rest = samples[~holes]
    if not holes.any() or (rest == rest[:1]).all():  # a mask, whose ground is marked so
        return ()
    fill(samples, holes)
    return (f'has {holes.sum():,} pixels marked "no data". Each takes its nearest\'s value.',)


def _from_ycbcr(path: Path) -> np.ndarray:
    """Upright RGB. Only libtiff knows its subsampling and its range, and Pillow must be told."""
    usual, TiffImagePlugin.READ_LIBTIFF = TiffImagePlugin.READ_LIBTIFF, True
    try:
        with Image.open(path, formats=["TIFF"]) as image:
            return np.asarray(image.convert("RGB"))
    finally:
        TiffImagePlugin.READ_LIBTIFF = usual


def _as_light(still: Still) -> Still:
    """Floats whose profile has no curve, as photo editors save them, are what an EXR holds."""
    grey = still.picture.shape[2] < 3
    half = Image.new("L" if grey else "RGB", (1, 1), "#808080")
    if abs(in_srgb(half, still.profile)[0].mean() - HALF_OF_WHITE) > 1:
        return still
    own = ImageCms.ImageCmsProfile(io.BytesIO(still.profile or b"")).profile
    primaries = own.red_colorant, own.green_colorant, own.blue_colorant
    places = [value for primary in primaries if primary for value in primary[1][:2]]
    return replace(
        still,
        profile=None,
        colour=replace(still.colour, transfer=LINEAR),
        chromaticities=gamut((*places, *D50)) if len(places) == 6 else None,
    )


def _samples(page: tifffile.TiffPage, path: Path) -> np.ndarray:
    """(y, x, channel), as they are stored."""
    if page.compression not in tifffile.TIFF.DECOMPRESSORS:
        name = getattr(page.compression, "name", page.compression)
        raise InputError(
            f"{path} has the rare compression {name}. Export it with LZW or ZIP compression."
        )
    stored = page.asarray(squeeze=False, maxworkers=1)[:, 0]  # (plane, y, x, channel)
    return np.moveaxis(stored, 0, 2).reshape(*stored.shape[1:3], -1)


def _picture(
    samples: np.ndarray, page: tifffile.TiffPage, profile: bytes | None
) -> tuple[np.ndarray, tuple[str, ...]]:
    """Grey or RGB, and any straight alpha."""
    model: Any = page.photometric
    count, extras = COLOURS[model], list(page.extrasamples)
    if model == PHOTOMETRIC.MINISBLACK and samples.shape[2] >= 3 and not any(extras):
        count, extras = 3, extras[2:]  # as tools for maps and science write RGB
    # A channel that is declared as no alpha is a saved selection, or a band of a map.
    alphas = [n for n in range(count, samples.shape[2]) if not extras or extras[n - count]][:1]
    samples = samples[..., [*range(count), *alphas]]
    picture = _scaled(samples, page)
    if model == PHOTOMETRIC.MINISWHITE:
        picture[..., 0] = peak_of(picture) - picture[..., 0]
    if EXTRASAMPLE.ASSOCALPHA in extras:
        picture = straightened(picture)
    colours, alpha = picture[..., :count], picture[..., count:]
    warnings: tuple[str, ...] = ()
    if model == PHOTOMETRIC.PALETTE:
        colours = _palette(page)[samples[..., 0].astype(np.uint16)]
    elif model in (PHOTOMETRIC.SEPARATED, PHOTOMETRIC.CIELAB):
        colours, warnings = in_srgb(_image("CMYK" if count == 4 else "LAB", colours), profile)
    else:
        return picture, ()
    if picture.itemsize > colours.itemsize and model != PHOTOMETRIC.PALETTE:
        warnings += (f"is turned from {model.name} to RGB in 8 bits. Export it as RGB for more.",)
    alpha = np.rint(alpha * (peak_of(colours) / peak_of(picture))).astype(colours.dtype)
    return np.dstack([colours, alpha]), warnings


def _scaled(samples: np.ndarray, page: tifffile.TiffPage) -> np.ndarray:
    """Whole numbers that fit no picture's type are measurements, and become floats."""
    bits = page.bitspersample
    if isinstance(bits, tuple):  # 5-6-5, which tifffile has widened
        return samples
    if samples.dtype.kind in "bu" and bits <= 16:
        return widened(samples.astype(np.uint8) if bits == 1 else samples, bits)
    floats = samples.astype(np.float32)
    if samples.dtype.kind == "u" and samples.max() > EXACT_IN_FLOATS:  # a picture, after all
        return floats / np.float32(2**bits - 1)
    if samples.dtype.kind != "f" and samples.shape[2] % 2 == 0:
        floats[..., -1] /= np.iinfo(samples.dtype).max
    if samples.dtype.kind != "u":
        floats[floats == np.float32(_no_data(page))] = np.nan
    return floats


def _palette(page: tifffile.TiffPage) -> np.ndarray:
    """(entry, 3). It has 16 bits, into which most programs put 8."""
    table = np.asarray(page.colormap).T
    if table.max() < 256:
        return table.astype(np.uint8)
    shallow = np.all((table % 256 == 0) | (table % 257 == 0))
    return (table >> 8).astype(np.uint8) if shallow else table


def _image(mode: str, samples: np.ndarray) -> Image.Image:
    if samples.dtype.kind == "f":
        samples = np.rint(samples.clip(0, 1) * 255)
    elif samples.itemsize == 2:
        samples = samples >> 8
    return Image.frombytes(mode, samples.shape[1::-1], samples.astype(np.uint8).tobytes())
