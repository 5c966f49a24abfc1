"""What kind of texture a (t, y, x, channel) volume is, and so how its patches may move."""

import math

import cv2
import numpy as np

from videotex.matching.ssd import Matcher, box_sums

TREND = 0.22  # Patches may not move along an axis that explains this share of the variance.
SLIDE_SHARE = 0.25  # A clip slides if following the picture removes this share of its change.
LANDMARKS = 0.3  # A clip cannot slide if more than this share of its detail stands still.
SMALLEST_SLIDING = 16  # A clip of fewer pixels a side is not tested for sliding.
GRAIN_CORRELATION = 0.15  # A feature's size is the lag at which autocorrelation falls to this.
SLICES = 6  # A trend is measured between this many slices; finer stripes are texture.
FAINT_LEVELS = 20  # A trend of fewer grey levels is discounted as lighting, not a horizon.
HUE_TREND = 0.3  # Hue changes along an axis that explains this share of the chroma's variance.
FAINT_HUE = 5  # A trend of fewer chroma levels is discounted.
LEAST_OVERLAP = LEAST_SHIFT = 0.15  # A period overlaps, and shifts by, this share of the picture.
ROWLESS_DISCOUNT = 0.9  # This scales a correlation without row means, which chance inflates.
LANDMARK_SIDE = 64  # Stillness is judged at this many pixels across, where swaying wheat stays put.
EDGE_SHARE = (0.12, 0.3)  # The plain band at a picture's edge is between these shares of the axis.
EDGE_TOLERANCE = 0.25  # The band ends where it differs from the edge by this share of the most.


def trend(volume: np.ndarray, axis: int) -> float:
    """The share of the picture's variance that position along `axis` explains.

    Near 0 for gravel, and large down a frame that has a horizon.
    """
    profile = _profile(volume, axis)
    slices = np.array([part.mean(0) for part in np.array_split(profile, min(SLICES, len(profile)))])
    return float(slices.var(0).sum() / (_variance(volume) + FAINT_LEVELS**2))


def changes_hue(volume: np.ndarray, axis: int) -> bool:
    """As trees above water do, though they are as dark and as busy, and so have little trend."""
    chroma = volume[:: len(volume) // 16 + 1, ..., 1:3].astype(np.float32)
    parts = np.array_split(chroma, min(SLICES, chroma.shape[axis]), axis)
    between = np.var([part.mean((0, 1, 2)) for part in parts], axis=0).sum()
    return bool(between > HUE_TREND * (_variance(chroma) + FAINT_HUE**2))


def edge_depths(volume: np.ndarray, axis: int) -> tuple[int, int]:
    """How far in from each end of `axis` the picture stays like that end: all sky, all water."""
    profile = _profile(volume, axis)
    least, most = (max(round(share * len(profile)), 3) for share in EDGE_SHARE)
    depths = []
    for side in (profile, profile[::-1]):
        unlike = np.linalg.norm(side - side[: max(least // 2, 1)].mean(0), axis=1)
        far = np.flatnonzero(unlike > EDGE_TOLERANCE * unlike.max())
        depths.append(int(np.clip(far[0] if len(far) else most, least, most)))
    return depths[0], depths[1]


def stillness(volume: np.ndarray) -> float:
    """The share of the detail that stays put: 1 for a photograph, near 0 for open sea."""
    scale = min(1, LANDMARK_SIDE / max(volume.shape[1:3]))
    size = [max(round(scale * side), 2) for side in volume.shape[2:0:-1]]
    frames = volume[:: len(volume) // 64 + 1]
    small = np.stack([cv2.resize(frame, size, interpolation=cv2.INTER_AREA) for frame in frames])
    detail = np.diff(small.astype(np.float32), axis=2)
    return float(detail.mean(0).var() / (detail.var() + 1e-6))


def grain(volume: np.ndarray) -> np.ndarray:
    """The size of the texture's features along y and x: where it stops resembling itself."""
    frames = volume[:: len(volume) // 4 + 1, ..., 0].astype(np.float32)
    side = math.sqrt(frames[0].size)
    detail = np.stack([frame - cv2.GaussianBlur(frame, (0, 0), side / 8) for frame in frames])
    detail -= np.median(detail, axis=2, keepdims=True)  # a horizon has no size
    sizes = []
    for axis in (1, 2):
        power = (np.abs(np.fft.rfft(detail, 2 * detail.shape[axis], axis)) ** 2).sum((0, 3 - axis))
        likeness = np.fft.irfft(power)[: detail.shape[axis]]
        sizes.append(max(int((likeness <= GRAIN_CORRELATION * likeness[0]).argmax()), 1))
    return np.array(sizes)


def slides(volume: np.ndarray) -> bool:
    """Whether the whole picture moves along, as smoke and cloud do, with nothing to stay put."""
    if min(volume.shape[1:3]) < SMALLEST_SLIDING or stillness(volume) > LANDMARKS:
        return False
    return max(trend(volume, 1), trend(volume, 2)) < TREND and _slide(volume) > SLIDE_SHARE


def _slide(volume: np.ndarray) -> float:
    """How much of the change over a few frames goes away when the picture is followed."""
    lag = min(max(len(volume) // 8, 2), 8, len(volume) - 1)
    reach = [length // 6 for length in volume.shape[1:3]]
    later = volume[lag:, reach[0] : -reach[0] or None, reach[1] : -reach[1] or None]
    places = range(1), range(2 * reach[0] + 1), range(2 * reach[1] + 1)
    ssd, _ = Matcher(volume[:-lag], (1, 2)).compare(later, np.ones(later.shape[:3], bool), places)
    return float(1 - (ssd.min() + 1) / (ssd[0, reach[0], reach[1]] + 1))


def regularity(volume: np.ndarray) -> float:
    """The best correlation of the first frame with a shifted self: high for a lattice or text.

    A horizon is like itself at any shift along it, so whole rows count only at another height.
    """
    picture = volume[0].astype(np.float32)
    picture -= cv2.GaussianBlur(picture, (0, 0), min(picture.shape[:2]) / 12).reshape(picture.shape)
    across = ROWLESS_DISCOUNT * _self_likeness(picture - picture.mean(1, keepdims=True), 0)
    return max(across, _self_likeness(picture, LEAST_SHIFT / 2))


def _self_likeness(picture: np.ndarray, least_rise: float) -> float:
    height, width = picture.shape[:2]
    matcher = Matcher(picture, (0, 1), overhang=True)
    places = range(height), range(1 - width, width)
    ssd, count = matcher.compare(picture, np.ones((height, width), bool), places)
    squares, opposite = (picture**2).sum(-1), [range(-s.start, -s.stop, -1) for s in places]
    power = sum(box_sums(squares, starts, squares.shape) for starts in (places, opposite))
    correlation = (power - ssd) / (power + count)
    y, x = np.ix_(*map(np.array, places))
    share = count / (height * width)
    # A small overlap agrees by chance, and a small shift by mere smoothness.
    telling = (share > LEAST_OVERLAP) & (np.hypot(y / height, x / width) > LEAST_SHIFT)
    telling &= y >= least_rise * height
    return float((correlation * share**0.25)[telling].max())


def _profile(volume: np.ndarray, axis: int) -> np.ndarray:
    """The mean colour at each place along `axis`, and how much it varies there over time."""
    sample, across = volume[:: len(volume) // 32 + 1].astype(np.float32), 2 - axis
    return np.hstack([sample.mean(0).mean(across), np.sqrt(sample.var(0).mean(across))])


def _variance(volume: np.ndarray) -> float:
    return float(volume[:: len(volume) // 16 + 1].var((0, 1, 2)).sum())
