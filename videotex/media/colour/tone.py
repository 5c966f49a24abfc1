"""HDR and wide-gamut pictures as an ordinary screen can show them (ITU-R BT.2100 and BT.2408)."""

from functools import cache

import cv2
import numpy as np

from videotex.media.clip import HLG, PQ, UNSPECIFIED, Colour
from videotex.media.colour.profile import changes_colours, to_srgb

WHITE_NITS = 203  # of paper, in HDR
HLG_NITS, HLG_GAMMA = 1000, 1.2
GAMMA = 2.2
KNEE = 0.5  # of white; light up to here is kept, and all above shares what is left
# From linear RGB to BT.709's, by FFmpeg's number for the primaries: BT.2020, and Display P3.
TO_BT709 = {
    9: ((1.6605, -0.5876, -0.0728), (-0.1246, 1.1329, -0.0083), (-0.0182, -0.1006, 1.1187)),
    12: ((1.2249, -0.2249, 0.0), (-0.0421, 1.0421, 0.0), (-0.0196, -0.0786, 1.0983)),
}
BT2020_LUMA = ((0.2627, 0.6780, 0.0593),)


def needs_mapping(colour: Colour) -> bool:
    """Players pass over primaries that come with no transfer."""
    if colour.profile:
        return changes_colours(colour.profile)
    return colour.is_hdr or (colour.primaries in TO_BT709 and colour.transfer != UNSPECIFIED)


def to_standard(picture: np.ndarray, colour: Colour) -> np.ndarray:
    """(y, x, 3) RGB of 8 or 16 bits, as the same in BT.709."""
    if colour.profile:
        return to_srgb(picture, colour.profile)
    peak = int(np.iinfo(picture.dtype).max)
    light = _to_light(colour.transfer, peak)[picture]
    if colour.transfer == HLG:
        luminance = np.maximum(cv2.transform(light, np.array(BT2020_LUMA)), 1e-9)
        light *= (cv2.pow(luminance, HLG_GAMMA - 1) * (HLG_NITS / WHITE_NITS))[..., None]
    if colour.primaries in TO_BT709:
        light = np.maximum(cv2.transform(light, np.array(TO_BT709[colour.primaries])), 0)
    if colour.is_hdr:  # all three channels alike, which keeps the hue
        top = np.maximum(np.maximum(light[..., 0], light[..., 1]), np.maximum(light[..., 2], KNEE))
        over = (top - KNEE) / (1 - KNEE)
        light *= ((KNEE + (1 - KNEE) * over / (1 + over)) / top)[..., None]
    signal = cv2.pow(np.clip(light, 1e-12, 1), 1 / GAMMA)
    return np.rint(signal * peak).astype(picture.dtype)


@cache
def _to_light(transfer: int, peak: int) -> np.ndarray:
    """For each sample, its linear light: white is 1, but for HLG the scene's brightest is."""
    signal = np.linspace(0, 1, peak + 1)
    if transfer == PQ:
        light = pq_light(signal) * 10_000 / WHITE_NITS
    elif transfer == HLG:
        light = hlg_light(signal)
    else:
        light = signal**GAMMA
    return light.astype(np.float32)


def pq_light(signal: np.ndarray) -> np.ndarray:
    """In shares of 10,000 nits."""
    root = signal ** (1 / 78.84375)
    return (np.maximum(root - 0.8359375, 0) / (18.8515625 - 18.6875 * root)) ** (16384 / 2610)


def hlg_light(signal: np.ndarray) -> np.ndarray:
    """In shares of the scene's brightest."""
    bright = (np.exp((signal - 0.55991073) / 0.17883277) + 0.28466892) / 12
    return np.where(signal <= 0.5, signal**2 / 3, bright)
