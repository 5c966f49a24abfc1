"""The cut against brute force (Qin and Yang, Theorem 1 and Corollary 1)."""

from dataclasses import dataclass

import numpy as np
import pytest

from videotex.seams.costs import GRADIENT_FLOOR, Cost
from videotex.seams.graph import FREE, NEW, OLD, OldPatches, border_pins, build_graph
from videotex.seams.mincut import exact_cut
from videotex.seams.minimax import minimax_cut

SHAPES = [(11,), (3, 4), (2, 2, 3), (2, 1, 2, 3), (2, 2, 2, 2)]
SEEDS = range(6)


@dataclass
class Problem:
    """Patches over one grid, NaN where they end. The last is the new one."""

    patches: np.ndarray
    labels: np.ndarray
    pins: np.ndarray
    wrap: tuple
    cost: Cost

    def graph(self):
        old = np.take_along_axis(self.patches, self.labels[None, ..., None], 0)[0]
        old[self.labels < 0] = np.nan
        sources = OldPatches(self.labels, lambda numbers, at: self.patches[(numbers, *at)])
        return build_graph(
            old,
            self.patches[-1],
            self.pins,
            self.cost,
            wrap=self.wrap,
            old_patches=sources if len(self.patches) > 2 else None,
        )

    def moves(self):
        """Every allowed mask of new voxels, as one array."""
        options = []
        for at in np.ndindex(self.labels.shape):
            if np.isnan(self.patches[-1][at][0]):
                options.append([False])
            elif self.labels[at] < 0:
                options.append([True])
            else:
                options.append({OLD: [False], NEW: [True], FREE: [False, True]}[self.pins[at]])
        choices = np.meshgrid(*options, indexing="ij", copy=False)
        return np.stack(choices, -1).reshape(-1, *self.labels.shape)

    def energies(self, moves):
        return self.edges(moves).sum(1)

    def edges(self, moves):
        """The cost of every edge after each move, straight from the paper's definition."""
        after = np.where(moves, len(self.patches) - 1, self.labels).reshape(len(moves), -1).T.copy()
        places, costs = np.arange(self.labels.size).reshape(self.labels.shape), []
        for axis, length in enumerate(self.labels.shape):
            table = self.table(self.patches, np.roll(self.patches, -1, axis + 1))
            starts = range(length if axis in self.wrap else length - 1)
            pairs = (ends.take(starts, axis).flat for ends in (places, np.roll(places, -1, axis)))
            costs += [table[s][after[s], after[t]] for s, t in zip(*pairs, strict=True)]
        return np.array(costs).T

    def table(self, s, t):
        """By a place and two labels. `s` has the patches there, and `t` one voxel further on."""

        def norm(difference):
            return np.nan_to_num(np.linalg.norm(difference, axis=-1))

        value = norm(s[:, None] - s) + norm(t[:, None] - t)
        if self.cost.equation == "gradient":
            value /= 2 * norm(t - s)[:, None] + 2 * norm(t - s) + GRADIENT_FLOOR
        table = np.zeros((len(s) + 1, len(s) + 1, *self.labels.shape))
        table[:-1, :-1] = value**self.cost.power  # label -1, empty, costs nothing
        return table.reshape(*table.shape[:2], -1).transpose(2, 0, 1)


def problem(shape, seed, cost, old_seams, pinned, wrapped, ragged=False):
    rng = np.random.default_rng([seed, len(shape)])
    count = 3 if old_seams else 1
    patches = rng.uniform(0, 255, (count + 1, *shape, 3)).astype(np.float32)
    labels = rng.integers(count, size=shape)
    pins = np.zeros(shape, np.int8)
    if pinned:
        pins.flat[rng.choice(pins.size, 4, replace=False)] = [OLD, OLD, NEW, NEW]
    if ragged:
        labels[rng.random(shape) < 0.2] = -1
        patches[-1][rng.random(shape) < 0.2] = np.nan
        for number in range(count):
            patches[number][labels != number if count == 1 else labels < 0] = np.nan
            patches[number][(labels != number) & (rng.random(shape) < 0.3)] = np.nan
    wrap = tuple(axis for axis in range(len(shape)) if wrapped and (axis == 0 or rng.integers(2)))
    return Problem(patches, labels, pins, wrap, cost)


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("pinned", [False, True])
@pytest.mark.parametrize("wrapped", [False, True])
@pytest.mark.parametrize(
    ("cost", "old_seams", "ragged"),
    [
        (Cost("basic"), False, False),
        (Cost("basic"), False, True),
        (Cost("basic"), True, False),
        (Cost("basic", 2), False, False),
        (Cost("gradient"), False, False),
        (Cost("gradient"), False, True),
    ],
)
@pytest.mark.usefixtures("solver")
def test_the_cut_is_the_best_move_and_costs_its_energy(
    shape, pinned, wrapped, cost, old_seams, ragged
):
    for seed in SEEDS:
        case = problem(shape, seed, cost, old_seams, pinned, wrapped, ragged)
        graph, moves = case.graph(), case.moves()
        energies = case.energies(moves)
        new = exact_cut(graph)

        (found,) = np.flatnonzero((moves == new).reshape(len(moves), -1).all(1))
        assert energies[found] == pytest.approx(energies.min(), rel=1e-5)
        for move in (found, *np.random.default_rng(seed).integers(len(moves), size=10)):
            assert graph.cost(moves[move]) == pytest.approx(energies[move], rel=1e-5)


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("wrapped", [False, True])
@pytest.mark.parametrize("cost", [Cost("basic"), Cost("gradient")])
@pytest.mark.parametrize("old_seams", [False, True])
def test_minimax_has_the_least_worst_edge_then_the_least_next(shape, wrapped, cost, old_seams):
    for seed in SEEDS:
        case = problem(shape, seed, cost, old_seams, seed > 0, wrapped)
        moves, new = case.moves(), minimax_cut(case.graph())
        worst_first = -np.sort(-case.edges(moves), axis=1)

        (found,) = np.flatnonzero((moves == new).reshape(len(moves), -1).all(1))
        best = np.lexsort(worst_first.T[::-1])[0]
        assert worst_first[found] == pytest.approx(worst_first[best], rel=1e-5)


