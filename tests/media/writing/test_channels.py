"""Sound of any number of channels goes into every container, each channel to its speaker."""

from fractions import Fraction

import av
import numpy as np
import pytest

import videotex
from tests.clips import waves
from videotex.media.reading.original import open_original
from videotex.media.writing.codecs import Wishes
from videotex.media.writing.formats import choose_format
from videotex.media.writing.sound import Sound
from videotex.media.writing.video import write_video

RATE, LENGTH = 48000, 23040


def names(layout):
    return [channel.name for channel in av.AudioLayout(layout).channels]


def surround(path, layout):
    """Each channel hums the same low note, which an LFE can hold, at a level of its own."""
    levels = 0.04 * np.arange(1, len(names(layout)) + 1)
    samples = np.float32(np.sin(2 * np.pi * 50 * np.arange(LENGTH) / RATE)[:, None] * levels)
    with av.open(path, "w") as container:
        picture = container.add_stream("png", Fraction(25), width=32, height=32, pix_fmt="rgb24")
        sound = container.add_stream("pcm_s16le", RATE, layout=layout)
        for frame in waves(12, 32, 32):
            container.mux(picture.encode(av.VideoFrame.from_ndarray(frame, "rgb24")))
        block = av.AudioFrame.from_ndarray(samples.reshape(1, -1), "flt", layout)
        block.sample_rate, block.pts = RATE, 0
        container.mux(sound.encode(block) + sound.encode() + picture.encode())
    return path, levels


def loudness(path):
    with av.open(path) as container:
        stream = container.streams.audio[0]
        resampler, layout = av.AudioResampler("flt"), stream.codec_context.layout.name
        blocks = [b.to_ndarray() for f in container.decode(stream) for b in resampler.resample(f)]
    samples = np.hstack(blocks).reshape(-1, len(names(layout)))
    return layout, np.sqrt(2) * samples[4800:14400].std(0)


def copied(source, path, lossless):
    clip = open_original(source)[0]
    track = clip.sound()
    samples, _ = track.read(0, LENGTH, RATE)
    sound = Sound(RATE, track.channels, LENGTH, False, lambda a, b: samples[a:b], track.layout)
    how = choose_format(path, clip.format, Wishes(lossless))
    write_video(path, clip.frames, 12, clip.format, how, sound=sound)
    return path


@pytest.mark.parametrize("suffix", [".mp4", ".mov", ".mkv", ".webm"])
def test_a_lossless_loop_keeps_7_1(tmp_path, suffix):
    source, levels = surround(tmp_path / "in.mov", "7.1")
    result = videotex.loop(source, tmp_path / f"a{suffix}", lossless=True, repeat=3)
    layout, found = loudness(result.output)
    assert len(names(layout)) == 8 and found / found[-1] == pytest.approx(levels / 0.32, abs=0.06)


@pytest.mark.parametrize("suffix", [".mp4", ".mov", ".mkv"])
@pytest.mark.parametrize(
    "layout", ["2.1", "3.0", "4.0", "quad", "5.0", "5.1(side)", "6.1", "7.1", "7.1.4", "9 channels"]
)
def test_lossless_sound_keeps_every_channel(tmp_path, layout, suffix):
    source, levels = surround(tmp_path / "in.mov", layout)
    stored, found = loudness(copied(source, tmp_path / f"a{suffix}", True))
    assert found == pytest.approx(levels, abs=1e-3)
    if len(levels) <= 8:
        assert stored.removesuffix("(side)") == layout.removesuffix("(side)")


@pytest.mark.parametrize("suffix", [".mp4", ".webm"])
@pytest.mark.parametrize(
    ("layout", "places"),
    [
        ("2.1", [0, 1, 3]),
        ("4.0", [0, 1, 2, 4]),
        *((layout, None) for layout in ("3.0", "quad", "5.0", "5.1(side)", "6.1", "7.1")),
    ],
)
def test_lossy_sound_keeps_each_channel_at_its_speaker(tmp_path, layout, places, suffix):
    source, levels = surround(tmp_path / "in.mov", layout)
    stored, found = loudness(copied(source, tmp_path / f"a{suffix}", False))
    if stored == "6.1(back)":  # newer decoders give the same speakers in this order
        found = found[[0, 1, 2, 3, 6, 4, 5]]
    assert found[places or slice(None)] == pytest.approx(levels, abs=0.015)


@pytest.mark.parametrize("suffix", [".mp4", ".webm"])
@pytest.mark.parametrize(("layout", "channels"), [("7.1.4", 8), ("9 channels", 2)])
def test_more_channels_than_lossy_sound_holds_are_mixed_down(tmp_path, layout, channels, suffix):
    source, _ = surround(tmp_path / "in.mov", layout)
    _, found = loudness(copied(source, tmp_path / f"a{suffix}", False))
    assert len(found) == channels and found.min() > 0.01
