"""Price a jump by what it does to the things that cross the frame.

A thing has to be cut if it is in view from one end of a window to the other. So has one of two
that meet and must both be hidden, since each side is all that there is to hide the other's with.
"""

import math

import cv2
import numpy as np

from videotex.matching.transitions import Transition
from videotex.synthesis.schedules.cost import Cost, Weights

SLACK_FRAMES = 3  # a thing must come or go this far inside a window, to be left whole
SAMPLING_PX = 3
BUSY_ENOUGH_SHARE = 0.8  # of the usual traffic


class Traffic:
    """Things in (t, y, x) `tracks`."""

    def __init__(self, tracks: np.ndarray, weights: Weights) -> None:
        count, self._weights = int(tracks.max()) + 1, weights
        areas = [np.bincount(frame[frame > 0], minlength=count) for frame in tracks]
        self._areas = np.array(areas, np.float32) / tracks[0].size
        cores = (cv2.erode(frame, np.ones((3, 3), np.uint8)) for frame in tracks)
        self._cores = np.array([core[::SAMPLING_PX, ::SAMPLING_PX].ravel() for core in cores])

    def price_sides(self, window: int) -> np.ndarray:
        """For a side that opens at each frame: what outlasts it is cut where it is smallest."""
        inner = np.ones((max(window - 2 * SLACK_FRAMES, 1), 1), np.uint8)
        least = cv2.erode(self._areas, inner, anchor=(0, 0)).sum(1)
        opens = np.minimum(np.arange(len(least)) + SLACK_FRAMES, len(least) - 1)
        return self._weights.cut_traffic * np.sqrt(least[opens] / 2)

    def price(self, transition: Transition) -> Cost:
        """In a ring, which is all window, what outlasts a side can be left out instead of cut."""
        start, window, weights = transition.start, transition.window, self._weights
        sides = [slice(at, at + window) for at in (start + transition.period, start)]
        (old, new), areas = (self._cores[side] for side in sides), [self._areas[s] for s in sides]
        met = np.flatnonzero((old > 0) & (new > 0))
        hidden, outlasting = np.array([areas[0][-1], areas[1][0]]) > 0, np.min(areas, axis=1)

        def price_cuts(hidden: np.ndarray, cut: float) -> Cost:
            both = met[hidden[0][old.ravel()[met]] & hidden[1][new.ravel()[met]]]
            cut += np.bincount(both // old.shape[1]).max(initial=0) / old.shape[1]
            overlaps = weights.overlapping_traffic * len(met) / old.size
            return Cost(broken=weights.cut_traffic * math.sqrt(cut) + overlaps)

        cost = price_cuts(hidden, float(outlasting.sum()))
        if transition.period == window and outlasting.any():
            hidden |= outlasting.any(0)
            volumes = np.sum(areas, axis=1)
            lost = max(1 - 2 * volumes[~hidden].sum() / volumes.sum() / BUSY_ENOUGH_SHARE, 0)
            cost = min(cost, price_cuts(hidden, 0) + Cost(stillness=weights.stillness * lost))
        return cost
