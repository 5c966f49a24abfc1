"""The synthesis loop: pick a region, pick an offset, cut, paste (Kwatra sections 3 and 4)."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import product

import numpy as np

from videotex import boxes
from videotex.boxes import Box
from videotex.errors import InputError
from videotex.progress import Progress, silent, track
from videotex.synthesis.patches.canvas import EMPTY, Canvas
from videotex.synthesis.patches.placing import Placer
from videotex.synthesis.patches.zones import Zone

MARGIN_SHARE = 0.25  # Seams keep this share of the overlap from its edges, as room to blend.
WIDEST_MARGIN = 10  # The margin that seams keep is at most this many cells.
SMALLEST_HOLE = 3  # A hole that no patch fits is halved until it is this many cells a side.
RETRY_DECAY = 0.7  # A try that leaves over this share of an error scales its priority by this.


def fill(
    canvas: Canvas,
    zones: Sequence[Zone],
    placer: Placer,
    only: Box | None = None,
    progress: Progress = silent,
) -> None:
    """Cover every empty voxel, or those in `only`, working outwards from the first patch.

    Each step takes the empty part of one cell, with the filled edge round it, as its error
    region. The patch must cover that, so there are no more steps than cells.
    """
    first = canvas.placements[0].box if canvas.placements else boxes.whole(canvas.shape)
    centre = np.array([(side.start + side.stop) / 2 for side in first])
    queues = [_cells_outwards(zone, only, centre, canvas) for zone in zones]
    queue = ((zone, cell) for zone, cells in zip(zones, queues, strict=True) for cell in cells)
    for zone, cell in track(queue, progress, "Filling", sum(map(len, queues))):
        # A tiny source has a cell for each voxel, and nearly all are filled before their turn.
        if max(zone.cell) > 1 or canvas.labels[boxes.corner_of(cell)] == EMPTY:
            _fill_cell(canvas, zone, placer, cell, zone.overlap)


def _cells_outwards(zone: Zone, only: Box | None, centre: np.ndarray, canvas: Canvas) -> list[Box]:
    sides, squares = [], []
    for axis, (whole, size) in enumerate(zip(zone.box, zone.cell, strict=True)):
        parts = boxes.split(whole, -(-len(whole) // size))
        parts = [boxes.meet((part,), only[axis:][:1] if only else (part,))[0] for part in parts]
        sides.append([part for part in parts if part])
        gaps = np.abs([(part.start + part.stop) / 2 - centre[axis] for part in sides[-1]])
        if axis in canvas.wrap:
            gaps = np.minimum(gaps, np.abs(canvas.shape[axis] - gaps))
        squares.append((gaps / size) ** 2)
    cells = list(product(*sides))
    return [cells[n] for n in np.argsort(sum(np.ix_(*squares)), None, "stable").tolist()]


def _fill_cell(
    canvas: Canvas, zone: Zone, placer: Placer, cell: Box, overlap: Sequence[int]
) -> None:
    """If no patch of its size can keep clear of what is barred, smaller ones are tried."""
    empty = boxes.take(canvas.labels, cell) == EMPTY
    if not empty.any():
        return
    hole = boxes.bounds(empty, cell)
    region = boxes.clip(boxes.grow(hole, overlap), canvas.shape, canvas.wrap)
    wanted = boxes.take(canvas.labels, region) != EMPTY
    wanted[boxes.within(hole, region)] = True
    region = boxes.bounds(wanted, region)
    if overlap is zone.overlap:
        region = _spanning(region, zone)
    if _step(zone, placer, region, must=True):
        return
    axis = max((-2, -1), key=lambda axis: len(hole[axis]))
    less = (*overlap[:-2], *(min(side, max(2 * side // 3, 1)) for side in overlap[-2:]))
    if len(hole[axis]) > SMALLEST_HOLE or less != tuple(overlap):
        for half in _halves(hole, axis % len(hole)) if len(hole[axis]) > SMALLEST_HOLE else [hole]:
            _fill_cell(canvas, zone, placer, half, less)
        return
    lenient = replace(zone, row_costs=zone.row_costs and zone.row_costs.lenient)
    if not _step(lenient, placer, region, must=True):
        raise InputError(
            "Too little of the picture is left to copy from. Mark less of it to remove or to keep "
            "once, or let patches move along more axes."
        )


def _halves(box: Box, axis: int) -> list[Box]:
    return [(*box[:axis], part, *box[axis + 1 :]) for part in boxes.split(box[axis], 2)]


def refine(
    canvas: Canvas, zones: Sequence[Zone], placer: Placer, steps: int, progress: Progress = silent
) -> None:
    """Try `steps` patches over the worst seams. One stays only if it lowers the energy."""
    hope = np.ones(canvas.errors.shape)
    for _ in track(range(steps), progress, "Refining", steps):
        urgency = canvas.errors * hope
        worst = np.unravel_index(urgency.argmax(), urgency.shape)
        if urgency[worst] < 1e-3:
            break
        corner = np.multiply(worst, canvas.bin_size).tolist()
        spot = boxes.clip(boxes.box_at(corner, canvas.bin_size), canvas.shape)
        centre = [side[len(side) // 2] for side in spot]
        zone = next(z for z in zones if all(c in s for c, s in zip(centre, z.box, strict=True)))
        size = np.add(zone.cell, zone.overlap)
        region = boxes.box_at((centre - size // 2).tolist(), size.tolist())
        error = canvas.errors[worst]
        _step(zone, placer, _spanning(boxes.clip(region, canvas.shape, canvas.wrap), zone))
        if canvas.errors[worst] > RETRY_DECAY * error:
            hope[worst] *= RETRY_DECAY


def _step(zone: Zone, placer: Placer, region: Box, must: bool = False) -> bool:
    """Whether there was a patch to try."""
    placement = placer.choose(zone, region, must)
    if placement is None:
        return False
    margins = [min(max(round(MARGIN_SHARE * side), 1), WIDEST_MARGIN) for side in zone.overlap]
    placer.paste(placement, region, margins)
    return True


def _spanning(region: Box, zone: Zone) -> Box:
    """`region`, stretched across the zone along the axes that every patch spans."""
    return tuple(side if zone.overlap[axis] else zone.box[axis] for axis, side in enumerate(region))
