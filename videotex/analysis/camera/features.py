"""Know a place again in a frame from another time, by its SIFT features."""

import cv2
import numpy as np

from videotex.analysis.camera.poses import in_units

FEWEST_MATCHES = 15  # It takes this many matching features to know a place again.

Features = tuple[np.ndarray, np.ndarray]
"""Their places, in the units of a pose, and their descriptors."""


def features(grey: np.ndarray) -> Features:
    points, descriptors = cv2.SIFT.create(600, contrastThreshold=0.015).detectAndCompute(grey, None)
    return in_units(
        np.array([point.pt for point in points]).reshape(-1, 2), grey.shape
    ), descriptors


def matched(early: Features, late: Features) -> np.ndarray | None:
    """(2, feature, 2): the places, in each frame, of those that agree on one homography."""
    if min(len(early[0]), len(late[0])) < FEWEST_MATCHES:
        return None
    nearest = cv2.BFMatcher(cv2.NORM_L2).knnMatch(early[1], late[1], 2)
    clear = [best for best, second in nearest if best.distance < 0.75 * second.distance]
    if len(clear) < FEWEST_MATCHES:
        return None
    seen = np.array([[early[0][m.queryIdx], late[0][m.trainIdx]] for m in clear]).swapaxes(0, 1)
    _, agree = cv2.findHomography(seen[0].copy(), seen[1].copy(), cv2.RANSAC, 0.008)
    return seen[:, agree[:, 0] > 0] if agree is not None and agree.sum() >= FEWEST_MATCHES else None


def homography(early: Features, late: Features, shape: tuple[int, ...]) -> np.ndarray | None:
    """From the pixels of the one frame to those of the other."""
    if (seen := matched(early, late)) is None:
        return None
    pixels = seen * shape[1] / 2 + np.divide(shape[::-1], 2) - 0.5
    return cv2.findHomography(pixels[0].copy(), pixels[1].copy())[0]
