"""Refine, at full size, offsets that were found on the proxy to the nearest cell."""

import math
from collections.abc import Callable, Collection, Iterator
from contextlib import closing
from dataclasses import replace
from functools import partial
from itertools import product

import numpy as np

from videotex.media.clip import Clip
from videotex.plan.model import Patch, Plan
from videotex.rendering.sources import Sources
from videotex.seams.grid import beside

MOST_FRAMES = 24  # At most this many frames are read at full size to align the patches.
MOST_POINTS = 3000  # At most this many pixels are compared along one patch's seams.
FEWEST_SEAM_CELLS = 8  # A seam of fewer cells says too little to align a patch by.
MOST_STEPS = 4  # One round of the search tries up to this many shifts each way along an axis.


def aligned(
    plan: Plan, clip: Clip, free: Collection[int], rng: np.random.Generator, fixed: int = 1
) -> Plan:
    """Move all but the first `fixed` patches by up to a cell along the `free` axes, to fit."""
    cell = np.divide(plan.shape, plan.grid)[1:]
    # Whole chroma samples, so that colour stays in register. A cell of one pixel is exact already.
    unit = np.array(clip.format.chroma_step)
    reach = np.where([axis in free for axis in (1, 2)] & (cell >= 2), cell // unit, 0).astype(int)
    if not reach.any():
        return plan
    patches = list(plan.patches)
    settled = set(range(max(plan.kept.patches if plan.kept else 1, fixed)))
    with closing(Sources(clip)) as sources:
        for frame in _frames_that_show_most(plan):
            labels, times = plan.labels(frame), dict(plan.near(frame))
            read = sources.read([(patches[n], t - patches[n].offset[0]) for n, t in times.items()])
            planes = {number: frame[0] for number, frame in zip(times, read, strict=True)}
            for number, cells, others in _outwards(plan, labels, times, settled):
                count = min(MOST_POINTS, math.ceil(len(cells) * cell.prod()))
                picks = rng.integers(len(cells), size=count)
                points = ((cells[picks] + rng.uniform(-1, 2, (count, 2))) * cell).astype(int)
                wanted = np.empty(count, np.float32)
                for other in np.unique(others[picks]):
                    theirs = others[picks] == other
                    wanted[theirs] = _sample(plan, patches[other], planes[other], points[theirs])
                shown = partial(_sample, plan, patches[number], planes[number])
                shift = _best_shift(shown, points, wanted, reach, unit)
                offset = np.add(patches[number].offset, (0, *shift))
                patches[number] = replace(patches[number], offset=tuple(offset.tolist()))
    return replace(plan, patches=tuple(patches))


def _best_shift(
    shown: Callable[[np.ndarray], np.ndarray],
    points: np.ndarray,
    wanted: np.ndarray,
    reach: np.ndarray,
    unit: np.ndarray,
) -> np.ndarray:
    """The (y, x) move, up to `reach` units, that makes `shown` at `points` most like `wanted`."""
    best = np.zeros(2, int)
    while reach.any():
        step = -(-reach // MOST_STEPS)
        counts = reach // np.maximum(step, 1)
        moves = sorted(product(*(range(-n, n + 1) for n in counts)), key=lambda m: math.hypot(*m))
        shifts = best + np.array(moves) * step * unit
        best = shifts[((shown(points - shifts[:, None]) - wanted) ** 2).sum(1).argmin()]
        reach = np.maximum(step - 1, 0)
    return best


def _frames_that_show_most(plan: Plan) -> list[int]:
    chosen: list[int] = []
    for side in sorted((patch.box[0] for patch in plan.patches), key=len):
        middle = side[len(side) // 4 : len(side) - len(side) // 4]
        if not any((frame - middle.start) % len(plan) < len(middle) for frame in chosen):
            chosen.append(side[len(side) // 2] % len(plan))
    return sorted(chosen[:MOST_FRAMES])


def _outwards(
    plan: Plan, labels: np.ndarray, times: dict[int, int], settled: set[int]
) -> Iterator[tuple[int, np.ndarray, np.ndarray]]:
    """Each patch of a frame as it comes to touch `settled` ones, which it then joins.

    With it come the cells of those that touch it, and whose each is.
    """
    seams = {n: _touching(plan, labels, n, time) for n, time in times.items() if n not in settled}
    while seams:
        waiting = len(seams)
        for number, (cells, others) in sorted(seams.items()):
            known = np.array([other in settled for other in others.tolist()], bool)
            if known.sum() >= FEWEST_SEAM_CELLS:
                yield number, cells[known], others[known]
                settled.add(number)
                del seams[number]
        if len(seams) == waiting:
            if not settled.isdisjoint(times):
                return
            settled.add(first := min(seams))  # nothing in this frame to go by
            del seams[first]


def _touching(
    plan: Plan, labels: np.ndarray, number: int, time: int
) -> tuple[np.ndarray, np.ndarray]:
    """The (y, x) cells of other patches that touch patch `number`, and whose they are."""
    patch = plan.patches[number]
    touching = beside(np.pad(patch.mask[time - patch.corner[0]], 1))
    cells = np.argwhere(touching) + patch.corner[1:] - 1
    for axis in (1, 2):
        if axis not in plan.wrap:
            cells = cells[(cells[:, axis - 1] >= 0) & (cells[:, axis - 1] < plan.grid[axis])]
    others = labels[tuple((cells % labels.shape).T)]
    return cells[others != number], others[others != number]


def _sample(plan: Plan, patch: Patch, plane: np.ndarray, points: np.ndarray) -> np.ndarray:
    """What `patch` shows at output `points`, (..., 2) pixels."""
    index = []
    for axis in (1, 2):
        at, length = points[..., axis - 1], plan.shape[axis]
        if axis in plan.wrap:
            side = patch.box[axis]
            first = round((side.start + len(side) / 2) * length / plan.grid[axis] - length / 2)
            at = (at - first) % length + first
        index.append(np.clip(at - patch.offset[axis], 0, plane.shape[axis - 1] - 1))
    return plane[tuple(index)].astype(np.float32)
