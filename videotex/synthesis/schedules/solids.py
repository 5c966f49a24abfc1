"""The morphs that are open to a solid part, and the price of each schedule that it may follow.

A part may be no solid after all. So it pays a solid's price by how certain and how salient it is,
and a texture's price for the rest.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from videotex.matching.transitions import Transition
from videotex.parallel import all_of
from videotex.synthesis.joins.morphing import Match, Morpher
from videotex.synthesis.schedules.cost import Cost
from videotex.synthesis.schedules.ground import LIVELY_SHARE, Ground
from videotex.synthesis.schedules.model import Jump, Kind, Schedule
from videotex.synthesis.schedules.poses import Poses

PERIOD_BAND_RATIO = 1.2  # short periods always match best, so each band is searched apart
MATCHES_PER_BAND = 3
DISTINCT_FRAMES = 8
MAX_RETIMING_SHARE = 0.1
MORPH_WINDOW_FRAMES = 49  # calm ground round a morph crosses in this long
MAX_GLIDE_FRAMES, NOTICED_GLIDE_PX = 150, 8
MORPH_DISSOLVE_FRAMES = 6  # texture that is caught up in a morph crosses in this long
PLAIN_BORDER_LEVELS = 4.0
SAME_POSE = 0.5  # a slow join shows in full from this distance between poses
SWAYING_TEXTURE_SHARE = 0.8  # of a current's price for running backwards
SEVERITY_POWER = 8  # a morph is not seen at all, until suddenly it is

Key = tuple[int, int]
"""The start and the period of a morph."""


@dataclass(frozen=True, eq=False)
class Stakes:
    """How much of what a viewer sees hangs on one clock. Each weight runs from 0 to 1."""

    solid: float
    solid_steadiness: float
    texture: float  # its share of the moving picture
    texture_steadiness: float
    texture_map: np.ndarray  # (y, x) on the thumbnails


def price_turns(stakes: Stakes, ground: Ground, frames: int) -> Cost:
    """Playing so many frames to and fro."""
    weights = ground.weights
    solid = np.interp(
        stakes.solid_steadiness, (0, 1), (weights.backward_sway, weights.backward_travel)
    )
    texture = np.interp(stakes.texture_steadiness, (0, 1), (SWAYING_TEXTURE_SHARE, 1))
    backward = stakes.solid * solid + stakes.texture * texture * weights.backward_flow
    return Cost(backward=float(backward), repeats=price_cycle(stakes, ground, frames, passes=2))


def price_cycle(stakes: Stakes, ground: Ground, frames: int, passes: int = 1) -> float:
    """Coming round after so many `passes` through so many frames."""
    soon = max(1 - passes * frames / ground.rate / ground.weights.noticed_repeat_s, 0)
    repeat = (stakes.solid + stakes.texture) * ground.price_repeat(frames)
    return float(repeat + stakes.solid * ground.weights.twitch * soon**2)


class Solid:
    """One part, or the whole frame as one. Morphs are measured only when they are asked for."""

    def __init__(self, morpher: Morpher, reach: int, stakes: Stakes, ground: Ground) -> None:
        self.part, self.stakes, self.poses = morpher.part, stakes, Poses(morpher, reach)
        self._morpher, self._reach, self._ground = morpher, reach, ground
        self._weights, self._count = ground.weights, len(morpher.frames)
        self.matches: dict[Key, Match] = {}
        self._prices: dict[Match, Cost] = {}

    def split_periods(self, periods: range) -> Iterator[range]:
        """Into bands, longest first."""
        stop = min(periods.stop, self._count - 2 * self._reach)
        while stop > (least := max(periods.start, 2 * self._reach + 1)):
            start = max(min(math.ceil(stop / PERIOD_BAND_RATIO), stop - 1), least)
            yield range(start, stop)
            stop = start

    def shortlist(self, periods: range, starts: range | None = None) -> list[Key]:
        """The likeliest few that are distinct."""
        lags = np.arange(max(periods.start, 2 * self._reach + 1), periods.stop)[:, None]
        firsts, found = np.array(starts or range(self._count)), list[Key]()
        pairs = firsts, np.minimum(firsts + lags, self._count - 1)
        allowed = np.isfinite(self.poses.apart[pairs]) & (firsts + lags < self._count)
        idle = 2 * self._measure_idleness(*pairs)
        while len(found) < MATCHES_PER_BAND and allowed.any():
            table = (self.poses.out_of_phase if len(found) == 1 else self.poses.apart)[pairs] + idle
            row, column = divmod(int(np.where(allowed, table, np.inf).argmin()), len(firsts))
            found.append((int(firsts[column]), int(lags[row, 0])))
            near = np.abs(firsts - firsts[column]) <= 2 * DISTINCT_FRAMES
            allowed &= ~near | (np.abs(lags - lags[row]) > DISTINCT_FRAMES)
        return found

    def measure_matches(self, keys: Sequence[Key]) -> list[Match]:
        """They are also remembered."""
        new = [key for key in keys if key not in self.matches]
        measured = all_of(lambda key: self._morpher.match(*key, self._reach), new)
        self.matches |= zip(new, measured, strict=True)
        return [self.matches[key] for key in keys]

    def bound_morph(self, key: Key) -> Cost:
        """What a morph costs even if its two poses meet exactly."""
        (start, period), stakes, weights = key, self.stakes, self._weights
        phase = min(float(self.poses.out_of_phase[start, start + period]), 1)
        idleness = float(self._measure_idleness(start, start + period))
        return Cost(
            broken=stakes.solid * weights.out_of_phase * phase,
            melt=self.swim,
            repeats=price_cycle(stakes, self._ground, period),
            stillness=(stakes.solid + stakes.texture) * weights.stillness * idleness,
        )

    def guess_morph(self, key: Key) -> float:
        """Its price, before the flow between its poses is known."""
        apart = float(self.poses.apart[key[0], sum(key)])
        return self.bound_morph(key).total + self.stakes.solid * self._weights.broken / 2 * apart

    @cached_property
    def swim(self) -> float:
        """The least that its texture melts in a morph, whose flow drags unrelated ripples about."""
        return float((self._swim_map * self.stakes.texture_map).mean())

    def fit_window(self, match: Match, window: int = MORPH_WINDOW_FRAMES) -> Transition:
        """The transition that has the morph nearest its middle, in as much of `window` as fits."""
        window = max(window, MAX_GLIDE_FRAMES * (match.creep is not None), 2 * self._reach + 1)
        window = min(window, match.period, self._count - match.period)
        start = min(max(match.start - window // 2, 0), self._count - match.period - window)
        return Transition(start, match.period, window, 0)

    def price_morph(self, match: Match, window: int | None = None) -> Cost:
        """Any creep is taken back within the `window`, or the longest that fits."""
        if match not in self._prices:
            self._prices[match] = self._price_morph(match)
        hurry = max(match.period / (window or self.fit_window(match).window) - 3, 0)
        shown = self.stakes.solid * min(match.glide / NOTICED_GLIDE_PX, 1)
        return self._prices[match] + Cost(broken=self._weights.hurried_glide * hurry * shown)

    def _price_morph(self, match: Match) -> Cost:
        weights, left = (
            self._weights,
            self._ground.count_steps(self._ground.cover(match.residual)[None]),
        )
        broken = min(weights.marginal_morph * match.severity**SEVERITY_POWER, weights.broken)
        melt = np.maximum(weights.price_dissolve(left, MORPH_DISSOLVE_FRAMES) - self._swim_map, 0)
        return self.bound_morph((match.start, match.period)) + Cost(
            broken=self.stakes.solid * broken, melt=float((melt * self.stakes.texture_map).mean())
        )

    def measure_doubling(self, jump: Transition) -> float:
        """From 0 to 1: how plainly it is in two poses at once, in a slow join."""
        apart = self.poses.apart.diagonal(jump.period)[jump.start : jump.start + jump.window]
        return min(float(np.median(apart)) / SAME_POSE, 1) ** 2

    def price_riding(self, jump: Transition) -> Cost:
        """Going through the ground's slow join, which prices its melt."""
        return Cost(
            broken=self.stakes.solid * self._weights.broken * self.measure_doubling(jump),
            repeats=price_cycle(self.stakes, self._ground, jump.period),
        )

    def price_inset(self) -> Cost:
        """Being cut out of its ground at all."""
        return Cost(melt=self._weights.clock / 2 + self._weights.inset_area * self.part.area.mean())

    def price_own_time(self) -> Cost:
        """Its border shows if the ground there changes for good, as when the camera travels."""
        levels = max(self._morpher.border_change - PLAIN_BORDER_LEVELS, 0)
        return self.price_inset() + Cost(
            melt=self._weights.clock / 2 + self._weights.border_per_level * levels
        )

    def schedule_turns(self, length: int) -> Schedule:
        cost = price_turns(self.stakes, self._ground, min(length // 2, self._count))
        return Schedule(Kind.TURN, cost, poses=self.poses)

    def schedule_cycles(self, length: int) -> Iterator[Schedule]:
        """Each known morph that comes round a whole number of times in `length` frames."""
        for match in self.matches.values():
            cycles = max(round(length / match.period), 1)
            if (retiming := abs(cycles * match.period / length - 1)) <= MAX_RETIMING_SHARE:
                cost = self.price_morph(match) + Cost(
                    melt=self._weights.retiming * retiming,
                    repeats=self._weights.extra_cycle * (cycles - 1),
                )
                jump = Jump(self.fit_window(match), match)
                yield Schedule(Kind.MORPH, cost, (jump,), self.poses)

    def schedule_in_step(self, ground: Transition) -> Iterator[Schedule]:
        """Each known morph that lies within the window of the `ground`'s jump."""
        for match in self.matches.values():
            if match.period == ground.period and match.start in self.list_starts(ground):
                cost = self.price_morph(match, ground.window) + self.price_inset()
                yield Schedule(Kind.MORPH, cost, (Jump(ground, match),), self.poses, in_step=True)

    def list_starts(self, jump: Transition) -> range:
        return range(jump.start + self._reach, jump.start + jump.window - self._reach)

    @cached_property
    def _swim_map(self) -> np.ndarray:
        return self._weights.melt * self._ground.cover(self._ground.parts.liveliness)

    def _measure_idleness(self, starts: np.ndarray | int, ends: np.ndarray | int) -> np.ndarray:
        """The share of its usual movement that it lacks between them."""
        sums = np.cumsum(self.poses.speeds) + 1e-6 * np.arange(self._count)
        usual = LIVELY_SHARE * sums[-1] / self._count * np.maximum(np.subtract(ends, starts), 1)
        return np.maximum(1 - (sums[ends] - sums[starts]) / usual, 0)


def list_retimable(period: float) -> range:
    """The periods that can be made to last this long."""
    least, most = (math.ceil(period * (1 + sign * MAX_RETIMING_SHARE)) for sign in (-1, 1))
    return range(least, most)
