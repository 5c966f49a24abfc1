"""Merge the loops of a panorama's strips along minimum cuts, which stand still throughout."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from videotex.seams.costs import distance
from videotex.seams.graph import FREE, NEW, OLD, Graph, build_graph
from videotex.seams.standing import standing_cut
from videotex.synthesis.scoring import NOISE_LEVELS
from videotex.synthesis.settings import Settings

MARGIN = 0.3  # A seam keeps this share of an overlap from each of its ends, as room to blend.
WIDEST_MARGIN = 9  # That margin is at most this many cells.
STEP = 2  # A seam is judged beside the change over this many cells, which is the narrowest blend.
LIFE = 0.02  # A cell of a strip with e times fewer frames costs this share of a usual seam edge.
SUBJECT = 3.0  # An edge inside a subject that plainly moves costs so many usual ones more.
SEVERING, SEVERED_CELLS = 45.0, 4  # A subject is parted if so many levels differ in so many cells.


@dataclass(frozen=True, eq=False)
class Sampled:
    """Some moments of a strip's loop. Columns run along the pan."""

    columns: range  # of the panorama's cells
    middle: int  # Its two seams keep to either side of this column.
    colours: np.ndarray  # (t, row, column, channel)
    subjects: np.ndarray  # (row, column): their zones
    life: int  # the frames that it is made from

    @cached_property
    def unrest(self) -> np.ndarray:
        """(row, column): how far its subjects' colours range. A seam there may look cheap."""
        return np.ptp(self.colours, axis=0).max(-1).astype(np.float32) * self.subjects

    def over(self, field: np.ndarray, columns: range, axis: int) -> np.ndarray:
        """The part of one of its fields that lies in these `columns` of the panorama."""
        return field.take(np.subtract(columns, self.columns.start), axis)


@dataclass(frozen=True, eq=False)
class Stitched:
    owners: np.ndarray  # (row, column): the number of the strip that each cell shows
    score: float  # of the seams
    severed: np.ndarray  # (row, column): where a seam parts a subject from itself


def agreeing(takes: Sequence[Sequence[Sampled]]) -> list[int]:
    """One of each strip's takes, so that neighbours differ least where they overlap (Viterbi)."""
    totals, paths = np.zeros(len(takes[0])), [[number] for number in range(len(takes[0]))]
    for lefts, rights in pairwise(takes):
        gaps = np.array([[_gap(left, right) for left in lefts] for right in rights]) + totals
        totals, paths = gaps.min(1), [[*paths[best], n] for n, best in enumerate(gaps.argmin(1))]
    return paths[int(totals.argmin())]


def _gap(left: Sampled, right: Sampled) -> float:
    """Along the best straight seam."""
    shared = range(max(right.columns.start, left.middle), min(left.columns.stop, right.middle))
    if not shared:
        return 0
    old, new = (strip.over(strip.colours, shared, 2).astype("f") for strip in (left, right))
    unrest = np.maximum(*(strip.over(strip.unrest, shared, 1) for strip in (left, right)))
    apart = (distance(old, new) ** 2).mean((0, 1)) + (unrest**2).mean(0)
    return float(np.convolve(np.pad(apart, 2, "edge"), np.ones(5), "valid").min())


def stitched(strips: Sequence[Sampled], count: int, ring: bool, settings: Settings) -> Stitched:
    """Over `count` columns."""
    rows = strips[0].colours.shape[1]
    owners, mismatch, usual = np.zeros((rows, count), np.int16), 0.0, 1e-9
    severed = np.zeros(owners.shape, bool)
    for number, left in enumerate(strips[: len(strips) - (not ring)]):
        following = (number + 1) % len(strips)
        right, turn = strips[following], count * (following == 0)
        first = max(right.columns.start + turn, left.middle)
        stop = max(min(left.columns.stop, right.middle + turn), first)
        owners[:, np.arange(left.middle, first) % count] = number
        owners[:, np.arange(stop, right.middle + turn) % count] = following
        owners[:, np.arange(first, stop) % count] = following
        if stop - first <= STEP:
            continue
        sides = (left, range(first, stop)), (right, range(first - turn, stop - turn))
        old, new = (strip.over(strip.colours, shared, 2) for strip, shared in sides)
        unrest = np.maximum(*(strip.over(strip.unrest, shared, 1) for strip, shared in sides))
        pins = np.full(old.shape[:-1], FREE, np.int8)
        margin = min(max(round(MARGIN * (stop - first)), 1), WIDEST_MARGIN)
        pins[..., :margin], pins[..., -margin:] = OLD, NEW
        graph = _biased(build_graph(old, new, pins, settings.cost), left.life / right.life, unrest)
        is_new = standing_cut(settings.effort.cut, graph)[0]
        owners[:, np.arange(first, stop) % count] = np.where(is_new, following, number)
        old, seam = old.astype(np.float32), is_new[:, 1:] != is_new[:, :-1]
        apart = distance(old, new.astype(np.float32))[..., 1:]
        mismatch += float((apart[:, seam] ** 2).mean())
        parted = seam & (unrest[:, 1:] > SEVERING) & (apart.max(0) > SEVERING)
        severed[:, np.arange(first + 1, stop) % count] = parted * (parted.sum() >= SEVERED_CELLS)
        usual += (
            float((distance(old[:, :, STEP:], old[:, :, :-STEP]) ** 2).mean()) + NOISE_LEVELS**2
        )
    if not ring:
        owners[:, strips[-1].middle :] = len(strips) - 1
    return Stitched(owners, float(np.sqrt(mismatch / usual)), severed)


def _biased(graph: Graph, lives: float, unrest: np.ndarray) -> Graph:
    """Away from subjects that move, and for the old strip if it has more frames: `lives` times."""
    usual = graph.old_new[2].mean()
    bias, dear = (
        np.float32(LIFE * np.log(lives) * usual),
        usual * (unrest / SEVERING) ** 2 * SUBJECT,
    )
    old_new, new_old = (
        tuple(edges + dear * (edges > 0) * (axis > 0) for axis, edges in enumerate(each))
        for each in (graph.old_new, graph.new_old)
    )
    if_old, if_new = graph.if_old - min(bias, 0), graph.if_new + max(bias, 0)
    return replace(graph, if_old=if_old, if_new=if_new, old_new=old_new, new_old=new_old)
