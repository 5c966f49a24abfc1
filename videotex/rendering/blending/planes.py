"""Mix whole frames, given a linear way to mix one plane of each."""

from collections.abc import Callable, Sequence

import cv2
import numpy as np

from videotex.media.clip import Frame, VideoFormat
from videotex.media.colour.alpha import coverage
from videotex.media.colour.floats import as_bytes, bounded, tamed, untamed
from videotex.media.views.framed import CLEAR

Mix = Callable[[Sequence[np.ndarray], int], np.ndarray]
"""Given one plane of each frame and that plane's number, the mixture: floats, or their type."""

TRACE = 1e-5  # This much is added to alpha, so that it can be divided by.
FAINT = 0.1  # Under this alpha, to divide by it would make much of a small error.


def mixed(
    frames: Sequence[Frame], mix: Mix, video: VideoFormat, light: np.ndarray | None = None
) -> Frame:
    """With alpha, each colour counts as much as it shows, so hidden colours do not bleed in.

    A smooth (y, x, plane) `light`, of any size, is then added.
    """
    planes = given = list(zip(*frames, strict=True))
    if video.floats.has_highlights:
        once = {id(plane): plane for frame in frames for plane in frame}  # layers may share one
        once = {key: tamed(plane, video.floats) for key, plane in once.items()}
        planes = [tuple(once[id(plane)] for plane in same) for same in given]
    if not video.alpha:
        floats = [mix(plane, index) for index, plane in enumerate(planes)]
    else:
        shares = zip(*(coverage(frame, video) for frame in frames), strict=True)
        floats = [_weighted(planes[index], share, mix, index) for index, share in enumerate(shares)]
        floats.append(mix(planes[3], 3))
    if light is not None:
        for plane, added in zip(floats, cv2.split(light), strict=False):
            plane += cv2.resize(added, plane.shape[::-1])
    if video.depth == 32:  # copies, as a mix may use its planes again
        return tuple(
            bounded(untamed(plane, video.floats).astype(np.float32), sources, video)
            for plane, sources in zip(floats, given, strict=True)
        )
    return tuple(_rounded(plane, frames[0][0].dtype, video) for plane in floats)


def _rounded(plane: np.ndarray, sample: np.dtype, video: VideoFormat) -> np.ndarray:
    if sample == np.uint8 and plane.dtype == np.float32:
        return as_bytes(plane)
    if plane.dtype != sample:
        return np.rint(np.clip(plane, 0, video.peak, out=plane), out=plane).astype(sample)
    return plane if video.depth in (8, 16) else np.minimum(plane, video.peak, out=plane)


def _weighted(
    planes: Sequence[np.ndarray], shares: Sequence[np.ndarray], mix: Mix, index: int
) -> np.ndarray:
    """Where nothing shows, the colour that lies there is mixed as if it did."""
    weights, first = [share + np.float32(TRACE) for share in shares], np.s_[::4, ::4]
    # Coarse bands make small errors, which division enlarges. Those of a difference are far less.
    usual = np.float32(np.average(planes[0][first], weights=weights[0][first]))
    total = mix([(p - usual) * weight for p, weight in zip(planes, weights, strict=True)], index)
    weight, plain = mix(weights, index), mix([plane.astype(np.float32) for plane in planes], index)
    colour = usual + total / np.maximum(weight, TRACE / 2)
    # Where alpha is faint, colours may stray from the plain mix only towards those that show.
    strayed = np.clip(colour, np.minimum(plain, usual), np.maximum(plain, usual))
    colour = strayed + np.clip(weight / FAINT, 0, 1) * (colour - strayed)
    return np.where(weight > CLEAR, colour, plain)
