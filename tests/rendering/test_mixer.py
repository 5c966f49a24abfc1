from functools import partial

import cv2
import numpy as np
import pytest

from tests.clips import waves
from videotex.media.reading.arrays import ArrayClip
from videotex.media.views.framed import window
from videotex.media.views.steadied import SteadiedClip
from videotex.plan.model import Passage
from videotex.rendering.blending.crossfade import CrossFade
from videotex.rendering.blending.mixer import Term, summed

GRID = 23, 41


@pytest.mark.parametrize("shape", [(12, 21), (23, 41), (540, 961)])
def test_weights_that_add_up_on_the_grid_do_so_at_any_size(shape):
    ramp = np.clip(np.add.outer(np.arange(23), np.arange(41)) / 4 - 6, 0, 1).astype(np.float32)
    read = partial(window, np.full(shape, 200, np.uint8))
    terms = [Term(read, 1 - ramp[:, :30], GRID), Term(read, ramp[:, 1:], GRID, (0, 1))]
    assert np.abs(summed(shape, terms, None) - 200).max() < 0.01


def test_a_picture_is_read_only_near_where_it_shows():
    plane = np.random.default_rng(0).integers(0, 255, (720, 1280), np.uint8)
    factor, sizes = np.zeros(GRID, np.float32), []
    factor[2:5, 3:9] = factor[17:20, 30:36] = 0.5

    def read(box):
        sizes.append(len(box[0]) * len(box[1]))
        return window(plane, box)

    total = summed(plane.shape, [Term(read, factor)], None)
    assert np.allclose(total, plane * cv2.resize(factor, (1280, 720)), atol=1e-3)
    assert sum(sizes) < 0.12 * plane.size


def test_steadying_within_a_warp_gives_the_picture_of_one_after_the_other():
    greys = np.array([cv2.resize(f[..., 0], (800, 448)) for f in waves(2, 56, 100)])
    views = np.array([[[0.9, 0.02, 0.03], [-0.02, 0.9, 0], [0.01, 0, 1]], np.diag([0.92, 0.92, 1])])
    lock = SteadiedClip(ArrayClip(greys, 25), 0, views)
    moments = np.linspace(2, 8, 16, dtype=np.float32) * np.ones((9, 1), np.float32)
    flow = np.full((2, 9, 16, 2), 0.01, np.float32)
    passage = Passage(10, moments, np.ones((4, 9, 16), np.float32), flow)

    handheld, steadied = ([frame[0] for frame in clip.frames()] for clip in (lock.handheld, lock))
    once = CrossFade(passage, 5, 255, views=[lock.view(0), lock.view(1)]).mix(handheld)
    twice = CrossFade(passage, 5, 255).mix(steadied)
    assert np.abs(once - twice)[8:-8, 8:-8].max() < 2
    assert np.abs(once - CrossFade(passage, 5, 255).mix(handheld)).mean() > 3