@pytest.mark.usefixtures("solver")
def test_minimax_goes_the_long_way_round_a_bad_edge():
    new = np.full((9, 9, 1), 200, np.float32)
    new[:, 1:3], new[4, 1:3] = 10, 30  # a short way, with one bad place
    new[[2, 3, 5, 6], 3:8] = new[2:7, 6:8] = 10  # and a detour
    pins = np.zeros((9, 9), np.int8)
    pins[:, 0], pins[:, -1] = OLD, NEW
    graph = build_graph(0 * new, new, pins, Cost("basic"))
    assert exact_cut(graph)[4].argmax() == 2
    assert minimax_cut(graph)[4].argmax() == 7


@pytest.mark.parametrize("shape", SHAPES[:4])
@pytest.mark.parametrize("cost", [Cost("gradient"), Cost("basic", 2), Cost("basic")])
@pytest.mark.parametrize("ragged", [False, True])
@pytest.mark.usefixtures("solver")
def test_costs_that_are_no_metric_are_never_understated(shape, cost, ragged):
    for seed in SEEDS:
        case = problem(shape, seed, cost, True, False, seed % 2, ragged)
        graph, moves = case.graph(), case.moves()
        energies = case.energies(moves)
        priced = np.array([graph.cost(move) for move in moves[:: len(moves) // 200 + 1]])
        new = exact_cut(graph)

        assert (priced >= energies[:: len(moves) // 200 + 1] * (1 - 1e-5)).all()
        assert graph.cost(new) <= priced.min() * (1 + 1e-5)
        if not ragged:  # the first move changes nothing
            assert priced[0] == pytest.approx(energies[0], rel=1e-5)
            assert case.energies(new[None])[0] <= energies[0] * (1 + 1e-5)


@pytest.mark.usefixtures("solver")
def test_a_surrounded_patch_replaces_an_old_seam_with_no_pin_of_its_own():
    patches = np.full((3, 9, 9, 1), 100, np.float32)
    patches[1, 3:6, 3:6] = 200
    patches[2, [0, -1]] = patches[2, :, [0, -1]] = np.nan
    labels = np.zeros((9, 9), int)
    labels[3:6, 3:6] = 1
    pins = border_pins(labels >= 0, ~np.isnan(patches[2, ..., 0]))
    graph = Problem(patches, labels, pins, (), Cost("basic")).graph()

    new = exact_cut(graph)

    assert not (pins == NEW).any()
    assert new[3:6, 3:6].all()
    assert graph.cost(new) == 0 < graph.cost(np.zeros_like(new))


def test_border_pins_keep_the_seam_in_an_overlap_of_two_pieces():
    filled = np.array([1, 1, 1, 1, 0, 0, 1, 1, 1, 1], bool)
    covered = np.array([0, 1, 1, 1, 1, 1, 1, 1, 1, 1], bool)
    assert border_pins(filled, covered).tolist() == [-1, -1, 0, 1, 1, 1, 1, 0, 0, 0]
    assert border_pins(filled, covered, wrap=[0])[-1] == OLD


def test_old_wins_where_both_borders_meet():
    assert border_pins(np.array([1, 1, 0], bool), np.array([0, 1, 1], bool))[1] == OLD


@pytest.mark.usefixtures("solver")
def test_costs_far_below_one_still_place_the_seam():
    new = np.array([0.009, 0.008, 0.001, 0.002, 0.009], np.float32)[:, None]
    graph = build_graph(0 * new, new, np.array([OLD, 0, 0, 0, NEW]), Cost("basic"))
    assert exact_cut(graph).tolist() == [False, False, False, True, True]
