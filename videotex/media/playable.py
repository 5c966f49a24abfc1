"""Small copies that any browser plays."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

import cv2
import numpy as np

from videotex.media.clip import SRGB, Clip, VideoFormat
from videotex.media.encodings import choose_encoding
from videotex.media.framing import SMALLEST_SIDE, FramedClip
from videotex.media.proxy import fit
from videotex.media.writer import write_video
from videotex.progress import Progress, silent


def scale_for(shape: tuple[int, int], pixels: int) -> float:
    return min(max(fit(shape, pixels)[1] / shape[1], SMALLEST_SIDE / min(shape)), 1)


def at_most(clip: Clip, pixels: int) -> Clip:
    return FramedClip(clip, None, scale_for(clip.format.shape, pixels))


def write_playable(
    path: Path,
    pictures: Iterable[np.ndarray],
    count: int,
    video: VideoFormat,
    crf: int,
    progress: Progress = silent,
) -> None:
    """An MP4 of (y, x, 3) pictures of 8 bits, at the size and rate of `video`."""
    plain = replace(video, layout="rgb", depth=8, colour=SRGB, alpha=False)
    quick = {"crf": str(crf), "preset": "veryfast", "g": "60"}  # key frames, to seek to
    encoding = replace(choose_encoding(path, plain), options=quick)
    frames = (tuple(cv2.split(picture)) for picture in pictures)
    write_video(path, lambda: frames, count, plain, encoding, progress=progress)
