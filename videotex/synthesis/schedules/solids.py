"""The morphs that are open to a solid part, and the price of each schedule that it may follow.

A part may be no solid after all. So it pays a solid's price by how certain and how salient it is,
and a texture's price for the rest.
"""

import math
from collections.abc import Iterator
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
MAX_GLIDE_FRAMES = 150
MORPH_DISSOLVE_FRAMES = 6  # texture that is caught up in a morph crosses in this long
PLAIN_BORDER_LEVELS = 4.0
SAME_POSE = 0.5  # a slow join shows in full from this distance between poses
SWAYING_TEXTURE_SHARE = 0.6  # of a current's price for running backwards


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
    return Cost(backward=float(backward), repeats=price_cycle(stakes, ground, frames))


def price_cycle(stakes: Stakes, ground: Ground, frames: int) -> float:
    """Coming round every so many frames."""
    soon = max(1 - frames / ground.rate / ground.weights.noticed_repeat_s, 0)
    repeat = (stakes.solid + stakes.texture) * ground.price_repeat(frames)
    return float(repeat + stakes.solid * ground.weights.twitch * soon**2)


class Solid:
    """One part, or the whole frame as one. Morphs are measured only when they are asked for."""

    def __init__(self, morpher: Morpher, reach: int, stakes: Stakes, ground: Ground) -> None:
        self.part, self.stakes = morpher.part, stakes
        self._morpher, self._reach, self._ground = morpher, reach, ground
        self._weights, self._count = ground.weights, len(morpher.frames)
        self.matches: dict[tuple[int, int], Match] = {}
        self._prices: dict[Match, Cost] = {}

    @cached_property
    def poses(self) -> Poses:
        return Poses(self._morpher, self._reach)

    def split_periods(self, periods: range) -> Iterator[range]:
        """Into bands, longest first."""
        stop = min(periods.stop, self._count - 2 * self._reach)
        while stop > (least := max(periods.start, 2 * self._reach + 1)):
            start = max(min(math.ceil(stop / PERIOD_BAND_RATIO), stop - 1), least)
            yield range(start, stop)
            stop = start

    def measure_matches(self, periods: range, starts: range | None = None) -> list[Match]:
        """The likeliest few, which are also remembered."""
        frames, found = np.arange(self._count), list[tuple[int, int]]()
        lags = frames - frames[:, None]
        allowed = (lags >= max(periods.start, 2 * self._reach + 1)) & (lags < periods.stop)
        allowed &= np.isin(frames, starts or frames)[:, None] & np.isfinite(self.poses.apart)
        idle = 2 * self._idleness
        while len(found) < MATCHES_PER_BAND and allowed.any():
            table = (self.poses.out_of_phase if len(found) == 1 else self.poses.apart) + idle
            start, end = divmod(int(np.where(allowed, table, np.inf).argmin()), self._count)
            near = slice(max(start - 2 * DISTINCT_FRAMES, 0), start + 2 * DISTINCT_FRAMES + 1)
            allowed[near] &= np.abs(lags[near] - (end - start)) > DISTINCT_FRAMES
            found.append((start, end - start))
        new = [key for key in found if key not in self.matches]
        measured = all_of(lambda key: self._morpher.match(*key, self._reach), new)
        self.matches |= zip(new, measured, strict=True)
        return [self.matches[key] for key in found]

    def fit_window(self, match: Match, window: int = MORPH_WINDOW_FRAMES) -> Transition:
        """The transition that has the morph nearest its middle, in as much of `window` as fits."""
        window = max(window, MAX_GLIDE_FRAMES * (match.creep is not None), 2 * self._reach + 1)
        window = min(window, match.period, self._count - match.period)
        start = min(max(match.start - window // 2, 0), self._count - match.period - window)
        return Transition(start, match.period, window, 0)

    def price_morph(self, match: Match) -> Cost:
        if match not in self._prices:
            self._prices[match] = self._price_morph(match)
        return self._prices[match]

    def _price_morph(self, match: Match) -> Cost:
        stakes, weights, end = self.stakes, self._weights, match.start + match.period
        broken = min(weights.marginal_morph * match.severity**8, weights.broken)
        broken += weights.out_of_phase * min(self.poses.out_of_phase[match.start, end], 1)
        left = self._ground.cover(match.residual)[None]
        melt = self._ground.price_changes(left, MORPH_DISSOLVE_FRAMES) * stakes.texture_map
        weight = stakes.solid + stakes.texture
        return Cost(
            broken=float(stakes.solid * broken),
            melt=float(melt.mean()),
            repeats=price_cycle(stakes, self._ground, match.period),
            stillness=float(weight * weights.stillness * self._idleness[match.start, end]),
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
                cost = self.price_morph(match) + self.price_inset()
                yield Schedule(Kind.MORPH, cost, (Jump(ground, match),), self.poses, in_step=True)

    def list_starts(self, jump: Transition) -> range:
        return range(jump.start + self._reach, jump.start + jump.window - self._reach)

    @cached_property
    def _idleness(self) -> np.ndarray:
        """(start, end): the share of its usual movement that it lacks between them."""
        sums, frames = np.cumsum(self.poses.speeds), np.arange(self._count)
        usual = LIVELY_SHARE * sums[-1] / self._count * np.maximum(frames - frames[:, None], 1)
        return np.maximum(1 - (sums - sums[:, None] + 1e-6) / (usual + 1e-6), 0).astype(np.float32)


def list_retimable(period: float) -> range:
    """The periods that can be made to last this long."""
    least, most = (math.ceil(period * (1 + sign * MAX_RETIMING_SHARE)) for sign in (-1, 1))
    return range(least, most)
