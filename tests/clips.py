"""Generated footage, and a reader and writer that owe nothing to the code under test."""

from fractions import Fraction
from functools import lru_cache
from pathlib import Path

import av
import numpy as np
import pytest

FOOTAGE = Path(__file__).parents[2] / "shared" / "footage"
needs_footage = pytest.mark.skipif(
    not FOOTAGE.is_dir(), reason="no real footage beside the project"
)


def waves(frames, height=48, width=64, seed=0, period=None):
    """Coloured ripples that never repeat, or that repeat exactly every `period` frames."""
    rng = np.random.default_rng(seed)
    t, y, x = np.ogrid[:frames, :height, :width]
    planes = np.zeros((3, frames, height, width), np.float32)
    for wave in range(10):
        across, down = rng.uniform(-20, 20, 2) / max(height, width)
        if period:
            turn = 2 * np.pi * (1 + wave % 3) * (t % period) / period
        else:
            turn = rng.uniform(0.15, 0.6) * t
        phase = (across * x + down * y + rng.uniform(0, 7) - turn).astype(np.float32)
        ripple = np.sin(phase)
        for plane, depth in zip(planes, rng.uniform(6, 14, 3).astype(np.float32), strict=True):
            plane += ripple * depth
    lit = zip(planes, rng.uniform(90, 160, 3), strict=True)
    return np.stack([np.clip(plane + level, 0, 255).astype(np.uint8) for plane, level in lit], -1)


def write(
    path,
    video,
    codec="ffv1",
    pix_fmt="yuv420p",
    rate=25,
    options=None,
    setup=None,
    ticks=None,
    **kw,
):
    """`ticks` places the frames unevenly, in periods of `rate`."""
    layout = "rgba" if video.shape[-1] == 4 else "rgb24"
    with av.open(f"file:{path}", "w", **kw) as container:
        stream = container.add_stream(codec, Fraction(rate), options)
        stream.codec_context.height, stream.codec_context.width = video.shape[1:3]
        stream.codec_context.pix_fmt = pix_fmt
        if setup:
            setup(stream)
        for index, picture in enumerate(video):
            frame = av.VideoFrame.from_ndarray(np.ascontiguousarray(picture), layout)
            frame.pts = None if ticks is None else ticks[index]
            container.mux(stream.encode(frame))
        container.mux(stream.encode())
    return path


def tagged(matrix, full_range, primaries, transfer, aspect=1):
    def setup(stream):
        codec = stream.codec_context
        codec.colorspace, codec.color_range = matrix, 2 if full_range else 1
        codec.color_primaries, codec.color_trc = primaries, transfer
        codec.sample_aspect_ratio = Fraction(aspect)

    return setup


def tags(path):
    frame = decode(path)[0]
    return frame.colorspace, frame.color_range, frame.color_primaries, frame.color_trc


def decode(path):
    with av.open(f"file:{path}") as container:
        return list(container.decode(video=0))


def read(path, pix_fmt="rgb24"):
    """All frames as one array; in the file's own planes if `pix_fmt` is None."""
    return np.stack([frame.to_ndarray(format=pix_fmt) for frame in decode(path)])


def frames_of(result):
    return np.stack(list(result.frames()))


def steps(video):
    """The root-mean-square change from each frame to the next."""
    change = np.diff(video.astype(np.float32), axis=0).reshape(len(video) - 1, -1)
    return np.sqrt((change**2).mean(1))


def error(a, b):
    return np.abs(a.astype(np.float32) - b).mean()


def blobs(*shape, seed=0, size=3.0):
    """Smooth RGB noise that wraps along every axis: a texture with no structure."""
    return _blobs(shape, seed, size).copy()


@lru_cache(maxsize=4)
def _blobs(shape, seed, size):
    field = np.random.default_rng(seed).normal(size=(3, *shape))
    for n in shape[::-1]:  # Blur the last axis round its ring, and make it the first.
        kernel = np.fft.ifft(np.exp(-2 * (np.pi * size * np.fft.fftfreq(n)) ** 2)).real
        field = kernel[np.subtract.outer(np.arange(n), np.arange(n))] @ field.reshape(-1, n).T
    field *= 35 / field.std()
    field += 128
    return field.clip(0, 255, out=field).astype(np.uint8).reshape(*shape, 3)


def seascape(frames, height=48, width=64):
    """A pale sky over dark ripples, with the horizon a third of the way down."""
    video = blobs(frames, height, width, size=2) // 3
    video[:, : height // 3] = 215 + video[:, : height // 3] // 8
    return video


def detail(video):
    return np.abs(np.diff(video.astype(np.float32), axis=-2)).mean()


def with_sound(path, video, samples, rate=25, hertz=48000, codec="pcm_s16le", delay=0):
    """`samples` are (n,) or (n, channel) floats, and start `delay` samples after the picture."""
    samples = np.float32(samples).reshape(len(samples), -1)
    layout = {1: "mono", 2: "stereo", 6: "5.1"}[samples.shape[1]]
    with av.open(f"file:{path}", "w") as container:
        picture = container.add_stream("ffv1", Fraction(rate))
        picture.codec_context.height, picture.codec_context.width = video.shape[1:3]
        sound = container.add_stream(codec, hertz, layout=layout)
        for frame in video:
            container.mux(picture.encode(av.VideoFrame.from_ndarray(frame, "rgb24")))
        block = av.AudioFrame.from_ndarray(samples.reshape(1, -1), "flt", layout)
        block.sample_rate, block.pts = hertz, delay
        container.mux(sound.encode(block) + sound.encode() + picture.encode())
    return path


def heard(path):
    """(n, channel) samples and their rate. AAC's last block is cut to the stated length."""
    with av.open(path) as container:
        stream = container.streams.audio[0]
        resampler = av.AudioResampler("fltp")
        blocks = [b.to_ndarray() for f in container.decode(stream) for b in resampler.resample(f)]
        rate = stream.codec_context.sample_rate
        stated = stream.duration and round(stream.duration * stream.time_base * rate)
        return np.hstack(blocks).T[:stated], rate
