"""Sound on its way into a file."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from itertools import chain

import av
import numpy as np
from av.audio.stream import AudioStream
from av.container import OutputContainer

from videotex.media.writing.channels import LOSSY, is_placed, stored_as, usual_layout

USUAL_RATE = 48000
AAC_BITS, OPUS_BITS = 96_000, 80_000  # a second, for each channel
SAMPLES = {"aac": "fltp", "libopus": "flt", "libvorbis": "fltp", "alac": "s32p"}
BLOCK = 4096  # samples, for an encoder that takes any number
ROLL = 2  # blocks from across a loop's wrap, so that AAC does not start from silence
RUN_UP = 32  # blocks encoded before the wrap: the coder is coarse for a while after its start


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
    layout: str | None = None  # FFmpeg's name, if not the usual one for so many channels


class SoundWriter:
    """Encodes a sound bit by bit, so that it can be stored between the pictures."""

    def __init__(
        self, container: OutputContainer, encoder: str, sound: Sound, bits: int | None = None
    ) -> None:
        self._layout = usual_layout(sound.channels)
        if sound.layout and is_placed(sound.layout):
            self._layout = sound.layout
        if container.format.name == "mp4" and encoder not in LOSSY and not is_placed(self._layout):
            self._layout = hex(2**sound.channels - 1)  # it takes no channel that has no speaker
        encoder, layout = stored_as(container.format.name, encoder, self._layout)
        self._folded = encoder in LOSSY and not is_placed(self._layout)
        stream = container.add_stream(encoder, sound.rate, layout=layout)
        assert isinstance(stream, AudioStream)
        codec = stream.codec_context
        codec.time_base = Fraction(1, sound.rate)
        if encoder in LOSSY:
            usual = codec.layout.nb_channels * (AAC_BITS if encoder == "aac" else OPUS_BITS)
            codec.bit_rate = min(bits or usual, usual)
        if encoder == "libopus" and codec.layout.nb_channels > 2:
            codec.options = {"mapping_family": "1"}  # or FFmpeg muddles 5.0 and 6.1
        codec.format = SAMPLES.get(encoder, "s32")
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
        samples, layout = np.clip(sound.samples(start, stop), -1, 1), self._layout
        if self._folded:  # FFmpeg cannot mix down channels that have no places
            samples = np.stack([samples[:, side::2].mean(1) for side in (0, 1)], 1)
            layout = "stereo"
        frame = av.AudioFrame.from_ndarray(samples.astype(np.float32).reshape(1, -1), "flt", layout)
        frame.sample_rate, frame.pts, frame.time_base = sound.rate, start, Fraction(1, sound.rate)
        return frame
