"""Find the long lines that cross a picture from side to side: a horizon, a shore, a wall's top."""

from dataclasses import dataclass
from itertools import combinations

import cv2
import numpy as np

SIDE_DEPTH = 0.025  # This share of the height above a line is compared with as much below it.
MOST_TILT = 0.25  # A line rises or falls by at most this many rows a column, overall.
TILTS = 41  # The search for straight lines tries this many tilts.
MOST_LINES = 3  # At most this many lines are kept.
CANDIDATES = 8  # This many of the strongest straight lines are traced in detail.
LEAST_GAP = 0.05  # Lines lie this share of the height apart, and half of it from the frame's edge.
LEAST_SEEN = 0.3  # At least this share of a line is in view, and not behind a subject.
LEAST_STEP = 9.0  # The two sides of a line differ by this many grey levels along most of it.
STEP_OVER_TEXTURE = 2.5  # A line's step is this many times those in the texture beside it.
MOST_WANDER = 0.07  # A line strays at most this share of the height from a straight one.
TURN_COST = 0.25  # Tracing a line costs this share of its step, times its slope squared.
# A line is smoothed with the first of these sigmas, in widths, that keeps it close to its points.
SMOOTHINGS = (2.0, 0.25, 0.12, 0.06)
INLIER_DISTANCE = 0.0015  # A point within this share of the height of a straight line is on it.
INLIER_SHARE = 0.4  # A line is taken for straight if this share of its points are on one.
SCATTER_RATIO = 1.25  # A smoothing is close if it leaves at most this times the finest's scatter.
RAGGED_SCATTER = 0.004  # A line that scatters by over this share of the height has only a trend.
MOST_STRETCH = 2.2  # Levelling may stretch or squeeze the gap between lines by up to this factor.


@dataclass(frozen=True, eq=False)
class Line:
    heights: np.ndarray  # in each column, as rows from the picture's top edge
    ragged: bool  # it is tree tops or hills, which rise and fall and head nowhere


def long_lines(picture: np.ndarray, ignored: np.ndarray) -> list[Line]:
    """In a (y, x, channel) picture, from the top down.

    The `ignored` pixels, such as a subject's, have no say.
    """
    height, width = ignored.shape
    picture = cv2.GaussianBlur(picture[..., :3].astype(np.float32), (0, 0), 1.5, sigmaY=0.5)
    depth = max(round(SIDE_DEPTH * height), 2)
    known = cv2.dilate(ignored.view(np.uint8), np.ones((2 * depth + 1, 3), np.uint8)) == 0
    broad, fine = (_steps(picture, rows) * known[..., None] for rows in (depth, 1))
    lines: list[Line] = []
    for straight, step in _straight_lines(broad, known):
        size = float(np.linalg.norm(step))
        along, sharp = (steps @ (step / size) for steps in (broad, fine))
        path = _best_path(np.minimum(along, 1.5 * size) + sharp, straight, TURN_COST * size)
        seen = known[path, np.arange(width)]
        if seen.mean() < LEAST_SEEN or not _stands_out(along, path, seen, depth):
            continue
        line = _smoothed(_to_a_fraction(sharp, path), seen, height)
        trial = sorted([*lines, line], key=lambda line: line.heights.mean())
        if len(lines) < MOST_LINES and _has_room(np.array([x.heights for x in trial]), height):
            lines = trial
    return lines


def _steps(picture: np.ndarray, rows: int) -> np.ndarray:
    """At the top edge of each row: the mean of so many rows below, less that of those above."""
    kernel = np.repeat(np.array([-1, 1], np.float32), rows)[:, None] / rows
    return cv2.filter2D(picture, -1, kernel, anchor=(0, rows), borderType=cv2.BORDER_REPLICATE)


def _straight_lines(steps: np.ndarray, known: np.ndarray) -> list[tuple[np.ndarray, np.ndarray]]:
    """The rows of the strongest, and the mean step in colour across the `known` part of each."""
    height, width = steps.shape[:2]
    across, tilts = np.arange(width) - (width - 1) / 2, np.linspace(-MOST_TILT, MOST_TILT, TILTS)
    sheared = (
        cv2.warpAffine(
            np.dstack([steps, known.astype(np.float32)]),
            np.array([[1, 0, 0], [tilt, 1, tilt * across[0]]]),
            (width, height),
            flags=cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP,
        )
        for tilt in tilts
    )
    means = np.stack([cv2.reduce(rows, 1, cv2.REDUCE_AVG)[:, 0] for rows in sheared])
    means = means[..., :3] / np.maximum(means[..., 3:], LEAST_SEEN)
    sizes, found = np.linalg.norm(means, axis=-1), []
    for _ in range(CANDIDATES):
        tilt, row = np.unravel_index(sizes.argmax(), sizes.shape)
        if sizes[tilt, row] < LEAST_STEP / 2:
            break
        found.append((row + tilts[tilt] * across, means[tilt, row]))
        sizes[:, np.abs(np.arange(height) - row) <= LEAST_GAP * height] = 0
    return found


