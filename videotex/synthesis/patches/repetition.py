"""Keep a canvas from repeating itself, which is what the best matches would do."""

import math
from collections import defaultdict, deque

import numpy as np

from videotex import boxes
from videotex.boxes import Box
from videotex.matching.ssd import box_sums
from videotex.rendering.transforms import source_position
from videotex.synthesis.patches.canvas import EMPTY, Canvas, Exemplar, Placement
from videotex.synthesis.patches.footprint import seen_at
from videotex.synthesis.patches.zones import Zone

# A neighbour's offset, or nearly, matches best of all, but only stutters or stalls the texture.
# A twin is a second copy of a landmark. Distances between offsets are in source lengths.
LEAST_GAP = 0.12  # An offset nearer than this to a neighbour's is banned.
LEAST_VOXELS = 8  # That ban reaches at least this many voxels, unless the source is short.
TWIN_PENALTY = 4.0  # This weighs against a twin close by, and fades out at one source length.
LEAST_TWIN_GAP = 0.25  # A twin nearer than this is banned.
TWIN_REACH = 0.4  # Twins are looked for within this distance of the region to be filled.
IN_STEP_PENALTY = 3.0  # This weighs against showing the same moment of a loop as a neighbour.
IN_STEP_REACH = 1.5  # Twins that move in step are noticed, and penalised, up to this far apart.
MIRROR_REACH = 0.8  # A patch may not meet its mirror image within this share of the region's side.
REUSE_PENALTY = 0.2  # This weighs against much-used voxels, or dull ones would always win.
LANDMARK_REUSE_PENALTY = 1.5  # Reuse weighs up to this much more where the source has landmarks.
RHYTHM_PENALTY = 1.5  # Repeating a step between two offsets makes a rhythm, so costs this factor.
SAME_STEP_GAP = 0.04  # Two steps between offsets count as the same if they differ by no more.
REMEMBERED_STEPS = 32  # This many of the latest steps between offsets are checked for a rhythm.
USED_OFFSET_BANS = 1e6  # A used offset counts as this many bans, so it is the last resort.


