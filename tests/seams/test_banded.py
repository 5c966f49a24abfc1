import numpy as np
import pytest

from tests.clips import waves
from videotex.seams import mincut
from videotex.seams.banded import banded_cut
from videotex.seams.costs import Cost
from videotex.seams.graph import FREE, NEW, OLD, OldPatches, build_graph
from videotex.seams.mincut import exact_cut


def smooth(shape, seed):
    """A field of a few long waves, in any number of dimensions."""
    rng = np.random.default_rng(seed)
    grid = np.indices(shape, np.float32)
    phases = (np.tensordot(rng.uniform(-0.2, 0.2, len(shape)), grid, 1) for _ in range(18))
    layers = np.array([15 * np.sin(phase + rng.uniform(0, 7)) for phase in phases], np.float32)
    return 128 + np.moveaxis(layers.reshape(3, 6, *shape).sum(1), 0, -1)


def ends_pinned(shape):
    pins = np.full(shape, FREE)
    pins[0], pins[-1] = OLD, NEW
    return pins


@pytest.mark.parametrize("shape", [(30001,), (201, 163), (21, 45, 59), (9, 5, 41, 43)])
@pytest.mark.parametrize("wrap", [False, True])
@pytest.mark.usefixtures("solver")
def test_nearly_as_cheap_as_the_exact_cut(shape, wrap):
    axes = range(1, len(shape)) if wrap else ()
    graph = build_graph(smooth(shape, 1), smooth(shape, 2), ends_pinned(shape), Cost(), wrap=axes)
    new = banded_cut(graph)

    assert not new[0].any() and new[-1].all()
    limit = 1.04 if len(shape) > 1 else 2  # a seam that is one edge has nothing to average over
    assert 0.9999 <= graph.cost(new) / graph.cost(exact_cut(graph)) <= limit


def test_only_a_fraction_of_the_voxels_become_nodes(monkeypatch):
    sizes = []
    monkeypatch.setattr(mincut, "check_solver_fits", lambda nodes, axes: sizes.append(nodes))
    video = waves(120, 64, 96)
    banded_cut(build_graph(video[60:], video[:60], ends_pinned((60, 64, 96)), Cost()))
    assert len(sizes) > 1
    assert max(sizes) < 0.25 * 60 * 64 * 96


def test_scattered_pins_hold():
    shape = (150, 170)
    pins = np.random.default_rng(0).choice([OLD, FREE, NEW], shape, p=[0.01, 0.98, 0.01])
    new = banded_cut(build_graph(smooth(shape, 1), smooth(shape, 2), pins, Cost()))
    assert new[pins == NEW].all() and not new[pins == OLD].any()


@pytest.mark.parametrize("shape", [(180, 200), (20, 48, 52)])
def test_a_surrounded_patch_removes_old_seams(shape):
    patches = np.stack([smooth(shape, 1), smooth(shape, 2), smooth(shape, 1)])
    patches[2] += (smooth(shape, 3) - 128) / 10
    labels = np.zeros(shape, int)
    blot = tuple(slice(length // 3, 2 * length // 3) for length in shape)
    labels[blot] = 1
    pins = np.pad(np.full([length - 2 for length in shape], FREE), 1, constant_values=OLD)
    old = np.where(labels[..., None] == 1, patches[1], patches[0])
    sources = OldPatches(labels, lambda numbers, at: patches[(numbers, *at)])
    graph = build_graph(old, patches[2], pins, Cost("basic"), old_patches=sources)

    new = banded_cut(graph)

    assert new[blot].mean() > 0.99
    assert graph.cost(new) <= 1.04 * graph.cost(exact_cut(graph))
    assert graph.cost(new) < 0.3 * graph.cost(np.zeros(shape, bool))
