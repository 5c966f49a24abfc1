"""A video's first frame as a still, in the colours and size of the video's own file."""

from dataclasses import replace
from pathlib import Path

import cv2

from videotex.errors import InputError
from videotex.files.sequences import is_pattern
from videotex.files.whole import written_whole
from videotex.media.clip import SRGB, Frame, VideoFormat
from videotex.media.colour.conforming import conformed, displayed
from videotex.media.colour.floats import integer_format
from videotex.media.colour.pixels import pixel_format, planes_of
from videotex.media.views.framed import resized
from videotex.media.writing.codecs import Wishes
from videotex.media.writing.stills import StillFormat, still_format, write_still


def poster_format(path: Path, video: VideoFormat, is_video: bool) -> StillFormat:
    if not is_video or is_pattern(path):
        raise InputError("poster is one still of a video. Leave poster out, or name one file.")
    return still_format(path, video.shape, Wishes(depth=8))


def write_poster(
    path: Path, frame: Frame, video: VideoFormat, stored: VideoFormat, overwrite: bool
) -> None:
    """`frame` is in the format `video`, and the file has it in the format `stored`."""
    stored = integer_format(stored)
    pixels = pixel_format(stored.layout, stored.depth, stored.alpha)
    (as_stored,) = conformed([resized(frame, video)], video, stored, pixels)
    picture = displayed(planes_of(as_stored, stored), stored)
    width = max(round(stored.width * stored.pixel_aspect), 1)
    square = replace(stored, width=width, layout="rgb", depth=8 * picture.itemsize, colour=SRGB)
    planes = resized(tuple(cv2.split(picture)), square)
    with written_whole(path, overwrite) as partial:
        write_still(partial, cv2.merge(planes), poster_format(path, stored, True))
