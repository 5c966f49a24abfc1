from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import videotex
from tests.clips import blobs, heard, with_sound, write
from videotex.jobs.delivery.rate_control import EncoderRange, EncoderSettings, fitted
from videotex.jobs.options.values import file_size


@pytest.fixture(scope="module")
def plan(tmp_path_factory):
    folder = tmp_path_factory.mktemp("fitting")
    source = write(folder / "in.mkv", blobs(30, 72, 128, size=1.2), rate=30)
    videotex.loop(source, duration="16f", plan=folder / "a.plan")
    return folder / "a.plan"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize(
    ("name", "share", "words"),
    [
        ("o.mp4", 0.5, "crf is"),
        ("o.mp4", 0.15, "the size is"),
        ("o.webm", 0.5, "crf is"),
        ("o.webp", 0.15, "15 fps"),
        ("o.gif", 0.85, "colours"),
        ("o.gif", 0.15, "the size is"),
    ],
)
def test_a_file_comes_close_under_its_limit_and_says_what_it_gave_up(plan, name, share, words):
    limit = int(share * videotex.render(plan, name).output.stat().st_size)
    result = videotex.render(plan, name, max_size=limit, overwrite=True)
    assert 0.6 * limit <= Path(name).stat().st_size <= limit and words in result.notes[-1]
    assert result.frame_count / result.fps == Fraction(16, 30)
    assert share < 0.5 or (result.width, result.fps) == (128, 30)
    assert [path.name for path in Path().iterdir()] == [name]


def test_a_file_that_fits_is_left_as_it_is(plan):
    videotex.render(plan, "plain.mp4")
    assert videotex.render(plan, "o.mp4", max_size="3MB").notes == ()
    assert Path("o.mp4").read_bytes() == Path("plain.mp4").read_bytes()


def test_nothing_is_written_if_nothing_usable_fits(plan):
    Path("o.gif").write_text("older")
    with pytest.raises(videotex.InputError, match=r"nothing usable fits.*o\.gif would still be"):
        videotex.render(plan, "o.gif", max_size="1kB", overwrite=True)
    assert [path.read_text() for path in Path().iterdir()] == ["older"]


def test_sound_takes_its_share():
    noise = np.random.default_rng(0).uniform(-0.3, 0.3, (96_000, 2))
    source = with_sound("in.mkv", blobs(50, 48, 64), noise)
    result = videotex.loop(source, "o.mp4", duration="1s", repeat=4, max_size="60kB")
    assert Path("o.mp4").stat().st_size <= 60_000 and "32 kbit/s" in result.notes[-1]
    assert len(heard("o.mp4")[0]) == 4 * 48_000


def test_a_still_and_a_sheet_can_be_fitted_too(plan):
    videotex.enlarge(blobs(100, 100, size=1), "o.jpg", size="160x100", max_size="9kB")
    result = videotex.render(plan, "o.webp", sheet="2x2", max_size="12kB")
    assert Path("o.jpg").stat().st_size <= 9000 and Path("o.webp").stat().st_size <= 12_000
    with Image.open("o.webp") as sheet:
        assert sheet.size == (result.width, result.height)


@pytest.mark.parametrize("seed", range(30))
def test_the_search_ends_near_the_limit_whatever_the_encoder(seed):
    rng, allowed = (
        np.random.default_rng(seed),
        EncoderRange((18, 32, 38), (1080, 1920), Fraction(30)),
    )
    by_crf, by_area, by_rate = rng.uniform((4, 0.6, 0.2), (9, 1.3, 1))
    tries = []

    def size_of(settings):
        tries.append(settings)
        area = np.prod(settings.shape or allowed.shape) / np.prod(allowed.shape)
        quality = 2 ** ((18 - (settings.quality or 18)) / by_crf)
        return int(1e8 * quality * area**by_area * float((settings.rate or 30) / 30) ** by_rate)

    limit = int(10 ** rng.uniform(6.3, 7.99))
    settings, size = fitted(limit, allowed, size_of)
    assert 0.7 * limit <= size <= limit and len(tries) <= 8 and settings != EncoderSettings()


@pytest.mark.parametrize(
    ("text", "size"),
    [("3MB", 3_000_000), ("1.5 mb", 1_500_000), ("500k", 500_000), ("2MiB", 2**21)],
)
def test_sizes_are_decimal(text, size):
    assert file_size(text) == size


@pytest.mark.parametrize(
    ("output", "options", "message"),
    [
        ("o.mp4", {"max_size": "3"}, "with its unit"),
        ("o.mp4", {"max_size": "3MB", "lossless": True}, "Drop one"),
        ("o.png", {"max_size": "3MB"}, "no quality to give up"),
        ("o%d.jpg", {"max_size": "3MB"}, "no quality to give up"),
        (None, {"max_size": "3MB"}, "no output"),
    ],
)
def test_a_limit_that_cannot_apply_is_refused(plan, output, options, message):
    with pytest.raises(videotex.InputError, match=message):
        videotex.render(plan, output, **options)
