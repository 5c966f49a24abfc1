"""Open a video file, and learn from its packets what its headers cannot be trusted to say."""

import os
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from mmap import ACCESS_READ, mmap
from pathlib import Path
from typing import Any

import av
import numpy as np
from av.container import InputContainer
from av.stream import Disposition
from av.video.stream import VideoStream

from videotex.errors import InputError
from videotex.media.headers.quicktime import is_cut_short
from videotex.media.reading.faults import truncated, unreadable
from videotex.media.reading.motion_photo import embedded_video

# Containers with an index that can be trusted, and that state their length.
INDEXED = {"mov", "matroska"}
# Containers whose timestamps are stored for each frame, not guessed.
TIMED = {*INDEXED, "apng", "asf", "flv", "gif", "ivf", "mpegts", "nut"}
# Formats that FFmpeg plays, but that are text or open other files.
NOT_VIDEO = {"tty", "bin", "xbin", "adf", "idf", "concat", "hls", "dash", "sdp", "imf", "vobsub"}
PLAYLIST_MARKS = (b"#EXTM3U", b"ffconcat", b"<MPD", b"[playlist]", b"v=0\r\n", b"v=0\n")
TS_PACKET_SIZES = (188, 192, 204)
MISSING_SECONDS = 0.25  # whole files also declare a little more than they hold
LONGEST_SIDE, MOST_PIXELS = 16384, 8192 * 8192
# PyAV 18 refuses a file whose tags are not UTF-8. PyAV 19 takes it, and refuses this keyword.
ANY_METADATA: dict[str, Any] = (
    {"metadata_errors": "ignore"} if av.__version__.startswith("18.") else {}
)


@dataclass(frozen=True)
class Survey:
    """A video stream, as its packets show it."""

    count: int
    stamps: np.ndarray  # rising; empty unless each packet has its own
    timed: bool  # decoded frames will bear these stamps
    keys: np.ndarray  # the stamps from which decoding may start
    indexed: bool
    declared_seconds: float | None  # set where the file is cut short of that
    broken: bool  # some packet is damaged, or the file ends in the middle of one


def open_video(path: Path, index: int | None = None) -> tuple[InputContainer, VideoStream]:
    """The open file, and its first real video stream or the one at `index`.

    Of a motion photo it opens the video. The caller closes the file.
    """
    check_readable(path)
    address, protocols = f"file:{path.absolute()}", "file"
    if part := embedded_video(path):
        address = f"subfile,,start,{part.start},end,{part.stop},,:{address}"
        protocols = "file,subfile"
    only = {"protocol_whitelist": protocols, "format_whitelist": _formats()}
    # Not among the container's own options, of which PyAV 19 warns where a format has no use.
    limits = {"max_pixels": str(2 * MOST_PIXELS), "pattern_type": "none"}
    try:
        container = av.open(address, "r", container_options=only, options=limits, **ANY_METADATA)
    except av.FFmpegError as error:
        raise no_video(path, error) from error
    try:
        return container, _picture_stream(container, path, index)
    except InputError:
        container.close()
        raise


def check_frame_size(name: object, width: int, height: int) -> None:
    if max(width, height) > LONGEST_SIDE or width * height > MOST_PIXELS:
        raise InputError(
            f"{name} is {width}x{height}, past the limit of {LONGEST_SIDE} pixels a side and "
            f"{MOST_PIXELS / 1e6:.0f} megapixels. Export it smaller."
        )


def no_video(path: Path, error: Exception) -> InputError:
    """For a file of which not one frame can be had."""
    with (
        suppress(OSError, ValueError),
        path.open("rb") as file,
        mmap(file.fileno(), 0, access=ACCESS_READ) as data,
    ):
        if is_cut_short(data):
            return truncated(path)
    return unreadable(path, "a video", error, "H.264")


