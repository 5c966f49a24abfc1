"""Lay out a plan that plays on through its source, and takes some jumps back in turn."""

from collections.abc import Sequence

import numpy as np

from videotex.matching.transitions import Transition
from videotex.plan.model import Join, Passage, Patch, Plan, Softness


def plan_jumps(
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
