"""Choose where a loop jumps back in time (section 7A)."""

import math
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

import cv2
import numpy as np

from videotex.analysis.footage import SHORTEST_WINDOW, Footage
from videotex.analysis.motion_statistics import judged_shape
from videotex.analysis.scene import grey
from videotex.analysis.subjects.model import Subjects
from videotex.matching.optical_flow import pulled, quick_tracker
from videotex.matching.transitions import REPEATS, Transition, find_transitions
from videotex.media.proxy import Proxy
from videotex.synthesis.joins.traffic import clear_of_traffic
from videotex.synthesis.settings import Settings

WINDOW = 150  # A full window has this many frames. The paper's 60 leave more seam in each one.
# It takes this share of what the shortest loop leaves; the rest allows a choice.
WINDOW_SHARE = 0.75
LONGEST_WINDOW = 300  # Footage that needs the slowest blend gets up to this many frames.
GLIMPSES = (0.25, 0.5, 0.75)  # The two sides are compared at these shares of the window.
WARP_SHARE = 0.15  # This share of a mismatch is counted even if a warp takes it all away.
LENGTH_BIAS = 0.01  # A longer loop costs this much more, which breaks ties.
SHORT_WINDOW_GAIN = 0.6  # A shorter window must have at most this share of a full one's mismatch.
FRAMES_PER_STEP = 3  # It must also have this many frames for each step of that mismatch.
SHORT_SHARE, SHORT_SECONDS = 0.21, 4  # Easy footage is joined within the lesser of these.
SHORTEST_JOIN = 24  # A shorter window than this hides nothing but a true repeat.
NEARLY = 0.96  # Its loop has at least this share of the length that such a join leaves.
HIDING = 6  # A short window needs this many frames for each step of mismatch.
SLOWING = 4  # With fewer frames than this for each step, the longest window is taken.
AS_WELL, AS_WELL_IF_EASY = 1.06, 1.35  # A longer loop may have so many times the best's mismatch.
ROOM = 8  # A stretch with no passer-by is used alone if it leaves a window of this many frames.


def best_transition(
    proxy: Proxy, footage: Footage, settings: Settings, dividing: bool = False
) -> Transition:
    """Of the likely transitions, the one that leaves least to hide once its sides are warped."""
    candidates = likely_transitions(
        proxy.thumbnails, footage, settings.effort.transitions, dividing
    )
    if len(candidates) == 1 or dividing:
        return candidates[0]
    return min(candidates, key=lambda candidate: left_to_hide(proxy, candidate, settings))


def ground_transition(
    proxy: Proxy, footage: Footage, subjects: Subjects | None, rate: Fraction, settings: Settings
) -> Transition:
    """The longest loop and the shortest join that hide as well as the best."""
    best = best_transition(proxy, footage, settings)
    if best.window < SLOWING * best.mismatch and settings.blend != "none":
        best = max(best, slowest_transition(proxy, footage), key=lambda one: one.window)
    stretch, periods = next(s for s in footage.stretches if best.start in s), footage.periods
    short = min(int(SHORT_SHARE * len(stretch)), round(SHORT_SECONDS * rate))
    for window in (short, best.window) if short >= SHORTEST_JOIN else (best.window,):
        most = min(len(stretch) - window, periods[-1])
        longest = range(max(math.ceil(NEARLY * most), periods.start), most + 1)
        found = find_transitions(proxy.thumbnails, stretch, longest, [window], 1)
        if (
            not found
            or best.mismatch < REPEATS
            or (found[0].period <= best.period and len(periods) > 1)
        ):
            continue
        slack = AS_WELL if window == best.window else AS_WELL_IF_EASY
        hides = window == best.window or window >= HIDING * found[0].mismatch
        if hides and found[0].mismatch < slack * best.mismatch:
            best = found[0]
            break
    return clear_of_traffic(proxy.thumbnails, footage, subjects, best)


