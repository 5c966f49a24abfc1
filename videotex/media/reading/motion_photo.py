"""Find the video in an Android motion photo: a JPEG, HEIC or AVIF with an MP4 after its picture.

Google's MicroVideo and MotionPhoto XMP, Samsung's trailer and the mpvd box each point to it in a
way of their own, and an edit can leave any of them stale. So the MP4 is known by its own boxes.
"""

import os
import re
from mmap import ACCESS_READ, mmap
from pathlib import Path

from videotex.media.headers.quicktime import Box, outer_boxes

PHOTO = re.compile(rb"\xff\xd8\xff|.{4}ftyp(?:hei[cx]|mif[12]|avif)", re.DOTALL)
NAME = re.compile(rb"[a-z ]{4}")  # The outer boxes of an MP4 have such names.
LONGEST_FTYP = 256  # A real ftyp box has fewer bytes than this.
LARGEST_PHOTO = 2**29  # A file of more bytes than this is a stream of JPEGs.
NOTE = "This is a motion photo, and its video is used. enlarge and merge use its photo."


def embedded_video(path: Path) -> range | None:
    """Its bytes. Where there is a short preview too, the longer video."""
    if not os.path.isfile(path):  # noqa: PTH113 (Path.is_file raises on an overlong name)
        return None
    try:
        with path.open("rb") as file:
            if not PHOTO.match(file.read(12)) or file.seek(0, os.SEEK_END) > LARGEST_PHOTO:
                return None
            with mmap(file.fileno(), 0, access=ACCESS_READ) as data:
                return max(_videos(data), key=len, default=None)
    except OSError:  # the reader of the picture says why
        return None


def _videos(data: mmap) -> list[range]:
    videos, at = [], 8
    while (at := data.find(b"ftyp", at)) >= 0:
        boxes = _movie_at(data, at - 4)
        if {b"moov", b"mdat"} <= {box.kind for box in boxes}:
            videos.append(range(at - 4, boxes[-1].stop))
        at += 4
    return videos


def _movie_at(data: mmap, start: int) -> list[Box]:
    """The boxes from an ftyp on, up to a maker's trailer or another video."""
    boxes: list[Box] = []
    for box in outer_boxes(data, start):
        opens = box.kind == b"ftyp" and box.stop - box.start < LONGEST_FTYP
        if not NAME.fullmatch(box.kind) or opens == bool(boxes):
            break
        boxes.append(box)
    return boxes
