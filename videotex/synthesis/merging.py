"""Merge sources that the user has placed and painted (section 6B)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import cv2
import numpy as np

from videotex import boxes
from videotex.media.proxy import fit
from videotex.media.reading.masks import shares
from videotex.media.views.framed import shrink
from videotex.plan.model import Easing, Patch, Plan, Softness
from videotex.seams.costs import Cost
from videotex.seams.graph import FREE, NEW, OLD
from videotex.synthesis.effort import Effort
from videotex.synthesis.faults import Fault, looks_of, own_edges, seams_of, worst_step, worst_wall
from videotex.synthesis.patches.canvas import Canvas, Exemplar, Placement
from videotex.synthesis.placed_sources import PlacedSource
from videotex.synthesis.scoring import canvas_score

UNCLAIMED = -1  # This marks a cell that is pinned to no source.
MARGIN_SHARE = 0.015  # Seams keep this share of the frame's mean side from a source's edge.
REFINING_RADIUS = 2  # A fine seam may move this many coarse cells from the coarse one.
BLEND_BANDS = 5  # The Laplacian blend of a merge has this many bands.
CELLS_PER_SPREAD = 700  # The finest band's sigma is the frame's mean side divided by this.
SPREAD_RANGE = 0.6, 2.0  # The finest band's sigma stays between these numbers of cells.
LEFT_BY_A_BLEND = 0.8  # So narrow a blend leaves this share of a wall to be seen.
JUDGED_FRAMES, JUDGED_PIXELS = 8, 240 * 135  # Faults are sought in so many frames, of this size.
BLEND_LIMIT = 24.0  # Blending more grey levels than this across a seam would make a halo.


@dataclass(frozen=True, eq=False)
class Merged:
    owners: np.ndarray  # (t, y, x) the source of each cell
    score: float


def merge(
    colours: Sequence[np.ndarray],
    pieces: Sequence[PlacedSource],
    cost: Cost,
    effort: Effort,
    rough: Merged | None = None,
) -> Merged:
    """Cut between sources, each (t, y, x, channel) over the whole frame.

    Seams stay close to those of a `rough` merge on a coarser grid, if one is given.
    """
    shape, size = colours[0].shape[:-1], pieces[0].kept.shape
    spans = [boxes.scaled(piece.box, size, shape[1:]) for piece in pieces]
    painted = np.stack([shares(piece.kept, shape[1:]) for piece in pieces])
    claims = np.where(painted.any(0), painted.argmax(0), UNCLAIMED).astype(np.int16)
    if rough is not None:
        claims = np.where(claims == UNCLAIMED, _settled(rough.owners[0], shape[1:]), claims)
    placements = []
    for number, (span, own) in enumerate(zip(spans, colours, strict=True)):
        part = boxes.within(span, boxes.whole(shape[1:]))
        beyond = claims == number
        beyond[part] = False
        claims[beyond] = UNCLAIMED
        box = (range(shape[0]), *span)
        exemplar = Exemplar(np.ascontiguousarray(own[:, *part]), (0, 0, 0))
        placements.append(Placement(exemplar, boxes.corner_of(box), box))

    canvas = Canvas(shape, colours[0].shape[-1], cost, effort.cut, shape)
    margin = max(round(MARGIN_SHARE * math.sqrt(shape[1] * shape[2])), 1)
    order = list(range(len(pieces)))
    # A later source may open a better way for an earlier one's seams, so each has a second turn.
    for turn, number in enumerate(order + order[:-1] * (len(order) > 2)):
        pins = np.where((claims != UNCLAIMED) & (claims < turn), OLD, FREE).astype(np.int8)
        pins[claims == number] = NEW if turn == number else FREE
        if all(spans[number]):
            canvas.paste(placements[number], (1, margin, margin), np.broadcast_to(pins, shape))
    sources = np.array([placements.index(p) for p in canvas.placements], np.int16)
    return Merged(sources[canvas.labels], canvas_score(canvas, (1, 2)))


def faults_in(merged: Merged, colours: Sequence[np.ndarray]) -> list[Fault]:
    """In the middle of the merge. `colours` are those that it was cut from."""
    owners = merged.owners[len(merged.owners) // 2]
    grid = fit(owners.shape, JUDGED_PIXELS)
    owners = cv2.resize(owners, grid[::-1], interpolation=cv2.INTER_NEAREST_EXACT)
    seams, side = seams_of(owners), math.sqrt(owners.size)
    picture, edges = np.zeros((*grid, 4), np.float32), np.zeros((*grid, 3), np.float32)
    for number, frames in enumerate(colours):
        samples = np.stack([shrink(x, grid) for x in frames[:: len(frames) // JUDGED_FRAMES + 1]])
        looks, own = looks_of(samples), owners == number
        picture[own], edges[own] = looks[own], own_edges(looks, looks_of(samples[:1]), side)[own]
    return [
        worst_wall(picture, edges, seams, side, LEFT_BY_A_BLEND),
        worst_step(picture, seams, side),
    ]


def merged_plan(merged: Merged, pieces: Sequence[PlacedSource]) -> Plan:
    """A source holds what was painted on it, and whatever no other source covers."""
    grid, size = merged.owners.shape, pieces[0].kept.shape
    parts = [boxes.within(piece.box, boxes.whole(size)) for piece in pieces]
    depth = np.zeros(size, np.uint8)
    for part in parts:
        depth[part] += 1
    patches = []
    for number, (piece, part) in enumerate(zip(pieces, parts, strict=True)):
        held = piece.kept.copy()
        held[part] |= depth[part] == 1
        offset, mask = (-piece.frames.start, 0, 0), merged.owners == number
        patches.append(Patch(offset, piece.frames, (0, 0, 0), mask, held=held))
    spread = float(np.clip(math.sqrt(grid[1] * grid[2]) / CELLS_PER_SPREAD, *SPREAD_RANGE))
    paces = np.minimum(2.0 ** np.arange(BLEND_BANDS), 8) * (grid[0] > 1)
    limits = np.full((1, 1), BLEND_LIMIT, np.float32)
    easing = Easing(paces.astype(np.float32)[:, None, None], limits)
    softness = Softness(float(paces[0]), spread, BLEND_BANDS)
    return Plan((grid[0], *size), grid, tuple(patches), softness, easing=easing)


def _settled(owners: np.ndarray, grid: tuple[int, ...]) -> np.ndarray:
    """The owners that lie clear of every seam, on a finer grid."""
    around = np.ones((2 * REFINING_RADIUS + 1,) * 2, np.uint8)
    clear = np.where(cv2.dilate(owners, around) == cv2.erode(owners, around), owners, UNCLAIMED)
    return cv2.resize(clear, grid[::-1], interpolation=cv2.INTER_NEAREST_EXACT)
