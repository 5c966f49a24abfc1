"""Lay out a canvas with a larger frame than its source (sections 6 and 7E)."""

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

import numpy as np

from videotex import boxes
from videotex.analysis.stationarity import grain
from videotex.boxes import Box
from videotex.rendering.blending.source_coordinates import sampled
from videotex.synthesis.patches.canvas import Exemplar, Placement
from videotex.synthesis.patches.layout import Layout
from videotex.synthesis.patches.row_costs import RowCosts
from videotex.synthesis.patches.variants import Variants, exemplars_of
from videotex.synthesis.patches.zones import (
    LONGEST_WRAPPED,
    Stride,
    Zone,
    cropped,
    make_zone,
    split_round_source,
)
from videotex.synthesis.scenery.continuation import Continuation
from videotex.synthesis.temporal_layout import TIME_STRIDE, Closure, seed_in_time

MOVING_SEAM_STRIDE = Stride(0.2, 0.14, 1)  # Seams that move in time are dear, so they are few.
LATTICE_STRIDE = Stride(0.08, 0.08, 1)  # A lattice's period may be nearly as long as the source.
LOOSE_STRIDE = Stride(0.2, 0.16, 0.9)  # This suits a still of loose things, such as gravel.
SCENE_STRIDE = Stride(0.26, 0.17, 1)  # This suits the small patches of a clip or a landscape.
BACKDROP_STRIDE = Stride(0.34, 0.22, 0.78)  # This suits patches that continue the source's edge.
FEATURES_PER_PATCH = 8  # A patch spans this many features, so that seams can run between them.
PATCH_SHARES = 0.36, 0.55  # A patch's side is between these shares of the source's mean side.
WIDEST_PATCH = 0.6  # A patch spans at most this share of the source's height or width.
SMALLEST_PATCH = 14  # A patch is at least this many cells a side, if the source is.
MOST_PATCHES = 60  # Patches are enlarged until this many would cover the frame.
KEEP_BORDER = 1 / 8  # A seam may run in this share of a kept source, on each side that grows.
PERSPECTIVE_STEP = 1.1  # In perspective, neighbouring bands differ in scale by about this factor.
LEAST_FREE = 0.25  # If less of an edge may be copied, the whole source fills the backdrop instead.


@dataclass(frozen=True, eq=False)
class CanvasSpec:
    """What is asked of the larger frame. Sizes are in cells."""

    shape: tuple[int, ...]
    corner: tuple[int, int]  # where the source itself lies
    free: frozenset[int]  # the axes along which patches may move
    stride: Stride
    largest: tuple[int | None, ...] = (None, None)  # patch, along y and x
    row_costs: RowCosts | None = None  # how they may move along y, if that is not free
    keep: bool = False
    tiled: frozenset[int] = frozenset()
    closure: Closure | None = None  # how it is to loop, if its source does not already
    patch_size: int | None = None  # it limits the source in its own place as well
    variants: Variants = Variants()
    perspective: float = 1  # the scale at the top, where the bottom has 1
    stays: np.ndarray | None = None  # (y, x) of the source, which must show in its own place
    removed: np.ndarray | None = None  # and which must not
    continuations: Sequence[Continuation] = ()


def patch_sizes(source: Exemplar, shape: tuple[int, ...]) -> tuple[int, ...]:
    """Along y and x: large enough for the texture's features, and too small to be recognised."""
    have = np.array(source.shape[1:])
    sizes = np.clip(
        FEATURES_PER_PATCH * grain(source.colours), *np.multiply(PATCH_SHARES, have.prod() ** 0.5)
    )
    sizes = np.maximum(np.minimum(sizes, WIDEST_PATCH * have), SMALLEST_PATCH)
    sizes *= max(math.sqrt(math.prod(shape[1:]) / sizes.prod() / MOST_PATCHES), 1)
    return tuple(np.minimum(sizes, have).astype(int).tolist())


