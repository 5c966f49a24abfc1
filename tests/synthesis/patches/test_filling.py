"""The synthesis loop on a bare canvas."""

import numpy as np
import pytest

from tests.clips import blobs
from videotex import boxes
from videotex.seams.banded import banded_cut
from videotex.seams.costs import Cost
from videotex.seams.graph import seam_costs
from videotex.synthesis.patches.canvas import EMPTY, Canvas, Exemplar, Placement
from videotex.synthesis.patches.filling import fill, refine
from videotex.synthesis.patches.placing import PlacementStyle, Placer
from videotex.synthesis.patches.zones import Stride, make_zone

SQUARED = Cost("basic", 2)
METHODS = ["random", "entire", "subpatch", "mix"]


def start(have, shape, method, seed, wrap=(), cost=SQUARED, limit=None, k=0.05):
    count = len(shape)
    exemplar = Exemplar(blobs(*have, seed=seed, size=1.5), (0,) * count)
    zone = make_zone(
        boxes.whole(shape),
        [exemplar],
        [None] * count,
        [Stride(0.25, 0.2, 0.9)] * count,
        [limit] * count,
        [length if axis in wrap else None for axis, length in enumerate(shape)],
    )
    canvas = Canvas(shape, 3, cost, banded_cut, [4] * count, wrap)
    return canvas, [zone], Placer(canvas, PlacementStyle(method, k, 0), np.random.default_rng(seed))


def true_energy(canvas, cost):
    patches = canvas.old_patches(canvas.labels, boxes.whole(canvas.shape))
    return seam_costs(canvas.colours, patches, cost, canvas.wrap)[1].sum(dtype=float)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("seed", range(8))
def test_filling_leaves_no_voxel_empty_and_copies_only_the_source(method, seed):
    rng = np.random.default_rng(seed)
    count = 2 + seed % 2
    have = tuple(rng.integers(8, 24 if count == 2 else 12, count).tolist())
    shape = tuple((have + rng.integers(0, 30 if count == 2 else 6, count)).tolist())
    wrap = [axis for axis in range(count) if rng.random() < 0.4]
    canvas, zones, placer = start(have, shape, method, seed, wrap)

    fill(canvas, zones, placer)

    assert (canvas.labels != EMPTY).all()
    assert len(canvas.placements) <= np.prod(np.ceil(np.divide(canvas.shape, zones[0].cell)))
    assert len({placement.offset for placement in canvas.placements}) == len(canvas.placements)
    for number, placement in enumerate(canvas.placements):
        own = boxes.take(canvas.labels, placement.box) == number
        assert own.sum() == (canvas.labels == number).sum()
        source = placement.exemplar.colours[boxes.within(placement.source_box, boxes.whole(have))]
        assert np.array_equal(boxes.take(canvas.colours, placement.box)[own], source[own])


def test_each_filling_step_overlaps_and_covers_new_voxels(monkeypatch):
    canvas, zones, placer = start((24, 24), (70, 60), "random", 0)
    before, paste = [], canvas.paste

    def watched(placement, margin):
        before.append(boxes.take(canvas.labels, placement.box) != EMPTY)
        return paste(placement, margin)

    monkeypatch.setattr(canvas, "paste", watched)
    fill(canvas, zones, placer)
    assert all(filled.any() and not filled.all() for filled in before[1:])


@pytest.mark.parametrize("cost", [Cost("basic"), Cost("basic", 2), Cost("gradient")])
@pytest.mark.parametrize("method", METHODS)
def test_refinement_never_raises_the_energy(cost, method):
    canvas, zones, placer = start((24, 24), (50, 44), method, 1, (1,), cost)
    fill(canvas, zones, placer)
    energies = [true_energy(canvas, cost)]
    for _ in range(5):
        refine(canvas, zones, placer, 4)
        energies.append(true_energy(canvas, cost))

    assert (np.diff(energies) <= 0).all()
    assert energies[-1] < energies[0] or cost == Cost("basic")  # where short seams always win
    assert canvas.errors.sum() == pytest.approx(energies[-1], rel=1e-4)
    assert len({placement.offset for placement in canvas.placements}) == len(canvas.placements)


@pytest.mark.parametrize("method", METHODS)
def test_pinned_voxels_never_change(method):
    canvas, zones, placer = start((10, 16, 16), (14, 22, 22), method, 2, (0,))
    pinned = (range(3), range(4, 18), range(22))
    fill(canvas, zones, placer, pinned)
    canvas.pinned, before = pinned, boxes.take(canvas.colours, pinned)
    fill(canvas, zones, placer)
    refine(canvas, zones, placer, 15)
    assert np.array_equal(boxes.take(canvas.colours, pinned), before)


@pytest.mark.parametrize("method", ["entire", "subpatch"])
def test_matching_finds_a_planted_period_unless_randomness_is_high(method):
    def energy(k):
        canvas, zones, placer = start((48, 48), (90, 90), method, 0, k=k)
        zones[0].exemplars[0].colours[:] = np.tile(blobs(8, 8, size=1), (6, 6, 1))
        fill(canvas, zones, placer)
        return canvas.errors.sum()

    assert energy(0.001) == 0 < energy(10)


def test_patches_keep_to_their_size_limit():
    canvas, zones, placer = start((40, 40), (60, 60), "mix", 0, limit=14)
    fill(canvas, zones, placer)
    assert max(max(boxes.size_of(placement.box)) for placement in canvas.placements) <= 14


def test_a_patch_that_improves_nothing_is_not_kept():
    canvas, (zone,), _ = start((20, 20), (20, 20), "random", 0)
    canvas.paste(Placement(zone.exemplars[0], (0, 0), zone.box))
    assert canvas.paste(Placement(zone.exemplars[0], (5, 5), (range(5, 15), range(5, 15)))) is None
    assert len(canvas.placements) == 1 and canvas.errors.sum() == 0
