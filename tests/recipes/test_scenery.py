"""Enlarging gives one subject, one horizon and one sky."""

import cv2
import numpy as np
import pytest
from PIL import Image

import videotex
from tests.clips import blobs, detail, frames_of, read, steps, write
from tests.scenes import horizon_of, red_things, redness, sea, under_a_sky

RED = 220, 40, 40


def buoy(frames=30, height=90, width=120, travel=0):
    video = under_a_sky(sea(frames, height, width), np.full(width, 0.3 * height))
    for time, frame in enumerate(video):
        cv2.circle(frame, (50 + round(travel * np.sin(time / 5)), 55), 7, RED, -1)
    return video


def test_a_subject_appears_once_and_whole_with_no_trace_elsewhere():
    result = videotex.enlarge(buoy(), size="320x90", loop=True)
    out = frames_of(result)
    assert "1 subject appears only once (centre)" in result.notes[-1] and result.warnings == ()
    assert np.abs(out[:, 52:59, 146:155] - RED).max() < 8 and np.ptp(out[:, :20, :, 0]) <= 2
    out[:, 46:65, 141:160] = out[:, 46:65, 120:139]
    assert redness(out).max() < -10  # the sky has -15, and the water -30


@pytest.mark.parametrize("options", [{}, {"loop": True}, {"loop": True, "closure": "wrap"}])
def test_a_subject_that_moves_is_never_copied(options):
    out = frames_of(videotex.enlarge(buoy(64, travel=18), size="300x90", **options))
    assert redness(np.delete(out, np.s_[110:170], axis=2)).max() < 0
    assert (redness(out) > 60).any((1, 2)).all()


def test_a_traveller_is_never_copied():
    video = sea(60, 90, 160, contrast=0.3).astype(np.uint8)
    for time in range(15, 45):
        cv2.circle(video[time], (6 * (time - 16), 30), 5, RED, -1)
    out = frames_of(videotex.enlarge(video, size="400x90", keep="center"))
    assert redness(out[:, :, 120:280]).max() > 150
    assert redness(np.delete(out, np.s_[115:285], axis=2)).max() < 0


@pytest.mark.parametrize(
    "options",
    [{"tile": True}, {"mirror": "x", "rotate": 90}, {"perspective": 0.6}, {"patch_size": 24}],
)
def test_a_stills_subject_appears_once_however_patches_are_placed(options):
    picture = sea(1, 80, 80)[0].astype(np.uint8)
    cv2.circle(picture, (25, 50), 6, RED, -1)
    (out,) = videotex.enlarge(picture, size="170x150", refine=5, **options).frames()
    assert red_things(out) == 1 and (redness(out) > 20).sum() == (redness(picture) > 20).sum()


def test_none_allows_copies():
    result = videotex.enlarge(buoy(1)[0], size="900x90", once="none")
    assert red_things(frames_of(result)[0]) > 1 and result.notes == ()


def test_one_among_hundreds_is_no_subject():
    picture, rng = sea(1, 120, 160)[0].astype(np.uint8), np.random.default_rng(0)
    for x, y in rng.integers((160, 120), size=(120, 2)).tolist():
        cv2.circle(picture, (x, y), 3, RED, -1)
    result = videotex.enlarge(picture, size="400x120")
    share = (redness(frames_of(result)) > 20).mean()
    assert result.notes == () and share == pytest.approx((redness(picture) > 20).mean(), rel=0.3)


def test_a_mask_marks_what_would_be_missed(tmp_path):
    grey, mask = blobs(64, 80)[..., 0] // 2 * 2, np.zeros((64, 80), np.uint8)
    grey[20:40, 30:50] += 1  # only these are odd numbers
    mask[20:40, 30:50] = 255
    Image.fromarray(mask).save(tmp_path / "mask.png")
    for once in (tmp_path / "mask.png", mask > 0):
        (out,) = videotex.enlarge(grey, size="240x128", once=once, blend="none").frames()
        assert np.array_equal(out[52:72, 110:130], grey[20:40, 30:50]) and (out % 2).sum() == 400


@pytest.mark.parametrize(("free", "words"), [(16, "will look repetitive"), (0, "soft blur")])
def test_too_little_to_copy_from_is_warned_of(free, words):
    mask = np.ones((64, 80), bool)
    mask[:, :free] = False
    assert words in videotex.enlarge(blobs(64, 80), size="120x64", once=mask).warnings[0]


