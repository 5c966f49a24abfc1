"""A clip that already loops is kept whole, and one that only nearly does is not."""

import json

import cv2
import numpy as np
import pytest

import videotex
from tests.clips import blobs, error, frames_of, heard, read, steps, waves, with_sound, write
from videotex.analysis.periodicity import find_own_loop
from videotex.cli.main import main
from videotex.jobs.inputs.opening import open_source
from videotex.progress import silent

PERIOD = 48
LOOP = waves(PERIOD, period=PERIOD)
REPEATED = LOOP[[*range(PERIOD), 0]]


def found(origin):
    own = find_own_loop(open_source(origin).proxy(silent))
    return own and own.period


def is_whole(result):
    return any("already loops" in note for note in result.notes)


def with_disc(columns):
    """A larger loop, with a small dark disc in each frame at the column given."""
    video = waves(PERIOD, 96, 160, period=PERIOD)
    for frame, column in zip(video, columns, strict=True):
        cv2.circle(frame, (round(16 * column), 16 * 40), 16 * 3, (20, 20, 20), -1, cv2.LINE_AA, 4)
    return video


def slid(picture, shifts):
    size, how = picture.shape[1::-1], {"borderMode": cv2.BORDER_WRAP}
    moves = (np.float32([[1, 0, x], [0, 1, y]]) for x, y in shifts)
    return np.stack([cv2.warpAffine(picture, move, size, **how) for move in moves])


@pytest.mark.parametrize("blend", ["multiband", "none"])
@pytest.mark.parametrize("video", [LOOP, REPEATED], ids=["plain", "repeated"])
def test_every_picture_is_kept_once_and_untouched(video, blend):
    result = videotex.loop(video, blend=blend)
    assert np.array_equal(frames_of(result), LOOP)
    assert is_whole(result) and not result.warnings
    assert any("repeats the first" in note for note in result.notes) == (video is REPEATED)


@pytest.mark.parametrize("crf", ["18", "26"])
@pytest.mark.parametrize("video", [LOOP, REPEATED], ids=["plain", "repeated"])
def test_a_sharper_first_frame_is_no_jump(tmp_path, video, crf):
    assert found(write(tmp_path / "in.mp4", video, "libx264", options={"crf": crf})) == PERIOD


def test_our_own_loop_is_not_looped_again(tmp_path):
    first = videotex.loop(waves(80, 96, 128), tmp_path / "loop.mp4")
    again = videotex.loop(tmp_path / "loop.mp4", tmp_path / "again.mkv", lossless=True)
    assert not is_whole(first) and is_whole(again)
    assert np.array_equal(read(again.output, None), read(first.output, None))


def test_a_small_subject_must_meet_itself_in_place_and_in_direction():
    turns = np.arange(PERIOD) / PERIOD
    assert found(with_disc(80 + 20 * np.sin(2 * np.pi * turns))) == PERIOD
    assert found(with_disc(70 + 20 * turns)) is None
    assert found(with_disc(60 + 40 * np.sin(np.pi * turns))) is None  # It turns back at the wrap.


def test_a_clip_that_plays_to_and_fro_is_a_loop():
    assert found(waves(25)[[*range(25), *range(23, 0, -1)]]) == PERIOD


