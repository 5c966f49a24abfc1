"""Choose a transition at which all that crosses the frame can be shown whole, or not at all.

Only a thing that is in view from one end of a window to the other has to be cut.
"""

from dataclasses import replace

import cv2
import numpy as np

from videotex.analysis.footage import Footage
from videotex.analysis.subjects.model import Subjects
from videotex.matching.transitions import Penalty, Transition, find_transitions

CUT = 4000.0  # Cutting things that cover the whole frame counts as this many steps of mismatch.
OVERLAP = 2000.0  # So does having both sides' things lie on each other, all over and throughout.
SLACK = 3  # A thing must come or go this many frames inside a window, to be left whole.
LONGEST_WINDOW = 300  # No window has more frames than this.
WINDOWS, TRIED = 5, 6  # So many lengths of window are tried, with so many transitions each.
LONGER = 1.0  # A window that is half of the footage longer counts as this many steps.


def cut_penalty(subjects: Subjects | None) -> Penalty | None:
    """Each thing that outlasts a window is cut where it is smallest."""
    if subjects is None or (tracks := subjects.crossing) is None:
        return None
    count = int(tracks.max()) + 1
    areas = np.array(
        [np.bincount(frame[frame > 0], minlength=count) for frame in tracks], np.float32
    )

    def penalty(window: int, frames: range) -> np.ndarray:
        inner = max(window - 2 * SLACK, 1)
        least = cv2.erode(areas, np.ones((inner, 1), np.uint8), anchor=(0, 0)).sum(1)
        opens = np.arange(frames.start, frames.stop) - subjects.frames.start + SLACK
        return CUT * least[opens.clip(0, len(least) - 1)] / tracks[0].size

    return penalty


def clear_of_traffic(
    thumbnails: np.ndarray, footage: Footage, subjects: Subjects | None, usual: Transition
) -> Transition:
    """A window at least as long as the `usual` one, which the ground alone would take."""
    if subjects is None or subjects.crossing is None or usual.start not in subjects.frames:
        return usual
    stretch = next(stretch for stretch in footage.stretches if usual.start in stretch)
    stretch = range(stretch.start, min(stretch.stop, subjects.frames.stop))
    periods, there = footage.periods, subjects.crossing[:, ::3, ::3] > 0
    if len(periods) > 1:
        periods = range(min(periods.start, len(stretch) // 2), periods.stop)
    longest = min(len(stretch) - periods.start, periods[-1], len(stretch) // 2, LONGEST_WINDOW)
    windows = np.linspace(usual.window, max(longest, usual.window), WINDOWS).astype(int).tolist()
    penalty = cut_penalty(subjects)
    found = find_transitions(
        thumbnails, stretch, periods, sorted(set(windows)), TRIED, False, penalty
    )

    def cost(transition: Transition) -> float:
        new = there[transition.start - subjects.frames.start :]
        overlap = (new[: transition.window] & new[transition.period :][: transition.window]).mean()
        return (
            transition.mismatch + OVERLAP * overlap + 2 * LONGER * transition.window / len(stretch)
        )

    return replace(min(found, key=cost, default=usual), mismatch=usual.mismatch)
