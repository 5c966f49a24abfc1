"""From an even rate to the ticks of an animation."""

from fractions import Fraction

# For each animation: its tick in seconds, and the fewest ticks that browsers do not slow down.
TICKS = {
    "gif": (Fraction(1, 100), 2),
    "webp": (Fraction(1, 1000), 11),
    "avif": (Fraction(1, 1000), 11),
}


def schedule(
    count: int, rate: Fraction, tick: Fraction, shortest: int
) -> tuple[dict[int, int], int]:
    """For an animation, the tick at which each shown frame starts, and the ticks in a cycle.

    The running time is rounded, not each delay. Frames are left out to keep delays to `shortest`.
    """
    length = max(round(count / rate / tick), shortest)
    shown = min(count, length // shortest)
    return {i * count // shown: i * length // shown for i in range(shown)}, length
