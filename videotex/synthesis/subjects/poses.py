"""Find the moments at which a subject comes back to a pose, and moves on the same way."""

import math

import cv2
import numpy as np

from videotex.analysis.subjects.background import summed, temporal_median
from videotex.parallel import all_of
from videotex.synthesis.subjects.morphing import Match, Morpher

PIXELS = 1600  # A pose is described by about this many pixels.
FLUTTER = 1.0  # Any difference from the median is reduced by this many deviations of the ground.
PARTS = 4  # A pose is compared in a grid of parts, this many a side, and the worst counts most.
LIVELY = 0.7  # A loop has at least this share of the subject's usual movement.
TREND = 25  # What lasts for this many frames is a trend.
APART = 8  # Matches within this many frames of each other are the same one.


class Poses:
    """One subject, in all the frames of its `morpher`. A morph lasts twice `reach`, and a frame."""

    def __init__(self, morpher: Morpher, reach: int) -> None:
        self.morpher, self.reach = morpher, reach
        self._unsteadiness: dict[Match, float] = {}
        changes, parts = _descriptors(morpher)
        distances = _distances(changes, parts)
        self.speeds = np.append(distances.diagonal(1), distances[-2, -1])  # its change each frame
        # Creep swamps the phase of a thin blade, so poses are also compared without their trend.
        trend = cv2.blur(changes.reshape(len(changes), -1), (1, TREND)).reshape(changes.shape)
        self._runs = [
            _runs(table, reach) for table in (distances, _distances(changes - trend, parts))
        ]
        inner = self._runs[1][reach:-reach:3, reach:-reach:3]
        self._chance = float(np.median(inner)) + 1e-6

    def __len__(self) -> int:
        return len(self.speeds)

    def unsteadiness(self, match: Match) -> float:
        if match not in self._unsteadiness:
            self._unsteadiness[match] = self.morpher.unsteadiness(match, max(self.reach // 2, 1))
        return self._unsteadiness[match]

    def out_of_phase(self, match: Match) -> float:
        """From 0 for the same movement, before any warp, to about 1 for an unrelated one."""
        return min(float(self._runs[1][match.start, match.start + match.period]) / self._chance, 1)

    def matches(self, periods: range, count: int) -> list[Match]:
        """The likeliest `count`."""
        first, last = self.reach, len(self) - self.reach
        frames = np.arange(last - first)
        lags, shortest = frames - frames[:, None], max(periods.start, 2 * self.reach + 1)
        allowed = (lags >= shortest) & (lags < periods.stop) & self._lively(first, len(frames))
        found: list[tuple[int, int]] = []
        while len(found) < count and allowed.any():
            runs = self._runs[len(found) % 3 == 1][first:last, first:last]
            start, end = divmod(int(np.where(allowed, runs, np.inf).argmin()), len(frames))
            near = slice(max(start - 2 * APART, 0), start + 2 * APART + 1)
            allowed[near] &= np.abs(lags[near] - (end - start)) > APART
            found.append((first + start, end - start))
        return all_of(lambda jump: self.morpher.match(*jump, self.reach // 2), found)

    def _lively(self, first: int, count: int) -> np.ndarray:
        """(start, end): whether it moves between them. A rest matches itself, and looks frozen."""
        sums = np.cumsum(self.speeds[first : first + count])
        lags = np.arange(count) - np.arange(count)[:, None]
        return sums - sums[:, None] >= LIVELY * self.speeds.mean() * lags


def _runs(distances: np.ndarray, reach: int) -> np.ndarray:
    """Between runs of frames, so that the direction of a movement counts too."""
    count, runs = len(distances) - 2 * reach, np.full(distances.shape, np.inf, np.float32)
    taper = np.hanning(2 * reach + 3)[1:-1].astype(np.float32)
    runs[reach : reach + count, reach : reach + count] = sum(
        weight * distances[k : k + count, k : k + count] for k, weight in enumerate(taper)
    )
    return runs


def _descriptors(morpher: Morpher) -> tuple[np.ndarray, np.ndarray]:
    """Each pose as (t, pixel, channel) deviations from the median, and each pixel's part."""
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
    return changes, rows * PARTS + columns


def _distances(changes: np.ndarray, parts: np.ndarray) -> np.ndarray:
    """Between the poses of every two frames."""
    total = np.zeros((len(changes), len(changes)), np.float32)
    for part in np.unique(parts):
        flat = changes[:, parts == part].reshape(len(changes), -1)
        power = np.einsum("ij,ij->i", flat, flat)
        squared = power[:, None] + power - 2 * (flat @ flat.T)
        total += squared * squared
    return np.sqrt(np.sqrt(total))
