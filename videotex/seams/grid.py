"""Neighbours on a grid with any number of axes."""

import math
from collections.abc import Collection

import numpy as np


def face(axis: int, index: int | slice) -> tuple[slice | int, ...]:
    """An index that applies `index` to one axis and takes the others whole."""
    return (*[slice(None)] * axis, index)


def following(array: np.ndarray, axis: int) -> np.ndarray:
    """Each voxel's next neighbour along `axis`; the last voxel gets the first."""
    return np.concatenate([array[face(axis, slice(1, None))], array[face(axis, slice(1))]], axis)


def neighbours(
    voxels: np.ndarray, shape: tuple[int, ...], axis: int
) -> tuple[np.ndarray, np.ndarray]:
    """Flat indices before and after the flat indices `voxels`, wrapping round along `axis`."""
    stride = math.prod(shape[axis + 1 :])
    span = stride * shape[axis]
    place = voxels % span
    before, after = voxels - stride, voxels + stride
    before[place < stride] += span
    after[place >= span - stride] -= span
    return before, after


def beside(
    mask: np.ndarray, wrap: Collection[int] = (), axes: Collection[int] | None = None
) -> np.ndarray:
    """`mask` and every voxel that shares a face with it, along `axes` or along all."""
    grown = mask.copy()
    for axis in range(mask.ndim) if axes is None else axes:
        head, tail = face(axis, slice(None, -1)), face(axis, slice(1, None))
        grown[head] |= mask[tail]
        grown[tail] |= mask[head]
        if axis in wrap:
            grown[face(axis, 0)] |= mask[face(axis, -1)]
            grown[face(axis, -1)] |= mask[face(axis, 0)]
    return grown


def on_seam(labels: np.ndarray, wrap: Collection[int] = ()) -> np.ndarray:
    """The voxels that have a neighbour with another label."""
    found = np.zeros(labels.shape, bool)
    for axis in range(labels.ndim):
        differs = labels != following(labels, axis)
        if axis not in wrap:
            differs[face(axis, -1)] = False
        found |= differs
        found |= np.roll(differs, 1, axis)
    return found
