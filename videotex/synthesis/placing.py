"""Choose a patch for an error region: at random, or by matching (Kwatra section 4)."""

import math
from collections import defaultdict, deque
from collections.abc import Sequence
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
STUTTER = 8  # voxels are too near as well, unless the source is very short
TWIN_PENALTY = 4.0  # for showing the same landmark again close by; nothing at a source length
TWIN_BAN = (
    0.7  # and none is shown again within this distance, or within the share that is landmarks
)
TRIALS_APART = 0.01
MIRROR_REACH = 0.8  # of a region: how near a mirrored neighbour may show the same place
WEAR_PENALTY = 0.5  # for source voxels in proportion to their use, or dull ones would always win
# The best step from one patch to the next would be taken again and again, and make a rhythm.
RHYTHM_PENALTY, SAME_STEP, REMEMBERED_STEPS = 1.5, 0.04, 32
IDLE_PENALTY = 1.5  # for filling little: a short step matches well, but needs many seams
BLEMISH_PENALTY = 4.0
FORBIDDEN = 1e6  # in variances: chosen only if nothing else can fill the region


@dataclass(frozen=True)
class Style:
    """How patches are chosen."""

    method: Method
    randomness: float  # k in equation 3
    landmarks: float  # from 0 to 1: how far the source is things that stay put and are recognised
    lattice: bool = False  # the source has a rhythm of its own, which must be kept
    trials: int = 1  # this many of the best matches get a trial cut, which decides between them


