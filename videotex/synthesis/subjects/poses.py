"""Find the moments at which a subject comes back to a pose, and moves on the same way."""

import math

import cv2
import numpy as np

from videotex.analysis.subjects.background import summed, temporal_median
from videotex.synthesis.subjects.morphing import Match, Morpher

PIXELS = 1600  # A pose is described by about this many pixels.
FLUTTER = 1.0  # Any difference from the median is reduced by this many deviations of the ground.
PARTS = 4  # A pose is compared in a grid of parts, this many a side, and the worst counts most.
LIVELY = 0.7  # A loop has at least this share of the subject's usual movement.
APART = 8  # Matches within this many frames of each other are the same one.


class Poses:
    """One subject, in all the frames of its `morpher`. A morph lasts twice `reach`, and a frame."""

    def __init__(self, morpher: Morpher, reach: int) -> None:
        self.morpher, self.reach = morpher, reach
        self._unsteadiness: dict[Match, float] = {}
        distances = _distances(morpher)
        self.speeds = np.append(distances.diagonal(1), distances[-2, -1])  # its change each frame
        count = len(distances) - 2 * reach
        taper = np.hanning(2 * reach + 3)[1:-1].astype(np.float32)
        self._runs = np.full(distances.shape, np.inf, np.float32)
        self._runs[reach : reach + count, reach : reach + count] = sum(
            weight * distances[k : k + count, k : k + count] for k, weight in enumerate(taper)
        )

    def __len__(self) -> int:
        return len(self._runs)

    def unsteadiness(self, match: Match) -> float:
        if match not in self._unsteadiness:
            self._unsteadiness[match] = self.morpher.unsteadiness(match, max(self.reach // 2, 1))
        return self._unsteadiness[match]

    def matches(self, periods: range, count: int) -> list[Match]:
        """The likeliest `count`."""
        first, last = self.reach, len(self) - self.reach
        runs = self._runs[first:last, first:last].copy()
        lags = np.arange(len(runs)) - np.arange(len(runs))[:, None]
        runs[
            (lags < max(periods.start, 2 * self.reach + 1))
            | (lags >= periods.stop)
            | ~self._lively(first, len(runs))
        ] = np.inf
        found: list[Match] = []
        while len(found) < count and runs.size and np.isfinite(runs.min()):
            start, end = map(int, np.unravel_index(runs.argmin(), runs.shape))
            near = slice(max(start - 2 * APART, 0), start + 2 * APART + 1)
            runs[near][np.abs(lags[near] - (end - start)) <= APART] = np.inf
            found.append(self.morpher.match(first + start, end - start, self.reach // 2))
        return found

    def _lively(self, first: int, count: int) -> np.ndarray:
        """(start, end): whether it moves between them. A rest matches itself, and looks frozen."""
        sums = np.cumsum(self.speeds[first : first + count])
        lags = np.arange(count) - np.arange(count)[:, None]
        return sums - sums[:, None] >= LIVELY * self.speeds.mean() * lags


def _distances(morpher: Morpher) -> np.ndarray:
    """Between the poses of every two frames."""
    area, frames = morpher.area, morpher.frames
    scale = min(math.sqrt(PIXELS / area.sum()), 0.7)
    size = [max(round(scale * side), PARTS) for side in area.shape[::-1]]
    small = np.stack([cv2.resize(cv2.GaussianBlur(f, (0, 0), 0.6 / scale), size) for f in frames])
    inside = cv2.resize(area.astype(np.float32), size) > 0
    median = temporal_median(small[:: len(small) // 32 + 1])
    changes = small[:, inside].astype(np.float32) - median[inside]
    if not inside.all():  # The ground tells of the exposure.
        changes -= np.median(
            small[:, ~inside][:, ::5].astype(np.float32) - median[~inside][::5], 1
        )[:, None]
    changes = cv2.transform(changes, morpher.subject.whitening)
    lengths = cv2.sqrt(summed(changes * changes))[..., None]
    changes *= np.maximum(lengths - FLUTTER, 0) / (lengths + 1e-3)

    places = np.argwhere(inside)
    rows, columns = ((places - places.min(0)) * PARTS // (np.ptp(places, axis=0) + 1)).T
    parts, total = rows * PARTS + columns, np.zeros((len(frames), len(frames)), np.float32)
    for part in np.unique(parts):
        flat = changes[:, parts == part].reshape(len(frames), -1)
        power = np.einsum("ij,ij->i", flat, flat)
        squared = power[:, None] + power - 2 * (flat @ flat.T)
        total += squared * squared
    return np.sqrt(np.sqrt(total))
