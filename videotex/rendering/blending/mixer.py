"""The one mixer at full size: pictures, each times a smooth factor, plus a smooth rest.

Summing weighted bands is the same as mixing whole pictures by the finest band's weights, and then
putting the coarser bands right. So a splice and a cross-fade both work on small grids, and leave
this one pass. A picture is read, and so warped, only in the tiles in which it shows.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

import cv2
import numpy as np

from videotex import boxes
from videotex.boxes import Box, Slices

TILE_ROWS = 128  # A tile has about this many rows, and is as wide as its picture shows in them.

Reader = Callable[[Box], np.ndarray]
"""Gives a picture's samples in a box of the plane that is mixed."""


@dataclass(frozen=True, eq=False)
class Term:
    read: Reader | np.ndarray  # or the whole of a small plane
    factor: np.ndarray  # (y, x) cells
    grid: tuple[int, ...] | None = None  # the cells of the whole plane, if the factor has only some
    corner: tuple[int, ...] = (0, 0)  # the first of those


def summed(shape: tuple[int, ...], terms: Iterable[Term], rest: np.ndarray | None) -> np.ndarray:
    """A plane of floats. The `rest` is on a grid of its own."""
    total = np.zeros(shape, np.float32) if rest is None else cv2.resize(rest, shape[::-1])
    for term in terms:
        for part, pixels, factor in _tiles(term, shape):
            cv2.accumulateProduct(np.asarray(pixels, np.float32), factor, total[part])
    return total


def heaviest(shape: tuple[int, ...], terms: Iterable[Term], sample: np.dtype) -> np.ndarray:
    """Copy each sample from the term that weighs most, which gives a hard seam a smooth outline."""
    chosen, most = np.zeros(shape, sample), np.zeros(shape, np.float32)
    for term in terms:
        for part, pixels, factor in _tiles(term, shape):
            np.copyto(chosen[part], pixels, where=factor > most[part])
            np.maximum(most[part], factor, out=most[part])
    return chosen


def _tiles(term: Term, shape: tuple[int, ...]) -> Iterator[tuple[Slices, np.ndarray, np.ndarray]]:
    """Each one's place in the plane, its samples and its factors."""
    if not callable(term.read):
        yield np.s_[:, :], term.read, cv2.resize(term.factor, shape[::-1])
        return
    grid, cells = term.grid or term.factor.shape, boxes.box_at(term.corner, term.factor.shape)
    box = boxes.scaled(cells, grid, shape)
    if not all(box):
        return
    factor = _spread(term, grid, shape, box)
    if len(box[0]) < 2 * TILE_ROWS:
        yield boxes.slices_of(box), term.read(box), factor
        return
    shown = cv2.dilate((term.factor != 0).view(np.uint8), np.ones((3, 3), np.uint8))
    for rows in boxes.split(range(len(shown)), min(len(box[0]) // TILE_ROWS, len(shown))):
        x, y, width, height = cv2.boundingRect(shown[rows.start : rows.stop])
        tile = boxes.box_at((cells[0][rows.start] + y, cells[1].start + x), (height, width))
        if all(tile := boxes.scaled(tile, grid, shape)):
            yield boxes.slices_of(tile), term.read(tile), factor[boxes.within(tile, box)]


def _spread(term: Term, grid: tuple[int, ...], shape: tuple[int, ...], box: Box) -> np.ndarray:
    """The factor of each sample in `box`. All terms agree on where a cell is, so weights add up."""
    if term.factor.shape == grid:
        return cv2.resize(term.factor, shape[::-1])
    down, across = step = np.divide(grid, shape)
    y, x = np.add(boxes.corner_of(box), 0.5) * step - 0.5 - term.corner
    move, flags = np.array([[across, 0, x], [0, down, y]]), cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP
    size = boxes.size_of(box)[::-1]
    return cv2.warpAffine(term.factor, move, size, None, flags, cv2.BORDER_REPLICATE)
