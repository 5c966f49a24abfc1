"""Outline what must not be copied, from the parts that the finder gives."""

import math

import cv2
import numpy as np

from videotex.analysis.parts.model import Part, Parts
from videotex.analysis.parts.morphology import grown
from videotex.analysis.parts.rarity import FEW

MIN_FIGURE_HEIGHT_SHARE, MAX_FIGURE_STEADINESS = 0.38, 0.55
MAX_FIGURE_ASPECT = 3  # a wider area is the path of a boat
HAIR_SHARE = 0.15  # of the width of what moves
SHOULDER_SHARE = 0.4  # likewise, on each side


def outline_paths(parts: Parts) -> np.ndarray:
    """(y, x): all that solid parts and a few travellers sweep."""
    swept = np.zeros(parts.liveliness.shape, bool)
    for part in parts.solids:
        swept |= part.area
    if parts.crossing is not None and max(len(np.unique(t[t > 0])) for t in parts.crossing) <= FEW:
        swept |= grown((parts.crossing > 0).any(0), 2)
    return swept


def outline_figures(parts: Parts) -> np.ndarray:
    """(y, x): each large part that sways, as a person does, with what of them keeps still.

    Only a head may move. The body under it widens, and reaches the bottom of the frame.
    """
    figures = np.zeros(parts.liveliness.shape, np.uint8)
    for part in (part for part in parts.solids if _is_figure(part, parts)):
        width = math.sqrt(part.area.sum())
        points = np.argwhere(grown(part.area, round(HAIR_SHARE * width)))[:, ::-1]
        (left, _), (right, chin) = points.min(0), points.max(0)
        sides = left - SHOULDER_SHARE * width, right + SHOULDER_SHARE * width
        body = [(round(x), y) for x in sides for y in (chin + round(width / 4), 2 * len(figures))]
        cv2.fillConvexPoly(figures, cv2.convexHull(np.vstack([points, body]).astype(np.int32)), 1)
    return figures > 0


def _is_figure(part: Part, parts: Parts) -> bool:
    steadiness = np.average(parts.steadiness, weights=part.area * (parts.liveliness + 1e-3))
    *_, width, height = cv2.boundingRect(part.area.view(np.uint8))
    large = height > max(MIN_FIGURE_HEIGHT_SHARE * len(part.area), width / MAX_FIGURE_ASPECT)
    return bool(large and steadiness < MAX_FIGURE_STEADINESS)