class Placer:
    """Draws placements for one canvas. It keeps each sheet's spectrum, and what has been used."""

    def __init__(self, canvas: Canvas, style: Style, rng: np.random.Generator) -> None:
        self._canvas, self._style, self._rng = canvas, style, rng
        self._transformers = Transformers()
        self._matchers: dict[tuple[Sheet, tuple[int, ...]], Matcher] = {}
        self._used: dict[Sheet, list[tuple[int, ...]]] = defaultdict(list)
        self._steps: deque[np.ndarray] = deque(maxlen=REMEMBERED_STEPS)
        self._oddness: dict[Sheet, np.ndarray] = {}
        self._wear: dict[Sheet, np.ndarray] = {}

    def choose(self, zone: Zone, region: Box, must: bool) -> Placement | None:
        """A patch from `zone` that covers all of `region`, drawn by equation 3.

        Where every offset is forbidden there is none, unless there `must` be one.
        """
        method = self._style.method
        if method == "mix":
            method = "random" if self._rng.random() < 0.5 else "subpatch"
        neighbours = np.unique(boxes.take(self._canvas.labels, region))
        matched = method != "random" and neighbours[-1] != EMPTY
        count = self._style.trials if matched and not zone.backdrop else 1
        draws = []
        for sheet in zone.sheets:
            offsets = _offsets(zone, sheet, region)
            if matched:
                costs = self._mismatch(zone, sheet, region, offsets, method == "entire")
            else:
                costs = np.full(boxes.size_of(offsets), self._style.randomness)
            factors, bans = self._penalties(zone, sheet, region, offsets, neighbours)
            if must and not self._style.lattice:
                factors *= 1 + IDLE_PENALTY * (1 - self._headway(zone, sheet, region, offsets))
            if zone.backdrop:
                costs += BLEMISH_PENALTY * self._blemishes(sheet, region, offsets)
            # The least of cost / k minus Gumbel noise is a draw from exp(-cost / k).
            noise = self._style.randomness * self._rng.gumbel(size=costs.shape)
            for cost, at in _best_apart(costs * factors + FORBIDDEN * bans - noise, sheet, count):
                offset = tuple(side[i] for side, i in zip(offsets, at, strict=True))
                box = self._patch_box(zone, sheet, offset, region)
                draws.append((cost, float(factors[at]), Placement(sheet, offset, box)))
        draws.sort(key=lambda draw: draw[0])
        allowed = [draw for draw in draws[:count] if draw[0] < FORBIDDEN / 2]
        if len(allowed) > 1 and must:
            return min(allowed, key=lambda draw: draw[1] * self._canvas.trial_cost(draw[2]))[2]
        return draws[0][2] if allowed or must else None

    def paste(self, placement: Placement, region: Box, margins: Sequence[int] = ()) -> None:
        """Paste a patch that was chosen for `region`, and remember what that used."""
        sheet, canvas = placement.sheet, self._canvas
        neighbours = np.unique(boxes.take(canvas.labels, region))
        taken = canvas.paste(placement, margins)
        self._used[sheet].append(placement.offset)
        if taken is not None:
            wear = self._wear.setdefault(sheet, np.zeros(sheet.shape, np.float32))
            boxes.add(wear, placement.source_box, taken)
            for number in neighbours[neighbours != EMPTY]:
                step = np.subtract(placement.offset, canvas.placements[number].offset)
                self._steps.extend([step, -step])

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
        if entire:
            region = self._reach(zone, sheet, region)
        mask = boxes.take(canvas.labels, region) != EMPTY
        ssd, count = matcher.compare(
            boxes.take(canvas.colours, region), mask, _seen(region, offsets)
        )
        costs = ssd / np.maximum(count, 1) / (matcher.variance + 1)
        costs[count < LEAST_OVERLAP * count.max()] += FORBIDDEN
        return np.flip(costs)

    def _reach(self, zone: Zone, sheet: Sheet, region: Box) -> Box:
        """All that a patch can touch while it covers `region`."""
        sizes = zip(sheet.shape, zone.patch, region, zone.overlap, strict=True)
        spare = [min(have, most) - len(side) if moves else 0 for have, most, side, moves in sizes]
        return boxes.clip(boxes.grow(region, spare), self._canvas.shape, self._canvas.wrap)

    def _headway(self, zone: Zone, sheet: Sheet, region: Box, offsets: Box) -> np.ndarray:
        """How much each offset would fill, as a share of the most that any would."""
        reach = self._reach(zone, sheet, region)
        starts = [
            range(along.start - side.start, along.stop - side.start) if moves else range(1)
            for along, side, moves in zip(offsets, reach, zone.overlap, strict=True)
        ]
        filled = box_sums(boxes.take(self._canvas.labels, reach) == EMPTY, starts, sheet.shape)
        return filled / filled.max()

    def _blemishes(self, sheet: Sheet, region: Box, offsets: Box) -> np.ndarray:
        """How unlike its usual colour the sheet is over `region`: a branch against the sky."""
        if sheet not in self._oddness:
            picture = sheet.colours.mean(0, keepdims=True)
            odd = ((picture - np.median(picture.reshape(-1, picture.shape[-1]), 0)) ** 2).sum(-1)
            self._oddness[sheet] = odd / (odd.mean() + 1)
        size = (1, *boxes.size_of(region)[1:])
        places = (range(1), *_seen(region, offsets)[1:])
        return np.flip(box_sums(self._oddness[sheet], places, size)) / math.prod(size)

    def _penalties(
        self, zone: Zone, sheet: Sheet, region: Box, offsets: Box, neighbours: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """For each offset, a factor on its cost for what it would repeat, and bans against it."""
        factors, bans, twins = np.zeros((3, *boxes.size_of(offsets)))
        factors += 1
        landmarks = 0 if zone.backdrop else self._style.landmarks
        if not zone.backdrop and (wear := self._wear.get(sheet)) is not None:
            size = boxes.size_of(region)
            worn = box_sums(wear, _seen(region, offsets), size, sheet.periodic) / math.prod(size)
            factors += WEAR_PENALTY * np.flip(worn - worn.min()) / max(wear.mean(), 1)

        for number in neighbours[neighbours != EMPTY]:
            other = self._canvas.placements[number]
            if other.sheet.transform != sheet.transform:
                bans += _reflects(sheet, region, offsets, other)
                continue
            reach = np.rint(SAME_STEP * np.array(sheet.shape)).astype(int).tolist()
            for step in () if self._style.lattice else self._steps:
                again = boxes.box_at((other.offset + step).tolist(), [1] * len(step))
                if all(again := boxes.meet(boxes.grow(again, reach), offsets)):
                    factors[boxes.within(again, offsets)] *= RHYTHM_PENALTY
            gaps = self._gaps(sheet, offsets, other)
            near = [max(TOO_NEAR, min(STUTTER / length, 1 / 3)) for length in sheet.shape]
            bans += sum((gap / least) ** 2 for gap, least in zip(gaps, near, strict=True)) < 1
            apart = np.hypot(*gaps[-2:])
            bans += apart < min(TWIN_BAN, landmarks)
            np.maximum(twins, np.maximum(1 - apart, 0) ** 2, out=twins)
        factors *= 1 + TWIN_PENALTY * landmarks * twins

        used = np.array(self._used[sheet], int).reshape(-1, bans.ndim) - boxes.corner_of(offsets)
        for axis in self._canvas.wrap:
            used[:, axis] %= self._canvas.shape[axis]
        bans[tuple(used[((used >= 0) & (used < bans.shape)).all(1)].T)] += FORBIDDEN
        return factors, bans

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


def _best_apart(costs: np.ndarray, sheet: Sheet, count: int) -> list[tuple[float, tuple[int, ...]]]:
    """The `count` least costs and their places, no two at nearly the same place in space."""
    found = []
    for _ in range(count):
        at = tuple(map(int, np.unravel_index(costs.argmin(), costs.shape)))
        found.append((float(costs[at]), at))
        reach = [math.ceil(TRIALS_APART * length) for length in sheet.shape[-2:]]
        around = boxes.grow(boxes.box_at(at[-2:], (1, 1)), reach)
        rows, columns = (slice(max(side.start, 0), side.stop) for side in around)
        costs[..., rows, columns] = np.inf
    return found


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
