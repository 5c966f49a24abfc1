"""Outlines, and those of large solid things: rocks and buildings, but not cloud or waves."""

from itertools import pairwise

import cv2
import numpy as np

from videotex.analysis.objects import greatest
from videotex.matching.flow import detail, likeness, pulled, quick_tracker

APART = 45  # grey levels between the sides
LARGE = 0.035  # of the longer side: the least width of a thing
SHARP = 22.0  # grey levels a pixel
SOLID = 0.85  # its likeness to itself, once followed


def edges(frame: np.ndarray) -> np.ndarray:
    """Grey levels a pixel, in whichever channel has most."""
    slopes = (cv2.Sobel(frame, cv2.CV_32F, *order, scale=1 / 8) for order in ((1, 0), (0, 1)))
    return greatest(cv2.magnitude(*slopes))


def lost_outline(old: np.ndarray, new: np.ndarray) -> np.ndarray:
    """Where one of two (t, y, x) runs of grey frames shows such a thing, and the other does not."""
    width = max(round(LARGE * max(old.shape[1:])), 3)
    apart = np.min([cv2.absdiff(a, b) for a, b in zip(old, new, strict=True)], axis=0) > APART
    large = cv2.erode(apart.view(np.uint8), np.ones((width, width), np.uint8))
    lost = np.zeros(large.shape, bool)
    if not large.any():
        return lost
    near = cv2.dilate(large, np.ones((2 * width, 2 * width), np.uint8)) > 0
    for own, other in ((old, new), (new, old)):
        alone = edges(own[0]) - cv2.dilate(edges(other[0]), np.ones((5, 5), np.uint8)) > SHARP
        if (alone & near).any():
            lost |= alone & near & (_kept_look(own) > SOLID)
    return lost


def _kept_look(run: np.ndarray) -> np.ndarray:
    tracker, flow = quick_tracker(), np.zeros((*run.shape[1:], 2), np.float32)
    for pair in pairwise(run):
        flow += pulled(cv2.blur(tracker(*pair), (7, 7)), flow)
    return likeness(detail(run[0]), detail(pulled(run[-1], flow)), 3)
