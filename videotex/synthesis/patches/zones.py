"""Where on the canvas each version of the source may go, and in what size of step."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from videotex import boxes
from videotex.analysis.stationarity import edge_depths
from videotex.boxes import Box
from videotex.synthesis.patches.canvas import Exemplar
from videotex.synthesis.patches.row_costs import RowCosts

LONGEST_WRAPPED = 0.9  # A patch spans at most this share of an axis that wraps, not to meet itself.


@dataclass(frozen=True)
class Stride:
    """Sizes along one axis, as shares of the source's length."""

    cell: float  # what one step is sure to fill
    overlap: float  # the least that a patch reaches into what is filled
    patch: float  # the most that it covers


@dataclass(frozen=True, eq=False)
class Zone:
    """A part of the canvas that is filled from the same exemplars. Tuples have an entry an axis."""

    box: Box
    exemplars: tuple[Exemplar, ...]
    fixed: tuple[int | None, ...]  # the one offset that is allowed, if there is only one
    cell: tuple[int, ...]
    overlap: tuple[int, ...]  # 0 where every patch spans the zone
    patch: tuple[int, ...]
    backdrop: bool = False  # it continues the source's edge, so the plainest patches are best
    row_costs: RowCosts | None = None


def make_zone(
    box: Box,
    exemplars: Sequence[Exemplar],
    fixed: Sequence[int | None],
    strides: Sequence[Stride | None],
    limits: Sequence[int | None],
    wrapped: Sequence[int | None],
) -> Zone:
    """Size the steps so that every exemplar can cover any cell and its overlap.

    A stride of None makes every patch span that axis. `limits` bound a patch's size, and
    `wrapped` gives the canvas's length along the axes that wrap.
    """
    sizes = []
    for axis, stride in enumerate(strides):
        if stride is None or fixed[axis] is not None:
            sizes.append((len(box[axis]), 0, len(box[axis])))
            continue
        lengths = [exemplar.shape[axis] for exemplar in exemplars]
        most = limits[axis] or max(lengths)
        if ring := wrapped[axis]:
            most = min(most, round(LONGEST_WRAPPED * ring), ring - 2)
        length = min(min(lengths), most / stride.patch)
        cell, overlap = (max(int(share * length), 1) for share in (stride.cell, stride.overlap))
        patch = max(min(round(stride.patch * max(lengths)), most), cell + 2 * overlap)
        sizes.append((cell, overlap, patch))
    cells, overlaps, patches = zip(*sizes, strict=True)
    return Zone(box, tuple(exemplars), tuple(fixed), cells, overlaps, patches)


def split_round_source(
    shape: Sequence[int], source: Exemplar, corner: Sequence[int], locked: Collection[int]
) -> list[tuple[Box, Box, tuple[int | None, ...]]]:
    """Parts of a canvas whose source, lying at `corner`, may not move along the `locked` axes.

    Gives each part's box, the part of the source that may fill it, and its fixed offsets. Level
    with the source, patches stay level. Beyond it, they come from its nearest edge: sky from the
    sky, and water from the water.
    """
    per_axis: list[list[tuple[range, range, int | None]]] = []
    for axis, (length, have) in enumerate(zip(shape, source.shape, strict=True)):
        if axis not in locked:
            per_axis.append([(range(length), range(have), None)])
            continue
        first, last = corner[axis], min(corner[axis] + have, length)
        per_axis.append([(range(first, last), range(have), first)])
        if length > have:
            near, far = edge_depths(source.colours, axis)
            per_axis[-1] += [
                (range(first), range(near), None),
                (range(last, length), range(have - far, have), None),
            ]
    parts = [tuple(zip(*choice, strict=True)) for choice in product(*per_axis)]
    parts.sort(key=lambda part: part[2].count(None))
    return [(box, window, fixed) for box, window, fixed in parts if all(box)]


def cropped(exemplar: Exemplar, window: Box) -> Exemplar:
    """To a `window` that has all of its frames."""
    part = boxes.within(window, boxes.whole(exemplar.shape))[1:]
    origin = tuple(np.add(exemplar.origin, boxes.corner_of(window)).tolist())
    return replace(exemplar.mapped(lambda picture: picture[part]), origin=origin)
