from fractions import Fraction

import numpy as np
import pytest

from tests.clips import steps, waves
from videotex import InputError
from videotex.media.reading.arrays import ArrayClip
from videotex.plan.model import Patch, Plan, Softness
from videotex.rendering.renderer import render


def plan_of(labels, size, *sources):
    """A plan from (t, y, x) labels, and each patch's first source frame and allowed frames."""
    patches = [
        Patch((-first, 0, 0), frames, (0, 0, 0), labels == number)
        for number, (first, frames) in enumerate(sources)
    ]
    return Plan((len(labels), *size), labels.shape, tuple(patches), Softness())


def rendered(video, labels, blend):
    """The first half of `video` as patch 0, and its second half as patch 1."""
    half, clip = len(video) // 2, ArrayClip(video, Fraction(30))
    plan = plan_of(labels, video.shape[1:3], (0, range(half)), (half, range(half, 2 * half)))
    return np.stack([clip.to_array(frame) for frame in render(plan, clip, blend)])


def black_then_white(frames, side):
    return np.repeat(np.uint8([0, 255]), frames * side * side).reshape(2 * frames, side, side)


@pytest.mark.parametrize("blend", ["none", "feather", "multiband"])
@pytest.mark.parametrize("dtype", [np.uint8, np.uint16])
def test_voxels_away_from_a_seam_in_space_are_exact_copies(blend, dtype):
    video = np.random.default_rng(0).integers(0, np.iinfo(dtype).max, (8, 30, 301, 3), dtype)
    labels = np.broadcast_to(np.arange(100) >= 50, (4, 10, 100))
    out = rendered(video, labels, blend)
    assert np.array_equal(out[:, :, :85], video[:4, :, :85])
    assert np.array_equal(out[:, :, -85:], video[4:, :, -85:])


@pytest.mark.parametrize("blend", ["feather", "multiband"])
def test_a_seam_in_time_is_crossed_gradually(blend):
    labels = np.broadcast_to((np.arange(60) >= 30)[:, None, None], (60, 8, 8))
    level = rendered(black_then_white(60, 16), labels, blend)[:, 8, 8].astype(int)
    assert not level[:10].any() and (level[50:] == 255).all()
    assert np.diff(level).min() >= 0 and np.diff(level).max() < 80


def test_multiband_switches_detail_quickly_and_brightness_slowly():
    video = np.full((120, 64, 64), 80, np.uint8)
    video[60:] = 120 + 20 * (np.indices((64, 64)).sum(0) % 2)
    labels = np.broadcast_to((np.arange(60) >= 30)[:, None, None], (60, 32, 32))
    soon_after = rendered(video, labels, "multiband")[33]
    assert soon_after.std() == pytest.approx(10, abs=0.6)
    assert 105 < soon_after.mean() < 120


def test_a_patch_fades_out_before_its_frames_end():
    labels = np.broadcast_to((np.arange(40) >= 32)[:, None, None], (40, 8, 8)).astype(np.uint8)
    clip = ArrayClip(black_then_white(50, 16), Fraction(30))
    plan = plan_of(labels, (16, 16), (14, range(50)), (50, range(50, 100)))
    out = np.stack([frame[0] for frame in render(plan, clip, "multiband")])
    assert (out[36:] == 255).all()
    assert steps(out).max() < 45


def test_a_hard_diagonal_seam_has_no_staircase_at_full_size():
    y, x = np.indices((24, 24))
    out = rendered(black_then_white(1, 192), (x > y)[None], "none")[0]
    assert set(np.unique(out)) == {0, 255}
    edge = out[24:-24].argmax(1)
    assert np.abs(np.diff(edge)).max() <= 2  # the proxy's blocks are 8 pixels wide


def test_a_source_that_has_lost_frames_is_an_error():
    plan = plan_of(np.zeros((9, 4, 4)), (48, 64), (0, range(9)))
    with pytest.raises(InputError, match="has changed"):
        list(render(plan, ArrayClip(waves(5), Fraction(30)), "none"))