def enlarged_layout(source: Exemplar, spec: CanvasSpec) -> Layout:
    wrap = spec.tiled | ({0} if spec.closure is not None or source.periodic else set())
    wrapped = [length if axis in wrap else None for axis, length in enumerate(spec.shape)]
    in_time = TIME_STRIDE if spec.closure is not None else None
    locked = {0, 1, 2} - spec.free
    if not in_time and not source.periodic:
        locked.add(0)  # there is no room to move

    zones = []
    for box, window, fixed in split_round_source(spec.shape, source, (0, *spec.corner), locked):
        row_costs = spec.row_costs if fixed[1] is not None else None
        fixed = fixed if row_costs is None else (fixed[0], None, fixed[2])
        part = cropped(source, window) if window != boxes.whole(source.shape) else source
        if part.barred is not None and part.barred.mean() > 1 - LEAST_FREE:
            part = source
        if part is not source:
            # Small patches can be picked from between whatever stands in the edge.
            depth = min(n for n, have in zip(part.shape, source.shape, strict=True) if n < have)
            most = min(spec.patch_size or 3 * depth, 3 * depth)
            exemplars = exemplars_of(part, spec.variants.transforms())
            strides = in_time, BACKDROP_STRIDE, BACKDROP_STRIDE
            zone = make_zone(box, exemplars, fixed, strides, (None, most, most), wrapped)
            zones.append(replace(zone, backdrop=True, row_costs=row_costs))
            continue
        for rows, scale in _depths(box[1], spec.perspective):
            zone = make_zone(
                (box[0], rows, box[2]),
                exemplars_of(part, spec.variants.transforms(), scale),
                fixed,
                (in_time, spec.stride, spec.stride),
                (None, *spec.largest),
                wrapped,
            )
            zones.append(replace(zone, row_costs=row_costs))

    layout = Layout(spec.shape, frozenset(wrap), zones, None)
    original = replace(source, barred=spec.removed, rarity=None, activity=None)
    seed = _seed(original, spec, zones[0])
    if spec.perspective == 1 or spec.keep or spec.stays is not None:
        layout = replace(layout, seed=seed)
    if spec.stays is not None:
        held = np.zeros(spec.shape[1:], bool)
        boxes.put(held, boxes.box_at(spec.corner, source.shape[1:]), spec.stays)
        mirrors = [_mirror(original, spec, wrap, one, held) for one in spec.continuations]
        layout = replace(layout, held=held, mirrors=mirrors)
        if spec.closure is not None:
            box = (range(spec.shape[0]), *seed.box[1:])
            fixed = (None, *spec.corner)
            home = make_zone(box, [original], fixed, (in_time, None, None), [None] * 3, wrapped)
            layout = replace(layout, home=home)
    if spec.keep:
        return replace(layout, pinned=kept_box(source.shape, spec))
    if spec.closure is not None:
        return replace(layout, pinned=spec.closure.pinned(spec.shape))
    return layout


def _mirror(
    source: Exemplar, spec: CanvasSpec, wrap: Collection[int], one: Continuation, held: np.ndarray
) -> Placement:
    """Its cells that must show are added to those that are `held`."""
    exemplar = replace(source, barred=None).mapped(lambda picture: sampled(picture, one.places))
    exemplar = replace(exemplar, transform=one.transform, reflection=one.reflection)
    offset = (0, *(spec.corner + one.step * source.shape[1:]).tolist())
    whole = boxes.box_at(offset, (1, *source.shape[1:]))
    box = boxes.clip(boxes.bounds(one.cover[None], whole), spec.shape, wrap)
    part = boxes.within(box, whole)[1:]
    boxes.add(held, box[1:], one.held[part])
    return Placement(exemplar, offset, box, one.cover[part])


def _depths(rows: range, top: float) -> list[tuple[range, float]]:
    """Bands of rows from the bottom up, each with the scale of its patches."""
    count = min(1 + math.ceil(abs(math.log(top, PERSPECTIVE_STEP))), len(rows))
    scales = np.linspace(top, 1, count).tolist()
    return list(zip(boxes.split(rows, count), scales, strict=True))[::-1]


def _seed(source: Exemplar, spec: CanvasSpec, zone: Zone) -> Placement:
    """The source in its place. Where it must be smaller, it is its middle and all that stays."""
    offset, time = 0, range(min(spec.shape[0], source.shape[0]))
    if spec.closure is not None:
        offset, time = seed_in_time(source.shape[0], zone.patch[0], spec.closure)
    whole, sides = boxes.whole(source.shape[1:]), [time]
    stays = None if spec.stays is None else boxes.bounds(spec.stays, whole)
    for axis, start in enumerate(spec.corner, 1):
        have = size = source.shape[axis]
        if not spec.keep and zone.overlap[axis]:
            ring = round(LONGEST_WRAPPED * spec.shape[axis]) if axis in spec.tiled else have
            size = min(have, ring, spec.patch_size or have) if spec.perspective == 1 else 0
        first, last = (have - size) // 2, (have + size) // 2
        if stays is not None:
            (side,) = boxes.grow(stays[axis - 1 : axis], [zone.overlap[axis]])
            first, last = (first, last) if size else (side.start, side.stop)
            first, last = min(first, side.start), max(last, side.stop)
        spare = max(have + 2 - spec.shape[axis], 0) if axis in spec.tiled else 0
        first, last = max(first, spare // 2), min(last, have - spare + spare // 2)
        sides.append(range(start + first, start + last))
    return Placement(source, (offset, *spec.corner), tuple(sides))


def kept_box(have: tuple[int, ...], spec: CanvasSpec) -> Box:
    sides = [range(spec.shape[0])]
    for axis, start in enumerate(spec.corner, 1):
        stop, border = start + have[axis], math.ceil(KEEP_BORDER * have[axis])
        tiled = axis in spec.tiled
        before, after = tiled or start > 0, tiled or stop < spec.shape[axis]
        sides.append(range(start + border * before, stop - border * after))
    return tuple(sides)
