"""The slow joins that are open to texture, and the price of each, place by place."""

from collections.abc import Iterator
from fractions import Fraction
from functools import cached_property
from itertools import pairwise

import cv2
import numpy as np

from videotex.analysis.footage import SHORTEST_WINDOW
from videotex.analysis.parts.background import summed
from videotex.analysis.parts.model import Parts
from videotex.matching.transitions import REPEATS, Transition, find_transitions, frame_steps
from videotex.media.reading.masks import touched
from videotex.media.views.framed import shrink
from videotex.synthesis.schedules.cost import Cost, Weights
from videotex.synthesis.schedules.traffic import Traffic
from videotex.synthesis.settings import Settings

MAX_WINDOW_FRAMES = 160  # a longer one hides texture no better
MAX_TRAFFIC_WINDOW_FRAMES = 300
WINDOW_RATIO = 1.35  # from each length of window that is tried to the next
RING_SHARES = 1, 0.97, 0.94, 0.9, 0.85  # of the longest, at which rings are tried for traffic
GLIMPSE_SHARES = np.linspace(0.15, 0.85, 6)  # of a window, at which its sides are compared
STEP_SAMPLES = 40
NOISE_LEVELS = 0.7
LIVELY_SHARE = 0.8  # of the usual movement; a rest matches itself, and looks frozen
PACE_TOLERANCE_SHARE = 0.06


