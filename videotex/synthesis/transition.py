"""Loop by a temporal transition: one jump back in time, along a seam surface (section 7A)."""

from dataclasses import replace

import numpy as np

from videotex.matching.transitions import Transition, find_transitions
from videotex.media.proxy import Proxy, fit
from videotex.plan import Patch, Plan, Softness
from videotex.progress import Progress, silent
from videotex.seams.banded import banded_cut
from videotex.seams.costs import Cost
from videotex.seams.graph import FREE, NEW, OLD, Graph, build_graph
from videotex.synthesis.effort import Effort
from videotex.synthesis.footage import SHORTEST_WINDOW, Footage
from videotex.synthesis.scoring import Solution, blend_pace, seam_score

WINDOW = 60  # frames, as in the paper
WINDOW_SHARE = 0.75  # of the frames that the shortest loop leaves over; the rest allow a choice
MARGIN = 1 / 6  # of the window at each end is kept clear of the seam, as room to blend
COST_POWER = 2  # at 1 the surface is nearly flat, and much of the frame switches at once
TRIAL_SHRINK = 9  # trial cuts use this many times fewer pixels
# A short window has little room to cut or blend, so it must match much better than a full one,
# and be long enough to hide what mismatch it has.
SHORT_WINDOW_GAIN = 0.6
FRAMES_PER_STEP = 3


def transition_loop(
    proxy: Proxy,
    size: tuple[int, int],
    footage: Footage,
    cost: Cost,
    effort: Effort,
    progress: Progress = silent,
) -> Solution:
    """Pick likely transitions, cut each at a small size, and cut the best one on the proxy."""
    candidates = likely_transitions(proxy.thumbnails, footage, effort.transitions)
    steps = len(candidates) + 1
    trial_shape = fit(proxy.shape, effort.proxy_pixels // TRIAL_SHRINK)
    costs = []
    for done, candidate in enumerate(candidates):
        progress("Finding the seam", done, steps)
        graph = window_graph(*_sides(proxy, candidate, trial_shape), cost)
        costs.append(graph.cost(banded_cut(graph)))
    progress("Finding the seam", steps - 1, steps)

    solution = cut_transition(proxy, size, candidates[int(np.argmin(costs))], cost, effort)
    progress("Finding the seam", steps, steps)
    return solution


def cut_transition(
    proxy: Proxy, size: tuple[int, int], best: Transition, cost: Cost, effort: Effort
) -> Solution:
    end, start = _sides(proxy, best, proxy.shape)
    restarted = effort.cut(window_graph(end, start, cost))
    score = seam_score(end, start, restarted)
    first = proxy.first + best.start
    frames = range(first, first + best.period + best.window)
    plan = Plan(
        (best.period, *size),
        (best.period, *proxy.shape),
        _patches(best, frames, restarted),
        Softness(pace=blend_pace(score)),
    )
    return Solution(plan, frames, score)


def likely_transitions(thumbnails: np.ndarray, footage: Footage, count: int) -> list[Transition]:
    """The `count` best matches in a full window, and any far better ones in a shorter window."""
    spare = len(footage.longest) - footage.periods.start
    full = max(min(WINDOW, int(WINDOW_SHARE * spare), footage.periods[-1]), SHORTEST_WINDOW)
    windows = sorted({max(full >> halvings, SHORTEST_WINDOW) for halvings in range(5)})
    found = [
        transition
        for stretch in footage.stretches
        for transition in find_transitions(thumbnails, stretch, footage.periods, windows, count)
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


def window_graph(end: np.ndarray, start: np.ndarray, cost: Cost) -> Graph:
    """The choice, for each pixel, of when to go from the loop's `end` to its `start`."""
    pins = np.full(end.shape[:-1], FREE, np.int8)
    pins[0], pins[-1] = OLD, NEW
    return build_graph(end, start, pins, cost)


def _widened(transition: Transition, footage: Footage, full: int) -> Transition:
    """The same transition, in as much of a `full` window as its stretch has room for."""
    start, period, window = transition.start, transition.period, transition.window
    stretch = next(stretch for stretch in footage.stretches if start in stretch)
    before, after = start - stretch.start, stretch.stop - start - period - window
    growth = min(before, after, (min(full, period) - window) // 2)
    return replace(transition, start=start - growth, window=window + 2 * growth)


def _margin(window: int) -> int:
    """The frames at each end of a window that lie outside even its pinned frames."""
    return max(round(MARGIN * window) - 1, 0)


def _sides(
    proxy: Proxy, transition: Transition, shape: tuple[int, int]
) -> tuple[np.ndarray, np.ndarray]:
    """The loop's end and its start, over the part of the window where the seam may lie."""
    margin = _margin(transition.window)
    first, last = transition.start + margin, transition.start + transition.window - margin
    end = proxy.read(first + transition.period, last + transition.period, shape)
    return end, proxy.read(first, last, shape)


def _patches(transition: Transition, frames: range, restarted: np.ndarray) -> tuple[Patch, Patch]:
    """The window comes last, so the file opens on a clean frame and wraps on a real step."""
    period, window = transition.period, transition.window
    margin = _margin(window)
    start = np.pad(restarted, ((0, margin), (0, 0), (0, 0)), "edge")
    end = np.pad(~start, ((period - len(start), 0), (0, 0), (0, 0)), "edge")
    offset = -(frames.start + window)
    return (
        Patch((offset, 0, 0), frames, (0, 0, 0), end),
        Patch((offset + period, 0, 0), frames, (period - len(start), 0, 0), start),
    )
