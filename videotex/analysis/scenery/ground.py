"""The ground of a picture: what each row would show if nothing stood in it, such as sky or sea.

A row's median would take a wide headland for the ground, and the sky beside it for a thing. So the
rows choose together, and pay for each change from one to the next.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import cv2
import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

CHANNELS = np.array([0.7, 2, 2], np.float32)  # Shade changes luma, so hue says more of a thing.
TEXTURE = np.array([2.5, 1.5, 2], np.float32)  # Upright edges, level ones and motion count so much.
EDGE_LOOKS = slice(3, 5)  # A look has its upright and level edges here, after its colour.
TEXTURE_SIGMA = 2.0  # Those are averaged with a sigma of this many pixels.
CANDIDATES = 32  # A row's ground is chosen from this many places along it.
UNLIKE = 30.0  # Looks that differ by this many grey levels are simply different.
CHANGE_COST = 0.04  # A change of ground costs as much as this share of the rows being all unlike.
USUAL_PERCENTILE = 35  # At least this percentage of a row is taken to be ground.
NOISE = 5.0  # A difference of fewer grey levels is none, however plain the ground.
NEARBY = 0.15  # The edge of a cloud bank or a forest rises and falls by this share of the height.


@dataclass(frozen=True, eq=False)
class Salience:
    """All but the last are (y, x), and all are in units of the ground's own spread."""

    in_row: np.ndarray  # how far each place is from the ground of its row
    nearby: np.ndarray  # and from that of any row near it, on its side of every long line
    in_layer: np.ndarray  # and from that of any row at all on that side
    unrest: np.ndarray  # how much it changes over time
    ground: np.ndarray  # (y, look)


def salience_of(samples: np.ndarray, ignored: np.ndarray, lines: Sequence[float]) -> Salience:
    """Of (t, y, x, channel) `samples`, with level `lines` at these shares of their height.

    The `ignored` pixels are known not to be ground.
    """
    unrest = np.linalg.norm(samples[..., :3].std(0, dtype=np.float32) * CHANNELS, axis=-1)
    looks = _looks(samples, unrest)
    ground, rows = _ground(looks, ignored), np.arange(len(looks))
    # A line that is not quite level mixes the ground of one row with that of the next.
    sides = (
        ground[np.clip(rows[:, None] + np.array([-2, -1, 1, 2]), 0, len(rows) - 1)]
        - ground[:, None]
    )
    mixes = np.hstack([ground[:, None] + share * sides for share in (0, 0.25, 0.5, 0.75, 1)])
    in_row = _apart(mixes[:, 3:], looks).min(1)

    reach, layers = max(round(NEARBY * len(rows)), 1), np.searchsorted(lines, rows / len(rows))

    def from_rows(moves: np.ndarray) -> np.ndarray:
        others = np.clip(rows[:, None] + moves, 0, len(rows) - 1)
        others = np.where(layers[others] == layers[:, None], others, rows[:, None])
        return _apart(ground[others], looks).min(1)

    nearby = np.minimum(from_rows(np.arange(-reach, reach + 1, 2)), in_row)
    in_layer = np.minimum(from_rows(np.arange(-len(rows), len(rows), reach // 2 + 1)), nearby)

    usual = np.pad(np.percentile(in_row, USUAL_PERCENTILE, axis=1), reach, "symmetric")
    usual = np.median(sliding_window_view(usual, 2 * reach + 1), 1, keepdims=True) + NOISE
    usual = usual.astype(np.float32)
    ground = ground / np.median(usual)
    return Salience(in_row / usual, nearby / usual, in_layer / usual, unrest / usual, ground)


def cheapest_path(costs: np.ndarray, changes: Sequence[np.ndarray] | np.ndarray) -> np.ndarray:
    """One option for each row of (y, option) `costs`, by the Viterbi algorithm.

    `changes` has, between each row and the next, the (option, option before) cost of that step.
    """
    total, before = costs[0], []
    for cost, change in zip(costs[1:], changes, strict=True):
        before.append((total + change).argmin(1))
        total = (total + change).min(1) + cost
    picks = [int(total.argmin())]
    for choices in reversed(before):
        picks.append(choices[picks[-1]])
    return np.array(picks[::-1])


def _looks(samples: np.ndarray, unrest: np.ndarray) -> np.ndarray:
    """(y, x, look): the colour, the local contrast and the motion of each place."""
    colours = samples[..., :3].astype(np.float32)
    slopes = (
        np.mean([np.abs(cv2.Sobel(frame[..., 0], -1, *order, scale=1 / 4)) for frame in colours], 0)
        for order in ((1, 0), (0, 1))
    )
    texture = cv2.GaussianBlur(np.dstack([*slopes, unrest]) * TEXTURE, (0, 0), TEXTURE_SIGMA)
    return np.dstack([cv2.GaussianBlur(colours.mean(0) * CHANNELS, (0, 0), 1, sigmaY=0.5), texture])


def _ground(looks: np.ndarray, ignored: np.ndarray) -> np.ndarray:
    """(y, look)."""
    height, known = len(looks), ~ignored[:, None, ::3]
    parts = np.array_split(looks, min(CANDIDATES, looks.shape[1]), axis=1)
    options = np.stack([part.mean(1) for part in parts], axis=1)
    misfits = np.minimum(_apart(options, looks[:, ::3]) / UNLIKE, 1)
    costs = (misfits * known).sum(-1) / np.maximum(known.sum(-1), 1)
    changes = CHANGE_COST * height * np.minimum(_apart(options[1:], options[:-1]) / UNLIKE, 1) ** 2
    return options[np.arange(height), cheapest_path(costs, changes)]


def _apart(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """(y, m, n) distances between (y, m, look) and (y, n, look)."""
    squares = (first**2).sum(-1)[:, :, None] + (second**2).sum(-1)[:, None]
    return np.sqrt(np.maximum(squares - 2 * first @ second.transpose(0, 2, 1), 0))
