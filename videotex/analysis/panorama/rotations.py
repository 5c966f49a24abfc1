"""The camera as one that only turns: its focal length, and its rotation in every frame.

Rotations are chained from key frame to key frame. Where the pan comes back to what it has seen,
the error that has gathered is shared out along the chain, so that a full turn closes.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import cv2
import numpy as np

from videotex.analysis.camera.features import features, matched
from videotex.analysis.panorama.segments import Segment

FOCALS = np.geomspace(0.6, 60, 81)  # These are tried, in half widths. The longest is a slide.
AS_FLAT = 1.04  # The camera slides if that leaves at most this many times the least error.
AWAY = 1.0  # A place is seen again if the view has travelled this many frames meanwhile.
NEAR = 0.6  # Two views can be matched if they are within this share of a frame of each other.
DRIFT = 0.15  # Before it is closed, a turn may be out by this share of its angle.
UPRIGHT = 0.01  # The camera's own up weighs this much against the axis that it turns about.


@dataclass(frozen=True, eq=False)
class Revisit:
    """The same features, in two key frames that lie far apart in time."""

    keys: tuple[int, int]
    seen: np.ndarray  # (2, feature, 2)


@dataclass(frozen=True, eq=False)
class Rotations:
    focal: float
    matrices: np.ndarray  # (t, 3, 3) from the camera to the world, whose y is the turn's axis
    axis: int  # 0 for a pan, and 1 for a tilt, which turns about x
    revisits: list[Revisit]
    closes: bool  # it makes a full turn


def rotations_of(segments: Sequence[Segment], aspect: float) -> Rotations:
    """Each segment begins on the last frame of the one before."""
    focal, keys = _focal(segments), [segment.first - segments[0].first for segment in segments]
    chain = _chained(segments, focal)
    steps = np.array([_vector(a.T @ b) for a, b in pairwise(chain)])
    axis = int(np.ptp(steps[:, 0].cumsum()) / aspect > np.ptp(steps[:, 1].cumsum()))
    angles = _angles(chain, axis)[keys]
    revisits = _revisits(segments, chain[keys], angles, focal, (1, aspect)[axis])
    round_trips = [r for r in revisits if abs(np.diff(angles[list(r.keys)])[0]) > np.pi]
    for _ in range(3 * bool(round_trips)):  # A turn has 360 degrees at just one focal length.
        (a, b), seen = round_trips[0].keys, round_trips[0].seen
        closed = chain[keys[a]] @ _rotation(seen[1], seen[0], focal)
        *along, end = _angles(np.array([*chain, closed]), axis)
        turned, miss = along[keys[b]] - along[keys[a]], end - along[keys[b]]
        focal *= turned / (turned + (miss + np.pi) % (2 * np.pi) - np.pi)
        chain = _chained(segments, focal)
    for _ in range(2 * bool(revisits)):
        chain = _relaxed(chain, keys, revisits, focal)
    return Rotations(focal, _levelled(chain, axis), axis, revisits, bool(round_trips))


def _rays(places: np.ndarray, focal: float) -> np.ndarray:
    rays = np.column_stack([places, np.full(len(places), focal)])
    return rays / np.linalg.norm(rays, axis=1, keepdims=True)


def _rotation(places: np.ndarray, to: np.ndarray, focal: float) -> np.ndarray:
    """The one that best takes the rays of some places to those of others, by Kabsch's method."""
    left, _, right = np.linalg.svd(_rays(to, focal).T @ _rays(places, focal))
    return left @ np.diag([1, 1, np.linalg.det(left @ right)]) @ right


def _vector(rotation: np.ndarray) -> np.ndarray:
    return cv2.Rodrigues(rotation)[0][:, 0]


def _pairs(segment: Segment, row: int) -> tuple[np.ndarray, np.ndarray]:
    """The rigid corners in that frame, and in the key frame."""
    found = segment.rigid & ~np.isnan(segment.seen[row, :, 0])
    return segment.seen[row, found], segment.seen[0, found]


