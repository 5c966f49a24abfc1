"""Keep a canvas as lively as its source, by leaning towards whatever it has too little of.

The patches that match best may all be calm, or all be busy, and the whole picture then has less
or more motion and detail than it should.
"""

import math

import numpy as np

from videotex import boxes
from videotex.boxes import Box
from videotex.matching.ssd import box_sums
from videotex.synthesis.patches.canvas import Exemplar, Placement
from videotex.synthesis.patches.footprint import seen_at

TOLERANCE = 0.04  # A canvas that is this share off is fully steered.
STEERING = 4.0  # The log of a patch's cost then changes by this times its own share too much.
MOST_CHANGE = 1.1  # That log changes by no more than this, so that a patch must still match.


class Liveliness:
    """How much more motion and detail than it should each place of a canvas has."""

    def __init__(self, shape: tuple[int, ...], usual: np.ndarray | None) -> None:
        """`usual` has the activity that each row of the canvas should have."""
        self._usual = usual
        self._filled, *self._surpluses = np.zeros((3, *shape[-2:]), np.float32)

    def record(self, placement: Placement, taken: np.ndarray | None) -> None:
        """Note the mask of its box that a placement took."""
        activity, box = placement.exemplar.activity, placement.box[-2:]
        if taken is None or activity is None or self._usual is None:
            return
        usual, share = boxes.take(self._usual, box[:1])[:, None], taken.mean(0, dtype=np.float32)
        surpluses = np.moveaxis(boxes.take(activity, placement.source_box[-2:]) - usual, -1, 0)
        for field, value in (*zip(self._surpluses, surpluses, strict=True), (self._filled, 1)):
            boxes.add(field, box, share * (value - boxes.take(field, box)))

    def factors(self, exemplar: Exemplar, region: Box, offsets: Box) -> np.ndarray | float:
        """On the cost of each (y, x) offset."""
        if exemplar.activity is None or self._usual is None or not self._filled.any():
            return 1
        size, seen = boxes.size_of(region)[-2:], seen_at(region, offsets)[-2:]
        usual, change = boxes.take(self._usual, region[-2:-1]).mean(0), np.zeros(())
        for kind, surplus in enumerate(self._surpluses):
            lean = np.clip(surplus.sum() / self._filled.sum() / TOLERANCE, -1, 1)
            brought = box_sums(exemplar.activity[..., kind], seen, size) / math.prod(size)
            change = change + STEERING * lean * (np.flip(brought) - usual[kind])
        return np.exp(np.clip(change, -MOST_CHANGE, MOST_CHANGE))
