import sys

import numpy as np
import pytest

from tests.clips import blobs
from videotex.matching import fft
from videotex.matching.ssd import Matcher, box_sums


def direct(source, template, mask, place, periodic):
    total = count = 0
    for at in np.argwhere(mask):
        there = [
            (a + p) % n if axis in periodic else a + p
            for axis, (a, p, n) in enumerate(zip(at, place, source.shape, strict=False))
        ]
        if all(0 <= t < n for t, n in zip(there, source.shape, strict=False)):
            total += ((source[tuple(there)].astype(float) - template[tuple(at)]) ** 2).sum()
            count += 1
    return total, count


@pytest.fixture(params=["pyFFTW", "SciPy"])
def either_fft(request, monkeypatch):
    if request.param == "SciPy":
        monkeypatch.setitem(sys.modules, "pyfftw", None)
    else:
        pytest.importorskip("pyfftw")


@pytest.mark.usefixtures("either_fft")
@pytest.mark.parametrize("partly_filled", [False, True])
@pytest.mark.parametrize("overhang", [False, True])
@pytest.mark.parametrize(
    ("shape", "size", "free", "periodic"),
    [
        ((11, 13), (4, 5), (0, 1), ()),
        ((11, 13), (4, 5), (1,), ()),
        ((5, 7, 6), (2, 3, 3), (0, 1, 2), ()),
        ((5, 7, 6), (2, 7, 6), (0,), ()),
        ((5, 7, 6), (5, 3, 3), (0, 2), (0,)),
    ],
)
def test_fft_costs_equal_the_direct_sums_at_every_offset(
    shape, size, free, periodic, overhang, partly_filled
):
    rng = np.random.default_rng(0)
    source, template = (rng.integers(0, 256, (*s, 3), np.uint8) for s in (shape, size))
    mask = rng.random(size) < (0.6 if partly_filled else 1)
    places = []
    for axis, (have, side) in enumerate(zip(shape, size, strict=True)):
        if axis not in free:
            places.append(range((have - side) // 2, (have - side) // 2 + 1))
        elif axis in periodic:
            places.append(range(-2, have - 2))
        else:
            places.append(range(1 - side, have) if overhang else range(have - side + 1))

    ssd, count = Matcher(source, free, periodic, overhang).compare(template, mask, tuple(places))

    for index in np.ndindex(ssd.shape):
        place = [side[i] for side, i in zip(places, index, strict=True)]
        total, voxels = direct(source, template, mask, place, periodic)
        assert ssd[index] == pytest.approx(total, rel=1e-4, abs=2)
        assert count[index] == voxels


@pytest.mark.parametrize(("shape", "place"), [((60, 80), (17, 41)), ((20, 30, 40), (9, 2, 23))])
def test_a_planted_offset_is_found(shape, place):
    source = blobs(*shape)
    template = source[tuple(slice(p, p + 10) for p in place)].copy()
    mask = np.ones(template.shape[:-1], bool)
    template[4:], mask[4:] = 0, False
    places = tuple(range(have - 9) for have in shape)
    ssd, _ = Matcher(source, range(len(shape))).compare(template, mask, places)
    assert np.unravel_index(ssd.argmin(), ssd.shape) == place


def test_a_search_plans_nothing_and_does_not_transform_the_source_again(monkeypatch):
    pytest.importorskip("pyfftw")
    source, places = blobs(20, 24), (range(5), range(5))
    matcher = Matcher(source, (0, 1))
    seen, forward = [], fft.Transformer.forward
    monkeypatch.setattr(fft.Transformer, "__init__", None)
    monkeypatch.setattr(fft.Transformer, "forward", lambda s, a: seen.append(a) or forward(s, a))
    matcher.compare(source[:6, :6], np.ones((6, 6), bool), places)
    assert [(array.shape, array.dtype) for array in seen] == [((6, 6), np.float32)] * 3


def test_box_sums_count_nothing_outside_unless_periodic():
    ones = np.ones(4)
    assert box_sums(ones, [range(-3, 5)], [3]).tolist() == [0, 1, 2, 3, 3, 2, 1, 0]
    assert box_sums(ones, [range(-3, 5)], [3], periodic=[0]).tolist() == [3] * 8
