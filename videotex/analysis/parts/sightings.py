"""Outlines that may be a subject's, in a few frames, and what each does in the next moment.

A subject stands out in time, from what its place usually shows, or in space, from the rest of the
picture. Unlike a flame, it still looks the same when it has been followed for a third of a second.
"""

from dataclasses import dataclass
from itertools import pairwise

import cv2
import numpy as np

from videotex.analysis.parts.background import FLAME_REACH, Background, slope, summed
from videotex.analysis.parts.morphology import components
from videotex.analysis.parts.rarity import rarity_of
from videotex.matching.optical_flow import detail, pulled, quick_tracker, tracked_shape

ODD, RARE = 4.5, 3.0  # A pixel is salient from this oddness, or from this rarity.
CHANGED = 14.0  # A rare pixel must also be this many levels from its usual colour.
NEW_EDGE, FULL_EDGE = 5.0, 15.0  # An edge counts from, and fully at, so many levels a pixel.
SPECK = 15.0  # An outline of fewer pixels than this is ignored.
FOLLOWED, STRIDE = 8, 2  # An outline is followed for this many frames, so many at a time.
RARITY_PIXELS = 160 * 90  # Rarity is judged on a picture of this size.
APART, LARGE = 45, 0.035  # A lost thing differs by so many levels, over this share of the frame.
SHARP, RIGID = 22.0, 0.85  # Its outline has so many levels a pixel, and it has this solidity.
_NEAR = np.ones((3, 3), np.uint8)


@dataclass(frozen=True, eq=False)
class Sighting:
    """One frame. Each array is (y, x), or has a further axis of channels."""

    outline: np.ndarray  # how much of an outline each pixel is, from 0 to 1.5
    oddness: np.ndarray
    strangeness: np.ndarray
    rarity: np.ndarray
    difference: np.ndarray  # from the background, where the pixel is salient
    solidity: np.ndarray  # its likeness to itself, once followed
    velocity: np.ndarray  # in pixels for each stride


def rarity_in(frame: np.ndarray) -> np.ndarray:
    height, width = frame.shape[:2]
    scale = min((RARITY_PIXELS / (height * width)) ** 0.5, 1)
    small = cv2.resize(frame, None, None, scale, scale, cv2.INTER_AREA)
    return cv2.resize(rarity_of(small), (width, height))


def sighting(
    run: np.ndarray,
    background: Background,
    rarity: np.ndarray,
    ignored: np.ndarray,
    burning: np.ndarray,
) -> Sighting:
    """In the first of a `run` of (t, y, x, 3) frames, apart from the (y, x) pixels `ignored`.

    Flames are odd and rare themselves, so where they are `burning` only a strange colour counts.
    """
    frame = run[0]
    oddness, difference = background.oddness(frame), background.difference(frame)
    strangeness = background.strangeness(frame, oddness)
    oddness, rarity = np.where(burning, strangeness, oddness), rarity * ~burning
    contrast = cv2.sqrt(summed(difference * difference))
    salient = ((oddness > ODD) | ((rarity > RARE) & (contrast > CHANGED))) & ~ignored
    # An edge that the background has within a pixel only trembles, as a leaf's does.
    edge = slope(frame) - cv2.dilate(slope(background.median), _NEAR)
    edge *= (edge > NEW_EDGE) & (cv2.dilate(salient.view(np.uint8), _NEAR) > 0)
    outline = np.minimum(edge / np.float32(FULL_EDGE), 1.5)
    pieces = components(cv2.dilate((outline > 0).view(np.uint8), _NEAR))
    outline *= (np.bincount(pieces.ravel(), outline.ravel()) > SPECK)[pieces]
    difference *= salient[..., None]
    solidity, velocity = np.zeros_like(outline), np.zeros((*outline.shape, 2), np.float32)
    if outline.any():
        telling = (difference * (np.minimum(oddness, 12) / (contrast + 1))[..., None])[salient]
        solidity, velocity = followed(run[::STRIDE], np.linalg.eigh(telling.T @ telling)[1][:, -1])
    strangeness = np.where(burning, np.float32(FLAME_REACH**0.5), np.float32(1)) * strangeness
    odd, strange = (cv2.dilate(x, _NEAR) for x in (oddness, strangeness))
    return Sighting(outline, odd, strange, rarity, difference, solidity, velocity)


def followed(run: np.ndarray, channel: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The solidity and velocity of the first frame's pixels, tracked in this mix of channels."""
    shape = run.shape[1:3]
    size = tracked_shape(shape, max(shape))[::-1]
    mix = np.append(channel, 128 - channel @ cv2.mean(run[0])[: len(channel)])[None]
    tracker = quick_tracker(finely=True)
    flow: np.ndarray = np.zeros((*size[::-1], 2), np.float32)
    for pair in pairwise(cv2.resize(cv2.transform(frame, mix), size) for frame in run):
        flow += pulled(cv2.blur(tracker(*pair), (5, 5)), flow)
    flow = cv2.resize(flow, shape[::-1]) * np.divide(shape[::-1], size, dtype=np.float32)
    first, last = detail(run[0].squeeze()), detail(pulled(run[-1], flow))
    shared, total = (
        cv2.GaussianBlur(summed(product), (0, 0), 2)
        for product in (2 * first * last, first * first + last * last)
    )
    return shared / (total + 2), flow / max(len(run) - 1, 1)


def lost_outline(old: np.ndarray, new: np.ndarray) -> np.ndarray:
    """Where one of two (t, y, x) runs of grey frames has a large solid thing that the other lacks.

    A rock under a drone is such a thing, though it moves with its ground and so is no subject.
    """
    width = max(round(LARGE * max(old.shape[1:])), 3)
    apart = np.min([cv2.absdiff(a, b) for a, b in zip(old, new, strict=True)], axis=0) > APART
    large = cv2.erode(apart.view(np.uint8), np.ones((width, width), np.uint8))
    lost = np.zeros(large.shape, bool)
    if not large.any():
        return lost
    near = cv2.dilate(large, np.ones((2 * width, 2 * width), np.uint8)) > 0
    for own, other in ((old, new), (new, old)):
        alone = slope(own[0]) - cv2.dilate(slope(other[0]), np.ones((5, 5), np.uint8)) > SHARP
        if (alone & near).any():
            lost |= alone & near & (followed(own[..., None], np.ones(1))[0] > RIGID)
    return lost
