"""Run the synthesis loop on a (t, y, x) canvas, and turn the canvas into a plan."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import product

import numpy as np

from videotex import boxes
from videotex.boxes import Box
from videotex.plan.model import Kept, Patch, Plan, Softness
from videotex.progress import Progress
from videotex.seams.costs import Cost
from videotex.seams.standing import standing_cut
from videotex.synthesis.effort import Effort
from videotex.synthesis.patches.canvas import EMPTY, Canvas, Placement
from videotex.synthesis.patches.filling import fill, refine
from videotex.synthesis.patches.placing import PlacementStyle, Placer
from videotex.synthesis.patches.zones import Zone
from videotex.synthesis.scoring import blend_pace, canvas_score

MOST_REFINED = 160  # At most this many patches earn refinement steps, as later steps gain little.
STILL_EXTRA_PATCHES = 100  # A still is quick, so is refined as if it had this many more patches.


@dataclass(frozen=True)
class Layout:
    """All that tells one job's canvas from another's."""

    shape: tuple[int, ...]
    wrap: frozenset[int]
    zones: Sequence[Zone]
    seed: Placement | None  # the first patch
    pinned: Box | None = None  # filled first, and then never changed
    home: Zone | None = None  # filled before that, from the source in its own place
    held: np.ndarray | None = None  # (y, x) places that are not changed once it is
    length: int | None = None  # if given, the frames are samples of so many, and seams stand still
    mirrors: Sequence[Placement] = ()  # they lie beside its home, and show the moments that it does
    activity: np.ndarray | None = None  # what each row should have, as its exemplars count it


@dataclass(frozen=True)
class FillContext:
    """How a canvas is solved."""

    style: PlacementStyle
    cost: Cost
    effort: Effort
    refine: int | None  # steps; by default in proportion to the patches that it took to fill
    rng: np.random.Generator
    progress: Progress


@dataclass(frozen=True)
class FilledCanvas:
    canvas: Canvas
    length: int | None  # as in its layout
    home_patches: int  # that were there once its home was filled
    pinned_patches: int  # and when its pins were set

    def left_of(self, count: int) -> int:
        """How many of its first `count` patches still show."""
        return int((self.canvas.patches_in(boxes.whole(self.canvas.shape)) < count).sum())


def synthesise(layout: Layout, context: FillContext) -> FilledCanvas:
    zones = layout.zones
    bin_size = [
        c // 2 + 1 if o else c for c, o in zip(zones[0].cell, zones[0].overlap, strict=True)
    ]
    channels = zones[0].exemplars[0].colours.shape[-1]
    cut = partial(standing_cut, context.effort.cut) if layout.length else context.effort.cut
    canvas = Canvas(layout.shape, channels, context.cost, cut, bin_size, layout.wrap)
    placer = Placer(canvas, context.style, context.rng, layout.activity)
    if layout.seed is not None:
        placer.paste(layout.seed, layout.seed.box)
    if layout.home is not None:
        fill(canvas, [layout.home], placer)
    own_patches = len(canvas.placements)
    for mirror, placement in product(layout.mirrors, enumerate(canvas.placements)):
        _paste_in_step(canvas, mirror, *placement)
    home_patches = len(canvas.placements)
    if layout.held is not None:
        canvas.held = layout.held & (canvas.labels != EMPTY).all(0)
    if layout.pinned is not None:
        fill(canvas, zones, placer, layout.pinned)
        canvas.pinned = layout.pinned
    pinned_patches = len(canvas.placements)
    if layout.mirrors and pinned_patches == home_patches:
        pinned_patches = own_patches  # A mirror image must not blend into what is kept.
    fill(canvas, zones, placer, progress=context.progress)
    extra = STILL_EXTRA_PATCHES if layout.shape[0] == 1 else 0
    usual = math.ceil(context.effort.refinement * (len(canvas.placements) + extra))
    usual = min(usual, math.ceil(context.effort.refinement * MOST_REFINED))
    steps = usual if context.refine is None else context.refine
    refine(canvas, zones, placer, steps, context.progress)
    return FilledCanvas(canvas, layout.length, home_patches, pinned_patches)


def _paste_in_step(canvas: Canvas, mirror: Placement, number: int, home: Placement) -> None:
    """Show a mirror image wherever it is nearest to one patch of its `home`, and at that moment."""
    box = (home.box[0], *mirror.box[1:])
    nearest = (
        np.clip(side, own.start, own.stop - 1) for side, own in zip(box, home.box, strict=True)
    )
    places = np.ix_(*(at % length for at, length in zip(nearest, canvas.shape, strict=True)))
    labels = canvas.labels[places]
    only = mirror.cover & (boxes.take(canvas.labels, box) == EMPTY)
    only &= (labels == number) | (labels == EMPTY)
    offset = (home.offset[0], *mirror.offset[1:])
    canvas.paste(replace(mirror, offset=offset, box=box, only=only))


def to_plan(
    filled: FilledCanvas, size: tuple[int, int], frames: range, spread: float, bands: int
) -> tuple[Plan, float]:
    """The plan for frames of `size` pixels, and its seam score. Exemplars hold source `frames`."""
    canvas = filled.canvas
    length = filled.length or canvas.shape[0]
    cell, patches = np.divide((length, *size), canvas.shape), []
    for number, placement in enumerate(canvas.placements):
        mask = boxes.take(canvas.labels, placement.box) == number
        if not mask.any():
            continue
        exemplar, box = placement.exemplar, boxes.bounds(mask, placement.box)
        offset = np.rint(np.subtract(placement.offset, exemplar.origin) * cell).astype(int)
        offset[0] -= frames.start
        mask = mask[boxes.within(box, placement.box)].copy()
        if filled.length:
            mask = np.broadcast_to(mask[0].copy(), (length, *mask.shape[1:]))
        patches.append(
            Patch(
                tuple(offset.tolist()),
                None if 0 in exemplar.periodic else frames,
                boxes.corner_of(box),
                mask,
                exemplar.transform,
                reflection=exemplar.reflection,
            )
        )
    score = canvas_score(canvas)
    pinned = canvas.pinned
    if pinned and filled.length:
        pinned = (range(length), *pinned[1:])
    plan = Plan(
        (length, *size),
        (length, *canvas.shape[1:]),
        tuple(patches),
        Softness(blend_pace(score) if length > 1 else 0, spread, bands, contrast=True),
        canvas.wrap,
        Kept(pinned, filled.left_of(filled.pinned_patches)) if pinned else None,
    )
    return plan, score
