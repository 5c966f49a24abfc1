"""Which frames a loop may use, and how long it may be."""

import math
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from videotex.analysis.shots import moving_stretches, shots
from videotex.errors import InputError

SHORTEST_PERIOD = 6  # A loop of fewer frames is a flicker.
SHORTEST_WINDOW = 4  # A join needs this many frames: one pinned at each end, two to cut through.
FEWEST_FRAMES = SHORTEST_PERIOD + SHORTEST_WINDOW  # A shorter clip cannot be looped.
LONG_ENOUGH_SECONDS = 10  # A viewer seldom notices a repeat this far apart.
LONGEST_OVER_SHORTEST = 3  # The longest period searched is this many times the shortest.
OWED_SHARE = 0.4  # A loop lasts at least this share of the clip, if the shot allows.
OWED_SECONDS = 8  # However long the clip, that share asks for no more than this.
BRIEFEST_SECONDS = 1.5  # If cuts or a pan leave little, a loop still lasts this long where it can.
ROOMY = 0.85  # A loop longer than this share of its stretch leaves too little to join it with.


@dataclass(frozen=True)
class Footage:
    """Unbroken stretches of a clip, and the lengths that a loop of it may have."""

    stretches: tuple[range, ...]
    periods: range
    warnings: tuple[str, ...]

    @property
    def longest(self) -> range:
        return max(self.stretches, key=len)

    @property
    def longest_period(self) -> int:
        """The longest loop that one transition can make."""
        return len(self.longest) - SHORTEST_WINDOW


def owed_period(frames: int, rate: Fraction) -> int:
    return math.ceil(min(OWED_SHARE * frames, OWED_SECONDS * float(rate)))


def usable_footage(
    frames: np.ndarray, rate: Fraction, name: str, chosen: int | None = None
) -> Footage:
    """Split (t, y, x, channel) `frames` at scene cuts and freezes.

    They are what is left of the `chosen` number, if steadying has left some out.
    """
    if len(frames) < FEWEST_FRAMES:
        raise InputError(
            f"{name} is too short: it has {len(frames)} frame{'s' * (len(frames) != 1)}, "
            f"and at least {FEWEST_FRAMES} are needed. Use more footage."
        )
    whole_shots = shots(frames)
    moving = [s for s in moving_stretches(frames, whole_shots) if len(s) >= FEWEST_FRAMES]
    stretches = moving or whole_shots
    longest = max(map(len, stretches))
    if longest < FEWEST_FRAMES:
        raise InputError(
            f"{name} is too short: its longest shot between scene cuts has {longest} "
            f"frames, and at least {FEWEST_FRAMES} are needed. Use one unbroken shot."
        )

    shortest = min(math.ceil(longest / 2), math.ceil(LONG_ENOUGH_SECONDS * rate))
    room = int(ROOMY * longest)
    for owed in (owed_period(chosen or len(frames), rate), math.ceil(BRIEFEST_SECONDS * rate)):
        if longest < (chosen or len(frames)) and owed <= room:
            shortest = max(shortest, owed)
    shortest = max(shortest, SHORTEST_PERIOD)
    periods = range(shortest, LONGEST_OVER_SHORTEST * shortest + 1)
    warnings = []
    if not moving:  # so the stretches are whole shots
        warnings.append(f"Almost nothing moves in {name}, so the result looks like a still.")
    if longest < len(frames) / 2 or shortest < owed_period(len(frames), rate):
        warnings.append(
            f"Scene cuts or freezes leave only {longest} of {len(frames)} frames in a "
            "row, and only those are used. One unbroken shot gives a better result."
        )
    return Footage(tuple(stretches), periods, tuple(warnings))
