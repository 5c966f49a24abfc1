import numpy as np
import pytest

import videotex
from tests.clips import frames_of
from tests.scenes import discs, frames_with_a_broken_disc, pole_weights, poles


@pytest.mark.parametrize(
    "scene",
    [
        {"frames": 150, "speed": 6, "lanes": 2, "seed": 3},
        {"frames": 200, "speed": 3.5, "lanes": 4, "every": 15, "seed": 1},
        {"frames": 200, "speed": 7, "lanes": 2, "every": 30, "seed": 5},
        {"frames": 150, "speed": 5, "colour": (240, 240, 240), "seed": 4},
    ],
)
def test_discs_that_cross_in_lanes_stay_whole(scene):
    video, looks = discs(**scene), {key: scene[key] for key in scene.keys() & {"colour"}}
    result = videotex.loop(video)
    out = frames_of(result)

    assert len(frames_with_a_broken_disc(out, **looks)) <= 2
    assert result.warnings == () and result.scores["broken"] == 0
    colour = scene.get("colour", (235, 60, 40))
    shown = [(np.abs(frames.astype(int) - colour).max(-1) < 30).mean() for frames in (out, video)]
    assert shown[0] > 0.5 * shown[1]


def test_the_measure_sees_the_discs_of_a_cross_fade():
    video = discs(60, speed=6)
    assert frames_with_a_broken_disc(video) == []
    assert len(frames_with_a_broken_disc(video[:30] // 2 + video[30:] // 2)) > 25


def test_discs_stay_whole_in_a_longer_clip():
    result = videotex.extend(discs(150, speed=6, lanes=2, seed=3), duration="400f", loop=True)
    assert len(frames_with_a_broken_disc(frames_of(result))) <= 2


def test_discs_that_cannot_leave_in_time_stay_whole_too():
    result = videotex.loop(discs(100, speed=1, every=70, lanes=2), fps=25)
    assert frames_with_a_broken_disc(frames_of(result)) == [] and result.warnings == ()


def test_a_crowd_that_cannot_leave_in_time_is_warned_of_with_its_place_and_moment():
    result = videotex.loop(discs(100, speed=1, every=16, lanes=4), fps=25)
    (warning,) = result.warnings
    assert "seam" in warning and "fades" in warning and "bounce" in warning
    assert result.scores["broken"] > 0
    moment = round(25 * float(warning.split(" at ")[-1].split(" s")[0]))
    assert min(abs(moment - n) for n in frames_with_a_broken_disc(frames_of(result))) <= 2


@pytest.fixture(scope="module")
def creeping():
    return poles(150, thickness=3)


@pytest.mark.parametrize("subjects", ["auto", "none"])
def test_poles_that_creep_keep_their_weight(creeping, subjects):
    result = videotex.loop(creeping, subjects=subjects)
    assert result.warnings == () and ("glide" in result.reason or subjects == "auto")
    for made, real in zip(pole_weights(frames_of(result)), pole_weights(creeping), strict=True):
        assert made.min() / real.mean() > 0.8 and made.max() / real.mean() < 1.25


def test_warping_can_be_turned_off(creeping):
    result = videotex.loop(creeping, warp="off", subjects="none")
    assert "glide" not in result.reason

    def largest_step(frames):
        return np.abs(np.diff(frames[:, 60:, :72, 2].mean(1).argmin(1))).max()

    warped = videotex.loop(creeping, subjects="none")
    assert largest_step(frames_of(result)) > 4 > largest_step(frames_of(warped))
