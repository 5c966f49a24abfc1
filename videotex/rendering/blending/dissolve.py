"""Mix moments of one view: the splining of `blending`, with far less work.

Where no patch has moved in space, a frame is its heaviest layer plus a change. The change from the
finest band is confined to where another layer shows, and that from the others is found on the grid.
"""

from collections.abc import Iterable, Sequence

import cv2
import numpy as np

from videotex import boxes
from videotex.media.colour.floats import as_bytes
from videotex.media.views.framed import shrink_quickly
from videotex.plan.model import Patch, Transform
from videotex.rendering.blending.weights import Band, Layer, blur

DEPTHS = {"uint16": cv2.CV_16U, "float32": cv2.CV_32F}


def lie_in_place(patches: Iterable[Patch]) -> bool:
    return all(not any(patch.offset[1:]) and patch.transform == Transform() for patch in patches)


class Dissolve:
    """One frame's weights, for each of its planes in turn."""

    def __init__(
        self,
        layers: Sequence[Layer],
        bands: Sequence[Band],
        grid: tuple[int, ...],
        limits: np.ndarray | None,
    ) -> None:
        """`limits` is the most, on the grid, that a hidden layer gives to the coarse bands."""
        self._bands, self._grid, self._limits = bands, grid, limits
        self._base = max(range(len(layers)), key=lambda number: layers[number].weights[0].sum())
        self._others = []
        for number, layer in enumerate(layers):
            if layer.source_frame != layers[self._base].source_frame:
                weights = np.zeros((len(bands), *grid), np.float32)
                boxes.add(weights, (range(len(bands)), *layer.box), layer.weights)
                self._others.append((number, weights[0], np.diff(weights, axis=0)))

    def mix(self, planes: Sequence[np.ndarray], _index: int) -> np.ndarray:
        """A plane of each layer, mixed. The result has their type."""
        base = planes[self._base]
        change = cv2.resize(self._coarse_bands(planes), base.shape[::-1])
        for number, finest, _ in self._others:
            x, y, width, height = cv2.boundingRect((finest > 0).view(np.uint8))
            if width:
                cells = boxes.grow(boxes.box_at((y, x), (height, width)), (1, 1))
                cells = boxes.clip(cells, self._grid)
                part = tuple(
                    slice(side.start * samples // count, -(-side.stop * samples // count))
                    for side, samples, count in zip(cells, base.shape, self._grid, strict=True)
                )
                apart = cv2.subtract(planes[number][part], base[part], dtype=cv2.CV_32F)
                weight = finest[boxes.within(cells, boxes.whole(self._grid))]
                cv2.accumulateProduct(apart, cv2.resize(weight, apart.shape[::-1]), change[part])
        if base.dtype != np.uint8:
            return cv2.add(base, change, dtype=DEPTHS[base.dtype.name])
        return as_bytes(cv2.accumulate(base, change))  # This takes half the time of that.

    def _coarse_bands(self, planes: Sequence[np.ndarray]) -> np.ndarray:
        added = np.zeros(self._grid, np.float32)
        if len(self._bands) == 1:
            return added
        base = shrink_quickly(planes[self._base], self._grid)
        gaps = [
            cv2.subtract(shrink_quickly(planes[number], self._grid), base, dtype=cv2.CV_32F)
            for number, _, _ in self._others
        ]
        if self._limits is not None:
            # A fish on the hidden side would show as a blur, and the seam never needed so much.
            shown = sum(
                gap * finest for gap, (_, finest, _) in zip(gaps, self._others, strict=True)
            )
            low, high = shown - self._limits, shown + self._limits
            own = np.clip(np.float32(0), low, high)
            gaps = [np.clip(gap, low, high) - own for gap in gaps]
        for gap, (_, _, changes) in zip(gaps, self._others, strict=True):
            for band, change in zip(self._bands[1:], changes, strict=True):
                cv2.accumulateProduct(change, blur(gap, band.detail), added)
        return added
