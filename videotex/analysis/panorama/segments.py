"""Follow the camera through a pan, from key frame to key frame.

Over open sky and sea, too few corners last. Whole pictures are aligned there instead.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import cv2
import numpy as np

from videotex.analysis.camera.poses import camera_motion, in_units
from videotex.analysis.camera.steadying import SETTLE_SECONDS, tracked_lumas
from videotex.analysis.camera.tracking import follow
from videotex.analysis.findings import Findings
from videotex.analysis.footage import FEWEST_FRAMES
from videotex.progress import Progress, track

SURROUND = 8  # A place is lit by the mean of one in so many of the frame's length.
DARK = 12  # So many levels are added first, or the noise of shadows would pass for corners.
BRIDGE_FRAMES = 10  # Where corners fail, a key frame serves for this many frames.
BAND = 0.8, 6  # Pictures are aligned by their detail between these sigmas, in half-size pixels.
ALIGNED = 0.45  # Two aligned pictures correlate this well, unless a cut lies between them.
STOP = (cv2.TERM_CRITERIA_COUNT | cv2.TERM_CRITERIA_EPS, 15, 1e-3)
SURE = 0.15  # Corners must hold in this share of a run, or it may only follow what flows past.


@dataclass(frozen=True, eq=False)
class Segment:
    """The corners of one key frame, in the units of a pose."""

    first: int
    key: np.ndarray  # its grey picture
    seen: np.ndarray  # (t, corner, 2); NaN where one was not found
    numbers: np.ndarray  # of the corners' tracks
    rigid: np.ndarray  # whether each moved with the most
    likeness: np.ndarray
    bridges: bool = False  # its corners are a grid, which moves as the whole picture did


def longest_run(found: Findings, progress: Progress) -> list[Segment]:
    """Of the unbroken runs, the one whose corners travel furthest."""
    runs: list[list[Segment]] = [[]]
    for segment in _segments(found, progress):
        if runs[-1] and runs[-1][-1].first + len(runs[-1][-1].seen) - 1 != segment.first:
            runs.append([])
        runs[-1].append(segment)

    def travel(run: list[Segment]) -> float:
        moves = (np.hypot(*(s.seen[-1] - s.seen[0])[s.rigid].T) for s in run)
        return sum(float(np.nanmedian(move)) for move in moves if not np.isnan(move).all())

    def is_sure(run: list[Segment]) -> bool:
        tracked = sum(len(segment.seen) for segment in run if not segment.bridges)
        return tracked >= max(FEWEST_FRAMES, SURE * sum(len(segment.seen) for segment in run))

    return max(filter(is_sure, runs), key=travel, default=[])


def _segments(found: Findings, progress: Progress) -> Iterator[Segment]:
    proxy, rate = found.proxy, found.source.clip.format.rate
    frames, greys = range(proxy.first, proxy.first + len(proxy)), list[np.ndarray]()
    reached = 0  # `greys` begin at this frame, on which the last segment ended.

    def remembered() -> Iterator[np.ndarray]:
        for grey in tracked_lumas(found, frames, found.source.crop):
            greys.append(grey)
            yield _evenly_lit(grey)

    settle = max(math.ceil(SETTLE_SECONDS * rate), FEWEST_FRAMES)
    lumas = track(remembered(), progress, "Following the camera", len(frames))
    for tracks in follow(lumas, settle):
        key, last = greys[tracks.first - reached], tracks.first + len(tracks.positions) - 1
        motion = camera_motion(tracks, key.shape)
        yield from _bridges(greys[: (tracks.first if motion else last) - reached + 1], reached)
        if motion is not None:
            seen = in_units(tracks.positions, key.shape)
            yield Segment(tracks.first, key, seen, tracks.numbers, motion.rigid, tracks.likeness)
        del greys[: last - reached]
        reached = last
    yield from _bridges(greys, reached)


def _evenly_lit(grey: np.ndarray) -> np.ndarray:
    """Lucas-Kanade takes a change of exposure for a move, so each place is set against its own."""
    side = max(grey.shape) // SURROUND | 1
    levels = grey.astype(np.float32) + DARK
    return cv2.convertScaleAbs(
        levels / cv2.blur(cv2.blur(levels, (side, side)), (side, side)), alpha=128
    )


def _bridges(greys: Sequence[np.ndarray], first: int) -> Iterator[Segment]:
    """By the enhanced correlation coefficient of Evangelidis and Psarakis."""
    start = 0
    while start < len(greys) - 1:
        key = _detail(greys[start])
        moves = [np.eye(2, 3, dtype=np.float32)]
        for grey in greys[start + 1 : start + 1 + BRIDGE_FRAMES]:
            if (move := _aligned(key, _detail(grey), moves)) is None:
                break
            moves.append(move)
        if len(moves) > 1:
            axes = (np.linspace(0.3, 0.7, 3) * side for side in key.shape[::-1])
            grid = np.dstack([*np.meshgrid(*axes), np.ones((3, 3))]).reshape(-1, 3)
            seen, each = in_units(grid @ np.swapaxes(moves, 1, 2), key.shape), np.ones(len(grid))
            yield Segment(first + start, greys[start], seen, each, each > 0, each, bridges=True)
        start += max(len(moves) - 1, 1)


def _detail(grey: np.ndarray) -> np.ndarray:
    small = cv2.pyrDown(grey).astype(np.float32)
    fine, broad = (cv2.GaussianBlur(small, (0, 0), sigma) for sigma in BAND)
    return fine - broad


def _aligned(key: np.ndarray, later: np.ndarray, moves: list[np.ndarray]) -> np.ndarray | None:
    """The turn and shift from the one to the other, after the `moves` to the frames between."""
    guess = moves[-1].copy()
    if len(moves) > 1:
        guess[:, 2] += moves[-1][:, 2] - moves[-2][:, 2]
    elif min(key.shape) > 1:
        window = cv2.createHanningWindow(key.shape[::-1], cv2.CV_32F)
        guess[:, 2] = cv2.phaseCorrelate(key.copy(), later.copy(), window)[0]
    inside = np.pad(np.ones(np.maximum(np.subtract(key.shape, 8), 0), np.uint8), 4)
    try:
        alike, move = cv2.findTransformECC(key, later, guess, cv2.MOTION_EUCLIDEAN, STOP, inside, 1)
    except cv2.error:  # It does not converge.
        return None
    return move if alike > ALIGNED else None