class UsageHistory:
    """What a canvas has used: offsets, source voxels, and steps from one patch to the next."""

    def __init__(self, canvas: Canvas, landmarks: float, lattice: bool) -> None:
        self._canvas, self._landmarks, self._lattice = canvas, landmarks, lattice
        self._used: dict[Exemplar, list[tuple[int, ...]]] = defaultdict(list)
        self._steps: deque[np.ndarray] = deque(maxlen=REMEMBERED_STEPS)
        self._wear: dict[Exemplar, np.ndarray] = {}

    def record(
        self, placement: Placement, taken: np.ndarray | None, neighbours: np.ndarray
    ) -> None:
        """Note a placement, the mask of its box that it took, and the patches that it met."""
        exemplar = placement.exemplar
        self._used[exemplar].append(placement.offset)
        if taken is None:
            return
        if exemplar not in self._wear:
            self._wear[exemplar] = np.zeros(exemplar.shape, np.float32)
        boxes.add(self._wear[exemplar], placement.source_box, taken)
        for number in neighbours[neighbours != EMPTY]:
            step = np.subtract(placement.offset, self._canvas.placements[number].offset)
            self._steps.extend([step, -step])

    def penalties(
        self, zone: Zone, exemplar: Exemplar, region: Box, offsets: Box, neighbours: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """For each offset, a factor on its cost for what it would repeat, and bans against it."""
        factors, bans = np.zeros((2, *boxes.size_of(offsets)))
        factors += 1
        landmarks = 0 if zone.backdrop else self._landmarks
        if not zone.backdrop and (wear := self._wear.get(exemplar)) is not None:
            places, size = seen_at(region, offsets), boxes.size_of(region)
            worn = box_sums(wear, places, size, exemplar.periodic) / math.prod(size)
            factors += (
                (REUSE_PENALTY + LANDMARK_REUSE_PENALTY * landmarks**2)
                * np.flip(worn - worn.min())
                / max(wear.mean(), 1)
            )

        for number in neighbours[neighbours != EMPTY]:
            other = self._canvas.placements[number]
            if other.exemplar.transform != exemplar.transform:
                bans += _reflects(exemplar, region, offsets, other)
                continue
            reach = np.rint(SAME_STEP_GAP * np.array(exemplar.shape)).astype(int)
            if self._steps and not self._lattice:
                again = np.array(self._steps) + other.offset - boxes.corner_of(offsets)
                low, high = np.maximum(again - reach, 0), np.minimum(again + reach + 1, bans.shape)
                met = (low < high).all(1)
                for first, last in zip(low[met].tolist(), high[met].tolist(), strict=True):
                    factors[tuple(map(slice, first, last))] *= RHYTHM_PENALTY
            gaps = self._gaps(exemplar, offsets, other)
            near = [max(LEAST_GAP, min(LEAST_VOXELS / length, 1 / 3)) for length in exemplar.shape]
            if not landmarks:  # or else the same place is banned at any moment
                bans += sum((gap / least) ** 2 for gap, least in zip(gaps, near, strict=True)) < 1
            elif exemplar.periodic:
                factors[gaps[0].ravel() == 0] *= 1 + IN_STEP_PENALTY
        if landmarks:
            self._part_twins(exemplar, region, offsets, factors, bans)

        used = np.array(self._used[exemplar], int).reshape(-1, bans.ndim) - boxes.corner_of(offsets)
        for axis in self._canvas.wrap:
            used[:, axis] %= self._canvas.shape[axis]
        bans[tuple(used[((used >= 0) & (used < bans.shape)).all(1)].T)] += USED_OFFSET_BANS
        return factors, bans

    def _part_twins(
        self, exemplar: Exemplar, region: Box, offsets: Box, factors: np.ndarray, bans: np.ndarray
    ) -> None:
        """Add to `factors` and `bans` for showing again what a patch close by shows."""
        canvas, twins = self._canvas, np.zeros(factors.shape, np.float32)
        banned, still = np.zeros((2, *factors.shape[-2:]), np.float32)
        around = boxes.grow(region[-2:], [round(TWIN_REACH * side) for side in exemplar.shape[-2:]])
        around = (*(side[len(side) // 2 :][:1] for side in region[:-2]), *around)
        for number in canvas.patches_in(boxes.clip(around, canvas.shape, canvas.wrap)):
            if (
                number == EMPTY
                or (other := canvas.placements[number]).exemplar.transform != exemplar.transform
            ):
                continue
            gaps = self._gaps(exemplar, offsets, other)
            apart = np.sqrt(gaps[-2] ** 2 + gaps[-1] ** 2).reshape(still.shape)
            shared = _shared(exemplar, region, offsets, other)
            banned += (apart < LEAST_GAP) | ((apart < LEAST_TWIN_GAP) & (shared > 0.5))
            np.maximum(still, shared * np.maximum(1 - apart, 0) ** 2, out=still)
            for moment in np.flatnonzero(gaps[0] == 0) if exemplar.periodic else ():
                in_step = shared * np.maximum(IN_STEP_REACH - apart, 0) ** 2
                np.maximum(twins[moment], in_step, out=twins[moment])
        factors *= 1 + TWIN_PENALTY * np.maximum(twins, self._landmarks * still)
        bans += banned

    def _gaps(self, exemplar: Exemplar, offsets: Box, other: Placement) -> list[np.ndarray]:
        """Along each axis, how far each offset is from that of `other`, in source lengths."""
        gaps = []
        for axis, side in enumerate(np.ix_(*map(np.array, offsets))):
            gap = side - exemplar.origin[axis] - (other.offset[axis] - other.exemplar.origin[axis])
            if axis in exemplar.periodic:
                gap = np.minimum(gap % exemplar.shape[axis], -gap % exemplar.shape[axis])
            elif axis in self._canvas.wrap:
                gap = np.minimum(gap % self._canvas.shape[axis], -gap % self._canvas.shape[axis])
            gaps.append((gap / exemplar.shape[axis]).astype(np.float32))
        return gaps


def _shared(exemplar: Exemplar, region: Box, offsets: Box, other: Placement) -> np.ndarray:
    """For each (y, x) offset, the share of what `region` would show that `other` covers too."""
    shares = []
    for axis in (-2, -1):
        start = region[axis].start - np.array(offsets[axis]) + exemplar.origin[axis]
        theirs, origin = other.source_box[axis], other.exemplar.origin[axis]
        stop = np.minimum(start + len(region[axis]), theirs.stop + origin)
        common = np.maximum(stop - np.maximum(start, theirs.start + origin), 0)
        shares.append((common / len(region[axis])).astype(np.float32))
    return np.outer(*shares)


def _reflects(exemplar: Exemplar, region: Box, offsets: Box, other: Placement) -> np.ndarray:
    """The (y, x) offsets at which `exemplar` would meet its mirror image, like a kaleidoscope."""
    centre = np.array([(side.start + side.stop) / 2 for side in region[-2:]])
    grid = np.stack(np.meshgrid(*offsets[-2:], indexing="ij"), axis=-1)
    ours = source_position(centre - grid - np.divide(exemplar.shape[-2:], 2), exemplar.transform)
    middle = np.add(other.offset[-2:], np.divide(other.exemplar.shape[-2:], 2))
    theirs = source_position(centre - middle, other.exemplar.transform)
    reach = max(map(len, region[-2:])) / exemplar.transform.scale
    return np.linalg.norm(ours - theirs, axis=-1) < MIRROR_REACH * reach
