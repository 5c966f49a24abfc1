import numpy as np
import pytest

import videotex
from tests.clips import FOOTAGE, blobs, frames_of, needs_footage, steps, waves


def crossed(frames, visit):
    """Ripples, with a red block that crosses their top during the frames `visit`."""
    video = waves(frames, 72, 96) // 2
    for t, x in zip(visit, np.linspace(-16, 96, len(visit)).astype(int), strict=True):
        video[t, 6:26, max(x, 0) : x + 16] = (255, 0, 0)
    return video


def red(frames):
    return (frames[..., 0].astype(int) - frames[..., 1]).max()


@pytest.mark.parametrize("visit", [range(10, 28), range(50, 70)])
def test_a_passer_by_is_left_out_and_nothing_freezes(visit):
    video = crossed(120, visit)
    assert red(frames_of(videotex.loop(video, regions="off", duration="90f"))) > 200

    out = frames_of(videotex.loop(video))
    assert red(out) < red(waves(120, 72, 96) // 2) + 10
    for rows in (np.s_[:, 6:26], np.s_[:, 40:]):
        assert steps(out[rows]).mean() > 0.8 * steps(video[90:][rows]).mean()


def two_rhythms():
    """The left repeats early in the clip and the right late. Otherwise neither comes back."""
    sides = []
    for seed, middle in enumerate((50, 250)):
        repeating = blobs(60, 48, 64, seed=seed)[np.arange(300) % 60] - 128.0
        wandering = blobs(300, 48, 64, seed=seed + 2) - 128.0
        turn = np.clip((np.abs(np.arange(300) - middle) - 50) / 20, 0, 1)[:, None, None, None]
        sides.append(128 + repeating * np.sqrt(1 - turn) + wandering * np.sqrt(turn))
    wall = np.broadcast_to(blobs(48, 16), (300, 48, 16, 3))
    return np.concatenate([sides[0], wall, sides[1]], axis=2).clip(0, 255).astype(np.uint8)


def test_regions_with_their_own_rhythm_take_their_own_time():
    video = two_rhythms()
    whole = videotex.loop(video, duration="60f", regions="off")
    parts = videotex.loop(video, duration="60f")

    assert "regions of the frame jump back on their own" in parts.reason
    assert parts.scores["seam"] < 0.6 * whole.scores["seam"]
    out = frames_of(parts)
    assert steps(np.concatenate([out, out[:1]])).max() < 1.1 * steps(video).max()
    for side in (np.s_[:, :, :64], np.s_[:, :, 80:]):
        assert steps(out[side]).mean() > 0.85 * steps(video[side]).mean()


@needs_footage
def test_the_hand_is_not_in_the_tree():
    out = frames_of(videotex.loop(FOOTAGE / "clips" / "tree.avi")).astype(int)
    assert (np.abs(out - np.median(out, axis=0)).max(-1) > 80).mean((1, 2)).max() < 0.02
