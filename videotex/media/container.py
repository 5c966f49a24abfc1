"""Open a video file, and learn from its packets what its headers cannot be trusted to say."""

import os
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path

import av
import numpy as np
from av.container import InputContainer
from av.stream import Disposition
from av.video.stream import VideoStream

from videotex.errors import InputError

# Containers that give each frame one packet and an exact time, so that seeking can be trusted.
SEEKABLE = {"mov", "matroska"}
# Formats that FFmpeg plays, but that are text or point at other files.
NOT_VIDEO = {"tty", "bin", "xbin", "adf", "idf", "concat", "hls", "dash", "sdp"}
RATE_TOLERANCE = 0.03  # how far timestamps may disagree with the declared rate before they win
MISSING_SECONDS = 0.25  # whole files also declare a little more than they hold
FALLBACK_RATE = Fraction(25)


@dataclass(frozen=True)
class Survey:
    """A video stream, as its packets show it."""

    count: int
    rate: Fraction
    times: np.ndarray | None  # each frame's timestamp, where seeking by it is exact
    declared_seconds: float | None  # set where the file is cut short


def open_video(path: Path) -> tuple[InputContainer, VideoStream]:
    """The open file and its first real video stream. The caller closes the file."""
    _check_readable(path)
    try:
        container = av.open(
            f"file:{path.absolute()}",
            container_options={"protocol_whitelist": "file", "pattern_type": "none"},
            metadata_errors="ignore",
        )
    except av.FFmpegError as error:
        raise unreadable(path) from error
    streams = [s for s in container.streams.video if not s.disposition & Disposition.attached_pic]
    if not streams and not container.streams.audio:
        container.close()
        raise unreadable(path)
    if not streams or _family(container) in NOT_VIDEO:
        container.close()
        raise InputError(f"{path} holds no video. Give a video file, such as an MP4 or a MOV.")
    if streams[0].codec_context is None:
        container.close()
        raise InputError(
            f"{path} is truncated, or uses a video codec that FFmpeg lacks. Export it as H.264."
        )
    return container, streams[0]


def unreadable(path: Path) -> InputError:
    return InputError(
        f"{path} cannot be read: it is not a video, or is truncated or damaged. "
        "Check that it plays, and copy or export it again."
    )


def survey(container: InputContainer, stream: VideoStream) -> Survey:
    """Read every packet, without decoding."""
    stamps: list[int | None] = []
    end, broken = 0.0, False
    try:
        for packet in container.demux():
            if packet.size == 0:
                continue
            broken = packet.is_corrupt
            stamp = packet.dts if packet.pts is None else packet.pts
            if stamp is not None and packet.time_base:
                end = max(end, float((stamp + (packet.duration or 0)) * packet.time_base))
            if packet.stream.index == stream.index and not packet.is_discard and not broken:
                stamps.append(packet.pts)
    except (av.FFmpegError, IndexError):  # PyAV raises the latter for a stream that appears late
        broken = True

    times = np.unique(np.array([stamp for stamp in stamps if stamp is not None], np.int64))
    timed = len(times) == len(stamps)
    seekable = timed and _family(container) in SEEKABLE
    rate = _rate(stream, times if timed else times[:0], seekable)
    declared = _declared_seconds(container, stream)
    slack = max(MISSING_SECONDS, float(3 / rate))
    short = declared is not None and (broken or declared - end > slack)
    return Survey(len(stamps), rate, times if seekable else None, declared if short else None)


def _check_readable(path: Path) -> None:
    if not os.path.exists(path):  # noqa: PTH110 (Path.exists raises on an overlong name)
        raise InputError(f"{path} does not exist. Check the path.")
    if not path.is_file():
        raise InputError(f"{path} is not a file. Give the path of one video file.")
    if not os.access(path, os.R_OK):
        raise InputError(f"{path} may not be read. Check its permissions.")
    if path.stat().st_size == 0:
        raise InputError(f"{path} is empty (0 bytes). Copy or export it again.")


def _family(container: InputContainer) -> str:
    return container.format.name.split(",")[0]


def _rate(stream: VideoStream, times: np.ndarray, packet_per_frame: bool) -> Fraction:
    """The declared rate, unless the usual gap between timestamps contradicts it."""
    declared = stream.guessed_rate or stream.average_rate or FALLBACK_RATE
    if len(times) < 3 or not stream.time_base:
        return declared
    gaps = np.diff(times)
    usual = gaps[gaps < 2 * np.median(gaps)]  # a dropped frame is no change of rate
    measured = len(usual) / (int(usual.sum()) * stream.time_base)
    slower = measured < declared * (1 - RATE_TOLERANCE)
    # Elsewhere a packet may be one field of an interlaced frame.
    faster = packet_per_frame and measured > declared * (1 + RATE_TOLERANCE)
    return measured.limit_denominator(1001) if slower or faster else declared


def _declared_seconds(container: InputContainer, stream: VideoStream) -> float | None:
    """The length in the header, for containers that state it and do not just estimate it."""
    family = _family(container)
    if family == "avi" and stream.time_base:
        return float(stream.frames * stream.time_base)
    if family in SEEKABLE and container.duration:
        return container.duration / av.time_base
    return None
