"""Fades, repeated frames and black bars are found, and what merely resembles them is not."""

from fractions import Fraction

import numpy as np
import pytest

from tests.clips import FOOTAGE, blobs, needs_footage, waves, write
from videotex.analysis.edits.bars import find_picture
from videotex.analysis.edits.fades import find_fades
from videotex.analysis.edits.repeats import find_cadence
from videotex.jobs.inputs.opening import open_source
from videotex.progress import silent

T = np.arange(120)
EASES = {"linear": lambda u: u, "smooth": lambda u: u * u * (3 - 2 * u), "in": lambda u: u * u}
RAMPS = {
    "ends": np.minimum(T, 120 - T) / 20,
    "held": np.minimum(T - 10, 105 - T) / 12,
    "dip": (abs(T - 60) - 2) / 10,
    "cut short": (T + 4) / 20,
}


def fades_in(video):
    source = open_source(np.rint(video.clip(0, 255)).astype(np.uint8))
    return find_fades(source.proxy(silent).thumbnails[..., 0], source.clip.format)


def flame(sizes):
    """As bright at any size, on black."""
    y, x = np.ogrid[-24:24, -32:32]
    shape = (sizes[:, None, None] - np.hypot(y, 2 * x)).clip(0, 4)[..., None] / 4
    return (shape * (100 + waves(len(sizes)) // 2)).astype(np.uint8)


@pytest.mark.parametrize(("colour", "level"), [("black", 0), ("white", 255)])
@pytest.mark.parametrize("ease", EASES)
@pytest.mark.parametrize("ramp", RAMPS)
def test_a_fade_is_found_from_end_to_end(ramp, ease, colour, level):
    gain = EASES[ease](RAMPS[ramp].clip(0, 1))
    fades = fades_in(level + (waves(120) - float(level)) * gain[:, None, None, None])
    kept = np.ones(120, bool)
    for fade in fades:
        kept[fade.frames.start : fade.frames.stop] = False
    assert {fade.colour for fade in fades} == {colour}
    assert gain[kept].min() > 0.96 and kept.sum() >= (gain == 1).sum() - 12


@pytest.mark.parametrize(
    "gain",
    [
        pytest.param(1 - T / 135, id="sunset"),
        pytest.param(0.6 + T / 300, id="drift"),
        pytest.param(0.25 + 0.9 * np.exp(-(((T - 60) / 12) ** 2)), id="flare"),
        pytest.param(1 + 4 * (T >= 60) * 0.5 ** np.abs(T - 60), id="lightning"),
    ],
)
def test_changing_light_is_no_fade(gain):
    assert fades_in(waves(120) * gain[:, None, None, None]) == []


def test_a_flame_that_grows_is_no_fade():
    assert fades_in(flame(np.minimum(T, 22.0))) == []


def cadence_of(path, video, rate):
    source = open_source(write(path, video, "libx264", rate=rate, options={"crf": "24"}))
    return find_cadence(source)


@pytest.mark.parametrize(
    ("own", "rate"),
    [
        (24, 60),
        (25, 30),
        (30, 60),
        (25, 60),
        (24, 30),
        (Fraction(24000, 1001), Fraction(60000, 1001)),
    ],
)
def test_each_repeated_picture_is_picked_once(own, rate, tmp_path):
    shown = np.array([int((n + Fraction(4, 3)) * own / rate) for n in range(120)])
    cadence = cadence_of(tmp_path / "a.mp4", waves(110)[shown], rate)
    assert cadence.share * rate == own
    assert shown[cadence.picks].tolist() == np.unique(shown).tolist()


def test_a_cadence_is_followed_as_it_slips_and_under_a_fade(tmp_path):
    rate = Fraction(30000, 1001)
    shown = np.array([int(n * 25 / rate + 0.45) for n in range(420)])
    video = waves(352, 24, 32)[shown] * (np.arange(420) / 30).clip(0, 1)[:, None, None, None]
    cadence = cadence_of(tmp_path / "a.mp4", video.astype(np.uint8), rate)
    assert cadence.share * rate == 25 and set(np.diff(shown[cadence.picks])[20:]) == {1}


@pytest.mark.parametrize(
    "shown",
    [
        pytest.param(np.repeat(T, np.random.default_rng(0).integers(1, 5, 120))[:120], id="uneven"),
        pytest.param(T.clip(40, None), id="freeze"),
        pytest.param(np.where(T < 50, T // 2, T - 25), id="only at first"),
        pytest.param(T[:80] * 3 // 2, id="dropped"),
    ],
)
def test_other_timing_is_no_cadence(shown, tmp_path):
    assert cadence_of(tmp_path / "a.mp4", waves(120)[shown], 30) is None


def picture_in(origin, clean=True):
    clip = open_source(origin).clip
    return find_picture(clip, range(clip.expected_frames), clean)


@pytest.mark.parametrize("pix_fmt", ["yuv420p", "yuvj420p", "yuv420p10le"])
@pytest.mark.parametrize(("y", "x"), [(0, 20), (14, 0), (10, 22)])
def test_noisy_bars_are_found(y, x, pix_fmt, tmp_path):
    video = np.pad(waves(12), ((0, 0), (y, y), (x, x), (0, 0)))
    video = (video + np.random.default_rng(0).normal(2, 2, video.shape)).clip(0, 255)
    path = write(tmp_path / "a.mp4", video.astype(np.uint8), "libx264", pix_fmt)
    assert picture_in(path) == (64, 48, x, y)


def test_bars_are_found_past_a_fade_to_white_and_above_a_black_sky():
    video = np.pad(waves(60), ((0, 0), (12, 12), (0, 0), (0, 0)))
    video[:, :22, :40] = video[:, :18] = 0
    video = 255 - (255 - video) * (T[:60] / 15).clip(0, 1)[:, None, None, None]
    assert picture_in(video.astype(np.uint8)) == (64, 48, 0, 12)


def test_a_bar_that_ends_within_a_chroma_sample_is_left_out_or_kept_whole(tmp_path):
    path = write(tmp_path / "a.mkv", np.pad(waves(12), ((0, 0), (0, 0), (11, 11), (0, 0))))
    assert picture_in(path) == (62, 48, 12, 0)
    assert picture_in(path, clean=False) == (66, 48, 10, 0)


def test_darkness_is_no_bar():
    night, stripes = waves(12), blobs(48, 70)
    night[:, :20] = 0
    stripes[:, np.arange(70) % 16 < 6] = 0
    assert [picture_in(x) for x in (flame(np.full(12, 18.0)), night, stripes)] == [None] * 3


@needs_footage
@pytest.mark.parametrize("name", ["clips/flame.mpg", "everyday/campfire.mp4"])
def test_real_fire_has_no_edits(name):
    source = open_source(FOOTAGE / name)
    assert find_fades(source.proxy(silent).thumbnails[..., 0], source.clip.format) == []
    assert find_cadence(source) is None and picture_in(FOOTAGE / name) is None
