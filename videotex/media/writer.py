"""Encode frames to a file."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryFile

import av
from av.container import OutputContainer
from av.video.reformatter import VideoReformatter
from av.video.stream import VideoStream

from videotex.destination import written_whole
from videotex.errors import VideotexError
from videotex.media.clip import Frame, VideoFormat
from videotex.media.encodings import Encoding
from videotex.media.gif import write_gif
from videotex.media.pixels import convert, from_planes
from videotex.media.threads import encoder_threads
from videotex.progress import Progress, silent, track


def write_video(
    path: Path,
    frames: Callable[[], Iterable[Frame]],
    count: int,
    video: VideoFormat,
    encoding: Encoding,
    *,
    repeat: int = 1,
    overwrite: bool = False,
    progress: Progress = silent,
) -> None:
    """Write `repeat` cycles of the `count` frames that each call of `frames` yields."""

    def pictures(stage: str) -> Iterator[av.VideoFrame]:
        return _prepared(track(frames(), progress, stage, count), video, encoding)

    try:
        with written_whole(path, overwrite) as partial:
            target = f"file:{partial.absolute()}"
            if encoding.container == "gif":
                write_gif(target, pictures, count, encoding.video, repeat)
                return
            options = {"movflags": "+faststart"} if encoding.container in ("mp4", "mov") else {}
            with av.open(target, "w", encoding.container, container_options=options) as container:
                stream = _add_stream(container, encoding)
                packets = _encode(stream, pictures("Rendering"))
                for packet in _cycles(packets, count, repeat, path.parent):
                    packet.stream = stream
                    container.mux(packet)
    except av.FFmpegError as error:
        raise VideotexError(
            f"{path} could not be encoded: {error.strerror}. Try a .mkv."
        ) from error


def _prepared(
    frames: Iterable[Frame], video: VideoFormat, encoding: Encoding
) -> Iterator[av.VideoFrame]:
    """Frames in the size and pixel format that the encoder takes."""
    stored = encoding.video
    if stored.pixel_aspect == video.pixel_aspect:  # so any change of size is a crop
        video = replace(video, width=stored.width, height=stored.height)
    scaler = VideoReformatter()
    for planes in frames:
        frame = from_planes(planes, video)
        if (frame.format.name, frame.width) != (encoding.pixel_format, stored.width):
            frame = convert(frame, stored, scaler, encoding.pixel_format)
        yield frame


def _add_stream(container: OutputContainer, encoding: Encoding) -> VideoStream:
    video = encoding.video
    stream = container.add_stream(encoding.codec, video.rate, dict(encoding.options))
    assert isinstance(stream, VideoStream)
    codec = stream.codec_context
    codec.width, codec.height, codec.pix_fmt = video.width, video.height, encoding.pixel_format
    codec.time_base = 1 / video.rate
    codec.sample_aspect_ratio = video.pixel_aspect
    codec.colorspace, codec.color_range = video.colour.matrix, video.colour.range
    codec.color_primaries, codec.color_trc = video.colour.primaries, video.colour.transfer
    codec.thread_type = "AUTO"  # PyAV's default, slices, is slower and compresses less
    codec.thread_count = encoder_threads()
    return stream


def _encode(stream: VideoStream, frames: Iterable[av.VideoFrame]) -> Iterator[av.Packet]:
    for index, frame in enumerate(frames):
        frame.pts = index
        yield from stream.encode(frame)
    yield from stream.encode(None)


def _cycles(
    packets: Iterable[av.Packet], count: int, repeat: int, folder: Path
) -> Iterator[av.Packet]:
    """One encoded cycle of `count` frames, then copies of it: all alike, and nearly free."""
    headers = []
    with TemporaryFile(dir=folder) as spool:
        for packet in packets:
            packet.duration = 1
            if repeat > 1:
                spool.write(memoryview(packet))
                headers.append(
                    (packet.size, packet.pts, packet.dts, packet.time_base, packet.is_keyframe)
                )
            yield packet
        for shift in range(count, count * repeat, count):
            spool.seek(0)
            for size, pts, dts, time_base, is_keyframe in headers:
                assert pts is not None and dts is not None
                copy = av.Packet(size)
                copy.update(spool.read(size))
                copy.pts, copy.dts, copy.duration = pts + shift, dts + shift, 1
                copy.time_base, copy.is_keyframe = time_base, is_keyframe
                yield copy
