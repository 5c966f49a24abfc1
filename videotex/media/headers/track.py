"""Read a video track's aperture and alpha from its header, and complete a header just written."""

import struct
from mmap import ACCESS_READ, mmap
from pathlib import Path

from av.video.stream import VideoStream

from videotex.media.clip import VideoFormat
from videotex.media.headers import matroska, quicktime
from videotex.media.views.framed import SMALLEST_SIDE, Crop

QUICKTIME, MATROSKA = ("mp4", "mov"), ("matroska", "webm")
SPARE = 64  # bytes, for the headers of what is added


def aperture(path: Path, stream: VideoStream) -> Crop | None:
    """The part of each frame that a player shows, where that is not all of it."""
    family = stream.container.format.name.split(",")[0]
    if family not in (*QUICKTIME, *MATROSKA):
        return None
    size = stream.codec_context.width, stream.codec_context.height
    try:
        with path.open("rb") as file, mmap(file.fileno(), 0, access=ACCESS_READ) as data:
            if family in QUICKTIME:
                crop = quicktime.aperture(data, stream.id, *size)
            else:
                crop = matroska.aperture(data, stream.index, *size)
    except (StopIteration, IndexError, OSError, struct.error):  # FFmpeg plays odder files than this
        return None
    if crop is None or crop[:2] == size:
        return None
    width, height, x, y = crop
    inside = 0 <= x <= size[0] - width and 0 <= y <= size[1] - height
    return crop if inside and min(width, height) >= SMALLEST_SIDE else None


def alpha_track(path: Path, stream: VideoStream) -> tuple[int, bool] | None:
    """The index of the stream that is this one's alpha, and whether that is premultiplied."""
    others = [other for other in stream.container.streams.video if other.index != stream.index]
    if not others or stream.container.format.name.split(",")[0] not in QUICKTIME:
        return None
    try:
        with path.open("rb") as file, mmap(file.fileno(), 0, access=ACCESS_READ) as data:
            found = quicktime.alpha_track(data, stream.id)
    except (StopIteration, LookupError, OSError, struct.error):
        return None
    # An AVIF's cover and its alpha are streams too. They come first, and may have the same IDs.
    indices = {other.id: other.index for other in others}
    return (indices[found[0]], found[1]) if found and found[0] in indices else None


def room_for(container: str, video: VideoFormat) -> int:
    """The length of a title that the track must get. It makes way, so that no frame has to move."""
    if container in MATROSKA:
        size = sum(map(len, matroska.additions(video).values()))
    else:
        size = len(quicktime.additions(video)) * (container in QUICKTIME)
    return size and size + SPARE


def complete(path: Path, container: str, video: VideoFormat) -> None:
    """Put in place of that title what FFmpeg could not be told."""
    with path.open("r+b") as file, mmap(file.fileno(), 0) as data:
        if container in MATROSKA:
            matroska.add(data, matroska.additions(video))
        else:
            quicktime.add(data, quicktime.additions(video))