def test_a_subject_that_the_frame_cuts_off_stays_at_its_edge():
    picture = sea(1, 80, 100)[0].astype(np.uint8)
    picture[25:55, 88:] = RED
    (out,) = videotex.enlarge(picture, size="240x80").frames()
    assert red_things(out) == 1 and (out[25:55, -12:] == RED).all()


@pytest.mark.parametrize(
    ("frames", "tilt", "bow", "options"),
    [
        (24, 0.03, 0, {"loop": True}),
        (12, -0.03, 0, {"keep": "center"}),
        (1, 0.03, 0, {"mirror": "x"}),
        (1, 0, 3, {}),
        (1, 0.03, 0, {"tile_axes": "x"}),
    ],
)
def test_a_tilted_or_curved_horizon_goes_on_without_a_step(frames, tilt, bow, options):
    x = np.arange(200) - 100
    source = under_a_sky(sea(frames, 160, 200), 70 + tilt * x + bow * (x / 100) ** 2)
    result = videotex.enlarge(source if frames > 1 else source[0], size="640x160", **options)
    for picture in frames_of(result)[::5]:
        line = horizon_of(picture)
        line = np.tile(line, 1 + ("tile_axes" in options))
        assert np.abs(line[16:] - line[:-16]).max() < 1.5
    if tilt and "tile_axes" not in options:
        assert np.polyfit(np.arange(640), line, 1)[0] == pytest.approx(tilt, rel=0.3)


def test_a_steep_shore_bends_back_before_it_leaves_the_frame():
    source = under_a_sky(sea(1, 100, 120), 40 + 0.15 * (np.arange(120) - 60))[0]
    line = horizon_of(frames_of(videotex.enlarge(source, size="1000x100"))[0])
    assert line.min() > 15 and line.max() < 80 and np.abs(line[4:] - line[:-4]).max() < 1.3


def graded(frames, height=120, width=200):
    sky = 150 + 0.15 * np.arange(width)[:, None] + blobs(frames, height, width) / 100 + (0, 15, 35)
    return under_a_sky(sea(frames, height, width), np.full(width, 0.6 * height), sky)


def wall(picture, rows=60, span=24):
    sky = cv2.blur(picture[:rows, :, 1].astype(np.float32), (5, 5))
    return np.abs(sky[:, span:] - sky[:, :-span]).max()


@pytest.mark.parametrize(
    ("frames", "options"), [(24, {"loop": True}), (1, {}), (1, {"tile_axes": "x"})]
)
def test_a_graded_sky_has_no_wall(frames, options):
    source = graded(frames)
    out = frames_of(
        videotex.enlarge(source if frames > 1 else source[0], size="640x120", **options)
    )
    assert max(wall(np.tile(x, (1, 1 + ("tile_axes" in options), 1))) for x in out[::6]) < 6


@pytest.mark.parametrize("size", ["500x120", "330x170"])
def test_what_is_kept_is_exact_under_light_and_lines(size):
    x = np.arange(200)
    sky = 140 + 0.15 * x[:, None] + 0.2 * np.arange(120)[:, None, None] + (0, 15, 35)
    source = under_a_sky(sea(1, 120, 200), 60 + 0.05 * x, sky)[0].astype(np.uint16) * 257
    result = videotex.enlarge(source, size=size, keep="40,0")
    assert result.plan.scenery.light is not None and result.plan.scenery.lines is not None
    assert np.array_equal(frames_of(result)[0, :102, 68:212], source[:102, 28:172])


def test_no_two_stretches_are_alike_or_in_step_and_seams_bring_no_blur():
    source = sea(30, 90, 160, contrast=0.6) + blobs(90, 160, seed=1, size=1.5) / 2 - 40
    result = videotex.enlarge(source.clip(0, 255).astype(np.uint8), size="320x90", loop=True)
    out = frames_of(result)
    picture = out[0, ..., 1] - cv2.blur(out[0, ..., 1].astype(np.float32), (15, 15))
    for left in range(0, 225, 32):
        likeness = cv2.matchTemplate(picture, picture[8:-8, left : left + 96], cv2.TM_CCORR_NORMED)
        likeness[:, max(left - 48, 0) : left + 48] = 0
        assert likeness.max() < 0.5
    assert len({patch.offset[0] for patch in result.plan.patches}) >= 4
    assert detail(out) == pytest.approx(detail(source), rel=0.06)


