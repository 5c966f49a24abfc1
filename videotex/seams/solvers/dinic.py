"""Dinic's maximum flow, by SciPy, which takes only 32-bit whole numbers as capacities."""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order, maximum_flow

MOST_CAPACITY = 2**30 - 2  # Costs are scaled up to this, so an arc plus its reverse fits 32 bits.
ROUNDING_TOLERANCE = 1e-6  # A cut is final once rounding errs by at most this share of its cost.
LEAST_PRECISION_GAIN = 16  # A cut is solved again only if its costs get this many times finer.


class DinicNetwork:
    """The source is the new side, so an arc is paid for if its tail is new and its head old."""

    def __init__(self, nodes: int) -> None:
        self._source, self._sink = nodes, nodes + 1
        self._arcs: list[tuple[np.ndarray, np.ndarray, np.ndarray]] = []  # tails, heads, costs

    def link(self, s: np.ndarray, t: np.ndarray, old_new: np.ndarray, new_old: np.ndarray) -> None:
        s, t = s.astype(np.int32, copy=False), t.astype(np.int32, copy=False)
        self._arcs += [(t, s, old_new), (s, t, new_old)]

    def cut(self, if_old: np.ndarray, if_new: np.ndarray) -> np.ndarray:
        """Costs are rounded to steps of the dearest, which may be too coarse for a cheap cut.

        No arc of the best cut costs more than the whole of another cut. So arcs are then capped
        above the cost of the one just found, which makes the steps finer, and it is solved again.
        """
        costs = self._costs(if_old - if_new)
        cap = costs.data.max(initial=0)
        new = np.zeros(costs.shape[0], bool)
        while cap > 0:
            new = self._source_side(_whole(costs, cap))
            paid = costs.data[new.repeat(np.diff(costs.indptr)) & ~new[costs.indices]]
            total, rounding = paid.sum(), len(paid) * cap / MOST_CAPACITY
            if rounding <= ROUNDING_TOLERANCE * total or 2 * total * LEAST_PRECISION_GAIN > cap:
                break
            cap = 2 * total
        return new[: self._source]

    def _costs(self, saving: np.ndarray) -> csr_array:
        """All arcs, given what each node saves by being new. Parallel arcs become one."""
        keen, loath = (np.flatnonzero(side).astype(np.int32) for side in (saving > 0, saving < 0))
        self._arcs.append((np.full_like(keen, self._source), keen, saving[keen]))
        self._arcs.append((loath, np.full_like(loath, self._sink), -saving[loath]))
        tails, heads, costs = map(np.concatenate, zip(*self._arcs, strict=True))
        self._arcs.clear()
        arcs = csr_array((costs, (tails, heads)), shape=(self._sink + 1,) * 2, dtype=np.float64)
        arcs.eliminate_zeros()
        return arcs

    def _source_side(self, capacities: csr_array) -> np.ndarray:
        """The nodes that the source still reaches when the flow is greatest."""
        flow = maximum_flow(capacities, self._source, self._sink, method="dinic").flow
        left = csr_array(capacities - flow)
        left.eliminate_zeros()  # to a search, a stored zero is an arc
        reached = np.zeros(capacities.shape[0], bool)
        reached[breadth_first_order(left, self._source, return_predecessors=False)] = True
        return reached


def _whole(costs: csr_array, cap: float) -> csr_array:
    """Rounded up, so that only what is free costs nothing."""
    steps = np.ceil(np.minimum(costs.data, cap) / cap * MOST_CAPACITY).astype(np.int32)
    return csr_array((steps, costs.indices, costs.indptr), shape=costs.shape)
