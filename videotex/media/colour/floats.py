"""Samples in floats, which have no range of their own: find one, and show them in whole numbers."""

from collections.abc import Iterable, Sequence
from dataclasses import astuple, replace

import cv2
import numpy as np

from videotex.media.clip import LINEAR, SRGB, Floats, Frame, VideoFormat

MEASURED = 200_000  # samples of a picture that stand for all
# The least share of a picture's samples from 0 to 1. Light has highlights far over that.
IN_RANGE, IN_RANGE_OF_LIGHT = 0.9, 0.25
NEGATIVE = -0.02, 0.1  # a picture has no more than this share of its samples below that value
OUTLIERS = 2  # percent at each end, which must not decide the solver's range
FAINT = 1 / 8  # of 0 to 1; less than this would leave the solver too few grey levels
BT709_XY = (0.64, 0.33, 0.3, 0.6, 0.15, 0.06, 0.3127, 0.329)
BRADFORD = np.array(
    [[0.8951, 0.2664, -0.1614], [-0.7502, 1.7135, 0.0367], [0.0389, -0.0685, 1.0296]]
)


def measured(pictures: Iterable[np.ndarray], linear: bool) -> Floats:
    """The range of (y, x, channel) pictures. An even number of channels ends in alpha."""
    ends, parts = [], []
    for picture in map(np.atleast_3d, pictures):
        colours = picture[..., : 1 if picture.shape[2] < 3 else 3]
        if picture.shape[2] % 2 == 0 and picture[..., -1].any():
            colours = colours[picture[..., -1] > 0][:, None]
        ends += [float(colours.min()), float(colours.max())]
        step = int((colours.size / MEASURED) ** 0.5) + 1
        parts.append(colours[::step, ::step].astype(np.float32).ravel())
    samples = np.concatenate(parts)
    lit = samples[samples != 0] if samples.any() else samples
    is_data = bool(
        np.mean(lit <= 1) < (IN_RANGE_OF_LIGHT if linear else IN_RANGE)
        or np.mean(lit < NEGATIVE[0]) > NEGATIVE[1]
    )
    floats = Floats(min(ends), max(ends), is_data)
    least, most = tamed(np.array([floats.least, floats.most]), floats).tolist()
    low, high = np.percentile(tamed(samples, floats), (OUTLIERS, 100 - OUTLIERS)).tolist()
    if high > low:
        least, most = max(least, low - (high - low) / 2), min(most, high + (high - low) / 2)
    if least == most or (least >= 0 and most <= 1 and most - least >= FAINT):
        least, most = min(least, 0), max(most, 1)
    return replace(floats, black=least, white=most)


def joined(parts: Sequence[Floats]) -> Floats:
    """Of pictures that are laid side by side."""
    least, most, is_data, black, white, gamuts, channels = zip(*map(astuple, parts), strict=True)
    gamut, channel = (
        gamuts[0] if len(set(gamuts)) == 1 else None,
        channels[0] if all(channels) else None,
    )
    return Floats(min(least), max(most), any(is_data), min(black), max(white), gamut, channel)


def tamed(plane: np.ndarray, floats: Floats) -> np.ndarray:
    """Highlights as their logarithm. Or a glint would outweigh all else, and ring when mixed."""
    if not floats.has_highlights:
        return plane
    return np.minimum(plane, 1) + np.log(np.maximum(plane, 1))


def untamed(plane: np.ndarray, floats: Floats) -> np.ndarray:
    if not floats.has_highlights:
        return plane
    return np.minimum(plane, 1) * np.exp(np.maximum(plane, 1) - 1)


def bounded(plane: np.ndarray, sources: Sequence[np.ndarray], video: VideoFormat) -> np.ndarray:
    """A mix or a resampling of `sources`, in place, with no overshoot that has no meaning.

    Floats go past 0 and 1 only as far as their sources do, and measurements keep to their range.
    """
    if video.depth != 32:
        return plane if video.depth in (8, 16) else np.minimum(plane, video.peak, out=plane)
    sources = list({id(source): source for source in sources}.values())
    least, most = min(s.min() for s in sources), max(s.max() for s in sources)
    if not video.floats.is_data:
        least, most = min(least, 0), max(most, 1)
    return np.clip(plane, least, most, out=plane)