def test_what_never_comes_back_is_no_loop():
    picture, rng = blobs(48, 64), np.random.default_rng(0)
    still = slid(picture, np.zeros((PERIOD, 2)))
    for video in (
        waves(PERIOD),
        LOOP[:-2],
        still,
        still + rng.integers(4, size=still.shape, dtype=np.uint8),
        slid(picture, np.linspace((0, 0), (0.3, 0), PERIOD)),
        np.roll(waves(PERIOD), PERIOD // 2, axis=0),  # Its cut is in the middle.
    ):
        assert found(video) is None


def test_colour_that_creeps_is_evened_out():
    shares = np.linspace(-0.5, 0.5, PERIOD)[:, None, None, None]
    video = np.rint((LOOP - 128.0) * (1 + 0.1 * shares) + 128 + shares * [14, 8, -6])
    video = video.clip(0, 255).astype(np.uint8)
    result = videotex.loop(video)
    assert is_whole(result) and any("light" in note for note in result.notes)
    assert error(frames_of(result), LOOP) < 0.3 * error(video, LOOP)
    assert np.array_equal(frames_of(videotex.loop(video, drift="keep")), video)


def test_a_camera_that_sways_in_a_loop_is_not_steadied():
    turns = 2 * np.pi * np.arange(PERIOD) / PERIOD
    video = slid(blobs(120, 160, size=1.5), 3 * np.stack([np.sin(turns), np.cos(2 * turns)], 1))
    assert np.array_equal(frames_of(videotex.loop(video)), video)


def test_only_the_chosen_part_has_to_loop():
    video = np.concatenate([waves(7, seed=1), LOOP, waves(9, seed=2)])
    assert np.array_equal(frames_of(videotex.loop(video, start="7f", end="55f")), LOOP)
    assert not is_whole(videotex.loop(LOOP, end="40f"))


def test_only_what_a_mask_lets_move_has_to_loop():
    video, mask = LOOP.copy(), np.zeros(LOOP.shape[1:3], bool)
    video[:, :, 40:], mask[:, :24] = waves(PERIOD)[:, :, 40:], True
    out = frames_of(videotex.loop(video, mask=mask))
    assert np.array_equal(out[:, :, :20], LOOP[:, :, :20]) and (out == out[0])[:, :, 44:].all()


@pytest.mark.parametrize(
    ("given", "whole"),
    [
        ({"duration": "48f"}, True),
        ({"duration": "48f", "method": "transition"}, True),
        ({"duration": "30f"}, False),
        ({"duration": "55f"}, False),
        ({"duration": "96f", "method": "random"}, False),
        ({"duration": "60f", "method": "bounce"}, False),
    ],
)
def test_another_length_or_method_is_obeyed(given, whole):
    result = videotex.loop(LOOP, **given)
    assert is_whole(result) == whole and f"{result.frame_count}f" == given["duration"]


@pytest.mark.parametrize(("job", "length"), [("extend", 130), ("loop", 144)])
def test_a_longer_result_plays_it_round(tmp_path, job, length):
    source, plan = write(tmp_path / "in.mkv", REPEATED), tmp_path / "out.plan"
    result = getattr(videotex, job)(source, duration=f"{length}f", plan=plan)
    again = videotex.render(plan, tmp_path / "out.mkv", lossless=True, seams=tmp_path / "seams.png")
    assert np.array_equal(read(again.output, None), read(source, None)[np.arange(length) % PERIOD])
    assert result.period == (length if job == "loop" else None)


def test_a_longer_loop_of_an_odd_length_has_whole_cycles_and_no_jump():
    out = frames_of(videotex.loop(np.concatenate([LOOP[:3], LOOP]), start="3f", duration="170f"))
    opening = int(np.argmin([error(out[0], frame) for frame in LOOP]))
    assert len(out) == 170 and np.array_equal(out[-96:], LOOP[(opening + np.arange(96)) % PERIOD])
    assert steps(np.concatenate([out, out[:1]])).max() < 1.6 * steps(LOOP).max()


@pytest.mark.parametrize(("duration", "length"), [(None, 48), ("96f", 96)])
def test_enlarge_grows_the_whole_loop(duration, length):
    result = videotex.enlarge(
        REPEATED, size="96x48", loop=True, keep="0,0", duration=duration, quality="draft"
    )
    assert is_whole(result)
    assert np.array_equal(frames_of(result)[:, :, :32], LOOP[np.arange(length) % PERIOD, :, :32])


def test_inspect_agrees(tmp_path, capsys):
    assert main(["inspect", str(write(tmp_path / "in.mkv", REPEATED, rate=24)), "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["advice"][0]["reason"].endswith("loops, every 2.0 s")


@pytest.mark.parametrize("cycles", [400, 400.3])
def test_sound_has_no_click_and_is_untouched_if_it_loops_too(tmp_path, cycles):
    count = PERIOD * 48000 // 25
    tone = 0.5 * np.sin(2 * np.pi * cycles * np.arange(count) / count + 1)
    source = with_sound(tmp_path / "in.mkv", LOOP, tone)
    out = heard(videotex.loop(source, tmp_path / "out.mkv", repeat=2).output)[0][:, 0]
    assert len(out) == 2 * count
    assert np.abs(out - np.roll(out, 1)).max() < 1.5 * np.abs(np.diff(tone)).max()
    assert np.allclose(out, np.tile(tone, 2), atol=1e-3) == (cycles == 400)
