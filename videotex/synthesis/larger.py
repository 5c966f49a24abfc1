"""Lay out a canvas with a larger frame than its source (sections 6 and 7E)."""

import math
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from videotex import boxes
from videotex.analysis.stationarity import TREND, trend
from videotex.boxes import Box
from videotex.synthesis.longer import TIME_STRIDE, Closure, seed_in_time
from videotex.synthesis.patches.canvas import Placement, Sheet
from videotex.synthesis.patches.layout import Layout
from videotex.synthesis.patches.variants import Variants, versions
from videotex.synthesis.patches.zones import Stride, Zone, cropped, make_zone, split_round_source

LARGE_PATCHES = Stride(0.2, 0.14, 1)  # for video: few seams
LATTICE = Stride(0.08, 0.08, 1)  # a period may be nearly as long as the source
SMALL_PATCHES = Stride(0.2, 0.16, 0.9)  # for a still of loose things: less repetition
BACKDROP = Stride(0.34, 0.22, 0.78)
SLIGHT_TREND = 0.02  # as TREND, for an axis that need not grow, where staying level costs nothing
KEEP_BORDER = 1 / 8  # of a kept source, on each side that grows, is where the seam may run
PERSPECTIVE_STEP = 1.1  # between the scales of neighbouring rows of patches


@dataclass(frozen=True)
class Frame:
    """What is asked of the larger frame. Sizes are in cells."""

    shape: tuple[int, ...]
    corner: tuple[int, int]  # where the source itself lies
    free: frozenset[int]  # the axes along which patches may move
    stride: Stride
    keep: bool = False
    tile: bool = False
    closure: Closure | None = None  # how it is to loop, if its source does not already
    patch_size: int | None = None
    variants: Variants = Variants()
    perspective: float = 1  # the scale at the top, where the bottom has 1


def stationary_axes(colours: np.ndarray, shape: tuple[int, ...]) -> frozenset[int]:
    """The axes along which the patches of a source may move, on a canvas of `shape`."""
    free = {0}
    for axis in (1, 2):
        grows = shape[axis] > colours.shape[axis] or len(colours) == 1
        if trend(colours, axis) < (TREND if grows else SLIGHT_TREND):
            free.add(axis)
    return frozenset(free)


def enlarged_layout(source: Sheet, frame: Frame) -> Layout:
    wrap = {1, 2} if frame.tile else set()
    if frame.closure is not None or source.periodic:
        wrap.add(0)
    wrapped = [length if axis in wrap else None for axis, length in enumerate(frame.shape)]
    in_time = frame.closure is not None or frame.shape[0] > source.shape[0]
    strides = TIME_STRIDE if in_time else None, frame.stride, frame.stride
    limits = None, frame.patch_size, frame.patch_size
    locked = {0, 1, 2} - frame.free
    if not in_time and not source.periodic and frame.shape[0] == source.shape[0]:
        locked.add(0)  # there is no room to move

    zones = []
    corner = (0, *frame.corner)
    for box, window, fixed in split_round_source(frame.shape, source, corner, locked):
        part = cropped(source, window) if window != boxes.whole(source.shape) else source
        if part is not source:
            # Small patches can be picked from between whatever stands in the edge.
            depth = min(
                part.shape[axis] for axis in (1, 2) if part.shape[axis] < source.shape[axis]
            )
            most = min(frame.patch_size or 3 * depth, 3 * depth)
            sheets = versions(part, frame.variants.transforms())
            zone = make_zone(
                box, sheets, fixed, (strides[0], BACKDROP, BACKDROP), (None, most, most), wrapped
            )
            zones.append(replace(zone, backdrop=True))
            continue
        for rows, scale in _depths(box[1], frame.perspective):
            sheets = versions(part, frame.variants.transforms(), scale)
            zones.append(make_zone((box[0], rows, box[2]), sheets, fixed, strides, limits, wrapped))

    layout = Layout(frame.shape, frozenset(wrap), zones, None)
    if frame.perspective == 1 or frame.keep:
        layout = replace(layout, seed=_seed(source, frame, zones[0], wrap))
    if frame.keep:
        return replace(layout, pinned=_kept(source, frame))
    if frame.closure is not None:
        return replace(layout, pinned=frame.closure.pinned(frame.shape))
    return layout


def _depths(rows: range, top: float) -> list[tuple[range, float]]:
    """Bands of rows from the bottom up, each with the scale of its patches."""
    count = min(1 + math.ceil(abs(math.log(top, PERSPECTIVE_STEP))), len(rows))
    ends = [rows.start + len(rows) * i // count for i in range(count + 1)]
    bands = zip(pairwise(ends), np.linspace(top, 1, count).tolist(), strict=True)
    return [(range(*pair), scale) for pair, scale in bands][::-1]


def _seed(source: Sheet, frame: Frame, zone: Zone, wrap: set[int]) -> Placement:
    """The source in its place; only the middle of it, where patches must be smaller."""
    offset, time = 0, range(min(frame.shape[0], source.shape[0]))
    if frame.closure is not None:
        offset, time = seed_in_time(source.shape[0], zone.patch[0], frame.closure)
    sides = [time]
    for axis, start in enumerate(frame.corner, 1):
        have = source.shape[axis]
        limited = not frame.keep and zone.overlap[axis] and (frame.patch_size or axis in wrap)
        size = min(have, zone.patch[axis]) if limited else have
        if axis in wrap:
            size = min(size, frame.shape[axis] - 2)
        sides.append(range(start + (have - size) // 2, start + (have + size) // 2))
    return Placement(source, (offset, *frame.corner), tuple(sides))


def _kept(source: Sheet, frame: Frame) -> Box:
    sides = [range(frame.shape[0])]
    for axis, start in enumerate(frame.corner, 1):
        stop, border = start + source.shape[axis], math.ceil(KEEP_BORDER * source.shape[axis])
        before, after = frame.tile or start > 0, frame.tile or stop < frame.shape[axis]
        sides.append(range(start + border * before, stop - border * after))
    return tuple(sides)
