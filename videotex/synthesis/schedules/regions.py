"""Divide texture into regions that each take their own jump (Liao et al. 2013).

Each place pays the price of its jump, and each border pays for how the two sides differ. The
labels are found by expansion moves. A region's period divides the loop's.
"""

import math
from collections.abc import Iterator
from dataclasses import replace

import cv2
import numpy as np

from videotex.analysis.footage import SHORTEST_WINDOW
from videotex.analysis.parts.morphology import grown
from videotex.matching.transitions import Transition
from videotex.media.reading.masks import touched
from videotex.seams import costs
from videotex.seams.graph import FREE, OldPatches, build_graph, seam_costs
from videotex.seams.mincut import exact_cut
from videotex.synthesis.schedules.cost import Cost
from videotex.synthesis.schedules.ground import Ground
from videotex.synthesis.schedules.model import Jump, Kind, Schedule

MAX_REGIONS = 4  # each one decodes the source again
MAX_CYCLES, MIN_PERIOD_FRAMES = 3, 12
WINDOW_FRAMES = 6, 24  # beside the main jump's own
STARTS = 24  # tried for each period and window
BORDER_MOMENTS = 24
MASKING_LEVELS = 2.0  # a border hides in texture that changes by more than this each frame
PASSER_CLEARANCE_PX = 3  # a blend reaches past a border
CLOCK_SHARE = 0.4  # of a solid's price for a clock or a cycle, since no eye follows a region

_BORDER_COST = costs.Cost("basic", 1)


def divide_into_regions(ground: Ground, main: Transition) -> list[Schedule]:
    """The first has the `main` jump, if any place keeps that. No price has the loop's repeat."""
    labels, clock = [main, *_list_labels(ground, main)], CLOCK_SHARE * ground.weights.clock
    passers = _trace_passers(ground)
    prices = np.stack([_price_label(ground, label, main, passers) for label in labels])
    prices /= prices[0].size
    looks, chosen = {0: _sample_looks(ground, main, main)}, np.zeros(ground.shape, np.int32)
    energy, borders = float(prices[0].sum()), 0.0
    for _ in range(MAX_REGIONS - 1):
        gains = np.maximum(np.take_along_axis(prices, chosen[None], 0) - prices, 0).sum((1, 2))
        gains[list(looks)] = 0
        if gains[best := int(gains.argmax())] < clock:
            break
        looks[best] = _sample_looks(ground, labels[best], main)
        moved = _expand_label(chosen, best, prices, looks)
        if (after := _measure_energy(moved, prices, looks)) < energy - clock:
            chosen, energy = moved, after
            borders = energy - float(np.take_along_axis(prices, chosen[None], 0).sum())
    regions = []
    for rank, number in enumerate(np.unique(chosen)):
        area = chosen == number
        cost = Cost(melt=float(prices[number][area].sum()) + (clock if rank else borders))
        regions.append(Schedule(Kind.SLOW, cost, (Jump(labels[number]),), region=area))
    return regions


def smooth_regions(regions: list[np.ndarray], shape: tuple[int, int]) -> list[np.ndarray]:
    """The same (y, x) masks on a finer grid."""
    soft = [cv2.GaussianBlur(region.astype(np.float32), (0, 0), 0.6) for region in regions]
    owners = np.argmax([cv2.resize(field, shape[::-1]) for field in soft], axis=0)
    return [owners == number for number in range(len(regions))]


def _list_labels(ground: Ground, main: Transition) -> Iterator[Transition]:
    for cycles in range(1, MAX_CYCLES + 1):
        period, rest = divmod(main.period, cycles)
        room = len(ground.thumbnails) - period
        if rest or (cycles > 1 and period < MIN_PERIOD_FRAMES):
            continue
        windows = {min(window, period, room) for window in (*WINDOW_FRAMES, main.window)}
        for window in sorted(windows - set(range(SHORTEST_WINDOW))):
            stride = max(window // 3, room // STARTS, 1)
            for start in range(0, room - window + 1, stride):
                yield Transition(start, period, window, 0)


def _trace_passers(ground: Ground) -> np.ndarray | None:
    """(t + 1, y, x): for how many of the first frames a passer-by has been near each place."""
    if ground.parts.crossing is None:
        return None
    near = np.zeros((len(ground.visits) + 1, *ground.shape), np.int16)
    for time in np.flatnonzero(ground.visits):
        covered = touched(ground.parts.crossing[time] > 0, ground.shape)
        near[time + 1] = grown(covered, PASSER_CLEARANCE_PX)
    return near.cumsum(0, dtype=np.int16)


def _price_label(
    ground: Ground, label: Transition, main: Transition, passers: np.ndarray | None
) -> np.ndarray:
    weights, cycles = ground.weights, main.period // label.period
    sooner = ground.price_repeat(label.period) - ground.price_repeat(main.period)
    price = (
        ground.price_places(label)
        + (sooner + CLOCK_SHARE * weights.extra_cycle * (cycles - 1)) * ground.shares
    )
    price += weights.stillness * ground.measure_idleness(label) * ground.shares
    if passers is not None and passers[-1].any():
        # Any piece of a passer-by is worse than the whole of it.
        shown = passers[label.frames.stop] > passers[label.start]
        price += 3 * weights.passer_by * shown / (passers[-1] > 0).mean()
    return price.astype(np.float32)


def _sample_looks(ground: Ground, label: Transition, main: Transition) -> np.ndarray:
    """What `label` shows round the loop, as channels. Their distance is a border's price."""
    times = np.linspace(0, main.period, BORDER_MOMENTS, endpoint=False).astype(int)
    first = label.start + label.window // 2
    shown = np.concatenate(ground.thumbnails[first + (times - first) % label.period], axis=-1)
    scale = ground.weights.border_per_level / 4 / math.sqrt(BORDER_MOMENTS * ground.steps.size)
    return (shown * (scale / (1 + ground.steps / MASKING_LEVELS))[..., None]).astype(np.float32)


def _expand_label(
    chosen: np.ndarray, label: int, prices: np.ndarray, looks: dict[int, np.ndarray]
) -> np.ndarray:
    """The best labelling in which each pixel keeps its label or takes `label`."""
    shown, patches = _view_as_patches(chosen, looks)
    pins = np.full(chosen.shape, FREE)
    graph = build_graph(shown, looks[label], pins, _BORDER_COST, old_patches=patches)
    paid = np.take_along_axis(prices, chosen[None], 0)[0]
    graph = replace(graph, if_old=graph.if_old + paid, if_new=graph.if_new + prices[label])
    return np.where(exact_cut(graph), label, chosen)


def _measure_energy(chosen: np.ndarray, prices: np.ndarray, looks: dict[int, np.ndarray]) -> float:
    borders = seam_costs(*_view_as_patches(chosen, looks), _BORDER_COST)[1]
    return float(np.take_along_axis(prices, chosen[None], 0).sum() + borders.sum())


def _view_as_patches(
    chosen: np.ndarray, looks: dict[int, np.ndarray]
) -> tuple[np.ndarray, OldPatches]:
    numbers, labels = np.unique(chosen, return_inverse=True)
    stack, labels = np.stack([looks[number] for number in numbers]), labels.reshape(chosen.shape)
    shown = np.take_along_axis(stack, labels[None, ..., None], 0)[0]
    return shown, OldPatches(labels, lambda which, at: stack[(which, *at)])
