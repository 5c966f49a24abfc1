"""What a viewer would see wrong in a picture that is put together in space, and where.

A seam score compares two patches along their seam, and so misses a cliff that ends in mid-air or a
horizon that steps. These are found in the picture itself, as edges that none of its sources has.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

import cv2
import numpy as np

from videotex.analysis.parts.morphology import components, grown
from videotex.synthesis.joins.verdict import place_in_words

CHANNELS = np.array([1, 2, 2], np.float32)  # Chroma counts for more, as its numbers are smaller.
DETAIL_WEIGHT = 22.0  # A change of detail by a factor of e counts as this many grey levels.
# Lengths are shares of the source's mean side.
SCALE = 0.012  # Edges are measured with a Gaussian of this sigma.
OWN_EDGE = 1.3  # An edge is a source's own up to this many times the height that it has there.
WALL_LENGTH = 0.16  # A wall is at least this long.
WALL_HEIGHT = 13.0  # It shows if its sides differ by this many grey levels more than they should.
TALLEST = 4.0  # No part of a wall counts for more than this many times that.
CLUTTER_SCALE = 0.03  # Clutter is the mean height of the edges within about this distance.
CLUTTER_HIDES = 0.6  # It hides a wall of this share of its height, on the wall's plainer side.
LINE_LENGTH = 0.1  # A line runs level for this far, on each side of a step.
LINE_CONTRAST = 10.0  # Its step shows if its two sides differ by this many grey levels.
RIPPLES_HIDE = 3.5  # They must differ by this many times the mean slope round them besides.
STEP_HEIGHTS = 0.009, 0.12  # A step is between these heights.

Kind = Literal["wall", "loose piece", "stepped line"]

SEEN: Mapping[Kind, str] = {
    "wall": "A hard edge shows {}, where one part of the picture stops and another begins.",
    "loose piece": "A piece of something floats {}, without what it stands on.",
    "stepped line": "The horizon or another long line has a step {}.",
}


@dataclass(frozen=True)
class Fault:
    kind: Kind
    severity: float  # it shows if this is over 1
    place: tuple[float, float]  # y and x, in shares of the frame

    @property
    def shows(self) -> bool:
        return self.severity > 1


def looks_of(samples: np.ndarray) -> np.ndarray:
    """(y, x, 4): the mean colour of (t, y, x, channel) `samples`, and how much detail they have."""
    colours = samples[..., :3].astype(np.float32)
    slopes = np.mean([np.abs(cv2.Laplacian(frame[..., 0], -1)) for frame in colours], 0)
    detail = np.log(2 + cv2.GaussianBlur(slopes, (0, 0), 1.5))
    return np.dstack([colours.mean(0) * CHANNELS, DETAIL_WEIGHT * detail])


def own_edges(looks: np.ndarray, moment: np.ndarray, side: float) -> np.ndarray:
    """(y, x, 3): the level and the upright edges in a source's `looks`, and its clutter.

    That is taken from the looks of one `moment`, since waves and flames are smooth in the mean.
    The source's mean `side` is so many pixels.
    """
    clutter = np.linalg.norm(_edges(moment, side), axis=-1)
    return np.dstack([_edges(looks, side), cv2.GaussianBlur(clutter, (0, 0), CLUTTER_SCALE * side)])


def seams_of(labels: np.ndarray) -> np.ndarray:
    """(y, x): the places beside a change of patch."""
    around = np.ones((3, 3), np.uint8)
    return cv2.morphologyEx(labels.astype(np.float32), cv2.MORPH_GRADIENT, around) > 0


def worst_wall(
    looks: np.ndarray, own: np.ndarray, seams: np.ndarray, side: float, left: np.ndarray | float
) -> Fault:
    """In a picture's `looks`, whose patches meet at these `seams` and bring their `own` edges.

    Blending has `left` this share of a wall, in each place.
    """
    reach, length = max(round(SCALE * side), 1), max(round(WALL_LENGTH * side), 3)
    around = np.ones((2 * reach + 1,) * 2, np.uint8)
    expected = cv2.dilate(np.ascontiguousarray(own[..., :2]), np.ones((3, 3), np.uint8))
    hidden = WALL_HEIGHT + CLUTTER_HIDES * cv2.erode(np.ascontiguousarray(own[..., 2]), around)
    excess = (_edges(looks, side) - OWN_EDGE * expected) / hidden[..., None]
    excess = np.clip(excess, 0, TALLEST) * (left * grown(seams, reach))[..., None]
    runs = []
    for axis, along in enumerate([(length, 1), (1, length)]):  # as OpenCV gives sizes
        across = np.ones([2 * reach + 1 if n > 1 else 1 for n in along], np.uint8)
        spread = cv2.dilate(np.ascontiguousarray(excess[..., axis]), across)
        runs.append(cv2.blur(spread, along, borderType=cv2.BORDER_CONSTANT))
    return _worst("wall", np.max(runs, axis=0))


def worst_step(looks: np.ndarray, seams: np.ndarray, side: float) -> Fault:
    """Where a level line ends at a seam, and goes on from there at another height."""
    run, gap = max(round(LINE_LENGTH * side), 4), 2
    least, most = (max(round(share * side), 2) for share in STEP_HEIGHTS)
    rises = cv2.Sobel(np.ascontiguousarray(looks[..., 0]), -1, 0, 1, scale=1 / 4)
    hidden = LINE_CONTRAST + RIPPLES_HIDE * cv2.blur(np.abs(rises), (run, 2 * most + 1))
    apart = (np.abs(np.arange(-most, most + 1))[:, None] >= least).view(np.uint8)
    found = np.zeros_like(rises)
    for lines in (np.maximum(rises, 0), np.maximum(-rises, 0)):
        lines = cv2.dilate(lines, np.ones((3, 1), np.uint8))  # A line may be a little tilted.
        steady = cv2.erode(lines, np.ones((1, run), np.uint8))
        left, right = (
            np.roll(steady, way * (run // 2 + gap), 1) - 2 * np.roll(lines, -way * gap, 1)
            for way in (1, -1)
        )
        found = np.maximum(found, np.minimum(left, cv2.dilate(right, apart)))
    found[:, : run + gap] = found[:, -(run + gap) :] = 0
    return _worst("stepped line", found * grown(seams, gap) / hidden)


def largest_piece(loose: np.ndarray, least: float) -> Fault:
    """Of a (y, x) mask. One of more than the `least` pixels shows."""
    pieces = components(loose)
    sizes = np.bincount(pieces.ravel())
    return _worst("loose piece", np.sqrt(sizes[pieces] * loose / least))


def fault_warnings(faults: Sequence[Fault], remedies: Mapping[Kind, str]) -> list[str]:
    """The worst first."""
    warnings = []
    for fault in sorted(faults, key=lambda fault: -fault.severity):
        if fault.shows:
            where = f"{place_in_words(fault.place)} ({fault.place[1]:.0%} of the way across)"
            warnings.append(f"{SEEN[fault.kind].format(where)} {remedies[fault.kind]}")
    return warnings


def fault_scores(faults: Sequence[Fault]) -> dict[str, float]:
    return {"picture": max((fault.severity for fault in faults), default=0)}


def worst_spot(faults: Sequence[Fault]) -> tuple[float, float, float] | None:
    """If one shows: the time, which is the start, and its x and y."""
    fault = max(faults, key=lambda fault: fault.severity, default=None)
    return (0, *fault.place[::-1]) if fault and fault.shows else None


def _edges(looks: np.ndarray, side: float) -> np.ndarray:
    """(y, x, 2): the height of the step at each place, downwards and sideways."""
    sigma = max(SCALE * side, 1)
    soft = cv2.GaussianBlur(looks, (0, 0), sigma)
    slopes = [cv2.Sobel(soft, -1, *order, scale=1 / 8) for order in ((0, 1), (1, 0))]
    heights = np.dstack([np.linalg.norm(slope, axis=-1) for slope in slopes])
    return heights * np.float32(sigma * math.sqrt(2 * math.pi))


def _worst(kind: Kind, severities: np.ndarray) -> Fault:
    """The middle of the worst stretch."""
    most = float(severities.max())
    parts = components(severities >= 0.95 * most)
    y, x = (np.argwhere(parts == parts.flat[severities.argmax()]).mean(0) + 0.5) / parts.shape
    return Fault(kind, most, (float(y), float(x)))
