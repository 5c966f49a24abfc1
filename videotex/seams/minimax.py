"""The cut whose worst edge is least, then its next worst, and so on (Zou's non-scalar metric).

Take the costs from the dearest down, and rule out each one that can still be avoided. Without
old seams that grows a maximum spanning forest from the pins. An old seam is no plain edge, since
it has three prices, so its three choices are ruled out one by one. That is exact, where the
paper's section 3.3 settles by a local error which arc of a seam node to spare.
"""

from collections import defaultdict

import numpy as np

from videotex.seams.graph import FREE, NEW, OLD, Graph
from videotex.seams.grid import neighbours
from videotex.seams.memory import check_solver_fits

OLD_ROOT, NEW_ROOT = 0, 1  # These groups hold the voxels that are pinned old, and pinned new.


def minimax_cut(graph: Graph) -> np.ndarray:
    """The mask of voxels that go to the new patch."""
    pins = graph.pins.ravel()
    free = pins == FREE
    check_solver_fits(int(free.sum()), graph.pins.ndim)
    groups = np.where(free, np.cumsum(free) + NEW_ROOT, np.where(pins == NEW, NEW_ROOT, OLD_ROOT))
    seam_ends = np.concatenate([np.empty((2, 0), int), *(s.ends for s in graph.old_seams)], axis=1)
    prices = np.concatenate([np.empty((3, 0)), *(s.prices for s in graph.old_seams)], axis=1)

    ends, costs = _plain_edges(graph)
    anchored = np.zeros(free.sum() + 2, bool)
    anchored[[OLD_ROOT, NEW_ROOT]] = anchored[groups[seam_ends]] = True
    merged, ends, costs = _merge_loose(anchored, groups[ends], costs)
    groups = merged[groups]
    return _settled(int(merged.max()) + 1, ends, costs, groups[seam_ends], prices)[groups].reshape(
        graph.pins.shape
    )


def _plain_edges(graph: Graph) -> tuple[np.ndarray, np.ndarray]:
    """(2, n) flat voxels and their costs, dearest first."""
    ends, costs = [], []
    for axis, edges in enumerate(graph.old_new):
        plain = edges.ravel() > 0
        if graph.old_seams:
            plain[graph.old_seams[axis].ends[0]] = False
        voxels = np.flatnonzero(plain)
        pairs = np.stack([voxels, neighbours(voxels, edges.shape, axis)[1]])
        pairs = pairs[:, (graph.pins.take(pairs) == FREE).any(0)]
        ends.append(pairs)
        costs.append(edges.take(pairs[0]))
    order = np.argsort(-np.concatenate(costs), kind="stable")
    return np.concatenate(ends, axis=1)[:, order], np.concatenate(costs)[order]


def _merge_loose(
    anchored: np.ndarray, ends: np.ndarray, costs: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Boruvka's steps: a group with no pin or old seam in it joins across its dearest edge.

    Returns each group's new number, and the dearest edge between each two that are left.
    """
    merged = np.arange(len(anchored))
    while True:
        apart = ends[0] != ends[1]
        ends, costs = ends[:, apart], costs[apart]
        dearest = np.full(len(anchored), len(costs))
        for side in ends:
            np.minimum.at(dearest, side, np.arange(len(costs)))
        loose = np.flatnonzero(~anchored & (dearest < len(costs)))
        if len(loose) == 0:
            break
        parent = np.arange(len(anchored))
        parent[loose] = ends[:, dearest[loose]].sum(0) - loose
        mutual = loose[(parent[parent[loose]] == loose) & (loose < parent[loose])]
        parent[mutual] = mutual
        while not np.array_equal(higher := parent[parent], parent):
            parent = higher
        roots = parent == np.arange(len(parent))
        number = (np.cumsum(roots) - 1)[parent]
        merged, ends, anchored = number[merged], number[ends], anchored[roots]
    _, first = np.unique(ends.min(0) * len(anchored) + ends.max(0), return_index=True)
    return merged, ends[:, first], costs[first]


def _settled(
    count: int, ends: np.ndarray, costs: np.ndarray, seam_ends: np.ndarray, prices: np.ndarray
) -> np.ndarray:
    """Which groups are new. Only those along old seams are still undecided."""
    choices = _Choices(count)
    pairs = np.concatenate([ends, ends[::-1], seam_ends, seam_ends[::-1], seam_ends], axis=1)
    paid = np.concatenate([costs, costs, prices[1], prices[2], prices[0]])
    both_old = len(paid) - len(prices[0])
    order = np.argsort(-paid, kind="stable")[: np.count_nonzero(paid > 0)]
    for index, s, t in zip(order.tolist(), *pairs[:, order].tolist(), strict=True):
        (choices.avoid_both_old if index >= both_old else choices.avoid_old_and_new)(s, t)
    for group in range(count):  # an indifferent group stays old
        choices.try_old(group)
    return np.array(choices.sides) == NEW


class _Choices:
    """Rules on which side groups take. Whatever is not forced to be old can still be new."""

    def __init__(self, count: int) -> None:
        self.sides = [OLD, NEW, *[FREE] * (count - 2)]
        self._also_old: dict[int, list[int]] = defaultdict(list)
        self._also_new: dict[int, list[int]] = defaultdict(list)
        self._new_instead: dict[int, list[int]] = defaultdict(list)

    def avoid_old_and_new(self, s: int, t: int) -> None:
        if self.sides[s] == OLD:
            self.try_old(t)
        elif self.sides[t] == NEW:
            self._make_new(s)
        else:
            self._also_old[s].append(t)
            self._also_new[t].append(s)

    def avoid_both_old(self, s: int, t: int) -> None:
        if OLD in (self.sides[s], self.sides[t]):
            self._make_new(s)
            self._make_new(t)
        else:
            self._new_instead[s].append(t)
            self._new_instead[t].append(s)

    def try_old(self, group: int) -> None:
        """Make a free group old if the rules allow, and else new."""
        if self.sides[group] != FREE:
            return
        self.sides[group], changed = OLD, [group]
        for one in changed:
            following = [other for other in self._also_old[one] if self.sides[other] != OLD]
            if any(self.sides[other] == NEW for other in following) or any(
                self.sides[other] == OLD for other in self._new_instead[one]
            ):
                for other in changed:
                    self.sides[other] = FREE
                self._make_new(group)
                return
            for other in set(following):
                self.sides[other] = OLD
                changed.append(other)
        for one in changed:
            for other in self._new_instead[one]:
                self._make_new(other)

    def _make_new(self, group: int) -> None:
        waiting = [group]
        while waiting:
            if self.sides[one := waiting.pop()] == FREE:
                self.sides[one] = NEW
                waiting += self._also_new[one]
