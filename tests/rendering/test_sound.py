from fractions import Fraction

import av
import numpy as np
import pytest

import videotex
from tests.clips import blobs, heard, waves, with_sound
from tests.tripod import loop_on_a_tripod

NTSC = Fraction(30000, 1001)


def hum(seconds, hertz=48000):
    t = np.arange(round(seconds * hertz)) / hertz
    return 0.2 * np.sin(2 * np.pi * 173.3 * t) + 0.2 * np.sin(2 * np.pi * 311.7 * t)


def sharpest(samples):
    """The largest second difference, which a click sends up a hundredfold."""
    return np.abs(np.diff(samples, 2, axis=0)).max()


@pytest.mark.parametrize(
    ("name", "options", "click"),
    [
        ("a.mkv", {}, 0.002),
        ("a.mp4", {"lossless": True}, 0.002),
        ("a.mov", {"codec": "prores"}, 0.002),
        ("a.mp4", {}, 0.02),
        ("a.webm", {}, 0.02),
    ],
)
@pytest.mark.parametrize("repeat", [1, 3])
def test_a_loop_has_no_click_and_the_length_of_its_picture(tmp_path, name, options, click, repeat):
    source = with_sound(tmp_path / "in.mkv", waves(60), hum(2.1, 44100), NTSC, 44100)
    result = loop_on_a_tripod(source, tmp_path / name, duration="38f", repeat=repeat, **options)
    samples, rate = heard(result.output)
    assert len(samples) == pytest.approx(float(result.frame_count / NTSC * rate), abs=rate / 1000)
    assert samples.std() == pytest.approx(0.2, rel=0.15)
    assert sharpest(np.concatenate([samples, samples])) < click


@pytest.mark.parametrize(
    ("job", "options"),
    [
        (videotex.extend, {"duration": "8s"}),
        (videotex.extend, {"duration": "5s", "loop": True}),
        (videotex.enlarge, {"size": "48x32", "loop": True}),
        (videotex.enlarge, {"size": "48x32", "duration": "4s"}),
    ],
)
def test_every_job_carries_sound(tmp_path, job, options):
    source = with_sound(tmp_path / "in.mkv", blobs(70, 32, 32)[:60], hum(2.4))
    result = job(source, tmp_path / "a.mkv", **options)
    samples, _ = heard(result.output)
    assert len(samples) == result.frame_count * 1920
    assert sharpest(np.tile(samples, (2 if result.period else 1, 1))) < 0.003


def test_joins_keep_the_power_of_noise(tmp_path):
    noise = np.random.default_rng(0).normal(0, 0.1, (120000, 2))
    source = with_sound(tmp_path / "in.mkv", waves(60), noise)
    samples, _ = heard(videotex.extend(source, tmp_path / "a.mkv", duration="8s").output)
    assert samples.shape[1] == 2
    assert samples.reshape(-1, 4800).std(1) == pytest.approx(0.1, rel=0.06)


def test_sound_stays_with_its_picture(tmp_path):
    seconds = np.arange(4800, 200000) / 48000  # each sample is a tenth of its own time
    source = with_sound(tmp_path / "in.mkv", waves(100), seconds / 10, delay=4800)
    result = videotex.loop(source, tmp_path / "a.mkv", start="10f")
    first = (result.source_frames.stop - result.period) / 25
    assert 10 * heard(result.output)[0][0, 0] == pytest.approx(first, abs=0.003)


def test_a_track_that_ends_a_little_early_leaves_no_hole(tmp_path):
    source = with_sound(tmp_path / "in.mkv", waves(60), np.tile(hum(1.9)[:, None], 6))
    samples, _ = heard(videotex.extend(source, tmp_path / "a.mkv", duration="6s").output)
    assert samples.shape[1] == 6 and samples[:, 0].reshape(-1, 2400).std(1).min() > 0.02


def test_no_audio_drops_it_and_a_plan_brings_it_back(tmp_path):
    source = with_sound(tmp_path / "in.mkv", waves(30), hum(1.2))
    videotex.loop(source, tmp_path / "a.mp4", no_audio=True, plan=tmp_path / "a.plan")
    with av.open(tmp_path / "a.mp4") as container:
        assert not container.streams.audio
    assert heard(videotex.render(tmp_path / "a.plan", tmp_path / "b.mp4").output)[0].std() > 0.1
