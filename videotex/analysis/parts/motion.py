"""The optical flow of some footage, summed up place by place.

Short runs of frames are followed along the flow. Of each run only the motion against the camera is
kept, and how much of the change that motion explains.
"""

from dataclasses import dataclass
from itertools import pairwise

import cv2
import numpy as np

from videotex.matching.optical_flow import detail, pulled, quick_tracker, tracked_shape
from videotex.parallel import all_of

SIDE_PX = 192
STEPS_PER_RUN = 4
STEP_S, RUNS = 1 / 8, 14
SLOW_STEP_S, SLOW_RUNS = 1 / 2, 4  # This tempo tells slow motion from a still picture.
POOLING_SIGMA_PX = 3.0
IN_STEP_SIGMA_PX = 12.0
CAMERA_TOLERANCE_PX = 0.3
NOISE_ENERGY = 4.0  # squared grey levels
MISREGISTERED_SHARE = 0.05  # of a place's detail, which the camera's homography leaves as change
LIVELY_LEVELS, SLOW_LIVELINESS = 10.0, 0.2
VISITED_RATIO = 2.0  # of the mean change to the median
STILL_PX = 0.5  # a shorter move has no direction


@dataclass(frozen=True, eq=False)
class Motion:
    """Each is (y, x). All but `change` and `visited` run from 0 to 1."""

    change: np.ndarray  # squared grey levels; 0 where it is too slow to judge the rest by
    liveliness: np.ndarray  # how plainly a place moves for most of the time, as texture does
    visited: np.ndarray  # the places that change only now and then, as a limb or a wave passes
    unexplained: np.ndarray  # the share of the change that the flow leaves; little, for a solid
    steadiness: np.ndarray  # high for a current, and low for a head that sways
    in_step: np.ndarray  # how far the places round it speed up and turn together


def measure_motion(lumas: np.ndarray, rate: float) -> Motion:
    """In (t, y, x) frames."""
    (change, usual, residual), (filmed, moves) = _follow_runs(lumas, STEP_S * rate, RUNS)
    creeps = _follow_runs(lumas, SLOW_STEP_S * rate, SLOW_RUNS)[0][1] > 0
    liveliness = np.clip(np.sqrt(usual) / LIVELY_LEVELS, SLOW_LIVELINESS * creeps, 1)
    visited = change > VISITED_RATIO * usual + LIVELY_LEVELS**2 / 4
    unexplained = np.minimum(residual / (change + 1e-3), 1)

    lengths = np.hypot(moves[..., 0], moves[..., 1])
    # What seems to be the camera may be a whole sky that drifts.
    own, as_filmed = map(_measure_steadiness, (moves, filmed))
    steadiness = np.maximum(own, (own + as_filmed) / 2)
    headings = moves / (lengths + STILL_PX)[..., None]
    turns = (headings - headings.mean(0)) * (change > 0)[..., None]
    together = np.mean([_blur(turn, IN_STEP_SIGMA_PX) ** 2 for turn in turns], axis=0).sum(-1)
    apart = _blur(np.sqrt((turns**2).mean(0).sum(-1)), IN_STEP_SIGMA_PX) ** 2
    in_step = together / (apart + 1e-4)

    change, liveliness, visited, *shares = (
        cv2.resize(field.astype(np.float32), lumas.shape[:0:-1], interpolation=cv2.INTER_NEAREST)
        for field in (change, liveliness, visited, unexplained, steadiness, in_step)
    )
    return Motion(change, liveliness, visited > 0, *shares)


def _measure_steadiness(moves: np.ndarray) -> np.ndarray:
    return np.linalg.norm(moves.mean(0), axis=-1) / (np.linalg.norm(moves, axis=-1).mean(0) + 1e-3)


def _follow_runs(lumas: np.ndarray, frames: float, count: int) -> tuple[np.ndarray, np.ndarray]:
    """In steps of about so many `frames`: the mean and median change, the residual; the moves."""
    step = max(min(round(frames), (len(lumas) - 1) // (2 * STEPS_PER_RUN)), 1)
    span = min(STEPS_PER_RUN * step, len(lumas) - 1)
    starts = np.unique(np.linspace(0, len(lumas) - 1 - span, count).astype(int))
    runs = all_of(_follow_run, [lumas[start : start + span + 1 : step] for start in starts])
    energies, moves = map(np.array, zip(*runs, strict=True))
    change, residual, contrast = energies.mean(0)
    changes = np.array([change, np.median(energies[:, 0], axis=0)])
    changes *= changes > NOISE_ENERGY + MISREGISTERED_SHARE * contrast
    return np.array([*changes, residual]), moves.swapaxes(0, 1)


def _follow_run(run: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Its change, the residual and its contrast as (3, y, x) energies; and its (2, y, x, 2)
    moves, as filmed and against the camera."""
    size, tracker = tracked_shape(run.shape[1:], SIDE_PX)[::-1], quick_tracker(finely=True)
    greys = [cv2.resize(frame, size, interpolation=cv2.INTER_AREA) for frame in run]
    flow: np.ndarray = np.zeros((*size[::-1], 2), np.float32)
    for pair in pairwise(greys):
        flow = flow + pulled(cv2.blur(tracker(*pair), (5, 5)), flow)
    first, last, camera = detail(greys[0]), detail(greys[-1]), _fit_camera(flow)
    as_filmed, steadied, residual = (
        _blur((first - pulled(last, move, cv2.INTER_CUBIC)) ** 2, POOLING_SIGMA_PX)
        for move in (0 * flow, camera, flow)
    )
    # The homography may have followed a flame or a face, so what stands still overrules it.
    camera_moves = steadied < as_filmed
    if np.sqrt(steadied).mean() > np.sqrt(as_filmed).mean():
        camera_moves[:] = False
    change = np.where(camera_moves, steadied, as_filmed)
    contrast = _blur(first**2 + last**2, POOLING_SIGMA_PX)
    return np.array([change, residual, contrast]), np.array(
        [flow, flow - camera * camera_moves.any()]
    )


def _fit_camera(flow: np.ndarray) -> np.ndarray:
    """The part of a flow that one homography explains."""
    places = np.indices(flow.shape[1::-1], np.float32).T.copy()
    here, there = (field[4::8, 4::8].reshape(-1, 2) for field in (places, places + flow))
    homography, _ = cv2.findHomography(here, there, cv2.RANSAC, CAMERA_TOLERANCE_PX, maxIters=200)
    return 0 * flow if homography is None else cv2.perspectiveTransform(places, homography) - places


def _blur(field: np.ndarray, sigma: float) -> np.ndarray:
    return cv2.GaussianBlur(field.astype(np.float32), (0, 0), sigma)
