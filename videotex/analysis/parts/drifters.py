"""The cue of drift: something faint and far, such as a boat, that goes on in a straight line.

No one frame tells it from a ripple. So short means of frames are shifted along each likely path
and added, which radar calls track-before-detect.
"""

from itertools import product

import cv2
import numpy as np

from videotex.analysis.parts.model import Evidence
from videotex.analysis.parts.morphology import components, grown

MOMENTS, MEAN_S = 8, 0.8
BAND_SIGMAS_PX = 1.2, 5.0  # the sizes of thing that are sought
NOISE_WINDOW_PX, NOISE_LEVELS = (61, 21), 0.4
MAX_DEVIATIONS = 6.0  # so that no one moment can carry a path
MAX_HALF_PATH_PX = 8, 60  # y and x
CLEARANCE_PX = 12
MIN_LEAD_DEVIATIONS = 1.3  # over the best path elsewhere; wind and parallax make many paths
LOG_ODDS_PER_DEVIATION = 4.0


def find_drifter(lumas: np.ndarray, rate: float) -> Evidence:
    """The likeliest in (t, y, x) frames."""
    length = max(min(round(MEAN_S * rate), len(lumas) // MOMENTS), 1)
    starts = np.linspace(0, len(lumas) - length, MOMENTS).astype(int)
    means = (lumas[start : start + length : 2].mean(0, dtype=np.float32) for start in starts)
    bands = np.array(
        [np.subtract(*(cv2.GaussianBlur(m, (0, 0), s) for s in BAND_SIGMAS_PX)) for m in means]
    )
    bands -= np.median(bands, axis=0)
    noise = 1.25 * cv2.blur(np.abs(bands).mean(0), NOISE_WINDOW_PX) + NOISE_LEVELS
    (down, across), (height, width) = MAX_HALF_PATH_PX, noise.shape
    deviations = (bands / noise).clip(-MAX_DEVIATIONS, MAX_DEVIATIONS)
    deviations = np.pad(deviations, ((0, 0), (down, down), (across, across)))

    def add_along(path: tuple[int, int]) -> np.ndarray:
        total = np.zeros_like(noise)
        corners = np.rint(np.outer(np.linspace(-1, 1, MOMENTS), path) + MAX_HALF_PATH_PX)
        for moment, (y, x) in zip(deviations, corners.astype(int), strict=True):
            total += moment[y : y + height, x : x + width]
        return np.abs(total) / MOMENTS

    best, peaks = np.zeros_like(noise), {}
    for dy, dx in product(range(-down, down + 1, 2), range(-across, across + 1, 2)):
        scores = add_along((dy, dx))
        peaks[dy, dx] = scores.max()
        np.maximum(best, scores, out=best)
    path = max(peaks, key=peaks.__getitem__)
    scores = add_along(path)
    blobs = components(scores >= scores.max() / 2)
    line = np.zeros((2 * abs(path[0]) + 1, 2 * abs(path[1]) + 1), np.uint8)
    middle, half = np.abs(path[::-1]), np.array(path[::-1])
    cv2.line(line, (middle - half).tolist(), (middle + half).tolist(), 1)
    area = cv2.dilate((blobs == blobs.flat[scores.argmax()]).view(np.uint8), line) > 0
    lead = scores.max() - best[~grown(area, CLEARANCE_PX)].max(initial=0)
    return Evidence(grown(area, 4), LOG_ODDS_PER_DEVIATION * float(lead - MIN_LEAD_DEVIATIONS))
