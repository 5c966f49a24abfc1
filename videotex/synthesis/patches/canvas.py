"""The output while it is being solved: patches pasted along minimum cuts, in any dimension."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import cv2
import numpy as np

from videotex import boxes
from videotex.boxes import Box
from videotex.plan.model import Reflection, Transform
from videotex.seams.banded import banded_cut
from videotex.seams.costs import Cost
from videotex.seams.graph import (
    FREE,
    NEW,
    OLD,
    Graph,
    OldPatches,
    Places,
    border_pins,
    build_graph,
    seam_costs,
)

EMPTY = -1  # This labels a voxel that no patch covers yet.
TRIAL_SLICES = 3  # A trial cut estimates a seam's cost from up to this many frames.


@dataclass(frozen=True, eq=False)
class Exemplar:
    """One version of the source that patches are cut from."""

    colours: np.ndarray  # (*grid, channel) uint8
    origin: tuple[int, ...]  # where it starts in the transformed source, if it is only a part
    periodic: frozenset[int] = frozenset()  # the axes along which it is a loop
    transform: Transform = Transform()
    barred: np.ndarray | None = None  # (y, x): what no patch may copy
    rarity: np.ndarray | None = None  # (y, x): how readily a copy would be recognised
    activity: np.ndarray | None = None  # (y, x, 2): the motion and the detail of each place
    reflection: Reflection | None = None  # the warp that its colours have had, after the transform

    @property
    def shape(self) -> tuple[int, ...]:
        return self.colours.shape[:-1]

    def mapped(self, change: Callable[[np.ndarray], np.ndarray]) -> "Exemplar":
        """With a `change` made to each (y, x, channel) frame, and to the (y, x) fields alike."""
        parts = np.array_split(self.colours, -(-self.colours.shape[-1] // 4), -1)  # for OpenCV
        changed = [np.stack([change(frame) for frame in part]) for part in parts]
        return replace(
            self,
            colours=np.concatenate(changed, -1),
            barred=None if self.barred is None else change(self.barred.astype(np.float32)) > 0.01,
            rarity=None if self.rarity is None else change(self.rarity),
            activity=None if self.activity is None else change(self.activity),
        )

    @cached_property
    def flat(self) -> np.ndarray:
        return self.colours.reshape(-1, self.colours.shape[-1])


@dataclass(frozen=True)
class Placement:
    """A `box` of the canvas, to be covered by an exemplar whose first voxel lies at `offset`."""

    exemplar: Exemplar
    offset: tuple[int, ...]
    box: Box
    only: np.ndarray | None = field(default=None, compare=False)  # the voxels of it to cover

    @property
    def source_box(self) -> Box:
        corner = np.subtract(boxes.corner_of(self.box), self.offset)
        return boxes.box_at(corner.tolist(), boxes.size_of(self.box))

    @property
    def cover(self) -> np.ndarray | bool:
        """The places of the box that it has something for."""
        if self.only is not None:
            return self.only
        barred = self.exemplar.barred
        return barred is None or ~boxes.take(barred, self.source_box[-2:])


class Canvas:
    """Voxels, the patch that each came from, and the cost of the seams between them.

    `errors` holds that cost summed in bins of `bin_size`. On an axis that wraps, a patch is either
    at least two voxels shorter than the canvas, or as long and periodic.
    """

    def __init__(
        self,
        shape: tuple[int, ...],
        channels: int,
        cost: Cost,
        cut: Callable[[Graph], np.ndarray],
        bin_size: Sequence[int],
        wrap: Collection[int] = (),
    ) -> None:
        self.shape, self.wrap, self.bin_size = shape, frozenset(wrap), tuple(bin_size)
        self.labels = np.full(shape, EMPTY, np.int32)
        self.colours = np.zeros((*shape, channels), np.uint8)
        self.errors = np.zeros(-(-np.array(shape) // bin_size))
        self.placements: list[Placement] = []
        self.pinned: Box | None = None  # never changes once it is set
        self.held: np.ndarray | None = None  # nor do these (y, x) places
        self._cost, self._cut = cost, cut
        self._exemplars: list[Exemplar] = []
        self._table = np.zeros((2, len(shape) + 1, 64), int)  # of placements, for looking up many

    def patches_in(self, box: Box) -> np.ndarray:
        """The labels that occur in `box`, in order."""
        labels = boxes.take(self.labels, box).ravel()
        return np.union1d(labels[:1], labels[1:][labels[1:] != labels[:-1]])  # the runs are long

    def paste(
        self, placement: Placement, margins: Sequence[int] = (), painted: np.ndarray | None = None
    ) -> np.ndarray | None:
        """Fill the empty voxels that a patch covers, and take others where that makes better seams.

        Seams stay `margins` voxels inside the overlap, unless the canvas's pins `painted` say
        otherwise. Returns the mask of the placement's box that the patch took, or None if it need
        take nothing and would not lower the energy.
        """
        rings = {a for a in self.wrap if len(placement.box[a]) == self.shape[a]}
        apron = [int(axis not in rings) for axis in range(len(self.shape))]
        work = boxes.clip(boxes.grow(placement.box, apron), self.shape, self.wrap)
        inner = boxes.within(placement.box, work)
        labels, colours = boxes.take(self.labels, work), boxes.take(self.colours, work)
        covered, filled = np.zeros(labels.shape, bool), labels != EMPTY
        covered[inner] = placement.cover
        patch = colours.copy()
        patch[inner] = boxes.take(placement.exemplar.colours, placement.source_box)

        taken = covered & ~filled
        fills = taken.any()
        if (covered & filled).any():
            # Only the overlap, and the voxels that touch it, need a graph.
            box = boxes.bounds(covered & filled, work)
            box = tuple(work[a] if a in rings else side for a, side in enumerate(box))
            box = boxes.meet(boxes.grow(box, apron), work)
            part = boxes.within(box, work)
            pins = border_pins(filled[part], covered[part], rings, margins)
            pins[self._near_pinned(box, margins)] = OLD
            if painted is not None:
                wanted = boxes.take(painted, box)
                np.copyto(pins, wanted, where=wanted != FREE)
                fills |= (wanted == NEW).any()
            graph = build_graph(
                _only(colours[part], filled[part]),
                _only(patch[part], covered[part]),
                pins,
                self._cost,
                wrap=rings,
                old_patches=self.old_patches(labels[part], box),
            )
            taken[part] = self._cut(graph)
        if not taken.any():
            return None

        before = seam_costs(colours, self.old_patches(labels, work), self._cost, rings)
        labels[taken] = len(self.placements)
        cv2.copyTo(_rows(patch), _rows(taken.view(np.uint8)[..., None]), _rows(colours))
        self._add(placement)
        after = seam_costs(colours, self.old_patches(labels, work), self._cost, rings)
        if not fills and after[1].sum(dtype=float) >= before[1].sum(dtype=float):
            self.placements.pop()
            return None
        boxes.put(self.labels, work, labels)
        boxes.put(self.colours, work, colours)
        np.subtract.at(self.errors, self._bins(before[0], work), before[1])
        np.add.at(self.errors, self._bins(after[0], work), after[1])
        return taken[inner]

    def trial_cost(self, placement: Placement) -> float:
        """Roughly what a patch's seam would cost, from a few slices across the first axis."""
        total = 0.0
        first = placement.box[0]
        for index in first[len(first) // (2 * TRIAL_SLICES) :: -(-len(first) // TRIAL_SLICES)]:
            box = (range(index, index + 1), *placement.box[1:])
            apron = [int(axis > 0) for axis in range(len(box))]
            work = boxes.clip(boxes.grow(box, apron), self.shape, self.wrap)
            filled = boxes.take(self.labels, work) != EMPTY
            old = _only(boxes.take(self.colours, work), filled)
            new = np.full_like(old, np.nan)
            part = replace(placement, box=box)
            own = boxes.take(placement.exemplar.colours, part.source_box)
            new[boxes.within(box, work)] = _only(own, np.broadcast_to(part.cover, own.shape[:-1]))
            pins = border_pins(filled, ~np.isnan(new[..., 0]), (), [2] * len(box))
            pins[self._near_pinned(work, ())] = OLD
            graph = build_graph(old, new, pins, self._cost)
            total += graph.cost(banded_cut(graph))
        return total

    def old_patches(self, labels: np.ndarray, box: Box) -> OldPatches:
        """`labels`, which cover `box`, with the means to look past each patch's seams."""

        def colours(numbers: np.ndarray, places: Places) -> np.ndarray:
            positions = [at + side.start for at, side in zip(places, box, strict=True)]
            if len(self._exemplars) == 1:
                return self._look_up(self._exemplars[0], numbers, positions)
            found = np.empty((len(numbers), self.colours.shape[-1]), np.float32)
            exemplars = self._table[0, -1, numbers]
            for exemplar in np.unique(exemplars):
                own = exemplars == exemplar
                at = [along[own] for along in positions]
                found[own] = self._look_up(self._exemplars[exemplar], numbers[own], at)
            return found

        return OldPatches(labels, colours)

    def _add(self, placement: Placement) -> None:
        if placement.exemplar not in self._exemplars:
            self._exemplars.append(placement.exemplar)
        number = len(self.placements)
        if number == self._table.shape[-1]:
            self._table = np.concatenate([self._table, self._table], axis=-1)
        # Of a position's turns round the canvas, the one nearest the patch starts from here.
        turns = (
            s.start - (n - len(s)) // 2 for s, n in zip(placement.box, self.shape, strict=True)
        )
        self._table[:, :, number] = (
            (*placement.offset, self._exemplars.index(placement.exemplar)),
            (*turns, 0),
        )
        self.placements.append(placement)

    def _look_up(
        self, exemplar: Exemplar, numbers: np.ndarray, positions: list[np.ndarray]
    ) -> np.ndarray:
        inside, index = np.ones(len(numbers), bool), np.zeros(len(numbers), int)
        for axis, (at, length) in enumerate(zip(positions, exemplar.shape, strict=True)):
            if length == self.shape[axis] == 1:
                continue
            if axis in self.wrap:
                first = self._table[1, axis].take(numbers)
                at = (at - first) % self.shape[axis] + first
            at = at - self._table[0, axis].take(numbers)
            if axis in exemplar.periodic:
                at %= length
            else:
                inside &= (at >= 0) & (at < length)
            index = index * length + at
        found = exemplar.flat.take(index, axis=0, mode="clip").astype(np.float32)
        found[~inside] = np.nan
        return found

    def _near_pinned(self, box: Box, margins: Sequence[int]) -> np.ndarray:
        near = np.full(boxes.size_of(box), self.pinned is not None)
        held = self.held is not None and boxes.take(self.held, box[-2:])
        if self.pinned is None:
            return near | held
        beyond = [margin - 1 for margin in margins or [1] * len(box)]
        for axis, side in enumerate(boxes.grow(self.pinned, beyond)):
            along = np.array(box[axis]) - side.start
            if axis in self.wrap:
                along %= self.shape[axis]
            near &= ((along >= 0) & (along < len(side))).reshape(-1, *[1] * (len(box) - axis - 1))
        return near | held

    def _bins(self, places: Places, box: Box) -> Places:
        return tuple(
            (at + side.start) % length // size
            for at, side, length, size in zip(places, box, self.shape, self.bin_size, strict=True)
        )


def _only(colours: np.ndarray, known: np.ndarray) -> np.ndarray:
    """As floats, with NaN where they are not `known`."""
    floats = np.full(colours.shape, np.nan, np.float32)
    mask = np.ascontiguousarray(known).view(np.uint8)[..., None]
    cv2.copyTo(_rows(colours.astype(np.float32)), _rows(mask), _rows(floats))
    return floats


def _rows(array: np.ndarray) -> np.ndarray:
    """A view as one image, for OpenCV, which copies under a mask ten times faster than NumPy."""
    return array.reshape(-1, *array.shape[-2:])
