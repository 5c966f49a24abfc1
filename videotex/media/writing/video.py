"""Encode frames to a file, or to a sequence of them."""

import errno
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryFile

import av
from av.container import OutputContainer
from av.video.stream import VideoStream

from videotex.errors import VideotexError
from videotex.files.whole import FULL, frames_written_whole, written_whole
from videotex.media.clip import Frame, VideoFormat
from videotex.media.colour.conforming import conformed
from videotex.media.headers.track import MATROSKA, complete, room_for
from videotex.media.threads import ordinary_priority
from videotex.media.writing.avif import write_avif
from videotex.media.writing.codecs import configure
from videotex.media.writing.formats import FileFormat
from videotex.media.writing.gif import write_gif
from videotex.media.writing.sequences import write_sequence
from videotex.media.writing.sound import Sound, SoundWriter
from videotex.media.writing.timing import TICKS, schedule
from videotex.progress import Progress, silent, track

Pictures = Callable[[str], Iterator[av.VideoFrame]]
"""Yields one cycle anew for each named stage."""


@ordinary_priority()
def write_video(
    path: Path,
    frames: Callable[[], Iterable[Frame]],
    count: int,
    video: VideoFormat,
    file_format: FileFormat,
    *,
    repeat: int = 1,
    sound: Sound | None = None,
    profile: bytes | None = None,
    overwrite: bool = False,
    progress: Progress = silent,
) -> None:
    """Write `repeat` cycles of the `count` frames that each call of `frames` yields."""

    if file_format.exact:  # its samples stay as they are, even where their profile cannot
        video = replace(video, colour=replace(video.colour, profile=None))

    def pictures(stage: str) -> Iterator[av.VideoFrame]:
        tracked = track(frames(), progress, stage, count)
        return conformed(tracked, video, file_format.video, file_format.pixel_format)

    if file_format.still:
        tracked = track(frames(), progress, "Rendering", count)
        profile = file_format.video.colour.profile or profile
        with frames_written_whole(path, overwrite) as pattern, _encoding(path):
            write_sequence(pattern, tracked, count, video, file_format, repeat, profile)
        return
    with written_whole(path, overwrite) as partial, _encoding(path):
        target = f"file:{partial.absolute()}"
        if file_format.container == "gif":
            colours = int(file_format.options["colours"])
            write_gif(target, pictures, count, file_format.video, repeat, colours)
        elif file_format.container == "avif":
            write_avif(partial, pictures, count, file_format, repeat)
        elif file_format.container in ("webp", "apng"):
            _write_animation(target, pictures, count, file_format, repeat)
        else:
            _write_movie(partial, pictures, count, file_format, repeat, sound)


@contextmanager
def _encoding(path: Path) -> Iterator[None]:
    """FFmpeg reports its own failures with the numbers of the system's."""
    try:
        yield
    except av.FFmpegError as error:
        if error.errno in (*FULL, errno.EACCES, errno.EFBIG, errno.EROFS):
            raise OSError(error.errno, error.strerror) from error
        detail = f" ({error.log[2].strip()})" if error.log else ""
        raise VideotexError(
            f"{path} could not be encoded: {error.strerror}{detail}. Try a .mkv."
        ) from error


def _write_animation(
    target: str, pictures: Pictures, count: int, file_format: FileFormat, repeat: int
) -> None:
    """WebP's delays are whole milliseconds, so the running time is rounded; APNG's are exact."""
    rate, webp = file_format.video.rate, file_format.container == "webp"
    tick, shortest = TICKS["webp"] if webp else (1 / rate, 1)
    starts, length = schedule(count, rate, tick, shortest)
    delay = tick.limit_denominator(65535)
    options = {"loop": "0"} if webp else {"plays": "0", "final_delay": str(delay)}
    with av.open(target, "w", file_format.container, container_options=options) as container:
        stream = _add_stream(container, file_format)
        stream.codec_context.time_base = tick
        for cycle in range(repeat):
            for index, frame in enumerate(pictures("Rendering")):
                if index in starts:
                    frame.pts, frame.time_base = cycle * length + starts[index], tick
                    container.mux(stream.encode(frame))
        container.mux(stream.encode(None))


def _write_movie(
    path: Path,
    pictures: Pictures,
    count: int,
    file_format: FileFormat,
    repeat: int,
    sound: Sound | None,
) -> None:
    options = {"movflags": "+faststart"} if file_format.container in ("mp4", "mov") else {}
    if options and sound:  # or its length is rounded to a millisecond, and the wrap clicks
        options["movie_timescale"] = str(sound.rate)
    room = room_for(file_format.container, file_format.video)
    if room and file_format.container in MATROSKA:  # a checksum would not hold afterwards
        options["write_crc32"] = "0"
    with av.open(
        f"file:{path.absolute()}", "w", file_format.container, container_options=options
    ) as file:
        stream = _add_stream(file, file_format)
        if room:
            stream.metadata["title"] = "-" * room
        track = None
        if sound and file_format.sound:
            track = SoundWriter(file, file_format.sound, sound, file_format.sound_bits)
        packets = _cycles(_encode(stream, pictures("Rendering")), count, repeat, path.parent)
        for done, packet in enumerate(packets, 1):
            packet.stream = stream
            file.mux(packet)
            if track:
                track.write_until(done / file_format.video.rate)
        if track:
            track.write_until(None)
    if room:
        complete(path, file_format.container, file_format.video)


def _add_stream(container: OutputContainer, file_format: FileFormat) -> VideoStream:
    stream = container.add_stream(
        file_format.encoder, file_format.video.rate, dict(file_format.options)
    )
    assert isinstance(stream, VideoStream)
    configure(stream.codec_context, file_format.video, file_format.pixel_format)
    if file_format.encoder == "libx265" and file_format.container != "matroska":
        stream.codec_context.codec_tag = "hvc1"  # Apple's players take no other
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
                # VP9's alpha is side data.
                sides = [s for s in packet.iter_sidedata() if s.data_type != "new_extradata"]
                times = packet.pts, packet.dts, packet.time_base
                headers.append((packet.size, *times, packet.is_keyframe, sides))
            yield packet
        for shift in range(count, count * repeat, count):
            spool.seek(0)
            for size, pts, dts, time_base, is_keyframe, sides in headers:
                assert pts is not None and dts is not None
                copy = av.Packet(size)
                copy.update(spool.read(size))
                copy.pts, copy.dts, copy.duration = pts + shift, dts + shift, 1
                copy.time_base, copy.is_keyframe = time_base, is_keyframe
                for side in sides:
                    copy.set_sidedata(side)
                yield copy
