"""Choose a loop's length, and each subject's timing in it, under one cost.

A subject jumps in step with its ground, jumps in its own time, or plays to and fro. Costs are in
shares of a subject's contrast that a morph would leave over.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from videotex.matching.transitions import Transition
from videotex.synthesis.subjects.morphing import Match
from videotex.synthesis.subjects.poses import Poses

SHORTEST_SECONDS = 2.5  # A loop is made no shorter than this for the sake of a pose.
TWITCH_SECONDS = 2.0  # A subject that repeated more often than this would twitch.
RETIMING = 0.1  # A subject plays up to this share faster or slower, to fit the loop's length.
TRIED = 11, 6  # So many matches are measured among the short periods, and among the long.
REVISED = 2  # So many of the best lengths get a search of their own for each subject.
WHOLE, MOVED = 0.42, 0.22  # A match shows if it leaves over more, or costs so much more again.
HIDDEN_BY_MOTION, MOST_HIDDEN = 0.7, 0.17  # This share of its own blur hides up to so much more.
KEPT = 0.75  # A loop of this share of the footage is long enough.
# These are added to a match's cost.
SHORT, SHORT_GROUND = 0.1, 0.04  # For a subject's cycle, and the ground's, e times too short.
HURRIED = 0.1  # For a join of the ground that is e times shorter than it needs.
OFF_CENTRE = 0.02  # For a morph that is a whole window away from that window's middle.
OWN_TIME, RETIMED = 0.06, 0.5  # For leaving the ground's time, and for each share of retiming.
PATCHY, PLAIN_BORDER = 0.015, 4.0  # For each level by which its border then differs, past so many.
OUT_OF_PHASE = 0.3  # For a movement that only the warp brings together; thin parts may fork.
TO_AND_FRO, SHOWS = 1.3, 1.0  # For running backwards, and for a morph that shows.
TWITCHING = 10.0  # For turning round so often that it twitches; any morph is better.
CALM_WINDOW = 49  # The calm ground of a subject that fills the frame crosses in so many frames.
OWN_WINDOW = 25  # The ground under a subject that keeps its own time crosses in so many frames.
KINDS, AS_GOOD = 3, 0.12  # A long result has up to so many jumps, each within this of the best.
DRAWS = 32  # So many orders are tried, for the one that comes nearest to a loop's length.
LONGEST_GLIDE = 150  # Creep is taken back over at most this many frames.


@dataclass(frozen=True, eq=False)
class Timing:
    """How one subject plays."""

    poses: Poses
    match: Match | None  # None if it plays to and fro
    in_step: bool  # it jumps as the ground does, and within the same window
    cost: float

    @property
    def shows(self) -> bool:
        return self.match is not None and not is_whole(self.poses, self.match)


def is_whole(poses: Poses, match: Match) -> bool:
    excess = max(match.leftover - WHOLE, match.cost - WHOLE - MOVED)
    if not 0 < excess < MOST_HIDDEN:
        return excess <= 0
    return excess <= HIDDEN_BY_MOTION * poses.unsteadiness(match)


def likely_matches(poses: Poses, periods: range) -> list[Match]:
    """Short periods always match best, so the long ones are searched apart."""
    longest = min(periods[-1], len(poses) - 2 * poses.reach - 1)
    middle = (periods.start + longest) * 4 // 9
    parts = range(periods.start, middle), range(max(middle, periods.start), longest + 1)
    return [match for pair in zip(parts, TRIED, strict=True) for match in poses.matches(*pair)]


def around(poses: Poses, match: Match, window: int) -> Transition:
    """The transition that has the morph nearest its middle, in as much of `window` as fits."""
    window = max(window, LONGEST_GLIDE if match.creep is not None else 0, 2 * poses.reach + 1)
    window = min(window, match.period, len(poses) - match.period)
    start = min(max(match.start - window // 2, 0), len(poses) - match.period - window)
    return Transition(start, match.period, window, 0)


def time_subjects(
    cast: Sequence[Poses], ground: Transition, periods: range, rate: Fraction
) -> tuple[Transition, list[Timing]]:
    """The loop's transition, which is the `ground`'s own best unless a subject picks another.

    A subject that fills the frame has no ground to consider.
    """
    free, count = len(periods) > 1, len(cast[0])
    fills = bool(cast[0].morpher.subject.zone.all())
    shortest = min(math.ceil(SHORTEST_SECONDS * rate), periods.start)
    allowed = range(shortest, periods.stop) if free else periods
    cycles = range(min(shortest, periods[-1]), math.ceil((1 + RETIMING) * periods.stop))
    known = [likely_matches(poses, cycles) for poses in cast]
    enough, twitch = min(KEPT * count, periods[-1]), TWITCH_SECONDS * rate

    def timings(poses: Poses, matches: list[Match], main: Transition) -> Iterator[Timing]:
        patchy = PATCHY * max(poses.morpher.border_change - PLAIN_BORDER, 0)
        yield Timing(poses, None, False, TO_AND_FRO + patchy + TWITCHING * (main.period < twitch))
        for match in matches:
            cost = _cost(poses, match, enough)
            cost += SHOWS * (not is_whole(poses, match))
            turns = max(round(main.period / match.period), 1)
            retiming = abs(turns * match.period / main.period - 1)
            window = main.start + poses.reach, main.start + main.window - poses.reach
            if match.period == main.period and match.start in range(*window):
                off_centre = abs((match.start - main.start) / main.window - 0.5)
                yield Timing(poses, match, True, cost + OFF_CENTRE * off_centre)
            elif retiming <= RETIMING and (turns == 1 or match.period >= twitch):
                yield Timing(poses, match, False, cost + OWN_TIME + RETIMED * retiming + patchy)

    def option(main: Transition) -> tuple[float, Transition, list[Timing]]:
        chosen = [
            min(timings(*pair, main), key=lambda timing: timing.cost)
            for pair in zip(cast, known, strict=True)
        ]
        cost = sum(timing.cost for timing in chosen)
        if not fills:
            cost += SHORT_GROUND * _shortfall(main.period, min(enough, ground.period))
            cost += HURRIED * _shortfall(main.window, min(ground.window, main.period))
        return cost, main, chosen

    def options() -> list[tuple[float, Transition, list[Timing]]]:
        mains = [ground] + [
            around(poses, match, CALM_WINDOW if fills else ground.window)
            for poses, matches in zip(cast, known, strict=True)
            for match in matches
            if match.period in allowed
        ]
        return sorted(map(option, mains), key=lambda one: one[0])

    for _, main, chosen in options()[:REVISED] if len(cast) > 1 or not free else ():
        in_step = [timing.poses for timing in chosen if timing.in_step]
        for poses, matches in zip(cast, known, strict=True):
            if poses not in in_step:
                matches += poses.matches(range(main.period, main.period + 1), 2)
                matches += poses.matches(_near(main.period), 3)
    return options()[0][1:]


def wandering(
    poses: Poses, length: int, loops: bool, rate: Fraction, rng: np.random.Generator
) -> list[tuple[Match, Transition]]:
    """Jumps in a random order, enough for `length` frames; none if no pose comes twice.

    For a loop, their periods add up to nearly that.
    """
    shortest = min(math.ceil(SHORTEST_SECONDS * rate), len(poses) // 2)
    matches = likely_matches(poses, range(shortest, len(poses)))
    if loops:
        even = length / math.ceil(length / (KEPT * len(poses)))
        matches += poses.matches(_near(max(even, shortest)), 3)
    matches = [match for match in matches if is_whole(poses, match)]
    matches.sort(key=lambda match: _cost(poses, match, KEPT * len(poses)))
    jumps = [(match, around(poses, match, OWN_WINDOW)) for match in matches]
    for first, best in enumerate(jumps):
        kinds = [best]
        for match, jump in jumps[first + 1 :]:
            if (
                len(kinds) < KINDS
                and match.cost < best[0].cost + AS_GOOD
                and all(_can_follow(jump, other, shortest) for _, other in kinds)
                and all(_can_follow(other, jump, shortest) for _, other in kinds)
            ):
                kinds.append((match, jump))
        periods = np.array([match.period for match, _ in kinds])
        orders = rng.integers(len(kinds), size=(DRAWS if loops else 1, length // periods.min() + 1))
        if not loops:
            return [kinds[number] for number in orders[0]]
        misses = np.abs(periods[orders].cumsum(1) - length)
        row, last = np.unravel_index(misses.argmin(), misses.shape)
        if misses.min() <= RETIMING * length:
            return [kinds[number] for number in orders[row, : last + 1]]
    return []


def _cost(poses: Poses, match: Match, enough: float) -> float:
    short = SHORT * _shortfall(match.period, enough)
    return match.cost + OUT_OF_PHASE * poses.out_of_phase(match) + short


def _can_follow(second: Transition, first: Transition, shortest: int) -> bool:
    return second.start + second.period >= first.start + max(first.window, shortest)


def _near(period: float) -> range:
    """The periods that can be retimed to it."""
    return range(math.ceil((1 - RETIMING) * period), math.ceil((1 + RETIMING) * period))


def _shortfall(length: int, wanted: float) -> float:
    return max(math.log(wanted / length), 0)
