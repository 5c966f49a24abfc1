"""Whether a camera moved, and the tripod view that its frames have in common."""

from collections.abc import Sequence

import numpy as np

from videotex.analysis.camera.poses import Motion, area, mapped
from videotex.analysis.camera.tracking import FEWEST

RIGID = 4.5  # A camera travels so many times its fit's error. Plants reach 3, and a hand 10.
LEAST_AREA = 0.1  # The corners span at least this area, where the frame is 2 wide.
GLIDE = 0.06  # A smooth path leaves over at most this share of the travel.
CHANGING = 0.93  # Cloud's likeness to its first look falls below this, and rock's does not.
ROUNDING = 7  # A view has this many decimals, so that a saved plan renders the very same frames.


def travel(motion: Motion) -> float:
    """The corners' root-mean-square distance from their mean places."""
    return float(np.sqrt(motion.shifts.var(0).sum(-1).mean()))


def is_camera(motion: Motion, slack: float) -> bool:
    """Whether the corners moved because the camera did, by more than `slack`."""
    if travel(motion) < RIGID * motion.error + slack or area(motion.corners) < LEAST_AREA:
        return False
    # A logo or a caption stands still too, but in one corner or one strip.
    resting = len(motion.resting) >= FEWEST
    if resting and area(motion.resting) > area(motion.corners) / 2:
        return False
    return not (glides(motion) and (resting or motion.likeness < CHANGING))


def glides(motion: Motion) -> bool:
    """A smooth path may be a pan, or a subject that slides past."""
    shifts = motion.shifts.reshape(len(motion.poses), -1)
    terms = np.vander(np.linspace(-1, 1, len(shifts)), 3)
    shake = np.sqrt(2 * np.mean((shifts - terms @ np.linalg.lstsq(terms, shifts)[0]) ** 2))
    return bool(shake < max(GLIDE * travel(motion), motion.error))


def steadiest(
    poses: np.ndarray, aspect: float, most: float, fewest: int, holding: int | None = None
) -> range | None:
    """The longest run of frames that loses at most the share `most` of each side when locked.

    If a frame is given for `holding`, the run has it.
    """
    if holding is not None and not 0 <= holding < len(poses):
        return None
    path, length = _corner_path(poses, aspect), len(poses)
    while length >= fewest:
        ends = np.array([0, len(poses) - length])
        if holding is not None:
            ends = ends.clip(holding - length + 1, holding)
        starts = np.unique(np.linspace(ends[0], ends[1], 20 * len(poses) // length, dtype=int))
        losses = [np.ptp(path[start : start + length], axis=0).max() for start in starts]
        if min(losses) <= most:
            start = int(starts[np.argmin(losses)])
            return range(start, start + length)
        length = min(int(0.93 * length), length - 1)
    return None


def sweep(poses: np.ndarray, aspect: float) -> float:
    """How far the view travels, in shares of the frame."""
    return float(np.ptp(_corner_path(poses, aspect).mean(1), axis=0).max())


def locked_views(
    poses: np.ndarray, frames: range, aspect: float, wanted: Sequence[float]
) -> tuple[np.ndarray, float]:
    """For every pose, the homography from the tripod view to its frame; and the view's scale.

    The part `wanted` of the view (left, top, right, bottom) lies inside all of `frames`. It is
    shrunk no more than it takes, and then moved no more than it takes.
    """
    path = _corner_path(poses[frames.start : frames.stop], aspect)
    middle = ((path - (path.max(0) + path.min(0)) / 2) ** 2).sum((1, 2)).argmin()
    views = poses @ np.linalg.inv(poses[frames[middle]])
    views /= views[:, 2:, 2:]
    edges = np.array([(1, 0, 1), (-1, 0, 1), (0, 1, aspect), (0, -1, aspect)])
    lines = (edges @ views[frames.start : frames.stop]).reshape(-1, 3)  # inside where positive
    home, half = np.add(wanted[:2], wanted[2:]) / 2, np.subtract(wanted[2:], wanted[:2]) / 2
    steps = np.stack(np.meshgrid(*[np.linspace(-1, 1, 9)] * 2), -1).reshape(-1, 2)
    centre, scale = home, 1.0
    for reach in 0.4 * 0.5 ** np.arange(14):
        tried = centre + reach * steps
        room = (tried @ lines[:, :2].T + lines[:, 2]) / (abs(lines[:, :2]) @ half)
        scales = np.minimum(room.min(1), 1)
        best = (scales - 1e-3 * np.hypot(*(tried - home).T)).argmax()
        centre, scale = tried[best], float(scales[best])
    x, y = centre - scale * home
    return np.round(views @ [[scale, 0, x], [0, scale, y], [0, 0, 1]], ROUNDING), scale


def _corner_path(poses: np.ndarray, aspect: float) -> np.ndarray:
    """(t, 4, 2): how far the picture has passed each corner, in shares of the frame's sides."""
    corners = np.array([(-1, -1), (1, -1), (-1, 1), (1, 1)]) * (1, aspect)
    steps = mapped(poses[1:] @ np.linalg.inv(poses[:-1]), corners) - corners
    return np.cumsum(np.concatenate([0 * corners[None], steps]), axis=0) / (2, 2 * aspect)
