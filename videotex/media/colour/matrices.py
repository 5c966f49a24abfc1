"""The matrices of ITU-T H.273 that FFmpeg's scaler and most players lack, as ones they have."""

from dataclasses import replace

import cv2
import numpy as np

from videotex.media.clip import BT709, HLG, PQ, RANGE_FULL, UNSPECIFIED, Colour, Frame, VideoFormat
from videotex.media.colour.tags import BT601, BT2020
from videotex.media.colour.tone import hlg_light, pq_light

YCGCO, BT2020_CONSTANT, DERIVED, DERIVED_CONSTANT, ICTCP = 8, 10, 12, 13, 14
RARE = {
    YCGCO: "YCgCo",
    BT2020_CONSTANT: "BT.2020 constant luminance",
    11: "SMPTE ST 2085",
    DERIVED: "chromaticity-derived",
    DERIVED_CONSTANT: "chromaticity-derived constant luminance",
    ICTCP: "ICtCp",
    15: "IPT-C2",
    16: "YCgCo-Re",
    17: "YCgCo-Ro",
}
USUAL = (0, BT709, UNSPECIFIED, 4, 5, BT601, 7, BT2020)
# These are the shares of red and of blue in luminance, by the number of the primaries.
SHARES = {
    BT709: (0.2126, 0.0722),
    5: (0.2220, 0.0713),
    6: (0.2124, 0.0866),
    7: (0.2124, 0.0866),
    BT2020: (0.2627, 0.0593),
    11: (0.2095, 0.0689),
    12: (0.2290, 0.0793),
}
YCGCO_TO_RGB = np.array([[1, -1, 1], [1, 1, 0], [1, -1, -1]])
# These three are from ITU-R BT.2100.
RGB_TO_LMS = np.array([[1688, 2146, 262], [683, 2951, 462], [99, 309, 3688]]) / 4096
LMS_TO_ICTCP = {
    PQ: np.array([[2048, 2048, 0], [6610, -13613, 7003], [17933, -17390, -543]]) / 4096,
    HLG: np.array([[2048, 2048, 0], [3625, -7465, 3840], [9500, -9212, -288]]) / 4096,
}
STEPS = 2**16  # A curve is a table with so many entries.


def name_of(matrix: int) -> str:
    return RARE.get(matrix, f"number {matrix}")


def is_convertible(colour: Colour) -> bool:
    if colour.matrix in (DERIVED, DERIVED_CONSTANT):
        return colour.primaries in SHARES
    return colour.matrix in (YCGCO, BT2020_CONSTANT) or (colour.matrix == ICTCP and colour.is_hdr)


def usual_colour(colour: Colour) -> Colour:
    """The tags of what `in_usual_matrix` gives."""
    wide = colour.primaries == BT2020 or colour.matrix in (BT2020_CONSTANT, ICTCP)
    return replace(colour, matrix=BT2020 if wide else BT709)


def in_usual_matrix(frame: Frame, video: VideoFormat) -> Frame:
    """The same layout, depth and range, in the Y'CbCr of BT.709 or BT.2020."""
    full, unit = video.colour.range == RANGE_FULL, 2 ** (video.depth - 8)
    steps = [video.peak] * 3 if full else [219 * unit, 224 * unit, 224 * unit]
    spans, black = np.array([steps, video.black], np.float32)
    planes = [cv2.resize(plane.astype(np.float32), video.shape[::-1]) for plane in frame[:3]]
    rgb = _to_rgb((np.dstack(planes) - black) / spans, video.colour)
    usual = cv2.transform(rgb, _from_rgb(usual_colour(video.colour).matrix)) * spans + black
    planes = [
        cv2.resize(plane, shape[::-1], interpolation=cv2.INTER_AREA)
        for plane, shape in zip(cv2.split(usual), video.plane_shapes, strict=False)
    ]
    return *(np.rint(p.clip(0, video.peak)).astype(video.sample) for p in planes), *frame[3:]


def _to_rgb(signal: np.ndarray, colour: Colour) -> np.ndarray:
    """(y, x, 3) luma from 0 to 1 and chroma round 0, as R'G'B'."""
    if colour.matrix == YCGCO:
        return cv2.transform(signal, YCGCO_TO_RGB.astype(float))
    if colour.matrix == DERIVED:
        return cv2.transform(signal, np.linalg.inv(_from_rgb(colour.primaries)))
    levels = np.linspace(0, 1, STEPS)
    curve = _light(levels, colour.transfer)

    def light(coded: np.ndarray) -> np.ndarray:
        return curve[np.rint(coded.clip(0, 1) * (STEPS - 1)).astype(np.uint16)]

    def coded(linear: np.ndarray | float) -> np.ndarray:
        return np.asarray(np.interp(linear, curve, levels), np.float32)

    if colour.matrix == ICTCP:
        cones = light(cv2.transform(signal, np.linalg.inv(LMS_TO_ICTCP[colour.transfer])))
        return coded(cv2.transform(cones, np.linalg.inv(RGB_TO_LMS)))
    # Luma is the curve of true luminance, and each side of a difference has a scale of its own.
    of_red, of_blue = SHARES[BT2020 if colour.matrix == BT2020_CONSTANT else colour.primaries]
    luma, to_blue, to_red = cv2.split(signal)
    red, blue = (
        luma + 2 * difference * np.where(difference < 0, coded(1 - share), 1 - coded(share))
        for difference, share in ((to_red, of_red), (to_blue, of_blue))
    )
    green = (light(luma) - of_red * light(red) - of_blue * light(blue)) / (1 - of_red - of_blue)
    return np.dstack([red, coded(green), blue])


def _from_rgb(primaries: int) -> np.ndarray:
    """To Y'CbCr. BT.709's and BT.2020's matrices have the same numbers as their primaries."""
    red, blue = SHARES[primaries]
    luma = np.array([red, 1 - red - blue, blue])
    return np.array([luma, ((0, 0, 1) - luma) / (2 - 2 * blue), ((1, 0, 0) - luma) / (2 - 2 * red)])


def _light(signal: np.ndarray, transfer: int) -> np.ndarray:
    """From 0 to 1. Any curve but HDR's is taken for a camera's, as BT.709 and BT.2020 give it."""
    if transfer == PQ:
        return pq_light(signal)
    if transfer == HLG:
        return hlg_light(signal)
    return np.where(signal < 0.08124, signal / 4.5, ((signal + 0.0993) / 1.0993) ** (1 / 0.45))
