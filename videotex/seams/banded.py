"""Coarse-to-fine cuts: solve a small graph, then free only a band round its seam at each scale."""

import numpy as np

from videotex.seams.graph import FREE, NEW, OLD, Graph
from videotex.seams.grid import beside, face, following, on_seam
from videotex.seams.mincut import exact_cut, recut

EXACT_CUT_VOXELS = 6000  # Up to this many free voxels are cut exactly, which takes milliseconds.
SHORTEST_HALVED_AXIS = 40  # An axis of fewer voxels is not halved while a longer one remains.
BAND_RADIUS = 2  # A finer cut may move this many voxels from the coarser one's seam.


def banded_cut(graph: Graph, radius: int = BAND_RADIUS) -> np.ndarray:
    """The mask of voxels that a nearly cheapest cut gives to the new patch."""
    free = graph.pins == FREE
    if np.count_nonzero(free) <= EXACT_CUT_VOXELS:
        return exact_cut(graph)
    shortest = min(SHORTEST_HALVED_AXIS, max(free.shape))
    axes = [axis for axis, length in enumerate(free.shape) if length >= shortest]
    coarse = _without_pinned_edges(graph)
    for axis in axes:
        coarse = _halve(coarse, axis)
    new = banded_cut(coarse, radius + 1)  # a wider band is cheap there, and mends more
    for axis in axes:
        new = new.repeat(2, axis)[face(axis, slice(free.shape[axis]))]
    new = np.where(free, new, graph.pins == NEW)

    # The cut also runs through terminal links: those of old seams, and of pins at finer scales.
    band = on_seam(new, graph.wrap)
    band |= np.where(new, graph.if_new > graph.if_old, graph.if_old > graph.if_new)
    for _ in range(radius - 1):
        band = beside(band, graph.wrap)
    return recut(graph, new, band & free)


def _without_pinned_edges(graph: Graph) -> Graph:
    """Turn edges to pinned voxels into terminal links, so that a block may hold both kinds."""
    free = graph.pins == FREE
    if_old, if_new = graph.if_old.copy(), graph.if_new.copy()
    old_new, new_old = [], []
    for axis in range(free.ndim):
        forward, backward = graph.old_new[axis], graph.new_old[axis]
        free_ahead = following(free, axis)
        s = np.unravel_index(np.flatnonzero(free != free_ahead), free.shape)
        t = (*s[:axis], (s[axis] + 1) % free.shape[axis], *s[axis + 1 :])
        if_old[s] += forward[s] * (graph.pins[t] == NEW)
        if_new[s] += backward[s] * (graph.pins[t] == OLD)
        if_old[t] += backward[s] * (graph.pins[s] == NEW)
        if_new[t] += forward[s] * (graph.pins[s] == OLD)
        both_free = free & free_ahead
        old_new.append(forward * both_free)
        new_old.append(old_new[-1] if backward is forward else backward * both_free)
    if_old *= free
    if_new *= free
    return Graph(graph.pins, if_old, if_new, tuple(old_new), tuple(new_old), graph.wrap)


def _halve(graph: Graph, axis: int) -> Graph:
    """Merge pairs of voxels along `axis`.

    The edge between two pairs takes the cheapest of the three edges along them, since the finer
    cut may move to any. Otherwise a cheap place inside a pair is invisible, and the coarse cut
    settles too far from it for the band to reach.
    """
    length = graph.pins.shape[axis]
    even, odd = face(axis, slice(0, None, 2)), face(axis, slice(1, None, 2))
    paired = face(axis, slice(length // 2))
    last_of_pair = np.minimum(np.arange(1, length + 1, 2), length - 1)

    def summed(array: np.ndarray) -> np.ndarray:
        total = array[even].copy()
        total[paired] += array[odd]
        return total

    def crossing(edges: np.ndarray, along: int) -> np.ndarray:
        if along != axis:
            return summed(edges)
        between = edges.take(last_of_pair, axis)
        within = np.where(edges[even] > 0, edges[even], np.inf)  # 0 is where there is no edge
        return np.minimum(between, np.minimum(within, following(within, axis)))

    old_new = [crossing(edges, along) for along, edges in enumerate(graph.old_new)]
    new_old = [
        old_new[along] if edges is graph.old_new[along] else crossing(edges, along)
        for along, edges in enumerate(graph.new_old)
    ]
    pins = graph.pins[even] * (graph.pins.take(last_of_pair, axis) != FREE)
    return Graph(
        pins, summed(graph.if_old), summed(graph.if_new), tuple(old_new), tuple(new_old), graph.wrap
    )
