"""A job on an edited clip gives what it would on the footage that the clip was made from."""

import json
import zipfile

import cv2
import numpy as np
import pytest

import videotex
from tests.analysis.test_steadying import filmed, river, shake
from tests.clips import blobs, frames_of, heard, read, waves, with_sound, write
from videotex.cli.main import main
from videotex.errors import InputError

SHOWN = np.arange(100) * 2 // 5  # 24 in 60


def barred(video, y=8, x=16):
    return np.pad(video, ((0, 0), (y, y), (x, x), (0, 0)))


def faded(video, gain):
    return (video * gain.clip(0, 1)[:, None, None, None]).astype(np.uint8)


def noted(result, words):
    return any(words in note for note in result.notes)


@pytest.mark.parametrize(
    ("job", "options"),
    [
        (videotex.loop, {}),
        (videotex.extend, {"duration": "120f"}),
        (videotex.enlarge, {"size": "80x48", "keep": "center"}),
    ],
)
def test_fades_are_left_out(job, options):
    t = np.arange(90)
    video = faded(waves(90), np.minimum(t / 8, (abs(t - 65) - 1) / 8))
    result = job(video, quality="draft", **options)
    assert result.source_frames.start >= 8 and result.source_frames.stop <= 57
    assert frames_of(result).mean((1, 2, 3)).min() > 0.95 * waves(90).mean()
    assert noted(result, "Fades from or to black")


def test_fades_stay_with_a_warning_where_the_duration_needs_them():
    video = faded(waves(40), np.arange(40) / 12)
    result = videotex.enlarge(video, size="80x48", keep="center", duration="40f", quality="draft")
    assert result.frame_count == 40 and "are kept" in result.warnings[0]


def test_repeated_frames_give_the_loop_of_their_pictures():
    plain, result = videotex.loop(waves(40), fps=24), videotex.loop(waves(40)[SHOWN], fps=60)
    assert result.fps == 24 and result.scores == plain.scores and noted(result, "24 pictures")
    assert np.array_equal(frames_of(result), frames_of(plain))