def slowest_transition(proxy: Proxy, footage: Footage) -> Transition:
    """The best with as long a window as there is room for: if it can be, the whole loop."""
    count, periods = len(footage.longest), footage.periods
    if len(periods) > 1 and periods.start == (count + 1) // 2:
        periods = range(count // 2, periods.stop)
    window = min(count - periods.start, periods[-1], count // 2, LONGEST_WINDOW)
    return find_transitions(proxy.thumbnails, footage.longest, periods, [window], 1)[0]


def left_to_hide(proxy: Proxy, transition: Transition, settings: Settings) -> float:
    """A few places that are far apart show less than many that are somewhat so: hence the root."""
    shape, tracker, left = judged_shape(proxy.shape), quick_tracker(), []
    for share in GLIMPSES:
        time = transition.start + int(share * transition.window)
        old, new = (grey(proxy.read(t, t + 1)[0], shape) for t in (time + transition.period, time))
        apart = cv2.subtract(old, new, dtype=cv2.CV_32F)
        light = cv2.mean(apart)[0] * settings.levels
        apart = cv2.blur(np.abs(apart - light), (9, 9))
        if settings.warps and settings.blend != "none":
            warped = cv2.subtract(
                pulled(old, cv2.blur(tracker(new, old), (15, 15))), new, dtype=cv2.CV_32F
            )
            apart = np.minimum(apart, cv2.blur(np.abs(warped - light), (9, 9)) + WARP_SHARE * apart)
        left.append(np.sqrt(apart + 0.1).mean() ** 2)
    length = 1 + LENGTH_BIAS * transition.period / transition.window
    return float(np.mean(left)) * length / math.sqrt(transition.window)


def likely_transitions(
    thumbnails: np.ndarray, footage: Footage, count: int, dividing: bool = False
) -> list[Transition]:
    """The `count` best matches in a full window, and any far better ones in a shorter window."""
    spare = len(footage.longest) - footage.periods.start
    full = max(min(WINDOW, int(WINDOW_SHARE * spare), footage.periods[-1]), SHORTEST_WINDOW)
    windows = sorted({max(full >> halvings, SHORTEST_WINDOW) for halvings in range(6)})
    found = [
        transition
        for stretch in footage.stretches
        for transition in find_transitions(
            thumbnails, stretch, footage.periods, windows, count, dividing
        )
    ]
    found.sort(key=lambda transition: transition.mismatch)
    chosen = [transition for transition in found if transition.window == full][:count]
    to_beat = chosen[0].mismatch
    for window in reversed(windows[:-1]):
        limit = min(SHORT_WINDOW_GAIN * to_beat, window / FRAMES_PER_STEP)
        better = next((t for t in found if t.window == window and t.mismatch < limit), None)
        if better is not None:
            chosen.append(_widened(better, footage, full))
            to_beat = better.mismatch
    return chosen


def between_passers(footage: Footage, visits: Sequence[range]) -> Footage | None:
    """The footage that no one passes through: all of it, or None if that leaves too little."""
    clear = list(footage.stretches)
    for visit in visits:
        parts = [
            (range(s.start, min(s.stop, visit.start)), range(max(s.start, visit.stop), s.stop))
            for s in clear
        ]
        clear = [part for pair in parts for part in pair if part]
    if (
        tuple(clear) != footage.stretches
        and max(map(len, clear), default=0) < footage.periods.start + ROOM
    ):
        return None
    return replace(footage, stretches=tuple(clear))


def _widened(transition: Transition, footage: Footage, full: int) -> Transition:
    """The same transition, in as much of a `full` window as its stretch has room for."""
    start, period, window = transition.start, transition.period, transition.window
    stretch = next(stretch for stretch in footage.stretches if start in stretch)
    before, after = start - stretch.start, stretch.stop - start - period - window
    growth = min(before, after, (min(full, period) - window) // 2)
    return replace(transition, start=start - growth, window=window + 2 * growth)
