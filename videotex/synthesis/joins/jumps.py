"""A long time line from a few jumps, each from the second half of the source to its first.

Any jump can then follow any other. A result that loops is as long as its jumps' periods together.
"""

from collections.abc import Sequence
from operator import attrgetter

import numpy as np

from videotex.matching.transitions import Transition, best_across_the_middle, find_transitions
from videotex.plan.model import Join, Patch, Plan, Softness
from videotex.synthesis.joins.passage import Joined

WINDOW, WINDOW_SHARE = 150, 0.4  # frames, and of the source; the rest allows jumps to differ
KINDS = 2  # of jump, and one more from a long source; each adds its own flaws
SHORTEST = 0.4  # of the source, for a jump's period
REPEATS = 0.3  # a mismatch under which the source truly repeats, and no other jump can compete
DRAWS = 64  # orders that are tried, for the one that closes best


def jump_order(
    thumbnails: np.ndarray, used: range, length: int, loops: bool, rng: np.random.Generator
) -> list[Transition]:
    """Jumps within the frames `used`, enough for `length` frames."""
    count = len(used)
    window = min(WINDOW, int(WINDOW_SHARE * count), length // 2)
    if loops and length <= count - window:
        return find_transitions(thumbnails, used, range(length, length + 1), [window], 1)
    best = best_across_the_middle(thumbnails, used, window)
    periods = [period for period in best if period >= SHORTEST * count] or list(best)
    by_mismatch = attrgetter("mismatch")
    # Every other part of the range, since jumps of nearly one length would make a rhythm.
    parts = np.array_split(periods, min(2 * (KINDS + (count >= 3 * WINDOW)) - 1, len(periods)))[::2]
    kinds = [min(map(best.__getitem__, part.tolist()), key=by_mismatch) for part in parts]
    if (truest := min(best.values(), key=by_mismatch)).mismatch < REPEATS:
        kinds = [truest]

    def drawn(frames: int) -> list[Transition]:
        """Enough for `frames`, and no kind more than twice running."""
        jumps: list[Transition] = []
        while frames > 0:
            choice = [kind for kind in kinds if jumps[-2:] != [kind, kind]] or kinds
            jumps.append(choice[rng.integers(len(choice))])
            frames -= jumps[-1].period
        return jumps

    if not loops:
        return drawn(length)
    # The last few must add up to the frame, so one of them is made to measure.
    order = drawn(length - 4 * max(best))
    left, endings = length - sum(jump.period for jump in order), []
    for _ in range(DRAWS):
        ending = drawn(left)
        for kept in (ending[:-1], ending[:-2]):
            if (rest := left - sum(jump.period for jump in kept)) in best:
                endings.append([*kept, best[rest]])
    if not endings:
        parts_left = max(-(-left // max(best)), round(2 * left / count))
        endings.append([best[(left + n) // parts_left] for n in range(parts_left)])
    return order + min(endings, key=lambda ending: (ending[-1] not in kinds, ending[-1].mismatch))


def jumps_plan(
    jumps: Sequence[tuple[Transition, Joined]],
    used: range,
    first: int,
    length: int,
    loops: bool,
    size: tuple[int, int],
) -> Plan:
    """Without a loop, it opens as the source does. Jumps that recur share their masks.

    The jumps and the frames `used` count from the source's frame `first`.
    """
    frames, grid = range(first + used.start, first + used.stop), jumps[0][1].cut.restarted.shape[1:]
    everywhere = np.broadcast_to(True, (len(used), *grid))
    before = {id(joined): ~joined.cut.restarted for _, joined in jumps}
    last = jumps[-1][0]
    time, showing = 0, last.start + last.window if loops else used.start
    patches: list[Patch] = []
    joins = []

    def add(mask: np.ndarray, source_frame: int) -> None:
        if len(mask) and time < length:
            offset = time - first - source_frame
            patches.append(Patch((offset, 0, 0), frames, (time, 0, 0), mask[: length - time]))

    for jump, joined in jumps:
        plain = jump.start + jump.period - showing
        if not loops and length - time <= used.stop - showing:  # the source will last to the end
            break
        add(everywhere[:plain], showing)
        time += plain
        assert joined.passage is not None
        joins.append(Join(len(patches), len(patches) + 1, time, joined.passage))
        add(before[id(joined)], jump.start + jump.period)
        add(joined.cut.restarted, jump.start)
        time, showing = time + jump.window, jump.start + jump.window
    add(everywhere, showing)
    return Plan((length, *size), (length, *grid), tuple(patches), Softness(0), joins=tuple(joins))
