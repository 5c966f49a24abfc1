"""The order of the jumps in a long result."""

import numpy as np
import pytest

import videotex
from tests.clips import blobs, frames_of, waves
from videotex.analysis.parts.finder import assume_texture
from videotex.synthesis.schedules.cost import Weights
from videotex.synthesis.schedules.ground import Ground
from videotex.synthesis.schedules.model import Request
from videotex.synthesis.schedules.walks import walk_slow_joins
from videotex.synthesis.settings import Settings


def churning(frames, seed=0):
    """A texture that never comes back."""
    return blobs(frames + 20, 16, 16, seed=seed, size=1.5)[:frames]


def walk(video, length, loops):
    parts = assume_texture(range(len(video)), video.shape[1:3])
    ground = Ground(video, parts, 25, len(video), Settings(), Weights())
    return walk_slow_joins(ground, Request(length, loops, walks=True), np.random.default_rng(0))


def rhythm(video, lags):
    """The mean correlation of frames, less their mean, at the likeliest of `lags`."""
    flat = video.reshape(len(video), -1).astype(np.float32)
    flat -= flat.mean(0)
    flat /= np.linalg.norm(flat, axis=1, keepdims=True)
    correlations = flat @ flat.T
    return max(np.diagonal(correlations, lag).mean() for lag in lags)


@pytest.mark.parametrize(("seed", "loop"), [(0, False), (1, False), (2, True)])
def test_six_times_the_source_has_no_rhythm(seed, loop):
    result = videotex.extend(
        churning(100, seed), fps=10, duration="60s", loop=loop, seed=seed, quality="draft"
    )
    assert rhythm(frames_of(result), range(10, 301)) <= 0.5
    assert len({id(join.passage) for join in result.plan.joins}) <= 3 + loop


@pytest.mark.parametrize("length", [101, 333, 5000, 100_000])
def test_the_jumps_of_a_loop_add_up_to_its_length(length):
    order = walk(churning(100), length, loops=True)
    assert sum(jump.period for jump in order) == length
    assert all(jump.frames.start >= 0 and jump.frames.stop <= 100 for jump in order)


def test_a_source_that_truly_repeats_takes_only_that_jump():
    order = walk(waves(100, period=47), 600, loops=False)
    assert {jump.period for jump in order} == {47}
