"""Speed, flicker, and what game artists bring."""

from fractions import Fraction

import cv2
import numpy as np
import pytest

import videotex
from tests.clips import blobs, error, frames_of, heard, read, waves, with_sound, write
from tests.scenes import water
from tests.tripod import loop_on_a_tripod as loop
from videotex import InputError
from videotex.analysis.edits.flicker import find_flicker
from videotex.media.clip import VideoFormat

LOOPING = waves(36, period=12)
SEA = water(60, 48, 64)
RGB = VideoFormat(64, 48, Fraction(25), "rgb")


def pitch(path):
    samples, rate = heard(path)
    return np.abs(np.fft.rfft(samples[:, 0])).argmax() * rate / len(samples)


@pytest.fixture
def hum(tmp_path):
    return with_sound(tmp_path / "a.mkv", LOOPING, np.sin(np.arange(69_120) * 2 * np.pi / 96) / 2)


@pytest.mark.parametrize(("speed", "fps"), [(0.5, 12.5), (2, 50)])
def test_speed_changes_the_rate_and_the_sound_follows(hum, tmp_path, speed, fps):
    result = loop(hum, tmp_path / "b.mkv", speed=speed, plan=tmp_path / "b.plan")
    assert (result.fps, result.source_fps, result.period) == (fps, 25, 36)
    assert pitch(result.output) == pytest.approx(500 * speed, rel=0.01)
    assert len(heard(result.output)[0]) == pytest.approx(48000 * 36 / fps, abs=2)
    assert videotex.render(tmp_path / "b.plan").fps == fps
    assert videotex.render(tmp_path / "b.plan", speed=1).fps == 25


def test_above_60_fps_frames_are_left_out_evenly(hum, tmp_path):
    result = loop(hum, tmp_path / "b.mkv", speed=4)
    assert (result.fps, result.period) == (50, 18)
    assert np.array_equal(frames_of(result), frames_of(loop(hum))[::2])
    assert any("sound is left out" in note for note in result.notes)
    assert loop(hum, speed=4, output_fps=100).period == 36


def test_a_duration_is_that_of_the_result():
    assert loop(SEA, fps=50, speed=0.5, duration=1).period == 25
    with pytest.raises(InputError, match="is a still"):
        videotex.enlarge(SEA[0], size=(99, 99), speed=2)


def lit(video, gains):
    return np.clip(
        video * np.reshape(gains, (len(video), *np.shape(gains)[1:], 1, 1, 1)[:4]), 0, 255
    ).astype(np.uint8)


def light_steps(video):
    means = video.mean((1, 2, 3))
    return np.abs(np.diff(np.log(means), append=np.log(means[0])))


def test_the_flicker_of_a_time_lapse_is_evened_out_and_is_in_the_plan(tmp_path):
    source = write(tmp_path / "a.mkv", lit(SEA, np.random.default_rng(0).uniform(0.88, 1.12, 60)))
    result = loop(source, plan=tmp_path / "a.plan")
    assert light_steps(frames_of(result)).mean() < 0.01 and "flickers" in " ".join(result.notes)
    assert np.array_equal(frames_of(videotex.render(tmp_path / "a.plan")), frames_of(result))
    graded = videotex.render(tmp_path / "a.plan", source=write(tmp_path / "b.mkv", SEA))
    assert light_steps(frames_of(graded)).mean() < 0.01
    assert light_steps(frames_of(loop(source, flicker="keep"))).mean() > 0.03


@pytest.mark.parametrize("frame", [0, 25])
@pytest.mark.parametrize("flash", [lambda x: 1.3 * x, lambda x: x + 30.0, lambda x: 0.8 * x])
def test_a_flash_of_one_frame_is_evened_out(frame, flash):
    lumas = SEA[..., 1].astype(float)
    lumas[frame] = flash(lumas[frame])
    corrections, note = find_flicker(lumas, RGB)
    assert (
        error(lumas[frame] * corrections[frame, 0] + corrections[frame, 1], SEA[frame, ..., 1]) < 2
    )
    assert (np.delete(corrections, frame, 0) == (1, 0)).all() and "One frame" in note


def test_firelight_stays():
    rng, (y, x) = np.random.default_rng(1), np.indices((48, 64))
    near = np.exp(-np.hypot(y - 40, x - 32) / 16)
    erratic, swelling = rng.normal(size=60), blobs(60, size=2)[:, 0] / 35.0 - 128 / 35
    room = blobs(48, 64)[..., 0] * 0.6
    assert find_flicker(room * (1 + 0.3 * erratic[:, None, None] * near), RGB) is None
    assert find_flicker(room * (1 + 0.08 * swelling[:, None, None]), RGB) is None


@pytest.mark.parametrize("gains", [[2.2], [1.5, 1.3, 1.1], [1.3]])
def test_lightning_stays(gains):
    lumas = SEA[..., 1] * 0.5
    for time, gain in enumerate(gains, 20):
        lumas[time] *= gain if gain != 1.3 or len(gains) > 1 else np.linspace(1.9, 1, 48)[:, None]
    assert find_flicker(lumas, RGB) is None


PALETTE = np.array(
    [(20, 30, 90), (40, 90, 160), (90, 170, 220), (240, 250, 255), (10, 10, 30)], np.uint8
)
SPRITES = PALETTE[np.digitize(water(40, 40, 64)[..., 1], (95, 105, 115, 125))]


def colours(video):
    return {tuple(colour) for colour in np.unique(video.reshape(-1, 3), axis=0)}


def test_pixel_art_keeps_its_palette_and_hard_edges(tmp_path):
    large = read(
        videotex.loop(SPRITES, tmp_path / "a.gif", scale=4, plan=tmp_path / "a.plan").output
    )
    assert colours(large) == colours(PALETTE)
    assert np.array_equal(large, large[:, ::4, ::4].repeat(4, 1).repeat(4, 2))
    tile = videotex.enlarge(SPRITES[0], size=(120, 80), tile=True, zoom=1.5, rotate=30)
    assert colours(frames_of(tile)) == colours(PALETTE) and "pixel art" in " ".join(tile.notes)


def test_scaling_makes_no_dark_fringe():
    snow = np.zeros((*SEA.shape[:3], 4), np.uint8)
    snow[SEA[..., 1] > 125] = 255
    for scale in (0.5, 1.5):
        made = frames_of(loop(snow, scale=scale, blend="feather"))
        assert made[made[..., 3] > 2][:, :3].min() > 245


def test_colour_under_clear_pixels_survives():
    picture = np.dstack([blobs(64, 64) // 2 + 90, blobs(64, 64, seed=1)[..., 0]])
    picture[..., 3] = np.clip(4 * (picture[..., 3] - 120.0), 0, 255)
    (tile,) = videotex.enlarge(picture, size=(128, 128), tile=True).frames()
    assert (tile[..., 3] == 0).mean() > 0.1
    assert tile[..., :3].min() > picture[..., :3].min() - 25


def test_a_mirrored_normal_map_is_warned_of():
    slopes = np.gradient(cv2.GaussianBlur(blobs(64, 64)[..., 0] / 12, (0, 0), 1))
    vectors = np.dstack([*slopes[::-1], np.ones((64, 64))])
    normals = (127.5 + 127.5 * vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)).astype(
        "B"
    )

    def warns(picture, **options):
        return "normal map" in " ".join(
            videotex.enlarge(picture, size=(160, 160), **options).warnings
        )

    assert warns(normals, mirror="x,y")
    assert not warns(normals) and not warns(blobs(64, 64), mirror="x,y")
