"""The loop that editors make today, a long cross-fade, and ours beside it."""

import cv2
import numpy as np

FADE_SHARE, LONGEST_FADE = 3 / 8, 150  # A fade takes this share of a clip, up to so many frames.
TITLES = "Cross-fade", "videotex"
INK = 255, 255, 255


def long_crossfade(frames: np.ndarray) -> np.ndarray:
    """A loop of (t, y, x, 3) `frames`, whose end dissolves into their start."""
    fade = min(int(FADE_SHARE * len(frames)), LONGEST_FADE)
    loop = frames[fade:].copy()
    for time in range(fade):
        share, place = (time + 1) / (fade + 1), len(loop) - fade + time
        loop[place] = cv2.addWeighted(loop[place], 1 - share, frames[time], share, 0)
    return loop


def side_by_side(theirs: np.ndarray, ours: np.ndarray) -> np.ndarray:
    """One cycle of two loops of about the same length, in the time of ours."""
    pairs = zip(theirs[np.arange(len(ours)) * len(theirs) // len(ours)], ours, strict=True)
    return np.array([np.hstack(list(map(_captioned, pair, TITLES))) for pair in pairs])


def _captioned(picture: np.ndarray, title: str) -> np.ndarray:
    panel, size = picture.copy(), picture.shape[0] / 360
    corner = round(18 * size), round(340 * size)
    cv2.putText(panel, title, corner, cv2.FONT_HERSHEY_DUPLEX, 0.9 * size, INK, 1, cv2.LINE_AA)
    panel[:, [0, -1]] = 0
    return panel
