"""A plain cut, a cross-fade and our loop side by side, all joined at the same moment."""

import cv2
import numpy as np

FADE_FRAMES = 25
TITLES = ("Plain cut", "Cross-fade", "videotex")
INK = (255, 255, 255)
BAR_HEIGHT = 4


def side_by_side(used: np.ndarray, ours: np.ndarray) -> np.ndarray:
    """One cycle of all three, from the (t, y, x, 3) source frames `used` and our loop of them."""
    period = len(ours)
    window = len(used) - period
    middle = period - window // 2
    fade = min(FADE_FRAMES, window - 2)
    frames = []
    for t in range(period):
        end, start = used[t + window], used[max(t + window - period, 0)]
        share = min(max((t - middle + 0.5) / (fade + 1) + 0.5, 0), 1)
        panels = start if t >= middle else end, cv2.addWeighted(end, 1 - share, start, share, 0)
        position = (t - middle + period // 2) % period / period
        titled = zip((*panels, ours[t]), TITLES, strict=True)
        frames.append(np.hstack([_captioned(panel, title, position) for panel, title in titled]))
    return np.roll(frames, period // 2 - middle, axis=0)  # the join falls mid-cycle


def _captioned(picture: np.ndarray, title: str, position: float) -> np.ndarray:
    """Add a title, and a time line whose tick marks the join."""
    panel = picture.copy()
    width = panel.shape[1]
    cv2.putText(panel, title, (16, 34), cv2.FONT_HERSHEY_DUPLEX, 0.8, INK, 1, cv2.LINE_AA)
    panel[-BAR_HEIGHT:, : round(position * width)] = INK
    panel[-4 * BAR_HEIGHT :, width // 2 - 1 : width // 2 + 1] = INK
    panel[:, [0, -1]] = 0
    return panel
