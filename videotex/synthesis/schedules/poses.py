"""How far apart a solid part's poses are, between any two moments."""

import math
from functools import cached_property, partial

import cv2
import numpy as np

from videotex.analysis.parts.background import summed, temporal_median
from videotex.media.views.framed import shrink_quickly
from videotex.parallel import all_of
from videotex.synthesis.joins.morphing import Morpher

POSE_PX = 1600
FLUTTER_DEVIATIONS = 1.0  # of the ground, by which any difference is reduced
GRID_CELLS = 4  # a side; the cell that differs most counts most
TREND_FRAMES = 25


class Poses:
    """In all the frames of a `morpher`. A morph lasts twice `reach`, and a frame.

    Its tables are (start, end), and run from 0 for the same movement to 1 for an unrelated one.
    """

    def __init__(self, morpher: Morpher, reach: int) -> None:
        self.morpher, self.reach = morpher, reach

    @property
    def speeds(self) -> np.ndarray:
        """Its change in each frame."""
        return self._tables[0]

    @property
    def apart(self) -> np.ndarray:
        return self._tables[1]

    @property
    def out_of_phase(self) -> np.ndarray:
        """Without their trend, since creep swamps the phase of a thin blade."""
        return self._tables[2]

    @cached_property
    def _tables(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        changes, cells = _describe_poses(self.morpher)
        trend = cv2.blur(changes.reshape(len(changes), -1), (1, TREND_FRAMES)).reshape(
            changes.shape
        )
        distances, detrended = all_of(
            partial(_compare_poses, cells=cells), (changes, changes - trend)
        )
        speeds = np.append(distances.diagonal(1), distances[-2, -1])
        return speeds, _compare_runs(distances, self.reach), _compare_runs(detrended, self.reach)

    def __len__(self) -> int:
        return len(self.morpher.frames)


def _compare_runs(distances: np.ndarray, reach: int) -> np.ndarray:
    """So that the direction of a movement counts too. It is infinite where no morph fits."""
    count, runs = len(distances) - 2 * reach, np.full(distances.shape, np.inf, np.float32)
    taper = np.hanning(2 * reach + 3)[1:-1].astype(np.float32)
    inner = np.asarray(
        sum(weight * distances[k : k + count, k : k + count] for k, weight in enumerate(taper))
    )
    runs[reach : reach + count, reach : reach + count] = inner / (np.median(inner[::3, ::3]) + 1e-6)
    return runs


def _describe_poses(morpher: Morpher) -> tuple[np.ndarray, np.ndarray]:
    """Each pose as (t, pixel, channel) deviations from the median, and each pixel's cell."""
    area, frames = morpher.area, morpher.frames
    scale = min(math.sqrt(POSE_PX / area.sum()), 0.7)
    size = [max(round(scale * side), GRID_CELLS) for side in area.shape[::-1]]
    small = np.stack(
        all_of(
            lambda f: cv2.GaussianBlur(shrink_quickly(f, (size[1], size[0])), (3, 3), 0.5), frames
        )
    )
    inside = cv2.resize(area.astype(np.float32), size, interpolation=cv2.INTER_AREA) > 0
    median = temporal_median(small[:: len(small) // 32 + 1])
    changes = small[:, inside].astype(np.float32) - median[inside]
    if not inside.all():  # The ground tells of the exposure.
        changes -= np.median(
            small[:, ~inside][:, ::5].astype(np.float32) - median[~inside][::5], 1
        )[:, None]
    changes = cv2.transform(changes, morpher.part.whitening)
    lengths = cv2.sqrt(summed(changes * changes))[..., None]
    changes *= np.maximum(lengths - FLUTTER_DEVIATIONS, 0) / (lengths + 1e-3)

    places = np.argwhere(inside)
    rows, columns = ((places - places.min(0)) * GRID_CELLS // (np.ptp(places, axis=0) + 1)).T
    return changes, rows * GRID_CELLS + columns


def _compare_poses(changes: np.ndarray, cells: np.ndarray) -> np.ndarray:
    total = np.zeros((len(changes), len(changes)), np.float32)
    for cell in np.unique(cells):
        flat = changes[:, cells == cell].reshape(len(changes), -1)
        power = np.einsum("ij,ij->i", flat, flat)
        squared = power[:, None] + power - 2 * (flat @ flat.T)
        total += squared * squared
    return np.sqrt(np.sqrt(total))
