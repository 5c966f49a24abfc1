"""Write frames as numbered stills."""

import shutil
from collections.abc import Iterable, Iterator
from pathlib import Path

import cv2

from videotex.files.sequences import numbered
from videotex.media.clip import Frame, VideoFormat
from videotex.media.colour.conforming import conformed
from videotex.media.colour.pixels import planes_of
from videotex.media.writing.formats import FileFormat
from videotex.media.writing.stills import write_frame


def write_sequence(
    pattern: Path,
    frames: Iterable[Frame],
    count: int,
    video: VideoFormat,
    file_format: FileFormat,
    repeat: int,
    profile: bytes | None,
) -> None:
    assert file_format.still
    grey = video.floats.channel is not None
    for number, frame in enumerate(as_stored(frames, video, file_format), 1):
        first = numbered(pattern, number)
        write_frame(first, frame, file_format.video, file_format.still, profile, grey)
        for cycle in range(1, repeat):
            shutil.copyfile(first, numbered(pattern, number + cycle * count))


def as_stored(
    frames: Iterable[Frame], video: VideoFormat, file_format: FileFormat
) -> Iterator[Frame]:
    """Frames of `video` in the format of a sequence. Floats only take square pixels."""
    stored = file_format.video
    if stored.depth == 32:
        return (tuple(cv2.resize(p, stored.shape[::-1]) for p in frame) for frame in frames)
    pictures = conformed(frames, video, stored, file_format.pixel_format)
    return (planes_of(picture, stored) for picture in pictures)
