"""The verdict on an enlarged or merged picture says what shows, and where."""

import cv2
import numpy as np
import pytest

import videotex
from tests.clips import blobs
from tests.scenes import ROCK, sea, under_a_sky, with_a_headland
from videotex.recipes import growing
from videotex.synthesis.scoring import verdict


def seascape(horizon=60, seed=0):
    return under_a_sky(sea(1, 120, 160, seed), np.full(160, horizon))[0]


@pytest.mark.parametrize(("side", "words", "x"), [(1, "on the left", 0.25), (-1, "right", 0.75)])
def test_a_wall_is_named(monkeypatch, side, words, x):
    monkeypatch.setattr(growing, "continuations", lambda *_: [])
    picture = with_a_headland(seascape()[None], 60, 50, 30)[0, :, ::side]
    result = videotex.enlarge(picture, size="320x120", keep="center")
    assert "A hard edge shows" in result.warnings[0] and words in result.warnings[0]
    assert verdict(result.scores) == "may show"
    assert result.worst[1:] == pytest.approx((x, 0.4), abs=0.1)


def test_a_bough_that_has_lost_its_tree_is_named():
    picture = seascape()
    cv2.ellipse(picture, (160, 25), (45, 10), 0, 0, 360, ROCK, -1)
    result = videotex.enlarge(picture, size="400x120", keep="center")
    assert "A piece of something floats at the top right" in result.warnings[0]


def test_horizons_that_do_not_meet_are_named():
    at = [(0, 0), (120, 0)]
    assert videotex.merge([seascape(), seascape(seed=1)], at=at).warnings == ()
    result = videotex.merge([seascape(), seascape(66, 1)], at=at)
    assert any("long line has a step in the middle" in warning for warning in result.warnings)


def test_unlike_pictures_do_not_pass_for_being_equally_dark():
    rock = (blobs(120, 160, size=0.8)[..., :1] * 0.5 + (0, 15, 30)).astype(np.uint8)
    hearth = np.full((120, 160, 3), (85, 70, 65), np.uint8)
    result = videotex.merge([rock, hearth], at=[(0, 0), (120, 0)])
    assert result.scores["seam"] < 4 and verdict(result.scores) == "may show"
    assert "A hard edge shows" in result.warnings[0] and 0.4 < result.worst.x < 0.6
