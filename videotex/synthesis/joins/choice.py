"""Choose where a loop jumps back in time (section 7A)."""

from dataclasses import replace

import numpy as np

from videotex.analysis.footage import SHORTEST_WINDOW, Footage
from videotex.analysis.passers import clear_stretches, find_passers
from videotex.matching.transitions import Transition, find_transitions
from videotex.media.proxy import Proxy
from videotex.progress import Progress, silent, track
from videotex.seams.banded import banded_cut
from videotex.synthesis.joins.sweeping import swept_graph
from videotex.synthesis.joins.window import in_even_light, window_shape, window_sides
from videotex.synthesis.settings import Settings

WINDOW = 150  # frames; the paper's is 60, but a longer one leaves less seam in any one frame
WINDOW_SHARE = 0.75  # of the frames that the shortest loop leaves over; the rest allow a choice
TRIAL_SHRINK = 9  # trial cuts use this many times fewer pixels
# A short window has little room to cut or blend, so it must match much better than a full one,
# and be long enough to hide what mismatch it has.
SHORT_WINDOW_GAIN = 0.6
FRAMES_PER_STEP = 3
ROOM = 8  # frames of window that a stretch with no passer-by must have, to be used alone


def best_transition(
    proxy: Proxy, footage: Footage, settings: Settings, progress: Progress = silent
) -> tuple[Transition, bool]:
    """The likely transition that cuts best at a small size, and whether it avoids a passer-by."""
    usable, dividing = _without_passers(proxy, footage) if settings.regions else (footage, False)
    candidates = likely_transitions(proxy.thumbnails, usable, settings.effort.transitions, dividing)
    detail = settings.effort.detail / TRIAL_SHRINK
    shape = window_shape(proxy, candidates[0], detail)
    costs = []
    for candidate in track(candidates, progress, "Finding the seam", len(candidates)):
        sides = window_sides(
            in_even_light(proxy, candidate) if settings.levels else proxy, candidate, shape
        )
        graph = swept_graph(*sides, settings.cost)
        costs.append(graph.cost(banded_cut(graph)))
    return candidates[int(np.argmin(costs))], usable != footage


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


def _without_passers(proxy: Proxy, footage: Footage) -> tuple[Footage, bool]:
    """The footage between passers-by, if that is enough. If not, whether there are any."""
    clear = []
    for stretch in footage.stretches:
        passers = find_passers(proxy.thumbnails[stretch.start : stretch.stop])
        clear += [stretch] if passers is None else clear_stretches(passers, stretch.start)
    if max(map(len, clear), default=0) >= footage.periods.start + ROOM:
        return replace(footage, stretches=tuple(clear)), False
    return footage, tuple(clear) != footage.stretches


def _widened(transition: Transition, footage: Footage, full: int) -> Transition:
    """The same transition, in as much of a `full` window as its stretch has room for."""
    start, period, window = transition.start, transition.period, transition.window
    stretch = next(stretch for stretch in footage.stretches if start in stretch)
    before, after = start - stretch.start, stretch.stop - start - period - window
    growth = min(before, after, (min(full, period) - window) // 2)
    return replace(transition, start=start - growth, window=window + 2 * growth)
