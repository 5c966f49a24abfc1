"""The Python API, as a program would use it."""

import tracemalloc

import numpy as np
import pytest

import videotex
from tests.clips import frames_of, waves, write


def test_a_file_becomes_a_file(tmp_path):
    source = write(tmp_path / "sea.mkv", waves(60))
    result = videotex.loop(str(source), str(tmp_path / "new" / "folder" / "loop.mp4"))

    assert result.output.is_file()
    assert (result.width, result.height, result.fps, result.method) == (64, 48, 25, "transition")
    assert frames_of(result).shape == (result.frame_count, 48, 64, 3)
    assert len(result.plan) == result.period


@pytest.mark.parametrize(
    "video",
    [
        waves(30, period=18),
        waves(30, period=18)[..., 0],
        waves(30, period=18)[..., :1],
        waves(30, period=18).astype(np.uint16) * 257,
        waves(30, period=18).astype(np.float32) / 255,
    ],
)
def test_an_array_comes_back_in_its_own_form_and_is_not_changed(video):
    before = video.copy()
    out = frames_of(videotex.loop(video))
    assert (out.dtype, out.shape[1:]) == (video.dtype, video.shape[1:])
    assert any(np.allclose(out[0], frame, atol=1e-4) for frame in video)
    assert np.array_equal(video, before)


def test_the_same_job_gives_the_same_frames():
    assert np.array_equal(*(frames_of(videotex.loop(waves(60), seed=1)) for _ in range(2)))


def test_start_end_crop_and_scale(tmp_path):
    source = write(tmp_path / "sea.mkv", waves(100))
    result = videotex.loop(source, start="1s", end="75f", crop="40x32+8+4", scale=0.5)
    assert 25 <= result.source_frames.start < result.source_frames.stop <= 75
    assert frames_of(result).shape[1:] == (16, 20, 3)


def test_frames_are_rendered_without_holding_the_clip():
    result = videotex.loop(waves(300, 120, 160, period=290), duration="290f", repeat=2)
    tracemalloc.start()
    count = sum(1 for _ in result.frames())
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert count == 580 and peak < 0.8 * 290 * 120 * 160 * 3


@pytest.mark.parametrize(
    ("source", "options", "message"),
    [
        (waves(9), {}, "has 9 frames, and at least 10 are needed"),
        (np.concatenate([waves(8, seed=n) for n in range(3)]), {}, "between scene cuts has 8"),
        (waves(20), {"duration": "17f", "method": "transition"}, "at most 16"),
        (waves(20), {"duration": 0}, "at least 6"),
        (waves(20), {"start": "20f"}, "has 20 frames"),
        (waves(20), {"start": 2, "end": 1}, "later end"),
        (waves(20), {"crop": "64x48+2+0"}, "inside the frame"),
        (waves(20, 2, 2), {}, "from 8 to"),
        (waves(20), {"durration": 1}, "Did you mean duration"),
        (waves(20)[0, 0, 0], {}, "shape"),
        (waves(1)[0], {}, "is a still"),
        (waves(20).astype(int), {}, "type is int64"),
        (waves(20) * np.nan, {}, "no number"),
        (np.full((20, 16, 16), np.nan), {}, "no number"),
        (None, {}, "path of a file"),
        ("a.mp4", {"fps": 30}, "fps is for image sequences"),
    ],
)
def test_bad_input_is_named(source, options, message):
    with pytest.raises(videotex.InputError, match=message):
        videotex.loop(source, **options)
