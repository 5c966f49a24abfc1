import numpy as np
import pytest

from tests.clips import waves
from videotex.analysis.shots import moving_stretches, scene_cuts, shots


def test_cuts_between_shots_are_found():
    video = np.concatenate([waves(30, seed=1), waves(4, seed=2), waves(25, seed=3)])
    assert scene_cuts(video) == [30, 34]


def test_a_cut_between_two_busy_textures_is_found():
    rng = np.random.default_rng(0)
    video = rng.integers(0, 200, (40, 36, 64, 3), np.uint8)
    video[22:, :18] += 50
    assert scene_cuts(video) == [22]


def test_a_flash_is_no_cut():
    video = waves(40)
    video[20] = 255
    assert scene_cuts(video) == []


def test_repeated_frames_are_neither_cuts_nor_freezes():
    video = waves(30).repeat(3, axis=0)
    assert moving_stretches(video, shots(video)) == [range(90)]


@pytest.mark.parametrize("noise", [0, 1])
def test_a_freeze_splits_the_clip(noise):
    video = waves(60)[[*range(30), *[29] * 50, *range(30, 60)]]
    video += np.random.default_rng(0).integers(0, noise + 1, video.shape, np.uint8)
    assert moving_stretches(video, shots(video)) == [range(30), range(79, 110)]


def test_slow_motion_beside_a_burst_is_no_freeze():
    video = np.broadcast_to(np.arange(100, dtype=np.uint8)[:, None, None, None], (100, 48, 64, 3))
    video = video.copy()
    video[80:, :10, :10] = waves(20, 10, 10)
    assert moving_stretches(video, [range(100)]) == [range(100)]


def test_one_small_moving_thing_is_no_freeze():
    video = waves(1).repeat(60, axis=0)
    video[:, :3, :3] = waves(60, 3, 3)
    video[40:] = waves(20, seed=1)
    assert moving_stretches(video, [range(60)]) == [range(60)]


def test_a_lamp_switching_on_is_no_cut():
    video = waves(40) // 8
    video[20:, :8, :8] = 255
    assert scene_cuts(video) == []


def test_the_rests_of_a_drip_are_kept():
    video = waves(12, period=12)[[*range(12), *[0] * 20] * 4]
    assert moving_stretches(video, [range(128)]) == [range(109)]