def test_start_counts_the_files_frames_and_duration_the_results(tmp_path):
    """The sound's level tells the time, and so must agree with the pictures."""
    ramp = np.linspace(0, 100 / 120, 80000)
    source = with_sound(tmp_path / "a.mkv", waves(40)[SHOWN], ramp, rate=60)
    result = videotex.enlarge(
        source, tmp_path / "b.mkv", size="80x48", keep="0,0", start="25f", duration="24f",
        lossless=True, quality="draft",
    )  # fmt: skip
    assert (result.source_frames, result.fps) == (range(10, 34), 24)
    sound, rate = heard(result.output)
    assert len(sound) == rate and sound[rate // 2, 0] == pytest.approx((25 + 30) / 120, abs=0.004)


def test_repeats_stay_where_a_duration_needs_them():
    result = videotex.loop(waves(40)[SHOWN], fps=60, duration="60f", method="transition")
    assert (result.fps, result.frame_count) == (60, 60) and noted(result, "stay so")


@pytest.mark.parametrize(
    ("job", "options"), [(videotex.loop, {}), (videotex.extend, {"duration": "60f"})]
)
def test_bars_are_kept_and_ignored(job, options):
    plain, result = job(waves(30), **options), job(barred(waves(30)), **options)
    assert result.scores == plain.scores and noted(result, "64x48+16+8")
    assert np.array_equal(frames_of(result), barred(frames_of(plain)))


def test_steadying_leaves_bars_where_they_are():
    video, _ = filmed(river(40), shake(40))
    result = videotex.loop(barred(video, 0, 40), quality="draft")
    out = frames_of(result).max(-1)
    assert noted(result, "stabilised")
    assert not out[..., :40].any() and not out[..., -40:].any() and out[..., 40:-40].all()


def test_crop_and_scale_are_of_the_frame_with_its_bars(tmp_path):
    source = write(tmp_path / "a.mkv", barred(waves(20)))
    result = videotex.loop(source, tmp_path / "b.mkv", crop="60x64+4+0", scale=2, lossless=True)
    lit = read(result.output).max((0, 3)) > 8
    assert lit.shape == (128, 120) and lit[16:112, 24:].all() and lit.sum() == 96 * 96


@pytest.mark.parametrize("size", [(96, 64), (130, 48)])
def test_enlarge_grows_the_picture_inside_the_bars(size):
    video = waves(12)
    result = videotex.enlarge(barred(video), size=size, keep="0,0", quality="draft")
    out = frames_of(result)
    assert out.shape[1:3] == size[::-1] and out.max(-1).min() > 30 and noted(result, "Black bars")
    assert np.abs(out[:, :24, :32].astype(int) - video[:, :24, :32]).max() <= 1
    with pytest.raises(InputError, match=r"inside the bars of .* is 64x48"):
        videotex.enlarge(barred(video), size="60x48")


def test_masks_are_painted_over_the_frame_with_its_bars():
    picture, mask = barred(blobs(1, 96, 96), 0, 40)[0], np.zeros((96, 176), bool)
    picture[40:52, 60:72] = picture[4:10, 4:20] = 255, 0, 0
    mask[38:54, 58:74] = mask[2:12, 2:22] = True
    out = frames_of(videotex.enlarge(picture, size="176x96", remove=mask))[0]
    assert out.max(-1).min() > 30 and not (out.astype(int) @ (1, -1, -1) > 200).any()


def test_a_plan_records_pictures_and_bars_and_fits_a_larger_matte(tmp_path):
    video, plan = barred(waves(40))[SHOWN], tmp_path / "a.plan"
    result = videotex.loop(write(tmp_path / "a.mkv", video, rate=60), plan=plan, start="5f")
    again = videotex.render(plan, tmp_path / "b.mkv")
    assert (again.fps, again.width) == (24, 96)
    assert np.array_equal(frames_of(again), frames_of(result))
    white = barred(np.full((100, 96, 128, 3), 255, np.uint8), 16, 32)
    matte = frames_of(videotex.render(plan, source=write(tmp_path / "m.mkv", white, rate=60)))
    assert np.array_equal(matte > 128, white[: result.frame_count] > 128)

    with zipfile.ZipFile(plan) as archive:
        document, masks = json.loads(archive.read("plan.json")), archive.read("masks.bin")
    document["job"]["source"]["pictures"]["steps"][3] = -9
    with zipfile.ZipFile(plan, "w") as archive:
        archive.writestr("plan.json", json.dumps(document))
        archive.writestr("masks.bin", masks)
    with pytest.raises(InputError, match="damaged"):
        videotex.render(plan)


def test_inspect_names_all_three_in_the_files_own_frames(tmp_path, capsys):
    video = barred(faded(waves(40), np.arange(40) / 8))[SHOWN]
    main(["inspect", str(write(tmp_path / "a.mkv", video, rate=60)), "--json"])
    facts = json.loads(capsys.readouterr().out)
    assert (facts["fps"], facts["picture_fps"], facts["frame_count"]) == (60, 24, 100)
    assert (facts["width"], facts["inside_bars"], len(facts["notes"])) == (96, "64x48+16+8", 3)
    ((start, stop),) = facts["fades"]
    assert start == 0 and 20 <= stop <= 25


def test_a_slow_pan_doubles_nothing_unless_it_warns():
    scene = np.ascontiguousarray(blobs(90, 200, size=1.5) // 2)
    cv2.circle(scene, (90, 45), 9, (255, 0, 255), -1)
    result = videotex.loop(np.stack([scene[:, t : t + 120] for t in range(60)]), duration="30f")
    out = frames_of(result).astype(int)
    pink = (out[..., 0] + out[..., 2]) / 2 - out[..., 1]
    solid, any_at_all = ((pink > level).sum((1, 2)) for level in (200, 70))
    assert result.warnings or (solid > 0.7 * any_at_all).all()


def test_trees_above_water_as_dark_are_told_to_tile_sideways():
    picture = blobs(90, 120, size=1.5)[..., :1] * np.float32([0.4, 0.7, 0.4])
    picture[45:] *= np.float32([1, 0.85, 1.9])
    result = videotex.enlarge(picture.astype(np.uint8), size="160x90", tile=True)
    assert "Tile it the other way alone" in result.warnings[0]


def test_a_size_limit_and_drawn_seams_keep_the_bars(tmp_path):
    seams = tmp_path / "seams.mp4"
    result = videotex.loop(barred(waves(30)), tmp_path / "a.mp4", max_size="1MB", seams=seams)
    for video in map(read, (result.output, seams)):
        assert video.shape[1:3] == (64, 96) and video[:, :, :12].max() < 40
        assert video[:, 10:54, 18:78].mean() > 80
