"""Choose a transition at which all that crosses the frame can be shown whole, or not at all.

A thing has to be cut if it is in view from one end of a window to the other. So has one of two
that meet and must both be hidden, since each side is all that there is to hide the other's with.
"""

from dataclasses import replace

import cv2
import numpy as np

from videotex.analysis.footage import Footage
from videotex.analysis.subjects.model import Subjects
from videotex.matching.transitions import Penalty, Transition, find_transitions

# Costs are in steps of mismatch.
CUT = 4000.0  # Cutting things that cover the whole frame costs this much.
OVERLAP = 600.0  # So does having both sides' things lie on each other, all over and throughout.
LONGER = 2.0  # So does a window as long as the footage.
SHORTER = 8.0  # So would a loop of no length at all, beside one of half of the footage.
EMPTIER, BUSY_ENOUGH = 20.0, 0.8  # So would showing nothing, beside this share of the usual.
SLACK = 3  # A thing must come or go this many frames inside a window, to be left whole.
LONGEST_WINDOW = 300  # No window has more frames than this.
WINDOWS, TRIED = 5, 10  # So many lengths of window are tried, with so many transitions each.
RINGS = 1, 0.97, 0.94, 0.9, 0.85  # Rings are tried at these shares of the longest window.
SHORTEST_RING = 75  # A ring has at least this many frames, or half of the footage.
SAMPLED = 3  # Tracks are compared at every so many pixels.


class Traffic:
    """The tracks of some `subjects`. Frames are numbered as in their proxy."""

    def __init__(self, subjects: Subjects) -> None:
        tracks = subjects.crossing
        assert tracks is not None
        count, self._first = int(tracks.max()) + 1, subjects.frames.start
        areas = [np.bincount(frame[frame > 0], minlength=count) for frame in tracks]
        self._areas = np.array(areas, np.float32) / tracks[0].size
        cores = (cv2.erode(frame, np.ones((3, 3), np.uint8)) for frame in tracks)
        self._cores = np.array([core[::SAMPLED, ::SAMPLED].ravel() for core in cores])

    def cuts(self, window: int, frames: range) -> np.ndarray:
        """For a side that opens at each frame: what outlasts it is cut where it is smallest."""
        inner = np.ones((max(window - 2 * SLACK, 1), 1), np.uint8)
        least = cv2.erode(self._areas, inner, anchor=(0, 0)).sum(1)
        opens = np.arange(frames.start, frames.stop) - self._first + SLACK
        return CUT * least[opens.clip(0, len(least) - 1)]

    def cost(self, transition: Transition) -> float:
        """In a ring, which is all window, what outlasts a side can be left out instead of cut."""
        start, window = transition.start - self._first, transition.window
        sides = [slice(at, at + window) for at in (start + transition.period, start)]
        (old, new), areas = (self._cores[side] for side in sides), [self._areas[s] for s in sides]
        met = np.flatnonzero((old > 0) & (new > 0))
        hidden, outlasting = np.array([areas[0][-1], areas[1][0]]) > 0, np.min(areas, axis=1)

        def clashes(hidden: np.ndarray) -> float:
            both = met[hidden[0][old.ravel()[met]] & hidden[1][new.ravel()[met]]]
            return CUT * np.bincount(both // old.shape[1]).max(initial=0) / old.shape[1]

        cost = CUT * outlasting.sum() + clashes(hidden)
        if transition.period == window and outlasting.any():
            hidden |= outlasting.any(0)
            volumes = np.sum(areas, axis=1)
            shown = 2 * volumes[~hidden].sum() / volumes.sum()
            cost = min(cost, clashes(hidden) + EMPTIER * max(1 - shown / BUSY_ENOUGH, 0))
        return float(cost + OVERLAP * len(met) / old.size)


def cut_penalty(subjects: Subjects | None) -> Penalty | None:
    return None if subjects is None or subjects.crossing is None else Traffic(subjects).cuts


def clear_of_traffic(
    thumbnails: np.ndarray, footage: Footage, subjects: Subjects | None, usual: Transition
) -> Transition:
    """A window at least as long as the `usual` one, which the ground alone would take."""
    if subjects is None or subjects.crossing is None or usual.start not in subjects.frames:
        return usual
    stretch = next(stretch for stretch in footage.stretches if usual.start in stretch)
    stretch = range(stretch.start, min(stretch.stop, subjects.frames.stop))
    periods, half = footage.periods, len(stretch) // 2
    if free := len(periods) > 1:
        periods = range(min(periods.start, half), periods.stop)
    longest = min(len(stretch) - periods.start, periods[-1], half, LONGEST_WINDOW)
    windows = np.linspace(usual.window, max(longest, usual.window), WINDOWS).astype(int).tolist()
    traffic = Traffic(subjects)

    def unpenalised(found: Transition) -> Transition:
        ends = traffic.cuts(found.window, found.frames[: found.period + 1])[[0, -1]]
        return replace(found, mismatch=found.mismatch - float(ends.sum()))

    windows = sorted(set(windows))
    found = find_transitions(thumbnails, stretch, periods, windows, TRIED, False, traffic.cuts)
    found = list(map(unpenalised, found))
    rings = {max(int(share * half), min(half, SHORTEST_RING)) for share in RINGS}
    for period in sorted(rings) if free and longest == half else ():
        found += find_transitions(thumbnails, stretch, range(period, period + 1), [period], 2)

    def cost(transition: Transition) -> float:
        length = LONGER * transition.window / len(stretch)
        length += SHORTER * max(1 - transition.period / min(periods.start, half), 0)
        return transition.mismatch + traffic.cost(transition) + length

    return replace(min(found, key=cost, default=usual), mismatch=usual.mismatch)
