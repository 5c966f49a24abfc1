"""The solvers on costs that whole numbers of 32 bits cannot hold as they are."""

import itertools
import subprocess
import sys

import numpy as np
import pytest

from videotex import VideotexError, __version__
from videotex.seams import solvers

NODES = 9


def cut(s, t, old_new, new_old, if_old, if_new):
    network = solvers.new_network(len(if_old), len(s))
    if len(s):
        network.link(np.array(s), np.array(t), np.float32(old_new), np.float32(new_old))
    return network.cut(np.array(if_old, float), np.array(if_new, float))


@pytest.mark.parametrize("powers", [(-30, -28), (28, 30), (-12, 12), (-30, 30)])
def test_the_cut_is_the_cheapest_whatever_the_range_of_costs(solver, powers):
    moves = np.array(list(itertools.product([False, True], repeat=NODES)))
    for seed in range(40):
        rng = np.random.default_rng(seed)
        s = rng.integers(NODES, size=14)
        t = (s + rng.integers(1, NODES, size=14)) % NODES  # some edges come twice
        old_new, new_old = np.float32(10 ** rng.uniform(*powers, (2, 14)))
        if_old, if_new = 10 ** rng.uniform(*powers, (2, NODES)) * (rng.random((2, NODES)) < 0.3)
        energies = np.where(moves, if_new, if_old).sum(1)
        energies += (moves[:, s] < moves[:, t]) @ np.float64(old_new)
        energies += (moves[:, s] > moves[:, t]) @ np.float64(new_old)

        new = cut(s, t, old_new, new_old, if_old, if_new)

        assert energies[(moves == new).all(1)][0] <= energies.min() * (1 + 1e-5)


def test_a_flow_of_many_dearest_arcs_does_not_overflow(solver):
    pairs, ones = np.arange(0, 200, 2), np.ones(100)
    if_old, if_new = np.tile([0, 1], 100), np.tile([1, 0], 100)
    assert (cut(pairs, pairs + 1, 0.999 * ones, ones, if_old, if_new) == if_old).all()


def test_what_is_indifferent_stays_old(solver):
    assert cut([], [], [], [], [0, 3], [0, 3]).tolist() == [False, False]
    assert cut([0, 1], [1, 2], [2, 2], [2, 2], [0, 0, 9], [9, 0, 0]).tolist() == [0, 0, 1]


def test_a_solver_that_cannot_be_loaded_is_a_clear_error(solver, monkeypatch):
    for module in ("boykov", "dinic"):
        monkeypatch.setitem(sys.modules, f"{solvers.__name__}.{module}", None)
    with pytest.raises(VideotexError, match=f"{solver}, cannot be loaded.*Install"):
        solvers.new_network(1, 0)


def test_the_version_names_the_solver_without_loading_it(solver):
    program = f"""
import sys
if "{solver}" == "SciPy":
    sys.modules["maxflow"] = None
sys.modules["numpy"] = sys.modules["scipy"] = None
from videotex.cli.main import main
main(["--version"])
"""
    run = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert run.stdout == f"videotex {__version__} (solver: {solver})\n", run.stderr
