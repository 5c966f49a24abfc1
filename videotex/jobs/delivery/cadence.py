"""Show a result at another frame rate, and at the same speed."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from fractions import Fraction

from videotex.media.clip import Frame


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


def in_cells(solved: int, own: Fraction, count: int) -> Cadence:
    return Cadence(solved, count, own * count / solved)
