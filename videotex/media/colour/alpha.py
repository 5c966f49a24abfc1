"""Frames with alpha. Their colours are stored straight, and must be weighted by it to be mixed."""

import numpy as np

from videotex.media.clip import Frame, VideoFormat
from videotex.media.views.framed import shrink


def coverage(frame: Frame, video: VideoFormat) -> list[np.ndarray]:
    """For each colour plane, its alpha from 0 to 1."""
    alpha = frame[3].astype(np.float32) / video.peak
    chroma = alpha if frame[1].shape == alpha.shape else shrink(alpha, frame[1].shape)
    return [alpha, chroma, chroma]


def flattened(frame: Frame, video: VideoFormat) -> Frame:
    """The three colour planes, over black."""
    if video.depth == 32:
        return tuple(plane * frame[3] for plane in frame[:3])
    return tuple(
        np.rint(black + alpha * (plane.astype(np.float32) - black)).astype(plane.dtype)
        for plane, alpha, black in zip(frame, coverage(frame, video), video.black, strict=False)
    )
