"""Write frames as numbered stills."""

import shutil
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from videotex.files.sequences import numbered
from videotex.files.whole import frames_written_whole
from videotex.media.clip import Frame, VideoFormat
from videotex.media.colour.conforming import conformed
from videotex.media.colour.pixels import planes_of
from videotex.media.writing.formats import FileFormat
from videotex.media.writing.stills import write_still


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
    stored = file_format.video
    with frames_written_whole(path, overwrite) as pattern:
        for number, frame in enumerate(
            conformed(frames, video, stored, file_format.pixel_format), 1
        ):
            first = numbered(pattern, number)
            write_still(first, np.dstack(planes_of(frame, stored)), file_format.still, profile)
            for cycle in range(1, repeat):
                shutil.copyfile(first, numbered(pattern, number + cycle * count))