@pytest.mark.parametrize(("axes", "joined", "open_"), [("x", 1, 0), ("y", 0, 1)])
def test_a_tile_may_join_along_one_axis_alone(axes, joined, open_):
    result = videotex.enlarge(blobs(128, 128)[:64, :64], size="96x96", tile_axes=axes, refine=10)
    out = frames_of(result)[0].astype(float)
    rough = [np.abs(out - np.roll(out, 1, axis)).mean((1 - axis, 2)) for axis in (0, 1)]
    assert rough[joined][0] <= rough[joined][1:].max()
    assert rough[open_][0] > 2 * rough[open_][1:].max()


def test_a_horizon_is_no_lattice_and_tiles_sideways_with_no_warning():
    picture = under_a_sky(sea(1, 90, 120), np.full(120, 30))[0]
    both = videotex.enlarge(picture, size="200x90", tile=True)
    assert 'tile_axes="x"' in both.warnings[0] and "lattice" not in both.reason
    sideways = videotex.enlarge(picture, size="200x90", tile=True, tile_axes="x")
    assert sideways.warnings == () and np.ptp(horizon_of(frames_of(sideways)[0])) < 0.5


def test_a_plan_holds_it_all_and_fits_a_larger_matte(tmp_path):
    x = np.arange(120)
    video = under_a_sky(sea(24, 90, 120), 30 + 0.05 * x, 150 + 0.3 * x[:, None] + (0, 15, 35))
    video[:, 50:62, 44:56] = RED
    source, plan = write(tmp_path / "in.mkv", video), tmp_path / "a.plan"
    result = videotex.enlarge(source, size="300x90", loop=True, plan=plan)
    scenery = result.plan.scenery
    assert all(x is not None for x in (scenery.barred, scenery.lines, scenery.light))
    assert np.array_equal(frames_of(videotex.render(plan)), frames_of(result))

    sky = under_a_sky(np.zeros((24, 180, 240, 3)), 60 + 0.05 * np.arange(240), (200,) * 3)
    videotex.render(plan, tmp_path / "matte.mkv", source=write(tmp_path / "sky.mkv", sky))
    matte = read(tmp_path / "matte.mkv")[0]
    assert np.ptp(matte[:25]) <= 2 and matte[110:].max() <= 2
    line = horizon_of(matte)
    assert np.abs(line[16:] - line[:-16]).max() < 1.6


def test_a_pole_is_one_subject_across_the_line_that_it_stands_before():
    picture = under_a_sky(sea(1, 200, 120, contrast=0.9), 100 + blobs(1, 120)[0, :, 0] / 12)[0]
    picture[10:150, 70:73], picture[12:40, 45:70] = 250, RED
    (out,) = videotex.enlarge(picture, size="400x200").frames()
    assert (out[120:150].min(-1) > 235).any(0).sum() == 3


@pytest.mark.parametrize("seed", [0, 3])
def test_a_puddle_that_is_ruffled_in_places_moves_as_much_as_it_did(seed):
    wind = np.clip(blobs(90, 160, seed=seed + 3, size=14)[..., :1] / 128 - 0.45, 0.1, 1.2)
    ripples = blobs(40, 90, 160, seed=seed + 9, size=1.5)[..., :1] - 128.0
    bed = blobs(90, 160, seed=seed, size=2)[..., :1] / 10 + (50, 60, 75)
    source = (bed + 0.4 * wind * ripples).clip(0, 255).astype(np.uint8)
    out = frames_of(videotex.enlarge(source, size="480x90", loop=True, seed=seed))
    assert steps(out).mean() == pytest.approx(steps(source).mean(), rel=0.1)


def test_flames_that_leap_into_the_dark_are_no_subject():
    heights = np.linspace(1, 0, 90)[:, None] * np.linspace(0.8, 1.5, 160)
    heat = blobs(40, 90, 160, size=3)[..., 0] / 128 - heights
    flames = (np.clip(3 * (heat - 0.5), 0, 1)[..., None] * (230, 110, 20)).astype(np.uint8)
    assert videotex.enlarge(flames, size="320x90", keep="center").notes == ()
