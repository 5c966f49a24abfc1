"""Let regions of the frame loop in their own time (after Liao, Joshi and Hoppe 2013).

A label is a start and a period that divides the loop's length. Each pixel pays for its label's
seams in time, for any passer-by that it shows, and for being calmer than the footage is. A border
pays for the difference between its two sides. Expansion moves lower the sum.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import cv2
import numpy as np

from videotex.analysis.footage import SHORTEST_WINDOW
from videotex.matching.transitions import Transition
from videotex.seams.costs import Cost
from videotex.seams.graph import FREE, OldPatches, build_graph, seam_costs
from videotex.seams.mincut import exact_cut

MOST_REGIONS = 4  # There are at most so many regions, since each one decodes the source again.
MOST_CYCLES = 6  # A region repeats at most this many times in one loop.
SHORTEST_PERIOD = 12  # Its period has at least this many frames.
WINDOW = 24  # Its window has this many frames, unless it takes the main one's.
MOVES = 10  # At most this many expansion moves are tried.
SAMPLES = 24  # A border is judged at this many moments.
BORDER = 30  # A border is there in every frame, so it costs as much as this many seams in time.
NOISE = 1.0  # Every seam costs so many squared grey levels, so that an equal label changes nothing.
LENGTH = 4.0  # Each step of a border costs so many, which leaves no needless islands.
CALM = 0.8  # A label with less than this share of a place's usual motion starts to freeze it.
FREEZING = 20  # Freezing a place altogether costs this many times its variance.
REPEATING = 1.0  # Each further cycle costs so many times it, since the eye learns a short loop.
PASSER = 20_000  # Showing a passer-by costs so many squared grey levels, more than any seam.
CLEARANCE = 7  # So many pixels are kept round a passer-by, since a blend reaches past a border.
MAIN_SHARE = 0.2  # This share of the motion stays with the main label, which won a finer search.
WORTH = 0.08  # A new region must save this share of the energy.

_COST = Cost("basic", 2)


@dataclass(frozen=True, eq=False)
class Region:
    transition: Transition
    area: np.ndarray  # (y, x), on the thumbnails


def find_regions(frames: np.ndarray, main: Transition, passers: np.ndarray | None) -> list[Region]:
    """Divide (t, y, x, channel) thumbnails between the `main` transition and a few others."""
    scene = _Scene(frames, passers)
    labels, costs = map(list, zip(*scene.labels(main), strict=True))
    prices, times = np.stack(costs), np.linspace(0, main.period, SAMPLES, endpoint=False)
    smooth = np.stack([_blurred(price, 2) for price in prices])
    looks = {0: scene.look(main, times, 0)}
    chosen = np.zeros(frames.shape[1:3], np.int32)
    energy = float(prices[0].sum())
    for _ in range(min(MOVES, len(labels) - 1)):
        paid = np.take_along_axis(smooth, chosen[None], 0)
        gains = np.maximum(paid - smooth, 0).sum((1, 2))
        for tried in looks:  # a near copy of a label that failed would fail too
            gains[[_alike(label, labels[tried]) for label in labels]] *= 0.25
        gains[list(looks)] = 0
        best = int(gains.argmax())
        if gains[best] < WORTH * energy:
            break
        looks[best] = scene.look(labels[best], times, len(looks))
        moved = _expanded(chosen, best, prices, looks)
        after = _energy(moved, prices, looks)
        usurps = passers is None and scene.activity[moved == 0].sum() < MAIN_SHARE
        if after < (1 - WORTH) * energy and not usurps and len(np.unique(moved)) <= MOST_REGIONS:
            chosen, energy = moved, after
    return [Region(labels[number], chosen == number) for number in np.unique(chosen)]


def areas_on(regions: list[Region], shape: tuple[int, int]) -> list[np.ndarray]:
    """The regions on a finer grid, with smooth borders."""
    soft = [cv2.resize(_blurred(region.area, 0.6), shape[::-1]) for region in regions]
    return [np.argmax(soft, axis=0) == number for number in range(len(regions))]


class _Scene:
    """What it costs each pixel to take a label."""

    def __init__(self, frames: np.ndarray, passers: np.ndarray | None) -> None:
        self._frames = frames
        steps = np.sqrt(self._apart(1))
        ordinary = np.ones(frames.shape[:3], bool)
        self._passing = None
        if passers is not None:
            kernel = cv2.getStructuringElement(cv2.MORPH_ELLIPSE, (CLEARANCE, CLEARANCE))
            ordinary = np.stack([cv2.dilate(p.astype(np.uint8), kernel) == 0 for p in passers])
            self._passing = _running(~ordinary)
        counted = ordinary[1:] & ordinary[:-1]
        self._usual = (steps * counted).sum(0) / np.maximum(counted.sum(0), 1)
        self.activity = self._usual**2 / ((self._usual**2).sum() + 1e-6)
        self._motion = _running(steps)
        stride = len(frames) // 60 + 1
        spread = np.abs(frames[::stride] - np.median(frames[::stride], axis=0))
        self._variance = _blurred((np.median(spread, axis=0) ** 2).sum(-1), 1)

    def labels(self, main: Transition) -> Iterator[tuple[Transition, np.ndarray]]:
        """The `main` label and then the others, each with its price at every pixel."""
        for cycles in range(1, MOST_CYCLES + 1):
            period = main.period // cycles
            if main.period % cycles or (cycles > 1 and period < SHORTEST_PERIOD):
                continue
            apart = self._apart(period)
            apart = (apart[1:] + apart[:-1]) / 2
            if cycles == 1:
                yield main, self._price(main, apart, 1)
            window = min(WINDOW, period, len(apart) + 1)
            sizes = {window, min(main.window, period)}
            if self._passing is not None:
                sizes |= {window // 2, window // 4}
            for size in sorted({max(size, SHORTEST_WINDOW) for size in sizes}, reverse=True):
                crowding = max(main.window / size, 1) ** 0.5  # more of its seam shows at once
                for start in range(0, len(apart) - size + 2, max(size // 3, len(apart) // 100, 1)):
                    label = Transition(start, period, size, 0)
                    yield label, self._price(label, apart, cycles) * np.float32(crowding)

    def look(self, label: Transition, times: np.ndarray, number: int) -> np.ndarray:
        """What `label` shows at some `times`, as channels. Labels agree wherever they can."""
        first = label.start + label.window // 2
        shown = self._frames[first + (times.astype(int) - first) % label.period]
        shown = np.concatenate(shown, axis=-1) * np.float32(np.sqrt(BORDER / len(times)) / 2)
        own = np.zeros((*shown.shape[:2], MOVES + 1), np.float32)
        own[..., number] = np.sqrt(LENGTH / 8)
        return np.concatenate([shown, own], axis=-1)

    def _price(self, label: Transition, apart: np.ndarray, cycles: int) -> np.ndarray:
        start, window, margin = label.start, label.window, label.window // 6
        price = cycles * (apart[start + margin : start + window - 1 - margin].min(0) + NOISE)
        price += REPEATING * (cycles - 1) * self._variance
        first = start + window // 2
        motion = (self._motion[first + label.period] - self._motion[first]) / label.period
        calmer = np.maximum(1 - (motion + 0.1) / (CALM * self._usual + 0.1), 0)
        price += FREEZING * calmer**2 * (self._variance + self._usual**2)
        if self._passing is not None:
            seen = self._passing[start + label.period + window] - self._passing[start]
            price += PASSER * np.minimum(seen, 1)
        return price.astype(np.float32)

    def _apart(self, lag: int) -> np.ndarray:
        """The squared distance, round each pixel, from each frame to the one `lag` later."""
        ones = np.ones((1, self._frames.shape[-1]), np.float32)
        pairs = zip(self._frames, self._frames[lag:], strict=False)
        changes = (cv2.subtract(a, b, dtype=cv2.CV_32F) for a, b in pairs)
        return np.stack([cv2.blur(cv2.transform(c * c, ones), (5, 5)) for c in changes])


def _expanded(
    chosen: np.ndarray, label: int, prices: np.ndarray, looks: dict[int, np.ndarray]
) -> np.ndarray:
    """The best labelling in which each pixel keeps its label or takes `label`."""
    shown, patches = _as_patches(chosen, looks)
    pins = np.full(chosen.shape, FREE)
    graph = build_graph(shown, looks[label], pins, _COST, old_patches=patches)
    paid = np.take_along_axis(prices, chosen[None], 0)[0]
    graph = replace(graph, if_old=graph.if_old + paid, if_new=graph.if_new + prices[label])
    return np.where(exact_cut(graph), label, chosen)


def _energy(chosen: np.ndarray, prices: np.ndarray, looks: dict[int, np.ndarray]) -> float:
    borders = seam_costs(*_as_patches(chosen, looks), _COST)[1]
    return float(np.take_along_axis(prices, chosen[None], 0).sum() + borders.sum())


def _as_patches(chosen: np.ndarray, looks: dict[int, np.ndarray]) -> tuple[np.ndarray, OldPatches]:
    numbers, labels = np.unique(chosen, return_inverse=True)
    stack, labels = np.stack([looks[number] for number in numbers]), labels.reshape(chosen.shape)
    shown = np.take_along_axis(stack, labels[None, ..., None], 0)[0]
    return shown, OldPatches(labels, lambda which, at: stack[(which, *at)])


def _alike(a: Transition, b: Transition) -> bool:
    return a.period == b.period and abs(a.start - b.start) < WINDOW and a.window == b.window


def _running(values: np.ndarray) -> np.ndarray:
    """Sums over the first 0, 1, 2 ... frames."""
    sums = np.zeros((len(values) + 1, *values.shape[1:]), np.float32)
    np.cumsum(values, axis=0, out=sums[1:])
    return sums


def _blurred(image: np.ndarray, sigma: float) -> np.ndarray:
    return cv2.GaussianBlur(image.astype(np.float32), (0, 0), sigma)
