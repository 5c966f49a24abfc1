import cv2
import numpy as np
import pytest

import videotex
from tests.clips import blobs, detail, frames_of, steps, waves


def drifting(frames, side=48):
    """A slowly changing texture that slides a pixel to the left in each frame."""
    volume = blobs(frames // 3 + 2, side, side + frames, size=2.5).astype(np.float32)
    mixed = [
        (volume[t // 3] * (3 - t % 3) + volume[t // 3 + 1] * (t % 3))[:, t : t + side] / 3
        for t in range(frames)
    ]
    return np.uint8(mixed)


def speeds(video):
    grey = [cv2.cvtColor(frame, cv2.COLOR_RGB2GRAY) for frame in video]
    settings = None, 0.5, 1, 15, 3, 5, 1.1, 0
    pairs = zip(grey[:-1], grey[1:], strict=True)  # noqa: RUF007
    return np.array(
        [cv2.calcOpticalFlowFarneback(*pair, *settings)[..., 0].mean() for pair in pairs]
    )


@pytest.mark.parametrize("length", [200, 1500])
@pytest.mark.parametrize("loop", [False, True])
def test_a_longer_clip_is_smooth_lively_and_does_not_repeat(length, loop):
    source = waves(60, 20, 24)
    result = videotex.extend(source, duration=f"{length}f", loop=loop, method="random")
    out = frames_of(result)

    assert (len(out), result.method, result.period) == (length, "random", length if loop else None)
    assert loop or np.array_equal(out[0], source[0])
    change = steps(np.concatenate([out, out[:1]]) if loop else out)
    assert 0.4 * steps(source).min() < change.min() and change.max() < 1.3 * steps(source).max()
    assert change.mean() == pytest.approx(steps(source).mean(), rel=0.15)
    assert detail(out) == pytest.approx(detail(source), rel=0.15)
    flat = out.reshape(length, -1) - out.mean((0, 1, 2)).mean()
    flat = (flat - flat.mean(0)) / np.linalg.norm(flat - flat.mean(0), axis=1, keepdims=True)
    likeness = flat @ flat.T
    assert max(np.diagonal(likeness, lag).mean() for lag in range(5, length // 2)) < 0.8


def test_an_hour_holds_no_more_seams_than_a_few_minutes():
    def held(duration):
        plan = videotex.extend(waves(60, 16, 16), duration=duration, quality="draft").plan
        masks = (
            patch.mask if patch.mask.base is None else patch.mask.base for patch in plan.patches
        )
        return len(plan), sum({id(mask): mask.nbytes for mask in masks}.values())

    (_, minutes), (frames, hour) = held("1:30"), held("1:00:00")
    assert frames == 108_000 and hour < 1.25 * minutes


def test_spacetime_keeps_a_sliding_clip_sliding():
    source = drifting(36)
    result = videotex.extend(source, duration="120f", method="spacetime")
    speed, usual = speeds(frames_of(result)), speeds(source).mean()
    assert speed.mean() == pytest.approx(usual, rel=0.15)
    assert np.convolve(speed / usual, np.ones(5) / 5, "valid").min() > 0.6


@pytest.mark.parametrize("method", ["random", "spacetime"])
@pytest.mark.parametrize("options", [{}, {"closure": "pin"}, {"pin_frames": 4}])
def test_loops_from_many_patches_close(method, options):
    source = blobs(60, 32, 32, size=2)[:40]
    result = videotex.loop(source, method=method, duration="70f", repeat=2, **options)
    out = frames_of(result)

    assert len(out) == 140 and steps(out).max() < 1.3 * steps(source).max()
    if options:
        pinned = options.get("pin_frames", 10)
        first = (40 - pinned) // 2
        assert np.array_equal(out[:pinned], source[first : first + pinned])


@pytest.mark.parametrize("frames", [10, 11, 17, 45])
def test_a_loop_of_jumps_has_any_length_to_the_frame(frames):
    source = waves(frames, 16, 16)
    for length in (6, frames - 3, frames, frames + 1, 2 * frames + 1, 131):
        result = videotex.extend(source, duration=f"{length}f", loop=True, quality="draft")
        out = frames_of(result)
        assert len(out) == result.period == length
        assert steps(np.concatenate([out, out[:1]])).max() < 2.5 * steps(source).max()


def test_the_seed_changes_the_order_of_the_jumps():
    orders = {
        tuple(
            j.start for j in videotex.extend(waves(60, 16, 16), duration=20, seed=seed).plan.joins
        )
        for seed in (0, 1, 1)
    }
    assert len(orders) == 2


def test_a_loop_longer_than_its_source_is_made_from_many_patches():
    result = videotex.loop(waves(30, 16, 16), duration="100f")
    assert (result.method, result.period) == ("random", 100)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "duration is missing"),
        ({"duration": "20f"}, "has 30 already"),
        ({"duration": "99:00:00"}, "limit of 12 hours"),
        ({"duration": "90f", "loop": True, "pin_frames": 20}, "at most 10"),
        ({"duration": "90f", "loop": True, "closure": "source"}, "for enlarge"),
    ],
)
def test_what_cannot_be_done_is_refused_with_the_limit(options, message):
    with pytest.raises(videotex.InputError, match=message):
        videotex.extend(waves(30, 16, 16), **options)
