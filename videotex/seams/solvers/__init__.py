"""Two solvers of one problem: PyMaxflow where it has a wheel, and SciPy elsewhere.

Nothing heavy is imported here, so that `--version` can name the solver at once.
"""

from functools import cache
from importlib.util import find_spec
from typing import TYPE_CHECKING, Protocol

from videotex.errors import VideotexError

if TYPE_CHECKING:
    import numpy as np


class Network(Protocol):
    """Nodes that are numbered from 0, each of which will be old or new."""

    def link(
        self, s: "np.ndarray", t: "np.ndarray", old_new: "np.ndarray", new_old: "np.ndarray"
    ) -> None:
        """Add edges that cost `old_new` if s is old and t is new, and `new_old` if the reverse."""

    def cut(self, if_old: "np.ndarray", if_new: "np.ndarray") -> "np.ndarray":
        """The mask of new nodes in the cheapest cut. A node that is indifferent stays old."""


@cache
def solver_name() -> str:
    """The markers in pyproject.toml install one of them. Given both, the quicker is used."""
    return "PyMaxflow" if find_spec("maxflow") else "SciPy"


def new_network(nodes: int, edges: int) -> Network:
    """A network in the solver in use, with room for so many edges."""
    try:
        if solver_name() == "PyMaxflow":
            from videotex.seams.solvers.boykov import BoykovNetwork

            return BoykovNetwork(nodes, edges)
        from videotex.seams.solvers.dinic import DinicNetwork

        return DinicNetwork(nodes)
    except ImportError as error:
        raise VideotexError(
            f"The solver, {solver_name()}, cannot be loaded: {error}. Install videotex again."
        ) from error
