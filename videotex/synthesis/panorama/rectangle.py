"""The largest rectangle that a pan fills for long enough.

Here *columns* run along the pan and *rows* across it, even if it is a tilt.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import product

import cv2
import numpy as np

from videotex.plan.model import CameraPath
from videotex.rendering.projection import centres_of, on_surface

COLUMNS, ROWS = 96, 160  # One frame covers about this many columns and rows.
WIDEST_OVERLAP, LEAST_OVERLAP = 6, 3  # A strip reaches so many columns into each neighbour.
TRIED = np.linspace(0, 1, 9)  # The rectangle's top and bottom are tried at these quantiles.
TRIMS = np.array([0, 1, 3, 6])  # The best is then tried with so many rows less at each.
TALL, WORTH_OF_TALL = 0.81, 1.25  # Keeping this share of the frame's height is worth so much more.
WIDTH_POWER = 1.5  # A rectangle's width counts to this power, and its height plainly.
LIFE_POWER = 0.35  # How long its parts are in view counts to this power.


@dataclass(frozen=True, eq=False)
class Rectangle:
    window: tuple[float, ...]  # as a panorama's
    seen: np.ndarray  # (t, column): whether the frame fills the column
    overlap: int  # the columns that a strip must reach into each neighbour
    ring: bool  # its last column leads into its first
    height: float  # in the frame's


def rectangle_of(
    camera: CameraPath,
    aspect: float,
    closes: bool,
    live: np.ndarray,
    clear: np.ndarray | None,
    lengths: range,
) -> Rectangle | None:
    """A place needs the first of `lengths` in frames, and has no use for more than the last.

    Only the `clear` part of each `live` frame is used. None if the pan is too fast.
    """
    axis, room = camera.surface.axis, 1 if clear is None else np.median(np.diff(clear)) / 2
    tops, bottoms, corner, cell = _coverage(camera, aspect, closes, clear)
    bottoms[~live] = 0
    overlap = int(np.clip(room * WIDEST_OVERLAP, LEAST_OVERLAP, WIDEST_OVERLAP))

    def real_height(top: int, bottom: int) -> float:
        """In the frame's. Far above or below, a cylinder stretches the picture and adds none."""
        ends, focal = corner[1] + cell[1] * np.array([top, bottom]), camera.surface.focal
        stretch = 1 if camera.surface.bend else 1 + (ends.mean() / focal) ** 2
        return float((bottom - top) / ROWS / stretch)

    if (found := _rectangle(tops, bottoms, 3 * overlap, lengths, closes, real_height)) is None:
        return None
    rows, columns = found
    ring = closes and len(columns) == tops.shape[1]
    seen = ((tops <= rows.start) & (bottoms >= rows.stop)).take(columns, 1, mode="wrap")
    window = np.array([(columns.start, rows.start), (len(columns), len(rows))]) * cell
    window[0] += corner
    window = window[:, ::-1] if axis else window
    return Rectangle(tuple(window.ravel().tolist()), seen, overlap, ring, len(rows) / ROWS)


