"""Choose a patch for an error region: at random, or by matching (Kwatra section 4)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from videotex import boxes
from videotex.boxes import Box
from videotex.matching.fft import Transformers
from videotex.matching.ssd import Matcher, box_sums
from videotex.synthesis.patches import footprint
from videotex.synthesis.patches.canvas import EMPTY, Canvas, Exemplar, Placement
from videotex.synthesis.patches.liveliness import Liveliness
from videotex.synthesis.patches.repetition import UsageHistory
from videotex.synthesis.patches.zones import Zone

Method = Literal["subpatch", "entire", "random", "mix"]

LEAST_OVERLAP = 0.2  # An overlap under this share of the largest matches anything, so is banned.
TRIALS_SPAN = 0.2  # The offsets that get trial cuts spread over at least this share of the source.
TRIAL_JITTER = 0.2  # Trial costs rise at random by up to this share, so the seed breaks near ties.
SMALL_FILL_PENALTY = 1.0  # This weighs against a patch that fills little, and so adds seams.
BLEMISH_PENALTY = 4.0  # This weighs against copying an odd colour into a plain backdrop.
ROW_COST_PENALTY = 2.0  # This weighs against moving rows to a height that looks different.
RARITY_PENALTY = 4.0  # This weighs against copying rare content, which would be recognised.
ORDINARY_RARITY = 1.8  # Content with no more rarity than this is copied without a penalty.
MISMATCH_FLOOR = 0.3  # This is added to each relative mismatch, or blank patches would always win.
PRUNING_RATIO = 3.0  # Offsets whose penalty is over this many times the least need no matching.
NEGLIGIBLE_MISMATCH = 1e-3  # Mismatches under this share of the source's variance are all as good.
BAN_COST = 1e6  # A banned offset costs this, so it wins only if nothing else fills the region.


@dataclass(frozen=True)
class PlacementStyle:
    """How patches are chosen."""

    method: Method
    randomness: float  # k in equation 3
    landmarks: float  # from 0 to 1: how far the source is things that stay put and are recognised
    lattice: bool = False  # the source has a rhythm of its own, which must be kept
    uneven: bool = False  # it has plain parts, so a mismatch counts beside the others on offer
    trials: int = 1  # this many of the best matches get a trial cut, which decides between them


class Placer:
    """Draws placements for one canvas. It keeps each exemplar's spectrum, and what was used."""

    def __init__(
        self,
        canvas: Canvas,
        style: PlacementStyle,
        rng: np.random.Generator,
        activity: np.ndarray | None = None,
    ) -> None:
        """`activity` is the motion and the detail that each row of the canvas should have."""
        self._canvas, self._style, self._rng = canvas, style, rng
        self._transformers = Transformers()
        self._matchers: dict[tuple[Exemplar, tuple[int, ...]], Matcher] = {}
        self._oddness: dict[Exemplar, np.ndarray] = {}
        self._history = UsageHistory(canvas, style.landmarks, style.lattice)
        self._liveliness = Liveliness(canvas.shape, activity)

    def choose(self, zone: Zone, region: Box, must: bool) -> Placement | None:
        """A patch from `zone` that covers all of `region`, drawn by equation 3.

        Where every offset is forbidden there is none, unless there `must` be one. Even then none
        copies what is barred, or moves a row to a banned height.
        """
        method = self._style.method
        if method == "mix":
            method = "random" if self._rng.random() < 0.5 else "subpatch"
        neighbours = self._canvas.patches_in(region)
        matched = method != "random" and neighbours[-1] != EMPTY
        count = self._style.trials if matched and not zone.backdrop else 1
        draws = []
        for exemplar in zone.exemplars:
            offsets = footprint.covering_offsets(zone, exemplar, region)
            scenery = _scenery(zone, exemplar, region, offsets)
            if np.isinf(scenery.min()):
                continue
            likely = boxes.bounds(scenery <= PRUNING_RATIO * scenery.min(), offsets[-2:])
            scenery, offsets = scenery[boxes.within(likely, offsets[-2:])], (*offsets[:-2], *likely)
            possible = np.broadcast_to(np.isfinite(scenery), boxes.size_of(offsets))
            if matched:
                costs = self._mismatch(zone, exemplar, region, offsets, method == "entire")
            else:
                costs = np.full(boxes.size_of(offsets), self._style.randomness)
            if matched and self._style.uneven:
                usual = np.median(costs[0][possible[0]]) + NEGLIGIBLE_MISMATCH
                costs = costs / usual + MISMATCH_FLOOR
            factors, bans = self._history.penalties(zone, exemplar, region, offsets, neighbours)
            factors *= np.where(possible, scenery, 1)
            factors *= self._liveliness.factors(exemplar, region, offsets)
            if must and not self._style.lattice:
                fills = footprint.fill_shares(self._canvas, zone, exemplar, region, offsets)
                factors *= 1 + SMALL_FILL_PENALTY * (1 - fills)
            if zone.backdrop:
                costs += BLEMISH_PENALTY * self._blemishes(exemplar, region, offsets)
            # The least of cost / k minus Gumbel noise is a draw from exp(-cost / k).
            noise = self._style.randomness * self._rng.gumbel(size=costs.shape)
            costs = np.where(possible, costs * factors + BAN_COST * bans - noise, np.inf)
            for cost, at in _best_apart(costs, exemplar, count):
                offset = tuple(side[i] for side, i in zip(offsets, at, strict=True))
                box = footprint.patch_box(self._canvas, zone, exemplar, offset, region)
                placement = Placement(exemplar, offset, box)
                if zone.row_costs is not None:
                    placement = zone.row_costs.trimmed(placement, region)
                draws.append((cost, float(factors[at]), placement))
        draws.sort(key=lambda draw: draw[0])
        allowed = [draw for draw in draws[:count] if draw[0] < BAN_COST / 2]
        if len(allowed) > 1 and must:
            trials = [factor * self._canvas.trial_cost(patch) for _, factor, patch in allowed]
            luck = self._rng.uniform(1, 1 + TRIAL_JITTER, len(trials))
            return allowed[int(np.argmin(trials * luck))][2]
        return draws[0][2] if allowed or (must and draws) else None

    def paste(self, placement: Placement, region: Box, margins: Sequence[int] = ()) -> None:
        """Paste a patch that was chosen for `region`, and remember what that used."""
        neighbours = self._canvas.patches_in(region)
        taken = self._canvas.paste(placement, margins)
        self._history.record(placement, taken, neighbours)
        self._liveliness.record(placement, taken)

    def _mismatch(
        self, zone: Zone, exemplar: Exemplar, region: Box, offsets: Box, entire: bool
    ) -> np.ndarray:
        """Equation 2 or 4 at each offset, as a mean over the overlap and in source variances."""
        canvas = self._canvas
        free = tuple(a for a, side in enumerate(offsets) if zone.fixed[a] is None)
        if not free:
            return np.zeros(boxes.size_of(offsets))
        if (exemplar, free) not in self._matchers:
            self._matchers[exemplar, free] = Matcher(
                exemplar.colours, free, exemplar.periodic, entire, self._transformers
            )
        matcher = self._matchers[exemplar, free]
        if entire:
            region = footprint.reach_of(self._canvas, zone, exemplar, region)
        mask = boxes.take(canvas.labels, region) != EMPTY
        ssd, count = matcher.compare(
            boxes.take(canvas.colours, region), mask, footprint.seen_at(region, offsets)
        )
        costs = ssd / np.maximum(count, 1) / (matcher.variance + 1)
        costs[count < LEAST_OVERLAP * count.max()] += BAN_COST
        return np.flip(costs)

    def _blemishes(self, exemplar: Exemplar, region: Box, offsets: Box) -> np.ndarray:
        """How unlike its usual colour the exemplar is over `region`: a branch against the sky."""
        if exemplar not in self._oddness:
            picture = exemplar.colours.mean(0, keepdims=True)
            odd = ((picture - np.median(picture.reshape(-1, picture.shape[-1]), 0)) ** 2).sum(-1)
            self._oddness[exemplar] = odd / (odd.mean() + 1)
        size = (1, *boxes.size_of(region)[1:])
        places = (range(1), *footprint.seen_at(region, offsets)[1:])
        return np.flip(box_sums(self._oddness[exemplar], places, size)) / math.prod(size)


