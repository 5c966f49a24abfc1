"""What a web page wants of a file: its frame, its bytes, and the tag that shows it."""

import math
from dataclasses import replace
from html import escape
from pathlib import Path
from urllib.parse import quote

from videotex.media.clip import VideoFormat
from videotex.media.views.framed import even

FRAME = 1920, 1080  # A frame has at most so many pixels along its longer side, and its shorter.
# A file has at most the first of these in bits a second, and if it is long, the second.
BRIEF_RATE, LONG_RATE = 4e6, 1.5e6
BYTES = 1e6, 10e6  # Any file may have the first, and one that has the second counts as long.
MOVIES = ".mp4", ".m4v", ".mov", ".mkv", ".webm", ".ogv", ".ogg"


def web_scale(width: int, height: int) -> float:
    sides = sorted((width, height), reverse=True)
    return min(1, *(most / side for most, side in zip(FRAME, sides, strict=True)))


def web_frame(video: VideoFormat) -> VideoFormat:
    if (scale := web_scale(video.width, video.height)) == 1:
        return video
    width, height = (max(even(side * scale), 2) for side in (video.width, video.height))
    return replace(video, width=width, height=height)


def web_bytes(seconds: float) -> int:
    most = min(BRIEF_RATE * seconds / 8, max(BYTES[1], LONG_RATE * seconds / 8))
    return int(1e5 * math.ceil(max(most, BYTES[0]) / 1e5))


def tag_for(path: Path, width: int, height: int, loops: bool, poster: Path | None) -> str:
    """For a page in the same folder."""

    def address(file: Path) -> str:
        return escape(quote(file.name, errors="surrogateescape"))

    common = f'src="{address(path)}" width="{width}" height="{height}"'
    if path.suffix.lower() not in MOVIES:
        return f'<img {common} alt="">'
    common += f' poster="{address(poster)}"' if poster else ""
    return f"<video {common} autoplay muted{' loop' * loops} playsinline></video>"