def _coverage(
    camera: CameraPath, aspect: float, closes: bool, clear: np.ndarray | None
) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """(t, column): the rows that each frame fills. Then the grid's corner, and a cell's size."""
    surface, order = camera.surface, slice(None, None, -1 if camera.surface.axis else 1)
    half, centres = np.array([1, aspect])[order], centres_of(surface, camera.views)[:, order]
    side, one = np.linspace(-1, 1, 9), np.ones(9)
    border = np.vstack([np.c_[side, -one], np.c_[one, side], np.c_[-side, one], np.c_[-one, -side]])
    outlines = []
    for index, centre in enumerate(centres):
        places = border * (1 - 2 / np.array([COLUMNS, ROWS]))  # A drawn outline is half a cell out.
        if clear is not None:
            places[:, 0] = places[:, 0].clip(*clear[index])
        points = on_surface(camera, index, (places * half)[None, :, order], aspect, centre[0])
        outlines.append(points[0][:, order].clip(centre - 3 * half, centre + 3 * half))
    corner, cell = np.min(outlines, axis=(0, 1)), 2 * half / (COLUMNS, ROWS)
    turn = 2 * np.pi * surface.focal
    cell[0] = turn / round(turn / cell[0]) if closes else cell[0]
    cells = (np.array(outlines) - corner) / cell
    count = round(turn / cell[0]) if closes else math.ceil(cells[..., 0].max())
    tops, bottoms = np.zeros((2, len(cells), count), np.int16)
    for top, bottom, outline in zip(tops, bottoms, cells, strict=True):
        first = outline.min(0).astype(int)
        drawn = np.zeros((outline.max(0).astype(int) - first + 2)[::-1], np.uint8)
        cv2.fillPoly(drawn, [np.rint(16 * (outline - first)).astype(np.int32)], (1,), shift=4)
        drawn = drawn[:, 1:] & drawn[:, :-1]  # Those are a cell's corners.
        used = np.flatnonzero(drawn.any(0))
        top[(first[0] + used) % count] = first[1] + drawn.argmax(0)[used]
        bottom[(first[0] + used) % count] = first[1] + len(drawn) - 1 - drawn[::-1].argmax(0)[used]
    return tops, bottoms, corner, cell


def runs_of(seen: np.ndarray) -> np.ndarray:
    """Along the first axis: how many entries in a row have been true, up to each."""
    numbers = np.arange(1, len(seen) + 1, dtype=np.int32).reshape(-1, *[1] * (seen.ndim - 1))
    return numbers - np.maximum.accumulate(numbers * ~seen)


def _rectangle(
    tops: np.ndarray,
    bottoms: np.ndarray,
    narrowest: int,
    lengths: range,
    closes: bool,
    real_height: Callable[[int, int], float],
) -> tuple[range, range] | None:
    """The rows and columns in which the `narrowest` strip is in view for long enough."""
    filled, count, most = bottoms > tops, tops.shape[1], 0.0
    best: tuple[range, range] | None = None
    if not filled.any():
        return None
    highest = np.where(filled, tops, np.iinfo(np.int16).max).min(0)[filled.any(0)]
    lowest = bottoms.max(0)[filled.any(0)]
    tried = [
        np.unique(np.r_[np.quantile(each[filled], TRIED), np.quantile(ends, TRIED)].astype(int))
        for each, ends in ((tops, highest), (bottoms, lowest))
    ]

    def candidates() -> Iterator[tuple[int, int]]:
        """Last come those just inside the best, where a shake may no longer break the view."""
        yield from product(*tried)
        if best is not None:
            yield from product(best[0].start + TRIMS, best[0].stop - TRIMS)

    for top, bottom in candidates():
        height = real_height(top, bottom)
        worth = height * (WORTH_OF_TALL if height >= TALL else 1)
        if worth * count**WIDTH_POWER <= most:
            continue
        seen = ((tops <= top) & (bottoms >= bottom)).view(np.uint8)
        seen = np.hstack([seen, seen[:, :narrowest] * closes])
        held = cv2.erode(seen, np.ones((1, narrowest), np.uint8), anchor=(0, 0))[:, :count]
        lasts = np.tile(runs_of(held > 0).max(0), 1 + closes)
        runs = runs_of(lasts >= lengths.start).clip(0, count)
        stop, number = int(runs.argmax()) + 1, int(runs.max())
        if number:
            width = count if number == count else min(number + narrowest - 1, count - closes)
            life = np.minimum(lasts[stop - number : stop] / lengths[-1], 1).mean() ** LIFE_POWER
            if (score := worth * life * width**WIDTH_POWER) > most:
                best, most = (
                    (range(top, bottom), range(stop - number, stop - number + width)),
                    score,
                )
    return best
