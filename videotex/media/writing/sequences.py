"""Write frames as numbered stills."""

import shutil
from collections.abc import Iterable
from pathlib import Path

import cv2

from videotex.files.sequences import numbered
from videotex.files.whole import frames_written_whole
from videotex.media.clip import Frame, VideoFormat
from videotex.media.colour.conforming import conformed
from videotex.media.colour.pixels import planes_of
from videotex.media.writing.formats import FileFormat
from videotex.media.writing.stills import write_frame


def write_sequence(
    path: Path,
    frames: Iterable[Frame],
    count: int,
    video: VideoFormat,
    file_format: FileFormat,
    repeat: int,
    profile: bytes | None,
    overwrite: bool,
) -> None:
    assert file_format.still
    stored, grey = file_format.video, video.floats.channel is not None
    if video.depth == 32 and file_format.still.holds_floats:
        size, stored = (stored.width, stored.height), video  # in square pixels
        frames = (tuple(cv2.resize(plane, size) for plane in frame) for frame in frames)
    else:
        pictures = conformed(frames, video, stored, file_format.pixel_format)
        frames = (planes_of(picture, file_format.video) for picture in pictures)
    if video.colour.profile:  # and if it is not stored, the frames are now sRGB
        profile = stored.colour.profile
    with frames_written_whole(path, overwrite) as pattern:
        for number, frame in enumerate(frames, 1):
            first = numbered(pattern, number)
            write_frame(first, frame, stored, file_format.still, profile, grey)
            for cycle in range(1, repeat):
                shutil.copyfile(first, numbered(pattern, number + cycle * count))
