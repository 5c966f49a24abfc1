"""Choose a patch for an error region: at random, or by matching (Kwatra section 4)."""

import math
from collections import defaultdict, deque
from dataclasses import dataclass
from typing import Literal

import numpy as np

from videotex import boxes
from videotex.boxes import Box
from videotex.matching.fft import Transformers
from videotex.matching.ssd import Matcher, box_sums
from videotex.render.transforms import source_position
from videotex.synthesis.canvas import EMPTY, Canvas, Placement, Sheet
from videotex.synthesis.zones import Zone

Method = Literal["subpatch", "entire", "random", "mix"]

LEAST_OVERLAP = 0.2  # of the largest on offer; a few voxels match anything
# A neighbour's offset, or nearly, matches best of all, but only stutters or stalls the texture.
# Distances between offsets are in source lengths.
TOO_NEAR = 0.12
TWIN_PENALTY = 4.0  # for showing the same landmark again close by; nothing at a source length
MIRROR_REACH = 0.8  # of a region: how near a mirrored neighbour may show the same place
WEAR_PENALTY = 0.5  # for source voxels in proportion to their use, or dull ones would always win
# The best step from one patch to the next would be taken again and again, and make a rhythm.
RHYTHM_PENALTY, SAME_STEP, REMEMBERED_STEPS = 1.5, 0.04, 16
FORBIDDEN = 1e6  # in variances: chosen only if nothing else can fill the region


@dataclass(frozen=True)
class Style:
    """How patches are chosen."""

    method: Method
    randomness: float  # k in equation 3
    landmarks: float  # from 0 to 1: how far the source is things that stay put and are recognised
    lattice: bool = False  # the source has a rhythm of its own, which must be kept


