"""A source's sound track, and sound on its way into a file."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from itertools import chain
from pathlib import Path
from tempfile import TemporaryFile

import av
import numpy as np
from av.audio.stream import AudioStream
from av.container import InputContainer, OutputContainer

from videotex.media.reading.container import open_video

LAYOUTS = {1: "mono", 2: "stereo", 6: "5.1", 8: "7.1"}  # any other is mixed down to stereo
USUAL_RATE = 48000
LEAD_IN = 2  # seconds that a decoder gets to settle
GAP = 0.04  # seconds; timestamps that are further from the count of samples win
AAC_BITS, OPUS_BITS = 96_000, 80_000  # a second, for each channel
BLOCK = 4096  # samples, for an encoder that takes any number
ROLL = 2  # blocks from across a loop's wrap, so that AAC does not start from silence
RUN_UP = 32  # blocks encoded before the wrap: the coder is coarse for a while after its start


@dataclass(frozen=True)
class SoundTrack:
    path: Path
    index: int
    rate: int
    channels: int
    codec: str
    starts_at: float  # when the first picture is shown, on the file's clock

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
                        resampler = av.AudioResampler("flt", LAYOUTS[self.channels], rate)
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
                channels = codec.layout.nb_channels if codec.layout.nb_channels in LAYOUTS else 2
                name = codec.codec.canonical_name
                return SoundTrack(path, stream.index, codec.sample_rate, channels, name, starts_at)
    return None


def rate_for(encoder: str, rate: int) -> int:
    """`rate`, if the encoder takes it."""
    return (
        rate if rate in (av.Codec(encoder, "w").audio_rates or range(8000, 192_001)) else USUAL_RATE
    )


@dataclass(frozen=True)
class Sound:
    """What an output is to play."""

    rate: int
    channels: int
    length: int  # samples
    loops: bool
    samples: Callable[[int, int], np.ndarray]
    """(stop - start, channel) floats. A loop goes on for a while past both of its ends."""


class SoundWriter:
    """Encodes a sound bit by bit, so that it can be stored between the pictures."""

    def __init__(self, container: OutputContainer, encoder: str, sound: Sound) -> None:
        stream = container.add_stream(encoder, sound.rate, layout=LAYOUTS[sound.channels])
        assert isinstance(stream, AudioStream)
        codec = stream.codec_context
        codec.time_base = Fraction(1, sound.rate)
        if encoder in ("aac", "libopus"):
            codec.bit_rate = sound.channels * (AAC_BITS if encoder == "aac" else OPUS_BITS)
        codec.format = {"aac": "fltp", "libopus": "flt", "alac": "s32p"}.get(encoder, "s32")
        self._container, self._stream, self._sound = container, stream, sound
        self._packets = self._encoded(ROLL * 1024 if encoder == "aac" and sound.loops else 0)
        self._written = 0

    def write_until(self, seconds: Fraction | None) -> None:
        """None for all that is left."""
        while seconds is None or self._written < seconds * self._sound.rate:
            packet = next(self._packets, None)
            if packet is None:
                return
            self._written = packet.pts or 0
            self._container.mux(packet)

    def _encoded(self, roll: int) -> Iterator[av.Packet]:
        """What lies outside the sound's length is cut off by the container's edit list."""
        length = self._sound.length
        starts = range(-RUN_UP * 1024 if roll else 0, length + roll, BLOCK)
        frames = (self._frame(start, min(start + BLOCK, length + roll)) for start in starts)
        for frame in chain(frames, [None]):
            for packet in self._stream.encode(frame):
                if not roll:
                    yield packet
                elif packet.pts is not None and -roll <= packet.pts < length:
                    packet.duration = min(packet.duration or 0, length - packet.pts)
                    yield packet

    def _frame(self, start: int, stop: int) -> av.AudioFrame:
        sound = self._sound
        samples = np.clip(sound.samples(start, stop), -1, 1).astype(np.float32).reshape(1, -1)
        frame = av.AudioFrame.from_ndarray(samples, "flt", LAYOUTS[sound.channels])
        frame.sample_rate, frame.pts, frame.time_base = sound.rate, start, Fraction(1, sound.rate)
        return frame
