"""Carry paint from one frame to another, as the camera moves what lies under it."""

import cv2
import numpy as np

from videotex.analysis.camera.features import features, homography
from videotex.matching.optical_flow import detail
from videotex.media.proxy import TRACKED_PIXELS, evenly, fit, luma
from videotex.media.source import Source
from videotex.progress import Progress, track

SAMPLES = 24  # Paint is carried to this many frames, and covers the way between them.
STAYING = 0.4  # The detail of a logo correlates this well with that of any other frame, in place.


def carried(mask: np.ndarray, painted: np.ndarray, other: np.ndarray) -> np.ndarray:
    """The homography of pixels that takes a `mask` from one grey frame to an `other` of its size.

    It leaves in place what stays put on the screen, as a logo does.
    """
    move = homography(features(painted), features(other), painted.shape)
    if move is None or not mask.any():
        return np.eye(3)
    back = cv2.warpPerspective(
        other, move, other.shape[::-1], flags=cv2.WARP_INVERSE_MAP | cv2.INTER_LINEAR
    )
    own, staying, moving = (detail(frame, 3)[mask] for frame in (painted, other, back))
    lasts = own @ staying / (np.linalg.norm(own) * np.linalg.norm(staying) + 1e-6)
    follows = own @ moving / (np.linalg.norm(own) * np.linalg.norm(moving) + 1e-6)
    return np.eye(3) if lasts > max(follows, STAYING) else move


def wherever_it_goes(mask: np.ndarray, source: Source, progress: Progress) -> np.ndarray:
    """A mask of the frame `mask_at`, grown to every place that the camera takes it to."""
    clip, video = source.original, source.original.format
    shape = fit(video.shape, TRACKED_PIXELS)
    numbers = range(clip.expected_frames)[source.start : source.stop]
    wanted, greys = {*evenly(numbers, SAMPLES), numbers[-1], source.mask_at}, {}
    frames = track(
        clip.frames(numbers.start, numbers.stop), progress, "Following the paint", len(numbers)
    )
    for number, frame in enumerate(frames, numbers.start):
        if number in wanted:
            greys[number] = luma(frame, video, shape)
    if source.mask_at not in greys:
        return mask
    small = cv2.resize(mask.astype(np.float32), shape[::-1], interpolation=cv2.INTER_AREA)
    moves = [carried(small > 0, greys[source.mask_at], grey) for grey in greys.values()]
    moves = [move for move in moves if not np.array_equal(move, np.eye(3))] or [np.eye(3)]
    swept = np.zeros(shape, np.float32)
    for before, after in zip(moves, [*moves[1:], moves[-1]], strict=True):
        for share in (0, 0.25, 0.5, 0.75):
            swept += cv2.warpPerspective(small, before + share * (after - before), shape[::-1])
    return mask | (cv2.resize(swept, mask.shape[::-1]) > 0.5)
