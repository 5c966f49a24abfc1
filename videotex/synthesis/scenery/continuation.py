"""Carry on what the source's edge cuts off, as its own mirror image, until it can end.

A mirror image meets the edge exactly, and ends as the thing does on its other side. It is warped,
or the eye would see the symmetry.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import cv2
import numpy as np

from videotex.analysis.parts.morphology import grown
from videotex.media.reading.masks import distance_from, touched
from videotex.plan.model import Reflection, Transform
from videotex.rendering.blending.bending import levels_of, unreflected
from videotex.rendering.blending.source_coordinates import sampled
from videotex.synthesis.scenery.decomposition import SceneLayers
from videotex.synthesis.scenery.outline import Edge, cheapest_outline

OUTLINE_SIDE = 96  # The outline is found on a grid of at most this many cells a side.
ROUNDING = 0.012  # The corners of an outline are rounded with a sigma of this share of the source.
LEAST_ROOM = 2  # Nothing is carried on into fewer cells than this.
OVERLAP = 0.08  # Plain ground is mirrored for this share of the source further, for seams to use.
NOTED, EVIDENT = 0.01, 1 / 6  # Mirror images over these shares of the source get a note; a warning.
EDGES = ("bottom", "top"), ("right", "left")  # of the source, by a mirror image's axis and edge


@dataclass(frozen=True, eq=False)
class Continuation:
    """A mirror image beside the source. Its arrays are (y, x) cells, as many as the source has."""

    axis: int  # 0 if it lies above or below the source, and 1 if it lies to one side
    reflection: Reflection
    places: np.ndarray  # (y, x, 2): what each cell shows, as x and y shares of the source
    held: np.ndarray  # the cells that must show
    cover: np.ndarray  # those that may

    @property
    def transform(self) -> Transform:
        return Transform(mirror_x=self.axis == 1, mirror_y=self.axis == 0)

    @property
    def step(self) -> np.ndarray:
        """Where it lies, as (y, x) source lengths from the source."""
        return np.eye(2, dtype=int)[self.axis] * (1 - 2 * self.reflection.edge)


def continuations(
    layers: SceneLayers, grid: tuple[int, int], rooms: np.ndarray, tiled: frozenset[int]
) -> list[Continuation]:
    """`rooms` has the cells before and after the source, for y and for x."""
    if layers.things is None or (stays := layers.with_margin(layers.once, grid)) is None:
        return []
    size = [max(round(side * min(OUTLINE_SIDE / max(grid), 1)), 2) for side in grid[::-1]]
    once, things, salience = (
        cv2.resize(layers.levelled(np.asarray(x, np.float32)), size, interpolation=cv2.INTER_AREA)
        for x in (layers.once, layers.things.mask, layers.things.salience)
    )
    ground = cv2.resize(layers.things.ground, (layers.things.ground.shape[1], size[1]))
    found = []
    for axis, end in np.ndindex(2, 2):
        wraps, beside = axis + 1 in tiled, _from_the_edge(stays, axis, end)[:, 0]
        room = rooms[axis].sum() // 2 - 1 if wraps else rooms[axis, end]
        if room < LEAST_ROOM or not beside.any():
            continue
        edge = Edge(
            _from_the_edge((things > 0.5) & (once > 0.5), axis, end),
            _from_the_edge(once > 0.5, axis, end),
            _from_the_edge(salience, axis, end),
            ground if axis else None,
            _levels(layers) if axis else [],
            room / grid[axis],
            not wraps,
        )
        warp, depths = cheapest_outline(edge)
        found.append(_continuation(layers, grid, axis, replace(warp, edge=1 - end), depths, beside))
    return found


def symmetry_remarks(found: Sequence[Continuation]) -> tuple[list[str], list[str]]:
    """Warnings and notes."""
    shares = {EDGES[one.axis][one.reflection.edge]: one.held.mean() for one in found}
    edges = [edge for edge, share in shares.items() if share > NOTED]
    if not edges:
        return [], []
    where = " and ".join(filter(None, (", ".join(edges[:-1]), edges[-1])))
    said = (
        f"What the source cuts off at the {where} goes on as its mirror image, "
        "and the symmetry may show. Use --keep to put that side at the frame's edge."
    )
    return ([said], []) if sum(shares.values()) > EVIDENT else ([], [said])


def _from_the_edge(field: np.ndarray, axis: int, end: int) -> np.ndarray:
    """(along, inwards), for this `end` of an `axis`."""
    return (field if axis else field.T)[:, :: 1 - 2 * end]


def _levels(layers: SceneLayers) -> list[float]:
    return [] if layers.lines is None else list(levels_of(layers.lines)[:, 0])


def _continuation(
    layers: SceneLayers,
    grid: tuple[int, int],
    axis: int,
    warp: Reflection,
    depths: np.ndarray,
    stays: np.ndarray,
) -> Continuation:
    """No seam can run inside the source where it `stays` up to the edge, so one gets room here."""
    assert layers.things is not None
    shares = list(np.meshgrid(*((np.arange(n) + 0.5) / n for n in grid), indexing="ij"))
    away = np.abs(shares[axis] - warp.edge)
    within = away < depths[(shares[1 - axis] * len(depths)).astype(int)]
    within = cv2.GaussianBlur(within.astype(np.float32), (0, 0), ROUNDING * max(grid)) > 0.5
    beside = (away < 1 / grid[axis]) & np.expand_dims(stays, axis)
    shares[axis], shares[1 - axis] = unreflected(
        warp, shares[axis], shares[1 - axis], _levels(layers)
    )
    inside = np.abs(shares[axis] - warp.edge) < 1
    shares[axis] = 1 - shares[axis]
    places = np.dstack(shares[::-1])

    def shown(mask: np.ndarray | None) -> np.ndarray:
        if mask is None:
            return np.zeros(grid, bool)
        wider = grown(layers.levelled(touched(mask, grid)), 1)
        return sampled(wider.astype(np.float32), places) > 0.01

    things, removed = shown(layers.things.mask), shown(layers.removed)
    outwards = (axis,) * warp.edge
    hidden = np.flip((things & ~within) | ~inside, outwards)
    hidden = np.flip(np.logical_or.accumulate(hidden, axis), outwards)
    near = distance_from(within | beside) < OVERLAP * grid[axis]
    cover = (within | (near & ~hidden)) & ~removed
    return Continuation(axis, warp, places, cover & within & things, cover)
