"""Find the horizon of a pan: a long line in many frames, which lies on one circle round it all."""

from dataclasses import replace
from itertools import combinations

import cv2
import numpy as np

from videotex.analysis.panorama.rotations import Rotations
from videotex.analysis.scenery.lines import long_lines
from videotex.media.proxy import Proxy, evenly
from videotex.parallel import all_of

FRAMES = 10  # The horizon is sought in this many frames.
PRESENT = 0.5  # It is found in at least this share of them.
ON_IT = 0.012  # A line is part of it if both ends are within this share of the frame's height.
STIFFNESS = 1e-3  # This holds back a change of pitch where the pan is too short to tell.
MOST_ROLL = 4.0  # A camera is held within this many degrees of level; a steeper line is a slope.


def with_level_horizon(rotations: Rotations, proxy: Proxy, first: int) -> tuple[Rotations, bool]:
    """Turned to make it level, and whether there is any skyline, even a ragged one.

    The rotations are those of the proxy's frames from `first` on.
    """
    (height, width), matrices, focal = proxy.shape, rotations.matrices, rotations.focal
    times = evenly(range(len(matrices)), FRAMES)
    pictures = [proxy.read(first + time, first + time + 1)[0] for time in times]
    found = all_of(lambda picture: long_lines(picture, np.zeros(proxy.shape, bool)), pictures)
    has_skyline = bool(np.mean([bool(lines) for lines in found]) >= PRESENT)
    ends, frames, columns = [], [], np.array([width // 8, width - 1 - width // 8])
    for time, lines in zip(times, found, strict=True):
        for line in (line for line in lines if not line.ragged):
            x, y = (columns + 0.5) / width * 2 - 1, (2 * line.heights[columns] - height) / width
            ends.append(np.column_stack([x, y, (focal, focal)]) @ matrices[time].T)
            frames.append(time)
    if rotations.axis or len(set(frames)) < PRESENT * len(times):
        return rotations, has_skyline
    across, down, ahead = np.moveaxis(np.array(ends), -1, 0)
    angles, heights = np.arctan2(across, ahead), focal * down / np.hypot(across, ahead)
    terms = np.dstack([np.ones_like(angles), focal * np.sin(angles), focal * np.cos(angles)])

    def circle(lines: np.ndarray | list[int]) -> np.ndarray:
        """Its height, and its slopes across and ahead."""
        rows = terms[lines].reshape(-1, 3)
        normal = rows.T @ rows + np.diag([0, STIFFNESS, STIFFNESS])
        return np.linalg.solve(normal, rows.T @ heights[lines].ravel())

    circles = (circle(list(pair)) for pair in combinations(range(len(terms)), 2))
    groups = [np.abs(terms @ one - heights).max(1) < ON_IT * 2 * height / width for one in circles]
    if (most := max(map(np.count_nonzero, groups))) < PRESENT * len(times):
        return rotations, has_skyline
    full = (on for on in groups if on.sum() >= most - 1)
    _, *slopes = circle(min(full, key=lambda on: heights[on].mean()))  # Surf lies below it.
    up = np.array([-slopes[0], 1, -slopes[1]]) / np.sqrt(1 + np.square(slopes).sum())
    if np.abs(np.degrees(matrices[:, :, 0] @ up)).mean() > MOST_ROLL:
        return rotations, has_skyline
    turn = cv2.Rodrigues(np.cross(up, (0, 1, 0)) / np.sinc(np.arccos(up[1]) / np.pi))[0]
    return replace(rotations, matrices=turn @ matrices), True