def survey(path: Path, container: InputContainer, stream: VideoStream) -> Survey:
    """Read every packet, without decoding."""
    stamps: list[int | None] = []
    keys = []
    end, broken, cut_off = 0.0, False, False
    try:
        for packet in container.demux():
            if packet.size == 0:
                continue
            cut_off = packet.is_corrupt
            stamp = packet.dts if packet.pts is None else packet.pts
            if stamp is not None and packet.time_base:
                end = max(end, float((stamp + (packet.duration or 0)) * packet.time_base))
            if packet.stream_index != stream.index:
                continue
            broken |= cut_off
            if packet.is_keyframe and packet.pts is not None:
                keys.append(packet.pts)
            if not packet.is_discard and not cut_off:
                stamps.append(packet.pts)
    except (av.FFmpegError, IndexError):  # PyAV raises the latter for a stream that appears late
        cut_off = True

    family, codec = _family(container), stream.codec_context
    times = np.unique(np.array([stamp for stamp in stamps if stamp is not None], np.int64))
    if len(times) < len(stamps) or not stream.time_base:
        times = times[:0]
    timed = len(times) > 0 and (family in TIMED or (family == "avi" and not codec.has_b_frames))
    # A file that has lost its index calls every frame a key frame.
    honest = family in INDEXED or codec.codec.intra_only or len(keys) < len(stamps)
    declared = _declared_seconds(container, stream)
    slack = max(MISSING_SECONDS, 3 * end / max(len(stamps), 1))
    short = declared is not None and (cut_off or declared - end > slack)
    return Survey(
        len(stamps),
        times,
        timed,
        np.unique(np.array(keys if timed and honest and family != "apng" else [], np.int64)),
        family in INDEXED,
        declared if short else None,
        broken or cut_off or _ends_early(path, family),
    )


def _picture_stream(container: InputContainer, path: Path, index: int | None) -> VideoStream:
    streams = [s for s in container.streams.video if not s.disposition & Disposition.attached_pic]
    streams = [stream for stream in streams if index in (None, stream.index)]
    if not streams and not container.streams.audio:
        raise no_video(path, ValueError("FFmpeg finds no track in it"))
    if not streams:
        raise InputError(f"{path} holds no video. Give a video file, such as an MP4 or a MOV.")
    # Not every container marks its cover as one.
    stream = next((s for s in streams if not _is_one_picture(s)), streams[0])
    if stream.codec_context is None:
        raise no_video(path, ValueError("FFmpeg has no decoder for its codec"))
    check_frame_size(path, stream.codec_context.width, stream.codec_context.height)
    return stream


def _is_one_picture(stream: VideoStream) -> bool:
    picture = stream.codec_context is None or stream.codec_context.name in ("mjpeg", "png", "bmp")
    return stream.frames == 1 or (picture and stream.frames == 0)


@cache
def _formats() -> str:
    return ",".join(sorted(av.formats_available - NOT_VIDEO))


def check_readable(path: Path) -> None:
    if not os.path.exists(path):  # noqa: PTH110 (Path.exists raises on an overlong name)
        raise InputError(f"{path} does not exist. Check the path.")
    if not path.is_file():
        raise InputError(f"{path} is not a file. Give the path of one video file.")
    if not os.access(path, os.R_OK):
        raise InputError(f"{path} may not be read. Check its permissions.")
    with path.open("rb") as file:
        head = file.read(512)
    if not head:
        raise InputError(f"{path} is empty (0 bytes). Copy or export it again.")
    if b"\0" not in head and any(mark in head for mark in PLAYLIST_MARKS):
        raise InputError(
            f"{path} is a playlist, which points at other files. Give one local video file."
        )


def _family(container: InputContainer) -> str:
    return container.format.name.split(",")[0]


def _declared_seconds(container: InputContainer, stream: VideoStream) -> float | None:
    """The length in the header, for containers that state it and do not just estimate it."""
    family = _family(container)
    if family == "avi" and stream.time_base:
        return float(stream.frames * stream.time_base)
    if family in INDEXED and container.duration:
        return container.duration / av.time_base
    return None


def _ends_early(path: Path, family: str) -> bool:
    """For containers that state no length, but whose end can be recognised."""
    size = path.stat().st_size
    if family == "mpegts":
        return all(size % packet for packet in TS_PACKET_SIZES)
    with path.open("rb") as file:
        file.seek(max(size - 64, 0))
        return {"gif": b"\0;", "apng": b"IEND"}.get(family, b"") not in file.read()
