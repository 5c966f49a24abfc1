"""Show a result at another frame rate, and at the same speed."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from fractions import Fraction

from videotex.errors import InputError
from videotex.media.clip import Frame
from videotex.media.writing.timing import schedule

MOST_CHANGE = Fraction(1, 20)  # Another rate may change a cycle's length by this share.


@dataclass(frozen=True)
class Cadence:
    """`count` frames at `rate`, spread evenly over the `solved` frames of one cycle.

    The step across a loop's wrap is then like any other.
    """

    solved: int
    count: int
    rate: Fraction

    def shown(self, frames: Iterable[Frame]) -> Iterator[Frame]:
        """Each is the nearest of the solved `frames`; none is made up."""
        done = 0
        for number, frame in enumerate(frames):
            while done < self.count and self._nearest(done) == number:
                done += 1
                yield frame
            if done == self.count:
                return

    def _nearest(self, number: int) -> int:
        if self.count > self.solved:  # the nearest to the last would be the next cycle's first
            return number * self.solved // self.count
        return (2 * number * self.solved + self.count) // (2 * self.count)


def at_rate(solved: int, own: Fraction, rate: Fraction) -> Cadence:
    """A cycle lasts a whole number of frames, so it may differ in length by half of one."""
    return Cadence(solved, max(round(solved * rate / own), 1), rate)


def check_length_kept(cadence: Cadence, own: Fraction) -> None:
    """`own` is the rate of the solved frames."""
    seconds, now = cadence.solved / own, cadence.count / cadence.rate
    if abs(now / seconds - 1) > MOST_CHANGE:
        enough = math.ceil(1 / (2 * MOST_CHANGE * seconds))
        raise InputError(
            f"output_fps is {float(cadence.rate):g}, at which {float(seconds):.2f} s would last "
            f"{float(now):.2f} s. Give {enough} or more, or a --duration of whole frames."
        )


def as_animated(cadence: Cadence, tick: Fraction, shortest: int) -> Cadence:
    """With only as many frames as an animation of such delays can show."""
    starts, length = schedule(cadence.count, cadence.rate, tick, shortest)
    if len(starts) == cadence.count:
        return cadence
    return Cadence(cadence.solved, len(starts), len(starts) / (length * tick))


def in_cells(solved: int, own: Fraction, count: int) -> Cadence:
    return Cadence(solved, count, own * count / solved)
