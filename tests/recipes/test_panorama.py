"""Film a shaky pan inside a generated wide clip, and get that clip back."""

import math
from functools import cache

import cv2
import numpy as np
import pytest

import videotex
from tests.clips import frames_of, steps
from tests.pans import FRAME, across, coast, filmed, likeness
from tests.scenes import red_things, redness, water
from videotex import InputError

COAST = coast(130, 124, 400)
PLACES = across(COAST, 130)
PANS = {
    "slide": (PLACES, None),
    "turn, from right to left": (PLACES[::-1], 220),
    "there, a pause, and back": (np.r_[PLACES[::2], [PLACES[-1]] * 20, PLACES[::-3]], 200),
}


def check_against(world, made):
    found = likeness(made, world, parts=6)
    assert found.correlations.min() > 0.93
    assert np.abs(found.places[:, 0]).max() <= 2  # It is level.
    assert np.abs(found.places[:, 1]).max() <= 0.012 * made.shape[2]  # Errors do not add up.
    assert np.ptp(found.gains) < 0.04  # The exposure changed by 40%.
    assert found.sharpness.min() > 0.93
    assert found.tremble.max() < 2.5
    assert found.motion.min() > 0.7 and found.motion.max() < 1.4
    closed = steps(np.concatenate([made, made[:1]]))
    assert closed.max() < 1.4 * np.median(closed)


@pytest.mark.parametrize("name", PANS)
def test_a_pan_gives_back_the_wide_clip(name):
    places, focal = PANS[name]
    result = videotex.panorama(filmed(COAST, places, focal=focal), fps=25)
    assert result.period >= 2.5 * 25
    assert result.width > 0.82 * COAST.shape[2] and result.height >= 0.8 * FRAME[0]
    assert ("cylinder" if focal else "plane") in result.reason
    assert not [warning for warning in result.warnings if "travels" in warning]
    check_against(COAST, frames_of(result))


def test_a_tilt_makes_a_tall_picture_of_the_length_asked_for():
    tilt = np.ascontiguousarray(filmed(COAST, PLACES, focal=200).swapaxes(1, 2))
    made = frames_of(videotex.panorama(tilt, fps=25, duration="37f"))
    assert len(made) == 37 and made.shape[1] > 0.8 * COAST.shape[2]
    check_against(COAST, made.swapaxes(1, 2))


def test_a_full_turn_closes_and_can_be_tiled():
    world = coast(60, 124, 800, seed=2)
    turn = filmed(world, np.linspace(0, 900, 200), focal=800 / (2 * math.pi))
    result = videotex.panorama(turn, fps=25, duration="16f")
    made = frames_of(result)
    assert abs(result.width - 800) <= 4 and any("full turn" in note for note in result.notes)
    assert likeness(made, world).correlations.min() > 0.9
    columns = steps(np.concatenate([made, made[:, :, :1]], axis=2).swapaxes(0, 2))
    assert columns[-1] < 1.3 * np.median(columns)


def with_a_disc(video, places):
    for picture, (x, y) in zip(video, places, strict=True):
        cv2.circle(
            picture, (round(16 * x), round(16 * y)), 16 * 9, (235, 40, 30), -1, cv2.LINE_AA, 4
        )
    return video


def test_a_subject_that_wanders_stays_whole_and_appears_once():
    times = np.arange(len(COAST))
    path = np.column_stack([170 + 0.25 * times, 48 + 3 * np.sin(times / 9)])
    result = videotex.panorama(filmed(with_a_disc(COAST.copy(), path), PLACES), fps=25)
    for frame in frames_of(result):
        assert red_things(frame * (redness(frame) > 100)[..., None]) == 1
        assert np.count_nonzero(redness(frame) > 100) > 0.85 * math.pi * 9**2


def test_what_the_camera_follows_is_left_out_with_a_note():
    pan = with_a_disc(filmed(COAST, PLACES), [(70, 84)] * len(PLACES))
    result = videotex.panorama(pan, fps=25, duration="16f")
    assert any("follows something" in note for note in result.notes)
    assert redness(frames_of(result)).max() < 100


def test_open_sky_and_sea_between_two_shores_are_crossed():
    world = coast(130, 124, 560)
    world[:, :68, 170:390] = np.linspace(170, 215, 68)[:, None, None]
    result = videotex.panorama(filmed(world, across(world, 130)), fps=25, duration="16f")
    assert not [warning for warning in result.warnings if "followed only" in warning]
    assert 0.78 * 560 < result.width < 600


@cache
def walk():
    """Near bands pass far ones."""
    far, near = coast(1, 220, 900)[0, :108], coast(1, 220, 900, seed=5)[0, :108]
    speeds = np.repeat(np.random.default_rng(0).permutation(np.linspace(1, 7, 6)), 18)
    rows = np.where((np.arange(108) // 18 % 2 > 0)[:, None, None], far, near)
    return np.stack(
        [
            [np.roll(row, -round(t * v), 0)[:192] for row, v in zip(rows, speeds, strict=True)]
            for t in range(90)
        ]
    )


@pytest.mark.parametrize(
    ("clip", "words"),
    [
        (lambda: filmed(COAST, [200] * 50), "does not turn.* Use loop"),
        (lambda: water(50, *FRAME), "use enlarge|Use loop"),
        (lambda: filmed(coast(1, 124, 1200), np.arange(100, 1100, 24)), "too fast.*jpg"),
        (lambda: COAST[0], "is a still.*Use enlarge"),
    ],
)
def test_what_is_no_pan_is_refused_with_the_job_to_use(clip, words):
    with pytest.raises(InputError, match=words):
        videotex.panorama(clip())


def test_a_walk_is_refused_or_warned_of():
    try:
        said = " ".join(videotex.panorama(walk(), fps=25, duration="16f").warnings)
    except InputError as error:
        said = str(error)
    assert "travels" in said and "loop" in said


def test_a_plane_cannot_hold_a_wide_turn():
    with pytest.raises(InputError, match="a plane holds 140"):
        videotex.panorama(filmed(COAST, PLACES, focal=110), fps=25, projection="plane")
