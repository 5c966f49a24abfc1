"""Freeze all but a painted part of the frame, along the border where the least moves."""

import cv2
import numpy as np

from videotex.plan import Frozen
from videotex.seams.costs import Cost
from videotex.seams.graph import FREE, NEW, OLD, build_graph
from videotex.seams.mincut import exact_cut

SLACK = 0.035  # of the shorter side: how far outside the paint the border may lie
LENGTH = 0.5  # grey levels that each step of the border costs, so that it does not wander
BEYOND = 0.2  # how much the rest of the frame counts in choosing the still, beside the border


def reach(painted: np.ndarray) -> np.ndarray:
    """The cells that may come to move."""
    return _distance(painted) <= max(SLACK * min(painted.shape), 2)


def frozen_round(painted: np.ndarray, frames: np.ndarray, numbers: range) -> Frozen:
    """`frames` are (t, y, x, channel) samples of what moves, with these source `numbers`."""
    frames = frames.astype(np.float32)
    band = reach(painted) & ~painted
    # The median knows nothing of a passer-by, so the frame nearest to it has none.
    unusual = ((frames - np.median(frames, axis=0)) ** 2).sum(-1)
    costs = sum(
        weight * unusual[:, part].sum(1) / max(part.sum(), 1)
        for weight, part in ((1, band), (BEYOND, ~painted))
    )
    chosen = int(np.argmin(costs))
    apart = np.sqrt(((frames - frames[chosen]) ** 2).sum(-1).mean(0))[..., None] + LENGTH
    pins = np.where(_distance(painted) <= 1, NEW, np.where(band, FREE, OLD))
    moving = exact_cut(build_graph(np.zeros_like(apart), apart, pins, Cost("basic", 2)))
    return Frozen(numbers[chosen], moving)


def _distance(painted: np.ndarray) -> np.ndarray:
    return cv2.distanceTransform((~painted).astype(np.uint8), cv2.DIST_L2, cv2.DIST_MASK_PRECISE)
