import cv2
import numpy as np
import pytest

import videotex
from tests.clips import FOOTAGE, blobs, frames_of, needs_footage, steps, waves


@pytest.mark.parametrize(
    ("frames", "period", "expected"),
    [(100, 57, 57), (64, 60, 60), (150, 101, 101), (90, 20, 60), (12, 7, 7)],
)
@pytest.mark.parametrize("cost", ["basic", "gradient"])
def test_a_planted_period_gives_that_period_and_a_free_seam(frames, period, expected, cost):
    video = waves(frames, period=period)
    result = videotex.loop(video, cost=cost, repeat=3)

    assert (result.period, result.scores["seam"], result.warnings) == (expected, 0, ())
    out = frames_of(result)
    first = next(t for t in range(period) if np.array_equal(video[t], out[0]))
    assert np.array_equal(out, video[(first + np.arange(3 * expected)) % period])


@pytest.mark.parametrize("quality", ["draft", "standard", "best", "exact"])
def test_no_step_stands_out_over_three_cycles(quality):
    video = waves(60, 32, 40)
    result = videotex.loop(video, repeat=3, quality=quality)
    change, usual = steps(frames_of(result)), steps(video)

    assert len(change) + 1 == result.frame_count == 3 * result.period >= 90
    assert 0.6 * usual.min() < change.min() and change.max() < 1.15 * usual.max()


def test_the_seam_is_a_surface_and_not_one_moment():
    plan = videotex.loop(waves(150)).plan
    labels = np.stack([plan.labels(frame) for frame in range(len(plan))])
    assert not labels[0].any() and labels[-1].all()
    assert len(np.unique(labels.argmax(0))) > 5


def test_unblended_pixels_all_come_from_one_side_or_the_other():
    video = waves(80)
    result = videotex.loop(video, blend="none")
    used = video[result.source_frames.start : result.source_frames.stop]
    window = len(used) - result.period
    out = frames_of(result)
    assert np.array_equal(out[:-window], used[window:-window])
    assert ((out[-window:] == used[-window:]) | (out[-window:] == used[:window])).all()


def swing_changes(positions):
    """How often a point turns round in one cycle."""
    speed = np.diff(positions, append=positions[0])
    heading = np.sign(speed[np.abs(speed) > 0.2 * np.abs(speed).max()])
    return np.count_nonzero(heading != np.roll(heading, 1))


def test_a_pendulum_keeps_its_direction():
    x = np.arange(64)
    centre = 32 + 20 * np.sin(2 * np.pi * np.arange(44) / 31.4)
    video = np.exp(-(((x - centre[:, None]) / 4) ** 2))[:, None].repeat(16, 1)
    result = videotex.loop(video)
    bob = frames_of(result)[:, 8]
    assert result.period in (31, 32)
    assert swing_changes((bob * x).sum(1) / bob.sum(1)) == 2


@needs_footage
def test_the_real_pendulum_keeps_its_direction():
    result = videotex.loop(FOOTAGE / "clips" / "clock.mpg")
    grey = [cv2.cvtColor(frame, cv2.COLOR_RGB2GRAY) for frame in result.frames()]
    bob = grey[0][160:200, 100:140]
    found = [cv2.matchTemplate(frame[160:200], bob, cv2.TM_SQDIFF).argmin() for frame in grey]
    assert np.ptp(found) > 10
    assert swing_changes(np.array(found, float)) == 2


def test_a_scene_cut_is_not_crossed_even_for_a_perfect_match():
    shot = waves(70)
    video = np.concatenate([shot[:40], waves(20, seed=5), shot])
    result = videotex.loop(video)
    assert result.source_frames.start >= 60 and result.period >= 35


def test_a_frozen_stretch_is_not_chosen():
    video = waves(60)[[*range(60), *[59] * 140]]
    result = videotex.loop(video)
    assert result.source_frames.stop <= 60 and result.period >= 30


def test_a_still_clip_is_looped_with_a_warning():
    result = videotex.loop(waves(1).repeat(30, axis=0))
    assert result.period >= 15
    assert "nothing moves" in result.warnings[0]


def test_repeated_frames_do_not_shorten_or_still_the_loop():
    video = waves(50).repeat(2, axis=0)
    result = videotex.loop(video)
    assert result.period * 30 / result.fps >= 50
    assert steps(frames_of(result)).mean() > 0.85 * steps(video).mean()


def test_a_long_clip_gives_ten_to_thirty_seconds():
    assert 100 <= videotex.loop(waves(1500, 16, 16), fps=10).period <= 300


@pytest.mark.parametrize(("duration", "period"), [("2s", 60), (0.2, 6), ("76f", 76), ("0:01", 30)])
def test_duration_is_met_to_the_frame(duration, period):
    assert len(frames_of(videotex.loop(waves(80, 24, 32), duration=duration))) == period


@pytest.mark.parametrize("frames", range(10, 24))
def test_every_clip_from_the_shortest_on_loops(frames):
    assert videotex.loop(waves(frames, 16, 16)).period >= frames // 2


def test_a_pan_gets_a_warning_with_advice():
    scene = blobs(48, 400, size=10)
    result = videotex.loop(
        np.stack([scene[:, t : t + 64] for t in range(100)]), method="transition"
    )
    assert result.scores["seam"] > 4
    assert "`start`" in result.warnings[0]


def test_easy_texture_keeps_most_of_its_footage():
    ripples = blobs(200, 72, 128, size=2)
    result = videotex.loop(ripples, fps=25)
    assert result.period >= 150 and result.warnings == ()