def _scenery(zone: Zone, exemplar: Exemplar, region: Box, offsets: Box) -> np.ndarray:
    """A factor on the cost of each (y, x) offset; infinite where the patch cannot lie."""
    factors = np.ones(boxes.size_of(offsets)[-2:])
    if zone.row_costs is not None:
        factors += ROW_COST_PENALTY * zone.row_costs.costs(region[1], offsets[1])[:, None]
    if exemplar.rarity is not None:
        spare = [
            max(most - len(side), 0) // 2 for most, side in zip(zone.patch, region, strict=True)
        ]
        whole = boxes.grow(region, spare)
        odd, size = np.maximum(exemplar.rarity - ORDINARY_RARITY, 0), boxes.size_of(whole)[-2:]
        odd = box_sums(odd, footprint.seen_at(whole, offsets)[-2:], size) / math.prod(size)
        factors *= 1 + RARITY_PENALTY * np.flip(odd)
    if exemplar.barred is not None:
        places = footprint.seen_at(region, offsets)[-2:]
        barred = box_sums(exemplar.barred, places, boxes.size_of(region)[-2:])
        factors[np.flip(barred) > 0] = np.inf
    return factors


def _best_apart(
    costs: np.ndarray, exemplar: Exemplar, count: int
) -> list[tuple[float, tuple[int, ...]]]:
    """The `count` least costs and their places, no two at nearly the same place in space."""
    found = []
    for _ in range(count):
        at = tuple(map(int, np.unravel_index(costs.argmin(), costs.shape)))
        if np.isinf(costs[at]):
            break
        found.append((float(costs[at]), at))
        reach = [math.ceil(TRIALS_SPAN / count * length) for length in exemplar.shape[-2:]]
        around = boxes.grow(boxes.box_at(at[-2:], (1, 1)), reach)
        rows, columns = (slice(max(side.start, 0), side.stop) for side in around)
        costs[..., rows, columns] = np.inf
    return found
