"""A video's colours and alpha are those that its tags and its other tracks give it."""

from fractions import Fraction

import av
import numpy as np
import pytest
from PIL import Image

import videotex
from tests.clips import error, tagged, waves, write
from videotex import InputError
from videotex.media.clip import PQ
from videotex.media.reading.original import open_original

GREEN = np.array([30, 200, 90])


def flat(path, signal, codec, tags, full=False, depth=8):
    """Frames of one luma, from 0 to 1, and two chromas round 0."""
    unit, peak = 2 ** (depth - 8), 2**depth - 1
    spans = [peak] * 3 if full else np.multiply([219, 224, 224], unit)
    samples = np.rint(np.multiply(signal, spans) + np.multiply([16 * (not full), 128, 128], unit))
    pixels, sample = ("yuv420p", np.uint8) if depth == 8 else ("yuv420p10le", np.uint16)
    with av.open(path, "w") as file:
        stream = file.add_stream(codec, 25, width=32, height=32, pix_fmt=pixels)
        tagged(tags[0], full, *tags[1:])(stream)
        for _ in range(4):
            frame = av.VideoFrame(32, 32, pixels)
            for plane, value in zip(frame.planes, samples, strict=True):
                np.frombuffer(plane, sample)[:] = value
            frame.colorspace, frame.color_range = tags[0], 1 + full
            file.mux(stream.encode(frame))
        file.mux(stream.encode())
    return path


def shown(path):
    clip, _ = open_original(path)
    picture = clip.to_array(next(clip.frames(1)))
    return picture.mean((0, 1)) * 255 / np.iinfo(picture.dtype).max


def differences(rgb, red, blue):
    luma = np.dot(rgb, [red, 1 - red - blue, blue])
    return luma, (rgb[2] - luma) / (2 - 2 * blue), (rgb[0] - luma) / (2 - 2 * red)


@pytest.mark.parametrize("full", [False, True])
@pytest.mark.parametrize("codec", ["libvpx", "libvpx-vp9"])
@pytest.mark.parametrize(("matrix", "shares"), [(1, (0.2126, 0.0722)), (6, (0.299, 0.114))])
def test_a_webm_s_colours_are_its_container_s(tmp_path, codec, full, matrix, shares):
    path = flat(tmp_path / "a.webm", differences(GREEN / 255, *shares), codec, (matrix, 2, 2), full)
    assert shown(path) == pytest.approx(GREEN, abs=3)


def ycgco(r, g, b):
    return g / 2 + (r + b) / 4, g / 2 - (r + b) / 4, (r - b) / 2


def constant_luminance(*rgb):
    light = ((np.array(rgb) + 0.099) / 1.099) ** (1 / 0.45)
    luma = 1.099 * np.dot(light, [0.2627, 0.678, 0.0593]) ** 0.45 - 0.099
    blue, red = rgb[2] - luma, rgb[0] - luma
    return luma, blue / (1.9404 if blue < 0 else 1.5816), red / (1.7184 if red < 0 else 0.9936)


def ictcp(*rgb):
    root = np.array(rgb) ** (1 / 78.84375)
    light = ((root - 0.8359375) / (18.8515625 - 18.6875 * root)) ** (1 / 0.1593017578125)
    cones = (np.array([[1688, 2146, 262], [683, 2951, 462], [99, 309, 3688]]) @ light / 4096) ** (
        0.1593017578125
    )
    coded = ((0.8359375 + 18.8515625 * cones) / (1 + 18.6875 * cones)) ** 78.84375
    return np.array([[2048, 2048, 0], [6610, -13613, 7003], [17933, -17390, -543]]) @ coded / 4096


@pytest.mark.parametrize("full", [False, True])
@pytest.mark.parametrize(
    ("coding", "tags", "depth"),
    [
        (ycgco, (8, 2, 2), 8),
        (constant_luminance, (10, 9, 14), 10),
        (constant_luminance, (13, 9, 14), 10),
        (lambda *rgb: differences(rgb, 0.229, 0.0793), (12, 12, 1), 8),
        (ictcp, (14, 9, PQ), 10),
    ],
)
def test_a_rare_matrix_is_converted(tmp_path, coding, tags, depth, full):
    for colour in (np.array([110, 160, 130]), np.array([170, 100, 150])):
        path = flat(tmp_path / "a.mkv", coding(*colour / 255), "ffv1", tags, full, depth)
        assert shown(path) == pytest.approx(colour, abs=2.5)
    assert "matrix" in open_original(path)[0].notes[0]


def test_a_matrix_that_cannot_be_converted_is_named(tmp_path):
    with pytest.raises(InputError, match="is SMPTE ST 2085"):
        open_original(flat(tmp_path / "a.mkv", (0.5, 0, 0), "ffv1", (11, 9, PQ)))


@pytest.mark.parametrize("premultiplied", [False, True])
def test_an_animated_avif_keeps_its_alpha(tmp_path, premultiplied):
    video = np.concatenate([waves(6), np.full((6, 48, 64, 1), 255, np.uint8)], -1)
    options = {"quality": 95, "speed": 10, "alpha_premultiplied": premultiplied, "duration": 40}

    def opened():
        first, *rest = map(Image.fromarray, video)
        first.save(tmp_path / "a.avif", save_all=True, append_images=rest, **options)
        return open_original(tmp_path / "a.avif")[0]

    assert not opened().format.alpha
    for number in range(1, 6):
        video[number, :, : 8 * number, 3] = 128
    clip = opened()
    frames = np.stack([clip.to_array(frame) for frame in clip.frames(2)])
    assert error(frames[..., 3], video[2:, ..., 3]) < 1 and error(frames, video[2:]) < 3


@pytest.mark.parametrize("mode", ["left_right", "bottom_top"])
def test_a_stereo_webm_keeps_its_square_pixels(tmp_path, mode):
    def stereo(stream):
        stream.metadata["stereo_mode"] = mode
        stream.codec_context.sample_aspect_ratio = Fraction(1)

    source = write(tmp_path / "a.mkv", waves(24, period=12), setup=stereo)
    assert open_original(source)[0].format.pixel_aspect == 1
    with av.open(videotex.loop(source, tmp_path / "b.webm", quality="draft").output) as file:
        (stream,) = file.streams.video
        assert (stream.metadata["stereo_mode"], stream.sample_aspect_ratio) == (mode, 1)
