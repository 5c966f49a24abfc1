"""A long time line from a few jumps, each from the second half of the source to its first.

Any jump can then follow any other. A result that loops is as long as its jumps' periods together.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from operator import attrgetter

import numpy as np

from videotex.matching.transitions import (
    REPEATS,
    Penalty,
    Transition,
    best_across_the_middle,
    find_transitions,
)
from videotex.plan.model import Join, Passage, Patch, Plan, Softness

# A window has at most so many frames, and this share of the source.
WINDOW, WINDOW_SHARE = 150, 0.4
KINDS = 2  # There are so many kinds of jump, and one more in a long source. Each adds its flaws.
SHORTEST = 0.4  # A jump's period is at least this share of the source.
LONGEST_EVEN = 0.72  # Where all jumps are alike, a period is at most this share of the source.
DRAWS = 192  # So many orders are tried, for those that have least rhythm or that close best.
PHRASES = 8  # A long result is made of so many of those orders, taken at random.
PHRASE_FRAMES = 1800  # Each lasts a minute at 30 fps, within the next limits.
PHRASE_SOURCES = 6, 16  # It lasts at least and at most so many times as long as the source.
AS_UNEVEN = 0.02  # The seed picks among orders whose correlation is within this of the least.
RHYTHMIC = 0.48  # With a higher correlation at some lag, one more kind of jump is tried.
WORTH_A_KIND = 0.04  # That kind must lower the correlation by this much, to pay for its join.
AS_GOOD = 1.1  # A last jump with up to so many times the least mismatch will do as well.
SWITCHES = 0.25, 0.5, 0.75  # The parts of a frame change sides at about these shares of a window.
MOMENTS = 300  # So many frames of a result stand for all of it.


def jump_order(
    thumbnails: np.ndarray,
    used: range,
    length: int,
    loops: bool,
    rng: np.random.Generator,
    penalty: Penalty | None = None,
) -> list[Transition]:
    """Jumps within the frames `used`, enough for `length` frames, with the least rhythm."""
    count = len(used)
    window = min(WINDOW, int(WINDOW_SHARE * count), length // 2)
    if loops and length <= count - window:
        return find_transitions(
            thumbnails, used, range(length, length + 1), [window], 1, penalty=penalty
        )
    best = best_across_the_middle(thumbnails, used, window, penalty)
    phrase = int(np.clip(PHRASE_FRAMES, *np.multiply(PHRASE_SOURCES, count)))
    rhythm = _Rhythm(thumbnails, used, min(length, phrase))

    def order_of(kinds: list[Transition]) -> list[Transition]:
        if not loops:
            return _least_rhythmic(kinds, length, rhythm, rng)
        # The last few must add up to the frame, so one of them is made to measure.
        order = _least_rhythmic(kinds, length - 4 * max(best), rhythm, rng)
        endings = _endings(kinds, best, length - _frames(order), count, rng)
        backwards = order[: -phrase // window : -1]  # Rhythm is the same either way.
        return order + min(endings, key=lambda ending: rhythm.of(ending[::-1] + backwards))

    if (truest := min(best.values(), key=attrgetter("mismatch"))).mismatch < REPEATS:
        return order_of([truest])
    usual = KINDS + (count >= 3 * WINDOW)
    order = order_of(_kinds(best, usual, count))
    if rhythm.of(order) > RHYTHMIC:
        richer = order_of(_kinds(best, usual + 1, count))
        if rhythm.of(richer) < rhythm.of(order) - WORTH_A_KIND:
            return richer
    return order


def even_jumps(
    thumbnails: np.ndarray, used: range, length: int, penalty: Penalty | None = None
) -> list[Transition]:
    """A loop of `length` frames from very few: short jumps would leave nothing but dissolves."""
    count = -(-length // int(LONGEST_EVEN * len(used)))
    period, longer = divmod(length, count)
    window = min(len(used) - period - 1, period, WINDOW)
    (jump,) = find_transitions(
        thumbnails, used[:-1], range(period, period + 1), [window], 1, penalty=penalty
    )
    return [jump] * (count - longer) + [replace(jump, period=period + 1)] * longer


class _Rhythm:
    """Foretells how like itself a result will be at its likeliest lag, over `span` frames."""

    def __init__(self, thumbnails: np.ndarray, used: range, span: int) -> None:
        lumas = thumbnails[used.start : used.stop, ..., 0].reshape(len(used), -1).astype(np.float32)
        lumas -= lumas.mean(0)
        lumas /= np.linalg.norm(lumas, axis=1, keepdims=True) + 1e-6
        self._correlations, self._first, self.span = lumas @ lumas.T, used.start, span

    def of(self, order: Sequence[Transition]) -> float:
        """The mean correlation of frames, less their mean, at the lag where it is highest."""
        back = np.cumsum([0, *(jump.period for jump in order)])
        back = back[: np.searchsorted(back, self.span) + 1]
        jumps, span = order[: len(back) - 1], min(self.span, int(back[-1]))
        # A frame can only come back after the periods of some jumps in a row.
        lags = np.unique(back[:, None] - back)
        lags = lags[(lags > 0) & (lags <= span // 2)]
        if not len(lags):
            return 0
        opens = back[1:] + [jump.start - self._first for jump in jumps]
        early = (np.linspace(0, 1, MOMENTS, endpoint=False) * (span - lags[:, None])).astype(int)
        total = np.zeros(len(lags))
        for part, share in enumerate(SWITCHES):
            switches = opens + int(share * jumps[0].window)
            times = early[:, part :: len(SWITCHES)]
            then, now = (
                t - back[switches.searchsorted(t, "right")] for t in (times, times + lags[:, None])
            )
            total += self._correlations[then, now].mean(1)
        return float(total.max()) / len(SWITCHES)


def _kinds(best: Mapping[int, Transition], number: int, count: int) -> list[Transition]:
    """The best jump of each of so many lengths, in a source of `count` frames."""
    periods = [period for period in best if period >= SHORTEST * count] or list(best)
    # Every other part of the range, since jumps of nearly one length would make a rhythm.
    parts = np.array_split(periods, min(2 * number - 1, len(periods)))[::2]
    return [min(map(best.__getitem__, part.tolist()), key=attrgetter("mismatch")) for part in parts]


def _least_rhythmic(
    kinds: list[Transition], frames: int, rhythm: _Rhythm, rng: np.random.Generator
) -> list[Transition]:
    """Enough jumps for `frames`."""
    drawn = (tuple(_drawn(kinds, min(frames, rhythm.span), rng)) for _ in range(DRAWS))
    scores = {phrase: rhythm.of(phrase) for phrase in dict.fromkeys(drawn)}
    phrases = sorted(scores, key=scores.__getitem__)[:PHRASES]
    order: list[Transition] = []
    number = rng.integers(sum(scores[one] <= scores[phrases[0]] + AS_UNEVEN for one in phrases))
    while frames > 0:
        for jump in phrases[number]:
            order += [jump] * (frames > 0)
            frames -= jump.period
        number = (number + rng.integers(1, max(len(phrases), 2))) % len(phrases)
    return order


def _drawn(kinds: list[Transition], frames: int, rng: np.random.Generator) -> list[Transition]:
    """Enough for `frames`, and no kind more than three times running."""
    jumps: list[Transition] = []
    while frames > 0:
        choice = [kind for kind in kinds if jumps[-3:] != [kind] * 3] or kinds
        jumps.append(choice[rng.integers(len(choice))])
        frames -= jumps[-1].period
    return jumps


def _endings(
    kinds: list[Transition],
    best: Mapping[int, Transition],
    left: int,
    count: int,
    rng: np.random.Generator,
) -> list[list[Transition]]:
    """The best ways to fill exactly `left` frames. Only the last jump may be of a new kind."""
    endings = []
    for _ in range(DRAWS):
        ending = _drawn(kinds, left, rng)
        for kept in (ending[:-1], ending[:-2]):
            if (rest := left - _frames(kept)) in best:
                endings.append([*kept, best[rest]])
    if not endings:
        parts = max(-(-left // max(best)), round(2 * left / count))
        return [[best[(left + n) // parts] for n in range(parts)]]
    least = min(ending[-1].mismatch for ending in endings)
    return [ending for ending in endings if ending[-1] in kinds] or [
        ending for ending in endings if ending[-1].mismatch <= AS_GOOD * least
    ]


def _frames(jumps: Sequence[Transition]) -> int:
    return sum(jump.period for jump in jumps)


def jumps_plan(
    jumps: Sequence[tuple[Transition, np.ndarray, Passage]],
    used: range,
    first: int,
    length: int,
    loops: bool,
    size: tuple[int, int],
) -> Plan:
    """Without a loop, it opens as the source does. Jumps that recur share their masks.

    Each has the (t, y, x) cells that its cut gives the new side, and its passage.
    The jumps and the frames `used` count from the source's frame `first`.
    """
    frames, grid = range(first + used.start, first + used.stop), jumps[0][1].shape[1:]
    everywhere = np.broadcast_to(True, (len(used), *grid))
    before = {id(restarted): ~restarted for _, restarted, _ in jumps}
    last = jumps[-1][0]
    time, showing = 0, last.start + last.window if loops else used.start
    patches: list[Patch] = []
    joins = []

    def add(mask: np.ndarray, source_frame: int) -> None:
        if len(mask) and time < length:
            offset = time - first - source_frame
            patches.append(Patch((offset, 0, 0), frames, (time, 0, 0), mask[: length - time]))

    for jump, restarted, passage in jumps:
        plain = jump.start + jump.period - showing
        if not loops and length - time <= used.stop - showing:  # the source will last to the end
            break
        add(everywhere[:plain], showing)
        time += plain
        joins.append(Join(len(patches), len(patches) + 1, time, passage))
        add(before[id(restarted)], jump.start + jump.period)
        add(restarted, jump.start)
        time, showing = time + jump.window, jump.start + jump.window
    add(everywhere, showing)
    return Plan((length, *size), (length, *grid), tuple(patches), Softness(0), joins=tuple(joins))