class Placer:
    """Draws placements for one canvas. It keeps each sheet's spectrum, and what has been used."""

    def __init__(self, canvas: Canvas, style: Style, rng: np.random.Generator) -> None:
        self._canvas, self._style, self._rng = canvas, style, rng
        self._transformers = Transformers()
        self._matchers: dict[tuple[Sheet, tuple[int, ...]], Matcher] = {}
        self._used: dict[Sheet, list[tuple[int, ...]]] = defaultdict(list)
        self._steps: deque[np.ndarray] = deque(maxlen=REMEMBERED_STEPS)
        self._wear: dict[Sheet, np.ndarray] = {}

    def choose(self, zone: Zone, region: Box) -> Placement:
        """A patch from `zone` that covers all of `region`, drawn by equation 3."""
        method = self._style.method
        if method == "mix":
            method = "random" if self._rng.random() < 0.5 else "subpatch"
        neighbours = np.unique(boxes.take(self._canvas.labels, region))
        draws = []
        for sheet in zone.sheets:
            offsets = _offsets(zone, sheet, region)
            if method == "random" or neighbours[-1] == EMPTY:
                costs = np.full(boxes.size_of(offsets), self._style.randomness)
            else:
                costs = self._mismatch(zone, sheet, region, offsets, method == "entire")
            self._penalise(costs, sheet, region, offsets, neighbours)
            # The least of cost / k minus Gumbel noise is a draw from exp(-cost / k).
            costs -= self._style.randomness * self._rng.gumbel(size=costs.shape)
            best = np.unravel_index(costs.argmin(), costs.shape)
            offset = tuple(side[i] for side, i in zip(offsets, best, strict=True))
            draws.append((costs[best], sheet, offset))
        _, sheet, offset = min(draws, key=lambda draw: draw[0])
        return Placement(sheet, offset, self._patch_box(zone, sheet, offset, region))

    def paste(self, placement: Placement, region: Box, margin: int = 1) -> None:
        """Paste a patch that was chosen for `region`, and remember what that used."""
        sheet, canvas = placement.sheet, self._canvas
        neighbours = np.unique(boxes.take(canvas.labels, region))
        taken = canvas.paste(placement, margin)
        self._used[sheet].append(placement.offset)
        if taken is not None:
            wear = self._wear.setdefault(sheet, np.zeros(sheet.shape, np.float32))
            boxes.add(wear, placement.source_box, taken)
            for number in neighbours[neighbours != EMPTY]:
                self._steps.append(np.subtract(placement.offset, canvas.placements[number].offset))

    def _mismatch(
        self, zone: Zone, sheet: Sheet, region: Box, offsets: Box, entire: bool
    ) -> np.ndarray:
        """Equation 2 or 4 at each offset, as a mean over the overlap and in source variances."""
        canvas = self._canvas
        free = tuple(a for a, side in enumerate(offsets) if zone.fixed[a] is None)
        if not free:
            return np.zeros(boxes.size_of(offsets))
        if (sheet, free) not in self._matchers:
            self._matchers[sheet, free] = Matcher(
                sheet.colours, free, sheet.periodic, entire, self._transformers
            )
        matcher = self._matchers[sheet, free]
        if entire:  # all that the sheet can reach while it covers the region
            reach = [
                min(length, patch) - len(side) if overlap else 0
                for length, patch, side, overlap in zip(
                    sheet.shape, zone.patch, region, zone.overlap, strict=True
                )
            ]
            region = boxes.clip(boxes.grow(region, reach), canvas.shape, canvas.wrap)
        mask = boxes.take(canvas.labels, region) != EMPTY
        ssd, count = matcher.compare(
            boxes.take(canvas.colours, region), mask, _seen(region, offsets)
        )
        costs = ssd / np.maximum(count, 1) / (matcher.variance + 1)
        costs[count < LEAST_OVERLAP * count.max()] += FORBIDDEN
        return np.flip(costs)

    def _penalise(
        self, costs: np.ndarray, sheet: Sheet, region: Box, offsets: Box, neighbours: np.ndarray
    ) -> None:
        """Raise `costs`, in place, for offsets that would repeat what is already there."""
        if (wear := self._wear.get(sheet)) is not None:
            size = boxes.size_of(region)
            worn = box_sums(wear, _seen(region, offsets), size, sheet.periodic) / math.prod(size)
            costs *= 1 + WEAR_PENALTY * np.flip(worn - worn.min()) / max(wear.mean(), 1)

        twins = np.zeros(costs.shape)
        for number in neighbours[neighbours != EMPTY]:
            other = self._canvas.placements[number]
            if other.sheet.transform != sheet.transform:
                costs += FORBIDDEN * _reflects(sheet, region, offsets, other)
                continue
            if not self._style.lattice:
                reach = np.rint(SAME_STEP * np.array(sheet.shape)).astype(int).tolist()
                for step in self._steps:
                    again = boxes.box_at((other.offset + step).tolist(), [1] * len(step))
                    if all(again := boxes.meet(boxes.grow(again, reach), offsets)):
                        costs[boxes.within(again, offsets)] *= RHYTHM_PENALTY
            gaps = self._gaps(sheet, offsets, other)
            costs += FORBIDDEN * (sum(gap**2 for gap in gaps) < TOO_NEAR**2)
            apart = np.sqrt(sum(gap**2 for gap in gaps[-2:]))
            if apart.size > 1 and self._style.landmarks:
                twins = np.maximum(twins, np.maximum(1 - apart, 0) ** 2)
        costs *= 1 + TWIN_PENALTY * self._style.landmarks * twins

        used = np.array(self._used[sheet], int).reshape(-1, costs.ndim) - boxes.corner_of(offsets)
        for axis in self._canvas.wrap:
            used[:, axis] %= self._canvas.shape[axis]
        costs[tuple(used[((used >= 0) & (used < costs.shape)).all(1)].T)] += FORBIDDEN**2

    def _gaps(self, sheet: Sheet, offsets: Box, other: Placement) -> list[np.ndarray]:
        """Along each axis, how far each offset is from that of `other`, in source lengths."""
        gaps = []
        for axis, side in enumerate(np.ix_(*map(np.array, offsets))):
            gap = side - sheet.origin[axis] - (other.offset[axis] - other.sheet.origin[axis])
            if axis in sheet.periodic:
                gap = np.minimum(gap % sheet.shape[axis], -gap % sheet.shape[axis])
            elif axis in self._canvas.wrap:
                gap = np.minimum(gap % self._canvas.shape[axis], -gap % self._canvas.shape[axis])
            gaps.append(gap / sheet.shape[axis])
        return gaps

    def _patch_box(self, zone: Zone, sheet: Sheet, offset: tuple[int, ...], region: Box) -> Box:
        """As much of the sheet as the zone allows, centred on the region where there is room."""
        limit = boxes.grow(zone.box, [2 * overlap for overlap in zone.overlap])
        sides = []
        for axis, side in enumerate(region):
            if not zone.overlap[axis]:
                sides.append(side)
                continue
            low, high = offset[axis], offset[axis] + sheet.shape[axis]
            length = self._canvas.shape[axis]
            if axis not in self._canvas.wrap or len(zone.box[axis]) < length:
                low, high = max(low, limit[axis].start), min(high, limit[axis].stop)
            if axis not in self._canvas.wrap:
                low, high = max(low, 0), min(high, length)
            size = min(zone.patch[axis], high - low)
            first = min(max(side.start - (size - len(side)) // 2, low), high - size)
            sides.append(range(first, first + size))
        return tuple(sides)


def _offsets(zone: Zone, sheet: Sheet, region: Box) -> Box:
    """Every offset at which `sheet` covers `region`."""
    offsets = []
    for axis, (side, fixed) in enumerate(zip(region, zone.fixed, strict=True)):
        if fixed is not None:
            offsets.append(range(fixed, fixed + 1))
        elif axis in sheet.periodic:
            offsets.append(range(sheet.shape[axis]))
        else:
            offsets.append(range(side.stop - sheet.shape[axis], side.start + 1))
    return tuple(offsets)


def _reflects(sheet: Sheet, region: Box, offsets: Box, other: Placement) -> np.ndarray:
    """The (y, x) offsets at which `sheet` would meet its own mirror image, like a kaleidoscope."""
    centre = np.array([(side.start + side.stop) / 2 for side in region[-2:]])
    grid = np.stack(np.meshgrid(*offsets[-2:], indexing="ij"), axis=-1)
    ours = source_position(centre - grid - np.divide(sheet.shape[-2:], 2), sheet.transform)
    middle = np.add(other.offset[-2:], np.divide(other.sheet.shape[-2:], 2))
    theirs = source_position(centre - middle, other.sheet.transform)
    reach = max(map(len, region[-2:])) / sheet.transform.scale
    return np.linalg.norm(ours - theirs, axis=-1) < MIRROR_REACH * reach


def _seen(region: Box, offsets: Box) -> Box:
    """Where the region's corner falls in the sheet, for `offsets` in reverse order."""
    return tuple(
        range(side.start - along[-1], side.start - along[0] + 1)
        for side, along in zip(region, offsets, strict=True)
    )
