"""A video file as a clip."""

from collections.abc import Generator, Iterator
from contextlib import closing
from dataclasses import replace
from fractions import Fraction
from itertools import chain, islice
from pathlib import Path

import av
import numpy as np
from av.video.reformatter import VideoReformatter

from videotex.errors import InputError
from videotex.media.clip import Frame, VideoFormat
from videotex.media.container import open_video, survey, unreadable
from videotex.media.orientation import read_orientation, upright, upright_format
from videotex.media.pixels import describe, is_transparent, to_planes, to_rgb
from videotex.media.threads import threads


class FileClip:
    """Decodes on demand, and holds nothing open between reads."""

    def __init__(self, path: Path) -> None:
        self.name = str(path)
        self._path = path.absolute()  # a result may be read after a change of directory
        container, stream = open_video(path)
        with container:
            self._survey = survey(container, stream)
            aspect = stream.sample_aspect_ratio or Fraction(1)
            # WebM keeps its alpha beside the picture, and says so in a tag.
            alpha = "alpha_mode" in map(str.lower, stream.metadata)
        self.expected_frames = self._survey.count

        try:
            with closing(self._decode()) as decoded:
                first = next(decoded)
        except (av.FFmpegError, StopIteration) as error:
            raise unreadable(path) from error
        alpha = alpha or is_transparent(first)
        self.notes = (f"{path} has transparency, which is not kept.",) if alpha else ()
        layout, depth, colour = describe(first)
        self._orientation = read_orientation(first)
        self._stored = VideoFormat(
            first.width, first.height, self._survey.rate, layout, depth, colour, aspect
        )
        if self._orientation.transpose and layout == "422":  # on its side, that is no usual format
            self._stored = replace(self._stored, layout="444")
        self.format = upright_format(self._stored, self._orientation)

    def frames(self, start: int = 0, stop: int | None = None) -> Generator[Frame, None, None]:
        self._check_whole(stop)
        times = self._survey.times
        scaler = VideoReformatter()
        position = start
        decoded = self._decode() if times is None else self._decode_at(times[start:stop], start > 0)
        try:
            with closing(decoded):
                for frame in islice(decoded, start, stop) if times is None else decoded:
                    yield upright(to_planes(frame, self._stored, scaler), self._orientation)
                    position += 1
        except av.FFmpegError as error:
            raise InputError(
                f"{self.name} is damaged near frame {position}. Copy or export it again, "
                "or leave that part out with --start or --end."
            ) from error

    def to_array(self, frame: Frame) -> np.ndarray:
        height, width = frame[0].shape
        return to_rgb(frame, replace(self.format, width=width, height=height))

    def _check_whole(self, stop: int | None) -> None:
        declared, count = self._survey.declared_seconds, self._survey.count
        if declared is not None and (stop is None or stop > count):
            held = float(count / self.format.rate)
            # Frames are stored out of order, so the last few that remain have gaps between them.
            advice = f", or loop what is there with --end {count - 4}f" if count > 16 else ""
            raise InputError(
                f"{self.name} is truncated: it should last {declared:.1f} s but stops at "
                f"{held:.1f} s. Copy or export it again{advice}."
            )

    def _decode(self, seek_to: int | None = None) -> Generator[av.VideoFrame, None, None]:
        container, stream = open_video(self._path)
        with container:
            stream.thread_type, stream.thread_count = "AUTO", threads()
            if seek_to is not None:
                container.seek(seek_to, stream=stream)
            yield from container.decode(stream)

    def _decode_from(self, time: int) -> Generator[av.VideoFrame, None, None]:
        """Frames from a key frame at or before `time`; from the first where seeking fails."""
        with closing(self._decode(time)) as decoded:
            try:
                first = next(decoded, None)
            except av.FFmpegError:
                first = None
            if first is not None and first.pts is not None and first.pts <= time:
                yield from chain([first], decoded)
                return
        yield from self._decode()

    def _decode_at(self, times: np.ndarray, seek: bool) -> Generator[av.VideoFrame, None, None]:
        """The first frame at or after each timestamp, so that a seek cannot shift the count."""
        if len(times) == 0:
            return
        wanted: Iterator[int] = iter(times.tolist())
        time = next(wanted)
        with closing(self._decode_from(time) if seek else self._decode()) as decoded:
            for frame in decoded:
                while frame.pts is None or frame.pts >= time:
                    yield frame
                    following = next(wanted, None)
                    if following is None:
                        return
                    time = following
                    if frame.pts is None:
                        break
