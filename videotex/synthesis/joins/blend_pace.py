"""How slowly each band must cross a seam in time, place by place.

A change hides among the footage's own. So a blend lasts in proportion to how many ordinary steps
apart the two sides are: no time at all for fine spray, and long for a slow cloud.
"""

from collections.abc import Iterable
from itertools import pairwise

import numpy as np

from videotex.media.views.framed import shrink
from videotex.plan.model import Easing, rounded
from videotex.rendering.blending.weights import MULTIBAND, blur

# These have a value for each band, finest first. Paces are sigmas, in frames.
PACE_PER_STEP = (0.5, 0.7, 1.0, 1.5)  # Each step of mismatch adds this much to a pace.
FASTEST = (0.4, 0.6, 1, 2)  # A faster pace than this pops.
SLOWEST = (4, 6, 10, 16)  # A slower one ghosts like a cross-fade.
NOISE = (0.5, 0.3, 0.2, 0.2)  # A step of fewer grey levels is the codec's, and hides nothing.
COARSER = 4  # Paces are mapped at every so many cells, as the eye takes those in together.
STEPS = 8  # This many frames of each side stand for its motion.
LEAK, LEAST_LEAK = 1.4, 3.0  # A hidden side gives so many times the mismatch, plus so many levels.


def local_easing(end: np.ndarray, start: np.ndarray, restarted: np.ndarray) -> Easing:
    """For a (t, y, x) mask that goes from one (t, y, x, channel) side to the other."""
    when = restarted.argmax(0)[None, ..., None]

    def at(side: np.ndarray, lag: int) -> np.ndarray:
        return np.take_along_axis(side, when + lag, 0)[0].astype(np.float32)

    mismatches = [at(end, lag) - at(start, lag) for lag in (-1, 0)]
    times = np.linspace(0, len(end) - 2, STEPS).astype(int)
    steps = (side[t + 1].astype(np.float32) - side[t] for side in (end, start) for t in times)
    noise, per_step, fastest, slowest = (
        np.reshape(values, (-1, 1, 1)) for values in (NOISE, PACE_PER_STEP, FASTEST, SLOWEST)
    )
    ratios = np.sqrt(_energies(mismatches) / (_energies(steps) + noise**2))
    paces = np.maximum.accumulate(np.clip(per_step * ratios, fastest, slowest))
    limits = LEAST_LEAK + LEAK * np.sqrt(_around(np.mean(np.square(mismatches), 0).sum(-1)))
    return Easing(rounded(paces.round(1)), rounded(limits.round()))


def _energies(differences: Iterable[np.ndarray]) -> np.ndarray:
    """The mean square of (y, x, channel) images, as (band, y, x)."""
    squares = []
    for image in differences:
        lows = [image, *(blur(image, band.detail) for band in MULTIBAND[1 : len(NOISE)]), 0 * image]
        bands = (low - lower for low, lower in pairwise(lows))
        squares.append([np.einsum("yxc,yxc->yx", band, band) for band in bands])
    return np.stack([_around(band) for band in np.mean(squares, axis=0)])


def _around(image: np.ndarray) -> np.ndarray:
    return blur(shrink(image, tuple(-(-side // COARSER) for side in image.shape)), 1)
