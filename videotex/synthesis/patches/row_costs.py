"""How far a patch may move up or down in a scene: sky stays in the sky, and a horizon in line."""

from dataclasses import dataclass, replace

import cv2
import numpy as np

from videotex.boxes import Box
from videotex.synthesis.patches.canvas import Placement

NEAR_LINE = 0.02  # Rows within this share of the height from a long line stay at their own height.
VARIANCE_FLOOR = 16.0  # This is added to each row's variance, so that flat rows are not too strict.
HEIGHT_PENALTY = 20.0  # A row pays this times its move squared, in heights: far things are smaller.
LENIENT_COST = 10.0  # When bans are lifted, a move costs at most this plus 1 for each row.
TRIM_COST = 1.0  # A row that costs more than this where it lands is trimmed off its patch.


@dataclass(frozen=True, eq=False)
class RowCosts:
    top: int  # the canvas row that is level with the source's first
    misfits: np.ndarray  # (y, y): what one row of the source costs at the height of another

    @property
    def lenient(self) -> "RowCosts":
        """With nothing banned, for where a whole row of the source is barred."""
        rows = np.arange(len(self.misfits))
        return replace(
            self, misfits=np.minimum(self.misfits, LENIENT_COST + abs(rows[:, None] - rows))
        )

    def costs(self, rows: range, offsets: range) -> np.ndarray:
        """For covering these `rows` of the canvas at each offset; infinite where that is banned."""
        return self._by_row(rows, np.array(offsets)[:, None]).mean(1)

    def trimmed(self, placement: Placement, region: Box) -> Placement:
        """Without the rows beyond its `region` that do not belong."""
        first, rows, *rest = placement.box
        misfit = np.array(rows)[self._by_row(rows, placement.offset[1]) > TRIM_COST]
        start = misfit[misfit < region[1].start].max(initial=rows.start - 1) + 1
        stop = misfit[misfit >= region[1].stop].min(initial=rows.stop)
        return replace(placement, box=(first, range(start, stop), *rest))

    def _by_row(self, rows: range, offsets: np.ndarray | int) -> np.ndarray:
        last = len(self.misfits) - 1
        level, read = (np.clip(np.array(rows) - by, 0, last) for by in (self.top, offsets))
        return self.misfits[level, read]


def fixed_rows(top: int, height: int) -> RowCosts:
    """Every row stays at its own height."""
    return RowCosts(top, np.where(np.eye(height), 0, np.inf))


def row_costs_of(top: int, colours: np.ndarray, lines: np.ndarray) -> RowCosts:
    """For a (t, y, x, channel) exemplar with level `lines` at these shares of its height."""
    sample = colours[:: len(colours) // 8 + 1].astype(np.float32)
    means, variances = sample.mean((0, 2)), sample.var((0, 2)).sum(-1) + VARIANCE_FLOOR
    lumas = sample[..., 0]
    grains = [np.abs(lumas[..., lag:] - lumas[..., :-lag]).mean((0, 2)) for lag in (1, 4)]
    grain = cv2.GaussianBlur(np.log(np.stack(grains, -1) + 1), (1, 0), 0, sigmaY=2)
    heights = (np.arange(len(means)) + 0.5) / len(means)

    misfits = ((means[:, None] - means) ** 2).sum(-1) / np.sqrt(variances[:, None] * variances)
    moves = heights[:, None] - heights
    misfits += ((grain[:, None] - grain) ** 2).sum(-1) + HEIGHT_PENALTY * moves**2
    layers = (heights[:, None] > lines).sum(1)
    near = (np.abs(heights[:, None] - lines) < max(NEAR_LINE, 2 / len(means))).any(1)
    misfits[(layers[:, None] != layers) | near[:, None] | near] = np.inf
    np.fill_diagonal(misfits, 0)
    return RowCosts(top, misfits)
