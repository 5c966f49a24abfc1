"""Where a patch may lie so as to cover an error region, and how much of the canvas it takes."""

import numpy as np

from videotex import boxes
from videotex.boxes import Box
from videotex.matching.ssd import box_sums
from videotex.synthesis.patches.canvas import EMPTY, Canvas, Exemplar
from videotex.synthesis.patches.zones import Zone


def reach_of(canvas: Canvas, zone: Zone, exemplar: Exemplar, region: Box) -> Box:
    """All that a patch can touch while it covers `region`."""
    sizes = zip(exemplar.shape, zone.patch, region, zone.overlap, strict=True)
    spare = [min(have, most) - len(side) if moves else 0 for have, most, side, moves in sizes]
    return boxes.clip(boxes.grow(region, spare), canvas.shape, canvas.wrap)


def fill_shares(
    canvas: Canvas, zone: Zone, exemplar: Exemplar, region: Box, offsets: Box
) -> np.ndarray:
    """How much each offset would fill, as a share of the most that any would."""
    reach = reach_of(canvas, zone, exemplar, region)
    starts = [
        range(along.start - side.start, along.stop - side.start) if moves else range(1)
        for along, side, moves in zip(offsets, reach, zone.overlap, strict=True)
    ]
    filled = box_sums(boxes.take(canvas.labels, reach) == EMPTY, starts, exemplar.shape)
    return filled / filled.max()


def patch_box(
    canvas: Canvas, zone: Zone, exemplar: Exemplar, offset: tuple[int, ...], region: Box
) -> Box:
    """As much of the exemplar as the zone allows, centred on the region where there is room."""
    limit = boxes.grow(zone.box, [2 * overlap for overlap in zone.overlap])
    sides = []
    for axis, side in enumerate(region):
        if not zone.overlap[axis]:
            sides.append(side)
            continue
        low, high = offset[axis], offset[axis] + exemplar.shape[axis]
        length = canvas.shape[axis]
        if axis not in canvas.wrap or len(zone.box[axis]) < length:
            low, high = max(low, limit[axis].start), min(high, limit[axis].stop)
        if axis not in canvas.wrap:
            low, high = max(low, 0), min(high, length)
        size = min(zone.patch[axis], high - low)
        first = min(max(side.start - (size - len(side)) // 2, low), high - size)
        sides.append(range(first, first + size))
    return _without_slivers(canvas, tuple(sides), zone, region)


def _without_slivers(canvas: Canvas, box: Box, zone: Zone, region: Box) -> Box:
    """Pull back an end that would only just reach filled voxels, which leaves no room to cut.

    The gap that remains gets a patch of its own, with a full overlap.
    """
    for axis, overlap in enumerate(zone.overlap):
        side = box[axis]
        outer = boxes.grow(box, [int(a == axis) for a in range(len(box))])
        outer = boxes.clip(outer, canvas.shape, canvas.wrap)
        empty = boxes.take(canvas.labels, outer) == EMPTY
        if not overlap or not empty.any():
            continue
        hole, (start, stop) = boxes.bounds(empty, outer)[axis], (side.start, side.stop)
        if outer[axis].start < start <= hole.start < min(start + overlap, region[axis].start):
            start = hole.start + 1
        if max(stop - overlap, region[axis].stop) < hole.stop <= stop < outer[axis].stop:
            stop = hole.stop - 1
        box = (*box[:axis], range(start, stop), *box[axis + 1 :])
    return box


def covering_offsets(zone: Zone, exemplar: Exemplar, region: Box) -> Box:
    """Every offset at which `exemplar` covers `region`."""
    offsets = []
    for axis, (side, fixed) in enumerate(zip(region, zone.fixed, strict=True)):
        if fixed is not None:
            offsets.append(range(fixed, fixed + 1))
        elif axis in exemplar.periodic:
            offsets.append(range(exemplar.shape[axis]))
        else:
            offsets.append(range(side.stop - exemplar.shape[axis], side.start + 1))
    return tuple(offsets)


def seen_at(region: Box, offsets: Box) -> Box:
    """Where the region's corner falls in the exemplar, for `offsets` in reverse order."""
    return tuple(
        range(side.start - along[-1], side.start - along[0] + 1)
        for side, along in zip(region, offsets, strict=True)
    )
