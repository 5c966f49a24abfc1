import numpy as np
import pytest

from tests.clips import waves
from videotex.matching import transitions
from videotex.matching.transitions import find_transitions


def test_the_band_of_distances_equals_the_direct_sums(monkeypatch):
    monkeypatch.setattr(transitions, "BATCH_FRAMES", 7)
    video, periods = waves(50, 8, 8), range(11, 30)
    table = transitions._distances(video, periods)
    for row, period in enumerate(periods):
        direct = ((video[period:].astype(float) - video[:-period]) ** 2).sum(-1).mean((1, 2))
        assert table[row, : 50 - period] == pytest.approx(direct, rel=1e-4)


def test_a_planted_run_is_found_inside_its_stretch():
    video = waves(200)
    video[150:170] = video[60:80]
    best, *others = find_transitions(video, range(40, 190), range(50, 120), [20], 3)
    assert (best.start, best.period, best.window) == (60, 90, 20)
    assert len(others) == 2
    assert all(t.start >= 40 and t.start + t.period + t.window <= 190 for t in others)


def test_a_run_played_backwards_is_no_match():
    video = waves(120)
    video[90:110] = video[29:9:-1]  # exact frames, the wrong way
    video[70:90] = video[:20] + np.uint8(3)  # inexact frames, the right way
    (best,) = find_transitions(video, range(120), range(60, 100), [20], 1)
    assert (best.start, best.period) == (0, 70)
