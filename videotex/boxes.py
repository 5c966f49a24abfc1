"""Boxes on grids with any number of axes. On an axis that wraps, a box may run past either end."""

from collections.abc import Collection, Iterator, Sequence
from itertools import product

import numpy as np

Box = tuple[range, ...]
Slices = tuple[slice, ...]


def box_at(corner: Sequence[int], size: Sequence[int]) -> Box:
    return tuple(range(start, start + length) for start, length in zip(corner, size, strict=True))


def whole(shape: Sequence[int]) -> Box:
    return tuple(map(range, shape))


def corner_of(box: Box) -> tuple[int, ...]:
    return tuple(side.start for side in box)


def size_of(box: Box) -> tuple[int, ...]:
    return tuple(map(len, box))


def grow(box: Box, margins: Sequence[int]) -> Box:
    return tuple(range(s.start - m, s.stop + m) for s, m in zip(box, margins, strict=True))


def meet(a: Box, b: Box) -> Box:
    return tuple(
        range(max(s.start, t.start), min(s.stop, t.stop)) for s, t in zip(a, b, strict=True)
    )


def clip(box: Box, shape: Sequence[int], wrap: Collection[int] = ()) -> Box:
    """Cut `box` off at the ends of the axes that do not wrap."""
    return meet(box, tuple(box[i] if i in wrap else range(n) for i, n in enumerate(shape)))


def slices_of(box: Box) -> Slices:
    return tuple(slice(side.start, side.stop, side.step) for side in box)


def within(box: Box, outer: Box) -> Slices:
    """Where `box` lies in an array that covers `outer`."""
    return tuple(
        slice(s.start - o.start, s.stop - o.start) for s, o in zip(box, outer, strict=True)
    )


def bounds(mask: np.ndarray, box: Box) -> Box:
    """The least box round the true voxels, of which there are some, of a `mask` covering `box`."""
    sides = []
    for axis, side in enumerate(box):
        used = np.flatnonzero(mask.any(tuple(i for i in range(mask.ndim) if i != axis)))
        sides.append(side[int(used[0]) : int(used[-1]) + 1])
    return tuple(sides)


def pieces(box: Box, shape: Sequence[int]) -> Iterator[tuple[Slices, Slices]]:
    """Wrap `box` onto a grid. Yields each piece's place on the grid, and in the box."""
    per_axis = []
    for side, length in zip(box, shape, strict=False):
        parts = []
        for base in range(side.start // length * length, side.stop, length):
            first, last = max(side.start, base), min(side.stop, base + length)
            parts.append(
                (slice(first - base, last - base), slice(first - side.start, last - side.start))
            )
        per_axis.append(parts)
    for combination in product(*per_axis):
        yield tuple(part[0] for part in combination), tuple(part[1] for part in combination)


def take(array: np.ndarray, box: Box) -> np.ndarray:
    """A copy of `box` from the leading axes of `array`, wrapping round."""
    out = np.empty((*size_of(box), *array.shape[len(box) :]), array.dtype)
    for outer, inner in pieces(box, array.shape):
        out[inner] = array[outer]
    return out


def put(array: np.ndarray, box: Box, values: np.ndarray) -> None:
    for outer, inner in pieces(box, array.shape):
        array[outer] = values[inner]


def add(array: np.ndarray, box: Box, values: np.ndarray) -> None:
    for outer, inner in pieces(box, array.shape):
        array[outer] += values[inner]


def scaled(box: Box, shape: Sequence[int], to: Sequence[int]) -> Box:
    """A box on a grid of `shape`, moved to the nearest cells of a grid of shape `to`."""
    return tuple(
        range(round(side.start * new / old), round(side.stop * new / old))
        for side, old, new in zip(box, shape, to, strict=True)
    )


def split(side: range, count: int) -> list[range]:
    """`side` in `count` nearly equal parts."""
    return [side[len(side) * i // count : len(side) * (i + 1) // count] for i in range(count)]
