import subprocess
import sys

import numpy as np
import pytest

from videotex import VideotexError
from videotex.seams import memory
from videotex.seams.costs import Cost
from videotex.seams.graph import build_graph


def test_an_absurd_grid_is_refused_before_anything_is_allocated():
    shape = (60_000, 4320, 7680)
    side = np.broadcast_to(np.uint8(0), (*shape, 3))
    with pytest.raises(VideotexError, match=r"needs about .* GB of memory.*--quality"):
        build_graph(side, side, np.broadcast_to(np.int8(0), shape), Cost())


@pytest.mark.usefixtures("solver")
def test_more_arcs_than_the_solver_can_count_are_refused():
    with pytest.raises(VideotexError, match="solver's limit"):
        memory.check_solver_fits(400_000_000, 3)


def test_a_container_limit_counts_but_its_page_cache_does_not(tmp_path, monkeypatch):
    (tmp_path / "memory.max").write_text("1000\n")
    (tmp_path / "memory.current").write_text("900\n")
    (tmp_path / "memory.stat").write_text("anon 600\nactive_file 100\ninactive_file 200\n")
    monkeypatch.setattr(memory, "CGROUP_ROOT", tmp_path)
    assert memory.available_bytes() == 400


@pytest.mark.skipif(sys.platform != "linux", reason="needs an address-space limit")
@pytest.mark.parametrize(("share", "outcome"), [(0.5, "refused"), (1.1, "solved")])
def test_the_estimate_decides_before_the_solver_can_end_the_process(solver, share, outcome):
    program = f"""
import resource, numpy as np, psutil
from videotex import VideotexError
from videotex.seams import costs, graph, memory, mincut, solvers
solvers.solver_name = lambda: "{solver}"
solvers.new_network(1, 0)  # loads its library
side = np.random.default_rng(0).random((100, 100, 100, 1), np.float32)
built = graph.build_graph(side, 1 - side, np.zeros(side.shape[:-1]), costs.Cost())
limit = psutil.Process().memory_info().vms + int({share} * memory.solver_bytes(100**3, 3))
resource.setrlimit(resource.RLIMIT_AS, (limit, limit))
try:
    mincut.exact_cut(built)
    print("solved")
except VideotexError:
    print("refused")
"""
    run = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert run.stdout.strip() == outcome, run.stderr
