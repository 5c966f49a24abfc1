"""Long walks through the graph of jumps, in an order that has no rhythm.

A slow join goes from the second half of the source to its first, so that any can follow any. A
walk that loops is as long as its jumps' periods together.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from operator import attrgetter

import numpy as np

from videotex.analysis.footage import SHORTEST_WINDOW
from videotex.matching.transitions import REPEATS, Transition, best_across_the_middle
from videotex.synthesis.schedules.cost import Cost
from videotex.synthesis.schedules.ground import Ground
from videotex.synthesis.schedules.model import Jump, Kind, Request, Schedule
from videotex.synthesis.schedules.solids import MAX_RETIMING_SHARE, Solid

MAX_WINDOW_FRAMES, MAX_WINDOW_SHARE = 150, 0.4
KINDS = 2  # of jump, and one more in a long source; each adds its own flaws
MIN_PERIOD_SHARE = 0.4
MAX_EVEN_PERIOD_SHARE = 0.72
DRAWS = 192  # orders that are tried
PHRASES = 8  # of those, of which a long result is made
PHRASE_FRAMES, PHRASE_SOURCES = 1800, (6, 16)  # a minute, within so many times the source
CORRELATION_TIE = 0.02  # the seed picks among orders that are this near the least
RHYTHMIC_CORRELATION = 0.48  # above this, one more kind of jump is tried
KIND_CORRELATION_GAIN = 0.04  # which must lower it by this much, to pay for its join
MISMATCH_TIE_RATIO = 1.1
SWITCH_SHARES = 0.25, 0.5, 0.75  # of a window, at which the parts of a frame change sides
RHYTHM_MOMENTS = 300
MORPH_WINDOW_FRAMES = 25
MORPH_TIE_POINTS = 3.0  # a morph that costs so much more than the best still adds variety


def walk_slow_joins(ground: Ground, request: Request, rng: np.random.Generator) -> list[Transition]:
    """Enough jumps for the request's length."""
    count, length = len(ground.thumbnails), request.length or 0
    window = min(MAX_WINDOW_FRAMES, int(MAX_WINDOW_SHARE * count), length // 2)
    if request.loops and length <= count - max(window, SHORTEST_WINDOW):
        return [_find_best_jump(ground, length)]
    penalties = np.zeros(count) if ground.traffic is None else ground.traffic.price_sides(window)
    best = best_across_the_middle(ground.without_solids, window, penalties)
    phrase = int(np.clip(PHRASE_FRAMES, *np.multiply(PHRASE_SOURCES, count)))
    rhythm = _Rhythm(ground.without_solids, min(length, phrase))

    def order_kinds(kinds: list[Transition]) -> list[Transition]:
        if not request.loops:
            return _order_unevenly(kinds, length, rhythm, rng)
        # The last few must add up to the frame, so one of them is made to measure.
        order = _order_unevenly(kinds, length - 4 * max(best), rhythm, rng)
        endings = _list_endings(kinds, best, length - _count_frames(order), count, rng)
        backwards = order[: -phrase // window : -1]  # Rhythm is the same either way.
        return order + min(endings, key=lambda ending: rhythm.measure(ending[::-1] + backwards))

    if (truest := min(best.values(), key=attrgetter("mismatch"))).mismatch < REPEATS:
        return order_kinds([truest])
    usual = KINDS + (count >= 3 * MAX_WINDOW_FRAMES)
    order = order_kinds(_pick_kinds(best, usual, count))
    if rhythm.measure(order) > RHYTHMIC_CORRELATION:
        richer = order_kinds(_pick_kinds(best, usual + 1, count))
        if rhythm.measure(richer) < rhythm.measure(order) - KIND_CORRELATION_GAIN:
            return richer
    return order


def walk_evenly(ground: Ground, request: Request) -> list[Transition]:
    """A loop from very few frames: short jumps would leave nothing but dissolves."""
    count, length = len(ground.thumbnails), request.length or 0
    jumps = -(-length // int(MAX_EVEN_PERIOD_SHARE * count))
    period, longer = divmod(length, jumps)
    window = min(count - period - 1, period, MAX_WINDOW_FRAMES)
    starts = range(0, count - period - window, max(window // 4, 1))
    options = (Transition(start, period, window, 0) for start in starts)
    jump = min(options, key=lambda one: _price_jump(ground, one))
    return [jump] * (jumps - longer) + [replace(jump, period=period + 1)] * longer


def walk_morphs(solid: Solid, request: Request, rng: np.random.Generator) -> Schedule | None:
    """Through its cheapest known morphs. A loop's periods add up to nearly its length."""
    matches, length = sorted(solid.matches.values(), key=solid.price_morph), request.length or 0
    jumps = [Jump(solid.fit_window(match, MORPH_WINDOW_FRAMES), match) for match in matches]
    prices = [solid.price_morph(match) for match in matches]
    for first, price in enumerate(prices):
        kinds, worst = [jumps[first]], price
        for jump, other in zip(jumps[first + 1 :], prices[first + 1 :], strict=True):
            alike = other.total < price.total + MORPH_TIE_POINTS and len(kinds) <= KINDS
            if alike and all(_can_follow(jump, one) and _can_follow(one, jump) for one in kinds):
                kinds.append(jump)
                worst = Cost(*np.maximum(list(vars(worst).values()), list(vars(other).values())))
        periods = np.array([jump.transition.period for jump in kinds])
        orders = rng.integers(len(kinds), size=(DRAWS, length // periods.min() + 1))
        misses = np.abs(periods[orders].cumsum(1) - length)
        row, last = np.unravel_index(misses.argmin(), misses.shape)
        if not request.loops or misses.min() <= MAX_RETIMING_SHARE * length:
            order = orders[row, : last + 1] if request.loops else orders[0]
            return Schedule(Kind.MORPH, worst, tuple(kinds[n] for n in order), solid.poses)
    return None


def _can_follow(second: Jump, first: Jump) -> bool:
    one, other = first.transition, second.transition
    run = other.start + other.period - one.start
    return run >= max(one.window, min(one.period, other.period) / 2)


def _find_best_jump(ground: Ground, period: int) -> Transition:
    return min(ground.shortlist(range(period, period + 1)), key=lambda x: _price_jump(ground, x))


def _price_jump(ground: Ground, jump: Transition) -> float:
    return float(ground.price_places(jump).mean()) + ground.price_crossing(jump).total


class _Rhythm:
    """Foretells how like itself a result will be at its likeliest lag, over `span` frames."""

    def __init__(self, thumbnails: np.ndarray, span: int) -> None:
        lumas = thumbnails[..., 0].reshape(len(thumbnails), -1).astype(np.float32)
        lumas -= lumas.mean(0)
        lumas /= np.linalg.norm(lumas, axis=1, keepdims=True) + 1e-6
        self._correlations, self.span = lumas @ lumas.T, span

    def measure(self, order: Sequence[Transition]) -> float:
        """The mean correlation of frames, less their mean, at the lag where it is highest."""
        back = np.cumsum([0, *(jump.period for jump in order)])
        back = back[: np.searchsorted(back, self.span) + 1]
        jumps, span = order[: len(back) - 1], min(self.span, int(back[-1]))
        # A frame can only come back after the periods of some jumps in a row.
        lags = np.unique(back[:, None] - back)
        lags = lags[(lags > 0) & (lags <= span // 2)]
        if not len(lags):
            return 0
        opens = back[1:] + [jump.start for jump in jumps]
        early = (np.linspace(0, 1, RHYTHM_MOMENTS, endpoint=False) * (span - lags[:, None])).astype(
            int
        )
        total = np.zeros(len(lags))
        for part, share in enumerate(SWITCH_SHARES):
            switches = opens + int(share * jumps[0].window)
            times = early[:, part :: len(SWITCH_SHARES)]
            then, now = (
                t - back[switches.searchsorted(t, "right")] for t in (times, times + lags[:, None])
            )
            total += self._correlations[then, now].mean(1)
        return float(total.max()) / len(SWITCH_SHARES)


def _pick_kinds(best: Mapping[int, Transition], number: int, count: int) -> list[Transition]:
    """The best jump of each of so many lengths, in a source of `count` frames."""
    periods = [period for period in best if period >= MIN_PERIOD_SHARE * count] or list(best)
    # Every other part of the range, since jumps of nearly one length would make a rhythm.
    parts = np.array_split(periods, min(2 * number - 1, len(periods)))[::2]
    return [min(map(best.__getitem__, part.tolist()), key=attrgetter("mismatch")) for part in parts]


def _order_unevenly(
    kinds: list[Transition], frames: int, rhythm: _Rhythm, rng: np.random.Generator
) -> list[Transition]:
    """Enough jumps for `frames`."""
    drawn = (tuple(_draw_jumps(kinds, min(frames, rhythm.span), rng)) for _ in range(DRAWS))
    scores = {phrase: rhythm.measure(phrase) for phrase in dict.fromkeys(drawn)}
    phrases = sorted(scores, key=scores.__getitem__)[:PHRASES]
    order: list[Transition] = []
    number = rng.integers(
        sum(scores[one] <= scores[phrases[0]] + CORRELATION_TIE for one in phrases)
    )
    while frames > 0:
        for jump in phrases[number]:
            order += [jump] * (frames > 0)
            frames -= jump.period
        number = (number + rng.integers(1, max(len(phrases), 2))) % len(phrases)
    return order


def _draw_jumps(kinds: list[Transition], frames: int, rng: np.random.Generator) -> list[Transition]:
    """Enough for `frames`, and no kind more than three times running."""
    jumps: list[Transition] = []
    while frames > 0:
        choice = [kind for kind in kinds if jumps[-3:] != [kind] * 3] or kinds
        jumps.append(choice[rng.integers(len(choice))])
        frames -= jumps[-1].period
    return jumps


def _list_endings(
    kinds: list[Transition],
    best: Mapping[int, Transition],
    left: int,
    count: int,
    rng: np.random.Generator,
) -> list[list[Transition]]:
    """The best ways to fill exactly `left` frames. Only the last jump may be of a new kind."""
    endings = []
    for _ in range(DRAWS):
        ending = _draw_jumps(kinds, left, rng)
        for kept in (ending[:-1], ending[:-2]):
            if (rest := left - _count_frames(kept)) in best:
                endings.append([*kept, best[rest]])
    if not endings:
        parts = max(-(-left // max(best)), round(2 * left / count))
        return [[best[(left + n) // parts] for n in range(parts)]]
    least = min(ending[-1].mismatch for ending in endings)
    return [ending for ending in endings if ending[-1] in kinds] or [
        ending for ending in endings if ending[-1].mismatch <= MISMATCH_TIE_RATIO * least
    ]


def _count_frames(jumps: Sequence[Transition]) -> int:
    return sum(jump.period for jump in jumps)
