"""How the camera moved, from the corners that are rigid.

A pose is a homography from a reference view to a frame. Both have their origin in the middle, and
x runs from -1 to 1, with y on the same scale.
"""

from collections.abc import Iterable
from dataclasses import dataclass

import cv2
import numpy as np

from videotex.analysis.camera.tracking import FEWEST, Tracks

TRIES = 60  # RANSAC tries so many pairs of corners, of which one should lie on the rocks.
AGREE = 0.004  # A corner may stray so far from a turn and shift of the whole, and belong to it.
PERSPECTIVE = 0.08  # It may stray by this share of the usual travel too, for perspective.
SAMPLES = 24  # Whether corners move as one is judged on this many frames.
FINEST = 0.1  # No corner is trusted to less than this many pixels.
ROUNDS = 4  # The fit is weighted again this many times, to lose its outliers.
# Holds stretch and perspective back where the corners cover too little of the frame to tell.
STIFFNESS = np.diag([1e-9] * 4 + [3e-4] * 4)


@dataclass(frozen=True)
class Motion:
    """The camera under one key frame. Lengths are in the units of a pose."""

    first: int
    poses: np.ndarray  # (t, 3, 3), from the key frame
    rigid: np.ndarray  # for each track: whether it is taken from that
    corners: np.ndarray  # (n, 2): where those begin
    error: float  # what their tracks leave unexplained
    likeness: float  # of their last look to their first
    resting: np.ndarray  # (n, 2): corners that never moved in the frame

    @property
    def shifts(self) -> np.ndarray:
        """(t, n, 2): how far each of the corners has been carried."""
        return mapped(self.poses, self.corners) - self.corners


def camera_motion(tracks: Tracks, shape: tuple[int, ...]) -> Motion | None:
    """None if no set of corners moves as one."""
    pixel = 2 / shape[1]
    seen = in_units(tracks.positions, shape)
    if seen.shape[1] < FEWEST:
        return None
    corners, found = seen[0], ~np.isnan(seen[..., 0])
    seen = np.where(found[..., None], seen, corners)
    rigid = _largest_rigid_group(seen, found, tracks.likeness**4 * (1 + 3 * tracks.inherited))
    if rigid.sum() < FEWEST:
        return None
    weights = found * rigid.astype(float)
    for _ in range(ROUNDS):
        poses = fitted_poses(corners, seen, weights)
        off = ((mapped(poses, corners) - seen) ** 2).sum(-1)
        stray = (off * found).sum(0) / found.sum(0)
        usual = max(np.median(stray[rigid]), (FINEST * pixel) ** 2)
        weights = found / (1 + stray / (2 * usual)) ** 2 / (1 + off / (8 * usual))
    rigid = stray < 4 * usual
    wander = (((seen - corners) ** 2).sum(-1) * found).sum(0) / found.sum(0)
    return Motion(
        tracks.first,
        _filled(poses, (found & rigid).sum(1) >= FEWEST // 2),
        rigid,
        corners[rigid],
        float(np.sqrt(np.median(stray[rigid]))),
        float(np.median(tracks.likeness[rigid])),
        corners[wander < (1.5 * FINEST * pixel) ** 2],
    )


def in_units(pixels: np.ndarray, shape: tuple[int, ...]) -> np.ndarray:
    """(..., 2) places in a frame of `shape`, in the units of a pose."""
    return (pixels.astype(np.float64) + 0.5 - np.divide(shape[::-1], 2)) * (2 / shape[1])


def joined(motions: Iterable[Motion | None]) -> list[tuple[int, np.ndarray]]:
    """Each unbroken run of frames: its first, and the poses from that."""
    runs: list[tuple[int, np.ndarray]] = []
    for motion in filter(None, motions):
        if runs and runs[-1][0] + len(runs[-1][1]) - 1 == motion.first:
            first, poses = runs.pop()
            runs.append((first, np.concatenate([poses, motion.poses[1:] @ poses[-1]])))
        else:
            runs.append((motion.first, motion.poses))
    return runs


def mapped(poses: np.ndarray, points: np.ndarray) -> np.ndarray:
    """(t, n, 2): each of (n, 2) `points` under each pose."""
    moved = np.column_stack([points, np.ones(len(points))]) @ poses.swapaxes(1, 2)
    return moved[..., :2] / moved[..., 2:]


def area(points: np.ndarray) -> float:
    return cv2.contourArea(cv2.convexHull(points.astype(np.float32))) if len(points) > 2 else 0


def _largest_rigid_group(seen: np.ndarray, found: np.ndarray, worth: np.ndarray) -> np.ndarray:
    """RANSAC on whole tracks: two corners give a turn, a scale and a shift for every frame."""
    rows = np.unique(np.linspace(1, len(seen) - 1, SAMPLES).astype(int))
    start, later = (points[..., 0] + 1j * points[..., 1] for points in (seen[0], seen[rows]))
    tolerance = AGREE + PERSPECTIVE * np.median(np.sqrt((abs(later - start) ** 2).mean(0)))
    rng, chances = np.random.default_rng(0), worth / worth.sum()
    a, b = np.array([rng.choice(len(start), 2, replace=False, p=chances) for _ in range(TRIES)]).T
    start, later, known = start.astype(np.complex64), later.astype(np.complex64), found[rows]
    turn = (later[:, b] - later[:, a]) / (start[b] - start[a] + 1e-9)  # (frame, try)
    off = later[:, a, None] + turn[..., None] * (start - start[a, None]) - later[:, None]
    known = known[:, None] & (known[:, a] & known[:, b])[..., None]
    strays = (((off.real**2 + off.imag**2) * known).sum(0) + 1e-9) / (known.sum(0) + 1e-9)
    strays /= tolerance**2
    return strays[(worth / (1 + 4 * strays)).sum(1).argmax()] < 1


def fitted_poses(corners: np.ndarray, seen: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """Least squares for each frame, in shift, scale, turn, two stretches and two tilts."""
    x, y = corners.T
    one, zero = np.ones_like(x), np.zeros_like(x)
    poses = np.empty((len(seen), 3, 3))
    for pose, places, weight in zip(poses, seen, weights, strict=True):
        u, v = places.T
        terms = np.hstack(
            [[one, zero, x, -y, x, y, -u * x, -u * y], [zero, one, y, x, -y, x, -v * x, -v * y]]
        )
        weighted = terms * np.tile(weight / (weight.sum() + 1e-12), 2)
        dx, dy, scale, turn, wide, skew, tilt_x, tilt_y = np.linalg.solve(
            weighted @ terms.T + STIFFNESS, weighted @ np.concatenate([u - x, v - y])
        )
        pose[:] = (
            (1 + scale + wide, skew - turn, dx),
            (skew + turn, 1 + scale - wide, dy),
            (tilt_x, tilt_y, 1),
        )
    return poses


def _filled(poses: np.ndarray, known: np.ndarray) -> np.ndarray:
    """A frame in which too few corners were found lies between its neighbours."""
    frames = np.arange(len(poses))
    columns = [np.interp(frames, frames[known], entry[known]) for entry in poses.reshape(-1, 9).T]
    return np.stack(columns, axis=1).reshape(-1, 3, 3)
