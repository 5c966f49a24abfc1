"""Small copies that any browser plays."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path

import cv2

from videotex.media.clip import SRGB, Clip, Frame, VideoFormat
from videotex.media.colour.conforming import preview
from videotex.media.colour.tone import needs_mapping
from videotex.media.proxy import fit
from videotex.media.views.framed import SMALLEST_SIDE, FramedClip
from videotex.media.writing.formats import choose_format
from videotex.media.writing.video import write_video
from videotex.progress import Progress, silent


def scale_for(shape: tuple[int, int], pixels: int) -> float:
    return min(max(fit(shape, pixels)[1] / shape[1], SMALLEST_SIDE / min(shape)), 1)


def at_most(clip: Clip, pixels: int) -> Clip:
    return FramedClip(clip, None, scale_for(clip.format.shape, pixels))


def write_playable(
    path: Path,
    frames: Iterable[Frame],
    count: int,
    video: VideoFormat,
    settings: Mapping[str, str],
    progress: Progress = silent,
) -> None:
    """An MP4 of 8 bits, with these `settings` for x264."""
    if video.depth > 8 or video.alpha or needs_mapping(video.colour):
        frames = map(partial(_plain, video), frames)
        video = replace(video, layout="rgb", depth=8, colour=SRGB, alpha=False)
    video = replace(video, extras=())
    file_format = replace(choose_format(path, video), options=dict(settings))
    write_video(path, lambda: frames, count, video, file_format, progress=progress)


def _plain(video: VideoFormat, frame: Frame) -> Frame:
    return tuple(cv2.split(preview(frame, video)))
