"""Make a picture's long lines level, and bend them again.

What lies between two lines, or a line and the picture's edge, is stretched to fit. Heights are in
shares of the source's own, from its top edge. Above and below the source nothing moves.
"""

from collections.abc import Iterable
from itertools import pairwise

import numpy as np

from videotex.plan.model import Reflection


def lines_at(lines: np.ndarray, shares: np.ndarray, wraps: bool = False) -> np.ndarray:
    """The heights of (line, x) `lines` at these shares of the width that they span."""
    known = (np.arange(lines.shape[1]) + 0.5) / lines.shape[1]
    return np.array([np.interp(shares, known, x, period=wraps or None) for x in lines], np.float32)


def levels_of(lines: np.ndarray) -> np.ndarray:
    """(line, 1): the height at which each of the source's lines lies once it is level."""
    return lines.mean(1, keepdims=True)


def carried(heights: np.ndarray, before: np.ndarray, after: np.ndarray) -> np.ndarray:
    """Where (y, x) `heights` go when the (line, x) lines move from `before` to `after`."""
    moved = heights + np.zeros_like(before[0] + after[0])
    spans = zip(pairwise([0, *before, 1]), pairwise([0, *after, 1]), strict=True)
    for (top, bottom), (new_top, new_bottom) in spans:
        share = np.clip((heights - top) / (bottom - top), 0, 1)
        moved += share * ((new_bottom - new_top) - (bottom - top))
    return moved


def unreflected(
    reflection: Reflection, across: np.ndarray, along: np.ndarray, levels: Iterable[float]
) -> tuple[np.ndarray, np.ndarray]:
    """Where places of a warped mirror image are in the plain one, `across` its edge and `along` it.

    All are shares of the source. Nothing moves on that edge, or off the long lines at `levels`.
    """
    outwards = 1 - 2 * reflection.edge
    away = np.maximum((across - reflection.edge) * outwards, 0)
    sag = reflection.sag * np.tanh(away * reflection.pace / reflection.reach)
    tops = [0.0, *levels]
    sinking = np.maximum(along - tops[-1], 0)  # Below the last line it may leave the frame.
    for top, bottom in pairwise(tops):
        share = np.clip((along - top) / (bottom - top), 0, 1)
        sinking = sinking + np.sin(np.pi * share) * (bottom - top) / np.pi
    return across + outwards * away * (reflection.pace - 1), along - sag * sinking
