"""Read the values of a stored plan, each within its bounds. A ValueError means damage."""

import math
from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np

from videotex.plan.model import (
    rounded,
)

LONGEST_SIDE, LARGEST_NUMBER = 16384, 2**31
Value = TypeVar("Value")


class Store:
    """A plan's masks and fields. No byte serves two, so they cannot outgrow the file."""

    def __init__(self, bits: bytes) -> None:
        self._bits, self._unread = bits, len(bits)
        self._masks: dict[tuple[int, ...], np.ndarray] = {}

    def values(self, at: int, kind: str, count: int) -> np.ndarray:
        values = np.frombuffer(self._bits, kind, count, whole(at))
        self._unread -= values.nbytes
        require(self._unread >= 0)
        return values

    def mask(self, entry: dict[str, Any]) -> np.ndarray:
        key = (entry["mask"], *triple(entry["size"]))
        if key not in self._masks:
            require(min(key[1:]) > 0 and max(key[2:]) <= 2 * LONGEST_SIDE)
            count = math.prod(key[1:])
            changes = np.unpackbits(self.values(key[0], "u1", -(-count // 8)), count=count)
            self._masks[key] = np.logical_xor.accumulate(changes.view(bool).reshape(key[1:]))
        return self._masks[key]

    def field(
        self,
        stored: dict[str, Any],
        kind: str,
        form: tuple[int | None, ...],
        least: float,
        most: float,
    ) -> np.ndarray:
        """`form` has the length of each axis, or None where any will do."""
        size = list(map(whole, stored["size"]))
        require(
            all(0 < n <= LONGEST_SIDE and m in (None, n) for n, m in zip(size, form, strict=True))
        )
        values = self.values(stored["at"], kind, math.prod(size))
        require(least <= float(values.min()) and float(values.max()) <= most)
        return values.reshape(size).astype(np.uint8 if kind == "u1" else np.float32)


def array_of(values: Any, shape: tuple[int, ...], most: float) -> np.ndarray:
    read = np.array(values, float)
    require(read.shape == shape and np.abs(read).max() <= most)
    return read


def array(values: list[Any], axes: int, least: float, most: float) -> np.ndarray:
    read = np.array(values, float)
    require(read.ndim == axes and least <= read.min() and read.max() <= most)
    require(max(read.shape) <= LONGEST_SIDE)
    return rounded(read)


def optional(stored: Any, read: Callable[[Any], Value]) -> Value | None:
    return None if stored is None else read(stored)


def span(stored: list[int]) -> range:
    start, stop = map(whole, stored)
    return range(start, stop)


def whole(value: int) -> int:
    require(isinstance(value, int) and 0 <= value < LARGEST_NUMBER)
    return int(value)


def triple(values: list[int]) -> tuple[int, ...]:
    require(
        len(values) == 3 and all(isinstance(n, int) and abs(n) < LARGEST_NUMBER for n in values)
    )
    return tuple(map(int, values))


def require(condition: bool) -> None:
    if not condition:
        raise ValueError("not a valid plan")
