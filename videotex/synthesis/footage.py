"""Which frames a loop may use, and how long it may be."""

import math
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from videotex.errors import InputError
from videotex.matching.stretches import moving_stretches, shots

SHORTEST_PERIOD = 6  # frames; a shorter loop is a flicker
SHORTEST_WINDOW = 4  # frames; a pinned one at each end, and two to cut through
FEWEST_FRAMES = SHORTEST_PERIOD + SHORTEST_WINDOW
LONG_ENOUGH_SECONDS = 10  # a viewer seldom notices a repeat this far apart
LONGEST_OVER_SHORTEST = 3  # bounds the search, and the size of the file, on a long clip


@dataclass(frozen=True)
class Footage:
    """Stretches that can each hold a loop, and the lengths that it may have."""

    stretches: tuple[range, ...]
    periods: range
    frozen: bool  # nothing moves for long enough, so the stretches are whole shots


def usable_footage(frames: np.ndarray, rate: Fraction, period: int | None, name: str) -> Footage:
    """Split (t, y, x, channel) `frames` at scene cuts and freezes. `period` fixes the length."""
    if len(frames) < FEWEST_FRAMES:
        raise InputError(
            f"{name} is too short to loop: it has {len(frames)} frame{'s' * (len(frames) != 1)}, "
            f"and at least {FEWEST_FRAMES} are needed. Use more footage."
        )
    whole_shots = shots(frames)
    moving = [s for s in moving_stretches(frames, whole_shots) if len(s) >= FEWEST_FRAMES]
    stretches = moving or whole_shots
    longest = max(map(len, stretches))
    if longest < FEWEST_FRAMES:
        raise InputError(
            f"{name} is too short to loop: its longest shot between scene cuts has {longest} "
            f"frames, and at least {FEWEST_FRAMES} are needed. Use one unbroken shot."
        )

    if period is None:
        shortest = min(math.ceil(longest / 2), math.ceil(LONG_ENOUGH_SECONDS * rate))
        shortest = max(shortest, SHORTEST_PERIOD)
        periods = range(shortest, LONGEST_OVER_SHORTEST * shortest + 1)
    elif period <= longest - SHORTEST_WINDOW:
        periods = range(period, period + 1)
    else:
        most = longest - SHORTEST_WINDOW
        why = "" if longest == len(frames) else " without a scene cut or a freeze"
        raise InputError(
            f"duration is {period} frames, but {name} can give a loop of at most {most} "
            f"({float(most / rate):.2f} s){why}. Ask for less, and use --repeat to play longer."
        )
    roomy = (s for s in stretches if len(s) >= periods.start + SHORTEST_WINDOW)
    return Footage(tuple(roomy), periods, frozen=not moving)
