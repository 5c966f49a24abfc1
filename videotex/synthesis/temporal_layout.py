"""Longer clips and loops from patches moved in time, and perhaps in space (sections 7B to 7D)."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from videotex import boxes
from videotex.boxes import Box
from videotex.plan.model import Patch, Plan
from videotex.synthesis.patches.canvas import Exemplar, Placement
from videotex.synthesis.patches.layout import Layout
from videotex.synthesis.patches.zones import Stride, make_zone

TIME_STRIDE = Stride(0.18, 0.3, 1)  # In time, patches overlap by more than they are sure to fill.
SLIDE_STRIDE = Stride(0.42, 0.15, 1)  # Three steps span the frame, with room to follow a slide.
SHORTEST_BLOCK = 450  # A long output is chained from blocks of at least this many frames.
RECURRING_BLOCKS = 4  # This many different blocks recur, however long the output is.


@dataclass(frozen=True)
class Closure:
    """A time axis that wraps. With `pin_frames`, that many frames at the join are never changed.

    Section 7D pins the same frames at both ends and drops one copy. On a ring, the two copies
    are one.
    """

    pin_frames: int = 0

    def pinned(self, shape: Sequence[int]) -> Box | None:
        return (range(self.pin_frames), *boxes.whole(shape[1:])) if self.pin_frames else None


def seed_in_time(have: int, longest: int, closure: Closure) -> tuple[int, range]:
    """The offset and the frames of a loop's first patch, which lies across the join."""
    first = (have - closure.pin_frames) // 2  # the source frame that opens the loop
    size = max(min(have, longest), closure.pin_frames)
    before = min((size - closure.pin_frames) // 2, first)
    return -first, range(-before, size - before)


def timeline_layout(
    source: Exemplar,
    length: int,
    free: Collection[int],
    closure: Closure | None,
    patch_size: int | None = None,
) -> Layout:
    """A canvas of the source's own frame. Without a closure, it opens as the source does."""
    shape = (length, *source.shape[1:])
    zone = make_zone(
        boxes.whole(shape),
        [source],
        [None if axis in free else 0 for axis in range(3)],
        (TIME_STRIDE, SLIDE_STRIDE, SLIDE_STRIDE),
        (None, patch_size, patch_size),
        (length if closure else None, None, None),
    )
    offset, frames = 0, range(min(length, source.shape[0]))
    if closure is not None:
        offset, frames = seed_in_time(source.shape[0], zone.patch[0], closure)
    seed = Placement(source, (offset, 0, 0), (frames, *zone.box[1:]))
    wrap = frozenset([0] if closure else [])
    return Layout(shape, wrap, [zone], seed, closure.pinned(shape) if closure else None)


def block_length(source_frames: int) -> int:
    return max(SHORTEST_BLOCK, 2 * source_frames)


def block_order(length: int, block: int, rng: np.random.Generator) -> list[tuple[int, int]]:
    """Blocks that add up to `length` frames, each as (which, frames). Few of them differ."""
    count = max(round(length / block), 1)
    order: list[int] = []
    while len(order) < count - 1:
        turn = rng.permutation(RECURRING_BLOCKS).tolist()
        order += turn[::-1] if order[-1:] == turn[:1] else turn  # never one block twice running
    return [
        *((which, block) for which in order[: count - 1]),
        (RECURRING_BLOCKS, length - (count - 1) * block),
    ]


def chained(blocks: Sequence[Plan], lead_in: int, wraps: bool) -> Plan:
    """Loops that are pinned to the same source frames, played one after another.

    The `lead_in` source frames before those come first. Blocks that recur share their masks.
    """
    first = blocks[0]
    patches = []
    if lead_in:
        seed = first.patches[0]
        mask = np.broadcast_to(True, (lead_in, *first.grid[1:]))
        patches.append(Patch((seed.offset[0] + lead_in, 0, 0), seed.frames, (0, 0, 0), mask))
    start = lead_in
    for block in blocks:
        for patch in block.patches:
            patches += _unwrapped(patch, len(block), start)
        start += len(block)
    softness = replace(first.softness, pace=max(block.softness.pace for block in blocks))
    shape, grid = (start, *first.shape[1:]), (start, *first.grid[1:])
    return Plan(shape, grid, tuple(patches), softness, frozenset([0] if wraps else []))


def _unwrapped(patch: Patch, period: int, start: int) -> Iterator[Patch]:
    """A loop's patch, split at the join, for a cycle that begins at frame `start`."""
    for (outer,), (inner,) in boxes.pieces(patch.box[:1], (period,)):
        first = start + outer.start
        shift = first - (patch.corner[0] + inner.start)
        yield replace(
            patch,
            offset=(patch.offset[0] + shift, *patch.offset[1:]),
            corner=(first, *patch.corner[1:]),
            mask=patch.mask[inner],
        )
