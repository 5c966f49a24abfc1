"""What the source's edge cuts off goes on past it, and things are copied whole or not at all."""

from dataclasses import replace

import cv2
import numpy as np
import pytest

import videotex
from tests.clips import frames_of, write
from tests.scenes import ROCK, horizon_of, rockiness, sea, under_a_sky, with_a_headland
from videotex.plan.file import load_plan, save_plan

HORIZON = 60


def open_sea(frames, seed=0):
    return under_a_sky(sea(frames, 120, 160, seed), np.full(160, HORIZON))


def pieces(mask):
    return cv2.connectedComponents(mask.view(np.uint8))[0] - 1


@pytest.mark.parametrize("side", [1, -1])
@pytest.mark.parametrize(
    ("frames", "reach", "height", "options"),
    [
        (24, 50, 30, {"loop": True}),
        (12, 36, 20, {"seed": 1}),
        (1, 70, 40, {"size": "480x120"}),
        (1, 45, 25, {"tile_axes": "x"}),
        (40, 50, 30, {"loop": True, "closure": "wrap", "keep": "none", "tile_axes": "x"}),
    ],
)
def test_a_headland_goes_on_and_comes_down_to_the_sea(side, frames, reach, height, options):
    source = with_a_headland(open_sea(frames), HORIZON, reach, height)[:, :, ::side]
    options = {"size": "320x120", "keep": "center"} | options
    result = videotex.enlarge(source if frames > 1 else source[0], **options)
    assert result.warnings == ()
    for picture in frames_of(result)[::8, :, ::side]:
        rock, edge = rockiness(picture), (picture.shape[1] - 160) // 2
        outline = (rock[:HORIZON] > 0.5).sum(0)
        assert np.abs(outline[6:] - outline[:-6]).max() <= 0.3 * height
        assert outline[edge - reach // 4] > 0.4 * height and pieces(rock > 0.5) == 1
        rim = cv2.morphologyEx((rock > 0.5).view(np.uint8), cv2.MORPH_GRADIENT, np.ones((5, 5)))
        assert not ((rock > 0.2) & (rock < 0.8) & (rim == 0)).any()  # which would be a smear


def test_a_mirror_image_is_noted_and_a_large_one_is_warned_of():
    def said(reach, height, keep="center"):
        picture = with_a_headland(open_sea(1), HORIZON, reach, height)[0]
        if height > 40:
            cv2.ellipse(picture, (0, 120), (reach, 90), 0, 0, 360, ROCK, -1)
        result = videotex.enlarge(picture, size="320x120", keep=keep)
        return [
            any("at the left goes on as its mirror image" in line for line in lines)
            for lines in (result.notes, result.warnings)
        ]

    assert said(50, 30) == [True, False] and said(55, 45) == [False, True]
    assert said(55, 45, keep="0,0") == [False, False]


def test_the_bank_under_a_tree_goes_on_and_there_is_one_tree():
    picture = open_sea(1)[0]
    cv2.ellipse(picture, (160, 120), (70, 24), 0, 0, 360, ROCK, -1)
    picture[30:102, 126:130] = ROCK
    cv2.circle(picture, (128, 28), 17, ROCK, -1)
    (out,) = videotex.enlarge(picture, size="320x120", keep="center").frames()
    rock = rockiness(out) > 0.5
    assert pieces(rock) == 1 and not rock[:92, 232:].any() and rock[112:, 240:256].all()


def test_two_trees_that_are_alike_lend_no_crown_to_the_sky():
    picture = open_sea(1)[0]
    for x in (45, 115):
        picture[50:, x - 2 : x + 2] = ROCK
        cv2.ellipse(picture, (x, 48), (17, 10), 0, 0, 360, ROCK, -1)
    (out,) = videotex.enlarge(picture, size="400x120", keep="center").frames()
    assert (rockiness(out) > 0.3).sum() == (rockiness(picture) > 0.3).sum()
    assert np.ptp(horizon_of(np.delete(out, np.s_[140:260], axis=1))) < 1


def test_a_twig_that_hangs_in_from_the_side_is_left_out():
    picture = open_sea(1)[0]
    cv2.ellipse(picture, (0, 25), (9, 8), 0, 0, 360, ROCK, -1)
    (out,) = videotex.enlarge(picture, size="320x120", keep="center").frames()
    assert rockiness(out).max() < 0.2


def test_a_plan_carries_a_headland_on_at_any_size(tmp_path):
    video, plan = with_a_headland(open_sea(12), HORIZON, 50, 30), tmp_path / "a.plan"
    source = write(tmp_path / "in.mkv", video)
    out = frames_of(videotex.enlarge(source, size="320x120", keep="center", plan=plan))
    assert np.array_equal(frames_of(videotex.render(plan)), out)
    large = cv2.resize(frames_of(videotex.render(plan, scale=2))[0], (320, 120))
    assert np.abs(rockiness(large) - rockiness(out[0])).mean() < 0.005


@pytest.mark.parametrize("damage", [{"edge": 2}, {"pace": 0}, {"sag": 1}, {"reach": float("nan")}])
def test_a_reflection_that_is_out_of_bounds_is_refused(tmp_path, damage):
    source = write(tmp_path / "in.mkv", with_a_headland(open_sea(4), HORIZON, 50, 30))
    videotex.enlarge(source, size="240x120", keep="center", plan=tmp_path / "a.plan")
    plan, job = load_plan(tmp_path / "a.plan")
    patches = tuple(
        replace(patch, reflection=patch.reflection and replace(patch.reflection, **damage))
        for patch in plan.patches
    )
    save_plan(tmp_path / "b.plan", replace(plan, patches=patches), job)
    with pytest.raises(videotex.InputError, match="damaged"):
        videotex.render(tmp_path / "b.plan")
