import json
from fractions import Fraction

import av
import numpy as np
import pytest
from PIL import Image

import videotex
from tests.clips import blobs, frames_of, heard, read, steps, waves, with_sound, write
from videotex.cli.main import main


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def numbers_of(frames, among):
    return [next(n for n, other in enumerate(among) if np.array_equal(x, other)) for x in frames]


@pytest.mark.parametrize(
    ("rate", "count", "strides"), [(15, 20, {2}), (12, 16, {2, 3}), (60, 80, {0, 1})]
)
def test_another_rate_keeps_the_speed_and_closes_evenly(rate, count, strides):
    source, options = waves(70), {"duration": "40f", "lossless": True}
    own = frames_of(videotex.loop(source, **options))
    result = videotex.loop(source, "out.mkv", output_fps=rate, repeat=2, **options)
    shown = numbers_of(read("out.mkv"), own)
    assert (result.fps, result.period, result.frame_count) == (rate, count, 2 * count)
    assert len(shown) == 2 * count and set(np.diff(shown) % 40) == strides
    assert numbers_of(result.frames(), own) == shown
    with av.open("out.mkv") as file:
        assert file.streams.video[0].guessed_rate == rate


def test_the_sound_of_a_cycle_is_as_long_as_its_pictures():
    source = with_sound("in.mkv", waves(60), 0.3 * np.sin(np.arange(115_200) / 20))
    result = videotex.loop(source, "out.mkv", duration="31f", output_fps=10, repeat=3)
    samples, rate = heard("out.mkv")
    assert result.frame_count == 36 and len(samples) == pytest.approx(3.6 * rate, abs=5)
    assert np.abs(np.diff(samples[:, 0])).max() < 0.03


def test_a_sheet_has_a_cycle_row_by_row_with_its_alpha(capsys):
    video = np.concatenate([waves(60, 21, 30), blobs(60, 21, 30)[..., :1]], -1)
    write("in.mkv", video, pix_fmt="bgra")
    own = frames_of(videotex.loop("in.mkv", duration="32f", plan="a.plan"))
    assert main(["render", "a.plan", "-o", "s.png", "--sheet", "4x2", "--report", "r.html"]) == 0
    assert "4x2 cells of 30x21; play them at 6.25 fps" in capsys.readouterr().out
    with Image.open("s.png") as sheet:
        assert not getattr(sheet, "is_animated", False)
        cells = np.asarray(sheet).reshape(2, 21, 4, 30, 4).swapaxes(1, 2).reshape(8, 21, 30, 4)
    assert np.array_equal(cells, own[::4])

    main(["render", "a.plan", "-o", "s.webp", "--sheet", "3x3", "--json"])
    facts = json.loads(capsys.readouterr().out)
    assert (facts["sheet"], facts["width"], facts["frame_count"]) == ([3, 3], 90, 9)
    assert facts["fps"] == pytest.approx(9 / 32 * 25)


def test_a_sheet_with_too_many_cells_warns():
    result = videotex.loop(waves(30), "s.png", duration="12f", sheet=(4, 4))
    assert result.fps == Fraction(40) and "16 cells for 12 frames" in result.warnings[-1]
    assert (steps(frames_of(result)) == 0).sum() == 4


@pytest.mark.parametrize(
    ("output", "options", "message"),
    [
        ("o.mp4", {"sheet": "4x2"}, "not one still"),
        ("o%d.png", {"sheet": "4x2"}, "not one still"),
        ("o.png", {"sheet": "1x1"}, "COLUMNSxROWS"),
        ("o.png", {"sheet": "300x1"}, "past the limit of 16384"),
        ("o.png", {"sheet": "4x2", "output_fps": 10}, "cells decide its rate"),
        ("o.png", {"sheet": "4x2", "repeat": 2}, "holds one cycle"),
        ("o.gif", {"output_fps": 0}, "frames a second"),
    ],
)
def test_what_cannot_be_delivered_is_refused(output, options, message, tmp_path):
    with pytest.raises(videotex.InputError, match=message):
        videotex.loop(waves(20), output, **options)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("options", [{"sheet": "2x2"}, {"output_fps": 10}])
def test_a_still_has_no_rate_and_no_cells(options):
    with pytest.raises(videotex.InputError, match="is a still"):
        videotex.enlarge(blobs(32, 32), "o.png", size="40x40", **options)
