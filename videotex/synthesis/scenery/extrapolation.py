"""Carry a source's lines and light on over a larger frame."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from videotex.plan.model import Continued
from videotex.rendering.blending.bending import lines_at

SLOPE_SPAN = 0.06  # The slope to extrapolate is measured over this share of the source at each end.
MOST_LIGHT_CHANGE = np.array([[8.0], [2], [2]])  # Y, U and V level off this far from the edge's.
RETURN_WIDTHS = 0.8  # Light, or a ragged line, returns to its mean over this many source widths.
ROOM_TAKEN = 0.3  # A line bends across at most this share of the gap to the next line or edge.
TILE_JOIN_LENGTH = 0.6  # A tile needs this many source lengths for its lines and light to meet.
MOST_TRIMMED = 0.3  # To find that length, up to this share of the source is redrawn at each edge.
MOST_TRIMMED_IF_KEPT = 1 / 8  # Only this share may be redrawn if the source is to be kept.
MOST_SAMPLES = 2048  # Lines and light are stored at up to this many points along the output.

Extrapolator = Callable[[np.ndarray, np.ndarray, np.ndarray], np.ndarray]
"""From (..., 1) values at an end, and their slopes: the values so many source lengths past it."""


@dataclass(frozen=True)
class Framing:
    """Where a source lies in its output. Pairs are (y, x) pixels."""

    source: tuple[int, ...]
    output: tuple[int, ...]
    home: tuple[int, int]
    tiled: frozenset[int] = frozenset()  # axes of (t, y, x)
    kept: bool = False


def extended_lines(framing: Framing, lines: np.ndarray, ragged: Sequence[bool]) -> Continued:
    """Each goes on as it was heading, and bends away from the next, and from the frame's edge."""

    def onward(heights: np.ndarray, slopes: np.ndarray, distances: np.ndarray) -> np.ndarray:
        # A tilted camera tilts them all, so only what sets them apart is held back by a neighbour.
        shared = np.median([slopes.min(), 0, slopes.max()], keepdims=True)
        rooms = ROOM_TAKEN * np.diff(heights, axis=0, prepend=0, append=1)
        own = np.where(slopes > shared, rooms[1:], rooms[:-1])
        together = _eased(shared * distances, rooms[-1] if shared > 0 else rooms[0])
        heading = heights + together + _eased((slopes - shared) * distances, own)
        if not all(ragged):  # one that turned back might run into one that does not
            return heading
        return _returning(heights + _eased(slopes * distances, own / 4), lines, distances)

    return Continued(lines, _extended(lines, framing, 1, onward))


def extended_light(framing: Framing, light: np.ndarray) -> Continued:
    def on(values: np.ndarray, slopes: np.ndarray, distances: np.ndarray) -> np.ndarray:
        return values + _eased(slopes * distances, MOST_LIGHT_CHANGE)

    def on_and_back(values: np.ndarray, slopes: np.ndarray, distances: np.ndarray) -> np.ndarray:
        return _returning(on(values, slopes, distances), rows, distances)

    rows = light.transpose(0, 2, 1)
    wide = _extended(rows, framing, 1, on_and_back)
    whole = _extended(wide.transpose(2, 1, 0), framing, 0, on)
    return Continued(light, np.ascontiguousarray(whole.transpose(2, 0, 1)))


def _extended(values: np.ndarray, framing: Framing, axis: int, onward: Extrapolator) -> np.ndarray:
    """(..., n) `values` along the source's y or x, as (..., m) along the output's."""
    length, rows = framing.output[axis] / framing.source[axis], values.reshape(-1, values.shape[-1])
    count = min(round(length * rows.shape[1]), MOST_SAMPLES)
    places = (np.arange(count) + 0.5) * length / count - framing.home[axis] / framing.source[axis]
    tiled, end = axis + 1 in framing.tiled, 0.5 / rows.shape[1]
    if tiled and length < 1 + TILE_JOIN_LENGTH:
        most = MOST_TRIMMED_IF_KEPT if framing.kept else MOST_TRIMMED
        end = max(end, min((1 + TILE_JOIN_LENGTH - length) / 2, most))

    def at(shares: np.ndarray) -> np.ndarray:
        return lines_at(rows, shares).reshape(*values.shape[:-1], -1)

    def past(last: float, inwards: float, distances: np.ndarray) -> np.ndarray:
        edge, inner = np.split(at(np.array([last, last + inwards])), 2, -1)
        return onward(edge, (edge - inner) / SLOPE_SPAN, distances)

    before, after = end - places, places - (1 - end)
    first, last = past(end, SLOPE_SPAN, before % length), past(1 - end, -SLOPE_SPAN, after % length)
    share = np.clip(after % length / (length - 1 + 2 * end), 0, 1) if tiled else 1.0 * (before > 0)
    outside = last + (first - last) * share**2 * (3 - 2 * share)
    return np.where((before > 0) | (after > 0), outside, at(places)).astype(np.float32)


def _returning(onward: np.ndarray, known: np.ndarray, distances: np.ndarray) -> np.ndarray:
    mean = known.mean(-1, keepdims=True)
    return mean + (onward - mean) * np.exp(-((distances / RETURN_WIDTHS) ** 2))


def _eased(change: np.ndarray, most: np.ndarray) -> np.ndarray:
    return most * np.tanh(change / most)
