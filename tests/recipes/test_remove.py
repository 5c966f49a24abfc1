import numpy as np
import pytest
from PIL import Image

import videotex
from tests.clips import blobs, frames_of, steps, write
from tests.scenes import horizon_of, redness, sea, under_a_sky

HOLE = np.s_[44:62, 70:100]


def stamped(video, hole=HOLE):
    """With a red mark that flickers, and its mask."""
    video, mask = video.astype(np.uint8), np.zeros(video.shape[1:3], bool)
    video[:, *hole], mask[hole] = (230, 30, 30), True
    video[::3, *hole] = 255, 90, 0
    return video, mask


@pytest.mark.parametrize(
    ("job", "options"),
    [
        (videotex.loop, {}),
        (videotex.loop, {"method": "bounce"}),
        (videotex.extend, {"duration": "90f", "loop": True}),
        (videotex.enlarge, {"size": "128x100", "loop": True, "keep": "0,0"}),
    ],
)
def test_the_fill_moves_and_loops_like_what_is_round_it(job, options):
    video, mask = stamped(sea(50, 80, 128)[:40])
    result = job(video, remove=mask, **options)
    out = frames_of(result)
    fill, around = (steps(np.concatenate([x, x[:1]])) for x in (out[:, *HOLE], out[:, :30]))
    assert redness(out).max() < -20 and not any("left" in text for text in result.warnings)
    assert 0.75 < fill.mean() / around.mean() < 1.3 and fill[-1] <= 1.2 * fill[:-1].max()


def test_a_calm_part_is_not_taken_for_its_easy_match():
    video = sea(30, 80, 160)
    video[:, :, :50] = video[:1, :, :50].mean((1, 2), keepdims=True)
    video, mask = stamped(video, np.s_[28:52, 100:128])
    out = frames_of(videotex.loop(video, remove=mask))
    assert steps(out[:, 28:52, 100:128]).mean() > 0.75 * steps(out[:, :20, 60:]).mean()


def test_nothing_of_it_shows_and_the_rest_is_untouched(tmp_path):
    picture = blobs(80, 128)
    marked, mask = stamped(picture[None])
    for name, still in (("plain", picture), ("marked", marked[0])):
        Image.fromarray(still).save(tmp_path / f"{name}.png")
    plan = tmp_path / "a.plan"
    options = {"size": "128x120", "keep": "0,0", "plan": plan}
    (out,) = videotex.enlarge(tmp_path / "marked.png", remove=mask, **options).frames()
    assert np.array_equal(out[:66, :50], picture[:66, :50])
    assert np.array_equal(out, frames_of(videotex.render(plan))[0])
    assert np.array_equal(out, frames_of(videotex.render(plan, source=tmp_path / "plain.png"))[0])


def test_a_horizon_carries_on_through_the_fill():
    line = 40 + 0.04 * np.arange(200)
    video, mask = stamped(under_a_sky(sea(20, 100, 200), line), np.s_[30:60, 90:120])
    out = frames_of(videotex.loop(video, remove=mask))
    assert np.abs(horizon_of(out[0]) - line).max() < 1


def test_a_strip_across_the_whole_frame_and_a_corner_can_go(tmp_path):
    video, mask = stamped(sea(20, 80, 128), np.s_[70:, :])
    video[:, :10, :16], mask[:10, :16] = (230, 30, 30), True
    Image.fromarray(mask).save(tmp_path / "mask.png")
    result = videotex.loop(write(tmp_path / "in.mkv", video), remove=tmp_path / "mask.png")
    assert redness(frames_of(result)).max() < -15


def test_neither_a_subject_nor_what_is_cropped_away_becomes_fill():
    video = sea(20, 80, 200)
    video[:, :, 150:, 0] += 15  # too slight to be found
    video[:, 46:60, 20:34] = 40, 220, 40
    video, mask = stamped(video)
    out = frames_of(videotex.loop(video, remove=mask, crop="148x80+0+0", blend="none"))
    assert redness(out).max() < -25 and (out[0, ..., 1] > 200).sum() == 14 * 14


@pytest.mark.parametrize(
    ("mask", "options", "message"),
    [
        (np.ones((48, 64), bool), {}, "Too little of the picture is left"),
        (np.zeros((48, 64), bool), {}, "remove is empty"),
        (np.ones((20, 64), bool), {}, "remove is 64x20"),
        ("gone.png", {}, "remove gone.png does not exist"),
        (np.tri(48, 64, -40, bool), {"crop": "32x32+32+0"}, "marks nothing inside the crop"),
    ],
)
def test_a_mask_that_cannot_be_used_is_refused(mask, options, message):
    with pytest.raises(videotex.InputError, match=message):
        videotex.loop(blobs(20, 48, 64), remove=mask, **options)
