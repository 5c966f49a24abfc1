"""Play forwards and then backwards, slowing into each turn."""

import math
from fractions import Fraction
from itertools import pairwise

import numpy as np

from videotex.plan.model import Patch, Plan, Softness

TURN_SECONDS = 0.3  # Playback slows for this long before a turn, and speeds up for as long after.
TURN_SPEED = 0.3  # A turn slows to this share of full speed; less looks like a doubled frame.


def bounce_times(period: int, rate: Fraction, count: int) -> np.ndarray:
    """The frame, of a source that has `count`, at each frame of a cycle."""
    ahead, back = (_steps(half, rate) for half in (period // 2, period - period // 2))
    # An odd cycle has one more step on its way back. A long enough turn makes up for that.
    turn = back[: back.argmax()]
    slowed = turn if turn.sum() > 4 else back
    slowed *= 1 - (back.sum() - ahead.sum()) / slowed.sum()
    times = np.cumsum([0, *ahead, *-back[:-1]])
    # The part at full speed falls on whole frames, which are then plain copies.
    return (times + -times[period // 4] % 1).round(3).clip(0, count - 1)


def plan_times(times: np.ndarray, first: int, size: tuple[int, int], cycles: int = 1) -> Plan:
    """The `times` count from the source's frame `first`, and go there and back `cycles` times."""
    length, used = len(times), range(first, first + math.ceil(times.max()) + 1)
    # The patches give the sound, which always plays forwards.
    ends = np.arange(2 * cycles + 1) * length // (2 * cycles)
    patches = tuple(
        Patch(
            (start - first, 0, 0), used, (start, 0, 0), np.broadcast_to(True, (stop - start, 1, 1))
        )
        for start, stop in pairwise(ends.tolist())
    )
    return Plan(
        (length, *size), (length, 1, 1), patches, Softness(0), times=(times + first).round(3)
    )


def move_times(plan: Plan, first: int) -> Plan:
    """The same to-and-fro, from the source's frame `first` on."""
    assert plan.times is not None
    times = plan.times - plan.source_frames.start
    return plan_times(times, first, (plan.shape[1], plan.shape[2]), len(plan.patches) // 2)


def _steps(count: int, rate: Fraction) -> np.ndarray:
    """How far each of `count` frames moves through the source, from one turn to the next."""
    turn = max(min(round(TURN_SECONDS * rate), count // 3), 1)
    from_a_turn = np.minimum(np.arange(count), np.arange(count)[::-1])
    return TURN_SPEED + (1 - TURN_SPEED) * np.minimum(from_a_turn / turn, 1)


def measure_longest_bounce(frames: int, rate: Fraction) -> int:
    """The longest cycle that so many frames give."""
    count = frames - 2
    while _steps(count + 1, rate).sum() <= frames - 2:
        count += 1
    return 2 * count
