"""From uneven timestamps to one even rate."""

from dataclasses import dataclass
from fractions import Fraction

import numpy as np

NTSC = Fraction(1000, 1001)
JITTER = 0.8  # frames; timestamps that wander less than this are even
RATE_TOLERANCE = 0.03  # how far the usual gap may be from the declared rate before it wins
LONGEST_HOLD = 60  # seconds; a longer gap is a break in the clock
MOST_REPEATS = 20  # of each stored frame, on average


@dataclass(frozen=True)
class Timing:
    rate: Fraction
    picks: np.ndarray | None = None  # the stored frame that each frame shows, if it is not its own


def even_timing(stamps: np.ndarray, unit: Fraction, declared: Fraction) -> Timing:
    """`stamps` rise, and count in `unit` seconds."""
    if len(stamps) < 3:
        return Timing(declared)
    gaps = np.diff(stamps)
    middle = np.sort(gaps)[len(gaps) // 2]
    gaps = np.where(gaps * float(unit) > LONGEST_HOLD, middle, gaps)
    seconds = np.append(0, np.cumsum(gaps)) * float(unit)
    mean = len(gaps) / (int(gaps.sum()) * unit)
    for rate in (declared, Fraction(round(mean)), round(mean / NTSC) * NTSC, _tidy(mean)):
        if rate and np.ptp(seconds * float(rate) - np.arange(len(seconds))) < JITTER:
            return Timing(rate)

    usual = gaps[(gaps < 1.5 * middle) & (gaps > middle / 1.5)]
    rate = _tidy(min(len(usual) / (int(usual.sum()) * unit), MOST_REPEATS * mean))
    if abs(rate / declared - 1) < RATE_TOLERANCE:
        rate = declared
    return Timing(rate, _picks(seconds * float(rate)))


def _tidy(rate: Fraction) -> Fraction:
    return max(rate.limit_denominator(1001), Fraction(1, LONGEST_HOLD))


def _picks(due: np.ndarray) -> np.ndarray:
    """For each tick, the frame on screen. `due` is the tick at which each stored frame appears.

    The next frame is taken whenever it is nearly due, or jitter would drop and repeat by turns.
    """
    ticks = np.arange(round(due[-1]) + 1)
    picks = (np.searchsorted(due, ticks + 0.5, "right") - 1).tolist()
    picks[0] = 0
    for tick in range(1, len(picks)):
        following = picks[tick - 1] + 1
        if following < len(due) and abs(due[following] - tick) < JITTER:
            picks[tick] = following
        picks[tick] = max(picks[tick], picks[tick - 1])
    return np.array(picks)