def as_bytes(levels: np.ndarray) -> np.ndarray:
    """Floats, which it spoils, rounded and clipped in a third of the time that NumPy takes."""
    return cv2.convertScaleAbs(cv2.threshold(levels, 0, 0, cv2.THRESH_TOZERO, levels)[1])


def as_levels(planes: Frame, video: VideoFormat) -> tuple[Frame, VideoFormat]:
    """Floats in the 8 bits that the solver sees. Other frames stay as they are."""
    if video.depth != 32:
        return planes, video
    floats = video.floats
    colours = [(tamed(p, floats) - floats.black) / (255 * video.level) for p in planes[:3]]
    return _whole([*colours, *planes[3:]], np.uint8), replace(video, depth=8, floats=Floats())


def as_integers(planes: Frame, video: VideoFormat) -> tuple[Frame, VideoFormat]:
    """Floats in 16 bits, as a viewer shows them. Other frames stay as they are."""
    if video.depth != 32:
        return planes, video
    floats, colours = video.floats, list(planes[:3])
    if floats.is_data:
        colours = [(plane - floats.least) / (floats.most - floats.least or 1) for plane in colours]
    elif video.colour.transfer == LINEAR:
        colours = [_encoded(plane) for plane in in_bt709(planes, floats)]
    return _whole([*colours, *planes[3:]], np.uint16), integer_format(video)


def integer_format(video: VideoFormat) -> VideoFormat:
    """The format that `as_integers` gives."""
    if video.depth != 32:
        return video
    colour = SRGB if video.colour.transfer == LINEAR else video.colour
    return replace(video, depth=16, colour=colour, floats=Floats())


def range_losses(video: VideoFormat) -> list[str]:
    """Warnings of what `as_integers` does to the values."""
    floats = video.floats
    if video.depth != 32 or floats.is_bounded:
        return []
    fate = "rescaled to run from black to white" if floats.is_data else "clipped at 0 and 1"
    return [
        f"The source's values run from {floats.least:.4g} to {floats.most:.4g}, and this format "
        f"holds no floats, so they are {fate}. A .tif or .exr keeps them."
    ]


def as_light(picture: np.ndarray) -> np.ndarray:
    """(y, x, channel) sRGB of 8 or 16 bits, as linear floats. Any alpha is only scaled."""
    signal = np.linspace(0, 1, np.iinfo(picture.dtype).max + 1)
    light = np.where(signal <= 0.04045, signal / 12.92, ((signal + 0.055) / 1.055) ** 2.4)
    floats = light.astype(np.float32)[picture]
    if picture.shape[2] % 2 == 0:
        floats[..., -1] = signal[picture[..., -1]]
    return floats


def in_bt709(planes: Frame, floats: Floats) -> Frame:
    """The three colour planes of linear light, in the primaries of an ordinary screen."""
    if floats.chromaticities is None:
        return planes[:3]
    return tuple(cv2.split(cv2.transform(np.dstack(planes[:3]), _to_bt709(floats.chromaticities))))


def gamut(chromaticities: Iterable[float]) -> tuple[float, ...] | None:
    """Those that a file gives, or None if they come to BT.709's or make no sense."""
    own = tuple(map(float, chromaticities))
    try:
        with np.errstate(all="raise"):
            apart = np.abs(_to_bt709(own) - np.eye(3)).max()
    except (np.linalg.LinAlgError, FloatingPointError):
        return None
    return own if 0.002 < apart < 100 else None


def _to_bt709(chromaticities: tuple[float, ...]) -> np.ndarray:
    return np.linalg.inv(_to_cones(BT709_XY)) @ _to_cones(chromaticities)


def _to_cones(chromaticities: tuple[float, ...]) -> np.ndarray:
    """From RGB to the eye's responses, adapted to its white."""
    x, y = np.reshape(chromaticities, (4, 2)).T
    cones = BRADFORD @ np.array([x, y, 1 - x - y])
    primaries, white = cones[:, :3], cones[:, 3]
    return primaries * np.linalg.solve(primaries, white) / white[:, None]


def _encoded(light: np.ndarray) -> np.ndarray:
    light = np.clip(light, 0, 1)
    return np.where(light <= 0.0031308, 12.92 * light, 1.055 * light ** (1 / 2.4) - 0.055)


def _whole(planes: Iterable[np.ndarray], sample: type[np.unsignedinteger]) -> Frame:
    peak = np.iinfo(sample).max
    return tuple(np.rint(np.clip(plane, 0, 1) * peak).astype(sample) for plane in planes)
