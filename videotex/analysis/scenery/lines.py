"""Find the long lines that cross a picture from side to side: a horizon, a shore, a wall's top."""

from dataclasses import dataclass
from itertools import combinations

import cv2
import numpy as np

DEPTH = 0.025  # of the height: so much of the picture above a line is compared with that below
STEEPEST = 0.25  # rows a column, over the whole width
TILTS = 41
MOST_LINES = 3
CANDIDATES = 8
APART = 0.05  # of the height, between lines; and half of it from the top and the bottom
STEP = 9.0  # grey levels between the sides, along most of a line
OVER_TEXTURE = 2.5  # times the steps that the rows round it have anyway
WANDER = 0.07  # of the height: how far a line may stray from a straight one
TURN = 0.25  # of its step: what a line pays for each row that it strays by
# Shares of the width over which a line is smoothed. The first that it stays close to is taken.
SMOOTHINGS = (2.0, 0.25, 0.12, 0.06)
STRAIGHT, SHOWN = 0.0015, 0.4  # a horizon keeps within that share of the height, along this of it
CLOSE = 1.25  # times the scatter that the least smoothing leaves
RAGGED = 0.004  # of the height; a line that scatters more has only a trend
MOST_STRETCH = 2.2  # of the room between two lines, over or under its mean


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
    depth = max(round(DEPTH * height), 2)
    known = cv2.dilate(ignored.view(np.uint8), np.ones((2 * depth + 1, 3), np.uint8)) == 0
    broad, fine = (_steps(picture, rows) * known[..., None] for rows in (depth, 1))
    lines: list[Line] = []
    for straight, step in _straight_lines(broad):
        size = float(np.linalg.norm(step))
        along, sharp = (steps @ (step / size) for steps in (broad, fine))
        path = _best_path(np.minimum(along, 1.5 * size) + sharp, straight, TURN * size)
        seen = known[path, np.arange(width)]
        if seen.mean() < 0.4 or not _stands_out(along, path, seen, depth):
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


def _straight_lines(steps: np.ndarray) -> list[tuple[np.ndarray, np.ndarray]]:
    """The rows of the strongest, and the mean step in colour across each."""
    height, width = steps.shape[:2]
    across, tilts = np.arange(width) - (width - 1) / 2, np.linspace(-STEEPEST, STEEPEST, TILTS)
    sheared = (
        cv2.warpAffine(
            steps,
            np.array([[1, 0, 0], [tilt, 1, tilt * across[0]]]),
            (width, height),
            flags=cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP,
        )
        for tilt in tilts
    )
    means = np.stack([cv2.reduce(rows, 1, cv2.REDUCE_AVG)[:, 0] for rows in sheared])
    sizes, found = np.linalg.norm(means, axis=-1), []
    for _ in range(CANDIDATES):
        tilt, row = np.unravel_index(sizes.argmax(), sizes.shape)
        if sizes[tilt, row] < STEP / 2:
            break
        found.append((row + tilts[tilt] * across, means[tilt, row]))
        sizes[:, np.abs(np.arange(height) - row) <= APART * height] = 0
    return found


def _best_path(scores: np.ndarray, straight: np.ndarray, turn: float) -> np.ndarray:
    """The row in each column that gathers the most score near `straight` (Viterbi)."""
    height, width = scores.shape
    reach = max(round(WANDER * height), 2)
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
    return bool(own > max(STEP, OVER_TEXTURE * np.sqrt(np.prod(sides))))


def _to_a_fraction(steps: np.ndarray, path: np.ndarray) -> np.ndarray:
    """The middle of the step that lies at each row of `path`."""
    rows = np.clip(path + np.arange(-2, 3)[:, None], 0, len(steps) - 1)
    weights = np.maximum(steps[rows, np.arange(len(path))], 1e-3) ** 2
    return (rows * weights).sum(0) / weights.sum(0)


def _smoothed(rows: np.ndarray, seen: np.ndarray, height: int) -> Line:
    fits = [_local_lines(rows, seen, share * len(rows)) for share in SMOOTHINGS]
    gaps = np.abs(np.array(fits) - rows)[:, seen]
    straight = _most_in_line(rows, seen, STRAIGHT * height)
    curves = np.percentile(gaps[1], 80) < STRAIGHT * height
    if straight.sum() > SHOWN * seen.sum() and not curves:  # the rest is a headland or a ship
        return Line(_local_lines(rows, straight, 10 * len(rows)), ragged=False)
    scatters = np.percentile(gaps, 70, axis=1)
    if scatters[-1] > RAGGED * height:
        return Line(fits[1], ragged=True)
    return Line(fits[int(np.argmax(scatters <= CLOSE * scatters[-1] + 0.05))], ragged=False)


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
    if rooms.min() < APART * height / 2 or usual[1:-1].min(initial=height) < APART * height:
        return False
    return bool(np.abs(np.log(rooms / usual)).max() < np.log(MOST_STRETCH))