def _focal(segments: Sequence[Segment]) -> float:
    errors = np.zeros(len(FOCALS))
    for segment in (segment for segment in segments if not segment.bridges):
        then, first = _pairs(segment, -1)
        for index, focal in enumerate(FOCALS if len(then) > 3 else ()):
            rays = _rays(then, focal) @ _rotation(then, first, focal).T
            errors[index] += np.hypot(*(focal * rays[:, :2] / rays[:, 2:] - first).T).sum()
    return float(FOCALS[-1 if errors[-1] <= AS_FLAT * errors.min() else errors.argmin()])


def _chained(segments: Sequence[Segment], focal: float) -> np.ndarray:
    chain = [np.eye(3)]
    for segment in segments:
        key = chain[-1]
        for row in range(1, len(segment.seen)):
            then, first = _pairs(segment, row)
            chain.append(key @ _rotation(then, first, focal) if len(then) > 3 else chain[-1])
    return np.array(chain)


def _levelled(chain: np.ndarray, axis: int) -> np.ndarray:
    """Wave correction: the axis of a pan is square to the camera's x in every frame."""
    sideways, upright = chain[:, :, axis], chain[:, :, 1 - axis].mean(0)
    upright /= np.linalg.norm(upright)
    scatter = sideways.T @ sideways / len(chain) - UPRIGHT * np.outer(upright, upright)
    up = np.linalg.eigh(scatter)[1][:, 0]
    up *= np.sign(up @ upright)
    ahead = chain[0, :, 2] - (chain[0, :, 2] @ up) * up
    ahead /= np.linalg.norm(ahead)
    basis = [up, np.cross(ahead, up), ahead] if axis else [np.cross(up, ahead), up, ahead]
    return np.array(basis) @ chain


def _angles(chain: np.ndarray, axis: int) -> np.ndarray:
    """How far each frame has turned from the first."""
    ahead = _levelled(chain, axis)[:, :, 2]
    return np.unwrap(np.arctan2(ahead[:, axis], ahead[:, 2]))


def _revisits(
    segments: Sequence[Segment], keys: np.ndarray, angles: np.ndarray, focal: float, half: float
) -> list[Revisit]:
    """`half` is half of the frame's length along the pan."""
    field, ahead = 2 * np.arctan(half / focal), keys[:, :, 2]
    apart = np.arccos(np.clip(ahead @ ahead.T, -1, 1))
    travel = np.append(0, apart.diagonal(1).cumsum())
    known: dict[int, tuple[np.ndarray, np.ndarray]] = {}
    revisits = []
    for late in range(len(keys)):
        turned = np.abs(angles[late] - angles)
        likely = (travel[late] - travel > AWAY * field) & (
            apart[late] < NEAR * field + DRIFT * turned
        )
        candidates = sorted(np.flatnonzero(likely).tolist(), key=apart[late].__getitem__)
        for early in candidates[: 4 if turned[likely].max(initial=0) > np.pi else 1]:
            for key in {early, late} - known.keys():
                known[key] = features(segments[key].key)
            if (seen := matched(known[early], known[late])) is None:
                continue
            error = _vector(keys[early] @ _rotation(seen[1], seen[0], focal) @ keys[late].T)
            if np.linalg.norm(error) < DRIFT * (field + 2 * turned[early]):  # or it is a look-alike
                revisits.append(Revisit((early, late), seen))
                break
    return revisits


def _relaxed(
    chain: np.ndarray, keys: list[int], revisits: Sequence[Revisit], focal: float
) -> np.ndarray:
    """Least squares for a small turn of each key frame, which the frames between them share."""
    rows = np.eye(len(keys))
    links, errors = [*np.diff(rows, axis=0), rows[0]], [np.zeros(3)] * len(keys)
    for revisit in revisits:
        (early, late), seen = revisit.keys, revisit.seen
        wanted = chain[keys[early]] @ _rotation(seen[1], seen[0], focal)
        links.append(2 * (rows[late] - rows[early]))
        errors.append(2 * _vector(wanted @ chain[keys[late]].T))
    turns = np.linalg.lstsq(np.array(links), np.array(errors))[0]
    turns = np.column_stack([np.interp(np.arange(len(chain)), keys, part) for part in turns.T])
    return np.array([cv2.Rodrigues(turn)[0] for turn in turns]) @ chain
