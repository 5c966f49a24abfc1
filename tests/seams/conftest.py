import pytest

from videotex.seams import solvers


@pytest.fixture(params=["PyMaxflow", "SciPy"])
def solver(request, monkeypatch):
    """Each solver in turn. SciPy is always there for the tests; PyMaxflow has fewer wheels."""
    if request.param == "PyMaxflow":
        pytest.importorskip("maxflow")
    monkeypatch.setattr(solvers, "solver_name", lambda: request.param)
    return request.param
