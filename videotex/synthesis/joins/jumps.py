"""A long time line from a few jumps, each from the second half of the source to its first.

Any jump can then follow any other. A result that loops is as long as its jumps' periods together.
"""

from collections.abc import Sequence

import numpy as np

from videotex.analysis.footage import SHORTEST_WINDOW
from videotex.matching.transitions import Transition, best_across_the_middle, find_transitions
from videotex.plan.model import Join, Patch, Plan, Softness
from videotex.synthesis.joins.passage import Joined

WINDOW, WINDOW_SHARE = 150, 0.34  # frames, and of the source; the rest allows jumps to differ
KINDS = 3  # of jump; more would each add their own flaws
SHORTEST = 0.4  # of the source, for a jump's period
WORSE = 1.5  # times the best jump's mismatch, and a step; a worse one is not used
DRAWS = 64  # orders that are tried, for the one that closes best


def jump_order(
    thumbnails: np.ndarray, used: range, length: int, loops: bool, rng: np.random.Generator
) -> list[Transition]:
    """Jumps within the frames `used`, enough for `length` frames."""
    count = len(used)
    window = max(min(WINDOW, int(WINDOW_SHARE * count), length // 2), SHORTEST_WINDOW)
    if loops and length <= count - window:
        return find_transitions(thumbnails, used, range(length, length + 1), [window], 1)
    best = best_across_the_middle(thumbnails, used, window)
    periods = [period for period in best if period >= SHORTEST * count] or list(best)
    parts = np.array_split(periods, min(KINDS, len(periods)))
    kinds = [
        min((best[p] for p in part.tolist()), key=lambda jump: jump.mismatch) for part in parts
    ]
    kinds = [jump for jump in kinds if jump.mismatch <= WORSE * min(k.mismatch for k in kinds) + 1]

    def drawn(frames: int) -> list[Transition]:
        """Until no more than `frames` would be left after one more."""
        jumps: list[Transition] = []
        while frames > 0:
            jumps.append(kinds[rng.integers(len(kinds))])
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