class Ground:
    """The (t, y, x, channel) `thumbnails` of some footage that has these `parts`."""

    def __init__(
        self,
        thumbnails: np.ndarray,
        parts: Parts,
        rate: Fraction,
        source_frames: int,
        settings: Settings,
        weights: Weights,
    ) -> None:
        self.thumbnails, self.shape = thumbnails, thumbnails.shape[1:3]
        self.parts, self.weights = parts, weights
        self.rate, self._source_frames, self._settings = float(rate), source_frames, settings
        self.traffic = None if parts.crossing is None else Traffic(parts.crossing, weights)
        self.visits = parts.find_visits()
        self._visited = np.append(0, np.cumsum(self.visits))
        self._prices: dict[Transition, np.ndarray] = {}
        times = np.linspace(0, len(thumbnails) - 2, STEP_SAMPLES).astype(int)
        self.steps = _pool_levels(self._subtract_frames(times, 1))

    @cached_property
    def without_solids(self) -> np.ndarray:
        zones = [part.zone for part in self.parts.solids]
        shown = ~touched(np.any(zones, axis=0), self.shape) if zones else None
        return self.thumbnails * shown[..., None] if shown is not None else self.thumbnails

    def shortlist(self, periods: range) -> list[Transition]:
        """The likeliest jumps at each length of window."""
        count, found = len(self.thumbnails), []

        def price(mismatches: np.ndarray, periods: range, window: int) -> np.ndarray:
            lengths, starts = np.array(periods)[:, None], np.arange(count)
            prices = self.weights.price_melt(mismatches, window)
            prices += self.price_repeat(lengths)
            if self.traffic is not None:
                ends, sides = (
                    np.minimum(starts + lengths, count - 1),
                    self.traffic.price_sides(window),
                )
                prices += self._price_passers(starts, ends, window)
                prices += (sides + sides[ends]) * (periods != range(window, window + 1))
            return prices

        for own, windows in self._list_windows(periods):
            tried = self._settings.effort.transitions
            found += find_transitions(self.without_solids, range(count), own, windows, tried, price)
        # Footage that truly repeats gains nothing from a longer loop, which is only more cycles.
        if true := [one for one in found if one.mismatch < REPEATS]:
            longest = max(true, key=lambda one: one.window)
            return find_transitions(self.without_solids, range(count), periods, [longest.window], 1)
        return found

    def _list_windows(self, periods: range) -> Iterator[tuple[range, list[int]]]:
        count = len(self.thumbnails)
        most = MAX_WINDOW_FRAMES if self.traffic is None else MAX_TRAFFIC_WINDOW_FRAMES
        longest = min(count - periods.start, periods[-1], count // 2, most)
        steps = np.arange(np.log(max(longest / SHORTEST_WINDOW, 1)) / np.log(WINDOW_RATIO) + 1)
        windows = np.maximum(longest / WINDOW_RATIO**steps, SHORTEST_WINDOW).astype(int)
        yield periods, np.unique(windows).tolist()
        if self.traffic is not None and len(periods) > 1 and count // 2 <= most:
            for ring in {int(share * (count // 2)) for share in RING_SHARES}:
                yield range(ring, ring + 1), [ring]

    def price_places(self, transition: Transition) -> np.ndarray:
        """(y, x): the melt if all the frame were as each place is."""
        if transition not in self._prices:
            times = transition.start + (GLIMPSE_SHARES * transition.window).astype(int)
            changes = self._subtract_frames(times, transition.period)
            self._prices[transition] = self.weights.price_melt(
                self.count_steps(changes), transition.window
            )
        return self._prices[transition]

    def count_steps(self, changes: np.ndarray) -> np.ndarray:
        """(y, x): (n, y, x, channel) differences, in each place's steps from frame to frame."""
        if self._settings.levels:
            changes = changes - changes.mean((0, 1, 2))
        return _pool_levels(changes) / (self.steps + NOISE_LEVELS)

    def price_repeat(self, frames: np.ndarray | int) -> np.ndarray:
        seconds = np.asarray(frames) / self.rate
        return self.weights.price_repeat(seconds, self._source_frames / self.rate)

    def price_crossing(self, transition: Transition) -> Cost:
        """What a jump of the whole frame does to traffic, and whether it plays a passer-by."""
        cost = Cost() if self.traffic is None else self.traffic.price(transition)
        start, end = np.array([transition.start, transition.start + transition.period])
        return cost + Cost(repeats=float(self._price_passers(start, end, transition.window)))

    def price_pace(self, transition: Transition) -> Cost:
        """For a cycle that is calmer or busier than its source."""
        start, period, window = transition.start, transition.period, transition.window
        steps, fade = self._frame_steps, (np.arange(window) + 0.5) / window
        shares = np.concatenate([fade, np.ones(period - window), 1 - fade])
        pace = np.average(steps[start : start + period + window], weights=shares) / steps.mean()
        return Cost(stillness=self.weights.stillness * max(abs(pace - 1) - PACE_TOLERANCE_SHARE, 0))

    @cached_property
    def _frame_steps(self) -> np.ndarray:
        steps = frame_steps(self.without_solids) + NOISE_LEVELS / 2
        return np.append(steps, steps[-1]).clip(0, 3 * np.median(steps))  # less flashes and jolts

    def _price_passers(self, starts: np.ndarray, ends: np.ndarray, window: int) -> np.ndarray:
        """For playing one; or, if they are to be kept, for not doing so outside of the window."""
        visited, count = self._visited, len(self.visits)
        if self._settings.regions:
            wrong = visited[np.minimum(ends + window, count)] > visited[starts]
        else:
            wrong = visited[ends] - visited[np.minimum(starts + window, count)] < visited[-1] / 2
        return self.weights.passer_by * wrong

    @cached_property
    def shares(self) -> np.ndarray:
        """(y, x): each place's share of the motion, where the mean is 1."""
        moves = np.minimum(self.steps, 2 * NOISE_LEVELS) + 1e-3
        return moves / moves.mean()

    def measure_idleness(self, transition: Transition) -> np.ndarray:
        """(y, x): the share of its usual movement that each place lacks in one cycle."""
        sums, first = self._movement, transition.start + transition.window // 2
        usual = LIVELY_SHARE * sums[-1] * transition.period / (len(sums) - 1)
        return np.maximum(1 - (sums[first + transition.period] - sums[first]) / usual, 0)

    @cached_property
    def _movement(self) -> np.ndarray:
        """(t, y, x): how far each place's luma has moved, in all, by each frame."""
        lumas = self.thumbnails[..., 0]
        steps = [cv2.blur(cv2.absdiff(*pair) + np.float32(0.3), (5, 5)) for pair in pairwise(lumas)]
        return np.cumsum([0 * steps[0], *steps], axis=0)

    def cover(self, mask: np.ndarray) -> np.ndarray:
        """How much of each place a (y, x) `mask` has."""
        return shrink(mask.astype(np.float32), self.shape)

    def _subtract_frames(self, times: np.ndarray, lag: int) -> np.ndarray:
        return self.thumbnails[times + lag].astype(np.float32) - self.thumbnails[times]


def _pool_levels(changes: np.ndarray) -> np.ndarray:
    """The (y, x) root mean square, round each place."""
    return np.sqrt(np.abs(cv2.blur(summed((changes * changes).mean(0)), (5, 5))))