def _best_path(scores: np.ndarray, straight: np.ndarray, turn: float) -> np.ndarray:
    """The row in each column that gathers the most score near `straight` (Viterbi)."""
    height, width = scores.shape
    reach = max(round(MOST_WANDER * height), 2)
    rows = np.clip(
        np.rint(straight).astype(int)[:, None] + np.arange(-reach, reach + 1), 0, height - 1
    )
    gathered, before = scores[rows[0], 0], []
    for column in range(1, width):
        options = gathered - turn * (rows[column][:, None] - rows[column - 1]) ** 2
        before.append(options.argmax(1))
        gathered = options.max(1) + scores[rows[column], column]
    picks = [int(gathered.argmax())]
    for choices in reversed(before):
        picks.append(choices[picks[-1]])
    return rows[np.arange(width), picks[::-1]]


def _stands_out(steps: np.ndarray, path: np.ndarray, seen: np.ndarray, depth: int) -> bool:
    """A best path through mere texture has steps too, but so have the rows beside it."""
    height, columns = len(steps), np.flatnonzero(seen)
    own = np.percentile(steps[path[columns], columns], 25)
    sides = []
    for sign in (-1, 1):
        rows = path[columns] + sign * np.arange(2 * depth, 5 * depth)[:, None]
        beside = steps[np.clip(rows, 1, height - 1), columns]
        sides.append(np.std(beside - beside.mean(1, keepdims=True)))
    return bool(own > max(LEAST_STEP, STEP_OVER_TEXTURE * np.sqrt(np.prod(sides))))


def _to_a_fraction(steps: np.ndarray, path: np.ndarray) -> np.ndarray:
    """The middle of the step that lies at each row of `path`."""
    rows = np.clip(path + np.arange(-2, 3)[:, None], 0, len(steps) - 1)
    weights = np.maximum(steps[rows, np.arange(len(path))], 1e-3) ** 2
    return (rows * weights).sum(0) / weights.sum(0)


def _smoothed(rows: np.ndarray, seen: np.ndarray, height: int) -> Line:
    fits = [_local_lines(rows, seen, share * len(rows)) for share in SMOOTHINGS]
    gaps = np.abs(np.array(fits) - rows)[:, seen]
    straight = _most_in_line(rows, seen, INLIER_DISTANCE * height)
    curves = np.percentile(gaps[1], 80) < INLIER_DISTANCE * height
    if straight.sum() > INLIER_SHARE * seen.sum() and not curves:  # the rest is headland or ship
        return Line(_local_lines(rows, straight, 10 * len(rows)), ragged=False)
    scatters = np.percentile(gaps, 70, axis=1)
    if scatters[-1] > RAGGED_SCATTER * height:
        return Line(fits[1], ragged=True)
    return Line(fits[int(np.argmax(scatters <= SCATTER_RATIO * scatters[-1] + 0.05))], ragged=False)


def _most_in_line(rows: np.ndarray, seen: np.ndarray, reach: float) -> np.ndarray:
    """The columns of the largest set of places that are within `reach` of one straight line."""
    columns = np.flatnonzero(seen)
    first, second = np.array(list(combinations(columns[:: len(columns) // 16 + 1], 2))).T[..., None]
    slopes = (rows[second] - rows[first]) / (second - first)
    near = seen & (np.abs(rows[first] + slopes * (np.arange(len(rows)) - first) - rows) < reach)
    return near[near.sum(1).argmax()]


def _local_lines(rows: np.ndarray, seen: np.ndarray, sigma: float) -> np.ndarray:
    """A straight line fitted round each column, with less say for what lies far off it (LOWESS)."""
    apart = np.arange(len(rows)) - np.arange(len(rows))[:, None]
    near, trust = np.exp(-0.5 * (apart / sigma) ** 2) + 1e-6, seen.astype(float)
    for _ in range(4):
        weights = near * trust
        s0, s1, s2 = ((weights * apart**power).sum(1) for power in range(3))
        fit = (s2 * (weights @ rows) - s1 * ((weights * apart) @ rows)) / (s0 * s2 - s1**2)
        gaps = np.abs(fit - rows)
        trust = seen / (1 + (gaps / (2 * np.median(gaps[seen]) + 0.1)) ** 4)
    return fit


def _has_room(lines: np.ndarray, height: int) -> bool:
    """Whether the lines can be made level without stretching what lies between them too far."""
    rooms = np.diff(lines, axis=0, prepend=0, append=height)
    usual = rooms.mean(1, keepdims=True)
    if rooms.min() < LEAST_GAP * height / 2 or usual[1:-1].min(initial=height) < LEAST_GAP * height:
        return False
    return bool(np.abs(np.log(rooms / usual)).max() < np.log(MOST_STRETCH))
