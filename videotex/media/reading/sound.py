"""A source's sound track."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryFile

import av
import numpy as np
from av.audio.stream import AudioStream
from av.container import InputContainer

from videotex.media.reading.container import open_video

PLAIN = {1: "mono", 2: "stereo"}  # whatever a file calls them
SAME_SPEAKERS = {"5.0(side)": "5.0", "5.1(side)": "5.1", "quad(side)": "quad"}
LEAD_IN = 2  # seconds that a decoder gets to settle
GAP = 0.04  # seconds; timestamps that are further from the count of samples win


@dataclass(frozen=True)
class SoundTrack:
    path: Path
    index: int
    rate: int
    channels: int
    codec: str
    starts_at: float  # when the first picture is shown, on the file's clock
    layout: str  # FFmpeg's name for where the channels are

    def read(self, first: int, count: int, rate: int) -> tuple[np.ndarray, range]:
        """(count, channel) samples from number `first` after the first picture, and which of
        them the track holds. The rest are silent."""
        with TemporaryFile() as file:  # an hour would not be welcome in memory
            samples = np.memmap(file, np.float32, "w+", shape=(count, self.channels))
        begins, ends, at = count, 0, None
        container, _ = open_video(self.path)
        with container:
            for time, block in self._blocks(container, self.starts_at + first / rate, rate):
                due = at if time is None else round((time - self.starts_at) * rate) - first
                if at is None or (due is not None and abs(due - at) > GAP * rate):
                    at = -first if due is None else due
                if at >= count:
                    break
                start, stop = max(at, 0), min(at + len(block), count)
                if start < stop:
                    samples[start:stop] = np.nan_to_num(block[start - at : stop - at])
                    begins, ends = min(begins, start), max(ends, stop)
                at += len(block)
        return samples, range(begins, ends)

    def _blocks(
        self, container: InputContainer, since: float, rate: int
    ) -> Iterator[tuple[float | None, np.ndarray]]:
        """Each block of samples with its time. Damage is passed over."""
        stream = container.streams[self.index]
        assert isinstance(stream, AudioStream)
        resampler, heard = None, None
        try:
            for packet in container.demux(stream):
                if (
                    packet.pts is not None
                    and packet.pts * (packet.time_base or 0) < since - LEAD_IN
                ):
                    continue
                try:
                    frames = stream.decode(packet)
                except av.FFmpegError:
                    continue
                for frame in frames:
                    kind = frame.format.name, frame.layout.name, frame.rate
                    if resampler is None or kind != heard:  # broadcasts change in mid-stream
                        resampler = av.AudioResampler("flt", self.layout, rate)
                        heard = kind
                    for block in resampler.resample(frame):
                        time = None if block.pts is None else block.time
                        yield time, block.to_ndarray().reshape(-1, self.channels)
        except (av.FFmpegError, IndexError, ValueError):
            return


def find_sound(path: Path, starts_at: float) -> SoundTrack | None:
    """The first track that can be decoded."""
    container, _ = open_video(path)
    with container:
        for stream in container.streams.audio:
            codec = stream.codec_context
            if codec is not None and codec.sample_rate and codec.layout.nb_channels:
                channels, layout = codec.layout.nb_channels, codec.layout.name
                layout = PLAIN.get(channels) or SAME_SPEAKERS.get(layout, layout)
                name, rate = codec.codec.canonical_name, codec.sample_rate
                return SoundTrack(path, stream.index, rate, channels, name, starts_at, layout)
    return None
