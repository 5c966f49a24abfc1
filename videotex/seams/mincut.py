"""The exact minimum cut of a graph, or of a part of it."""

import numpy as np

from videotex.seams.graph import FREE, NEW, Graph
from videotex.seams.grid import neighbours
from videotex.seams.memory import check_solver_fits
from videotex.seams.solvers import new_network


def exact_cut(graph: Graph) -> np.ndarray:
    """The mask of voxels that the cheapest cut gives to the new patch."""
    return recut(graph, graph.pins == NEW, graph.pins == FREE)


def recut(graph: Graph, new: np.ndarray, free: np.ndarray) -> np.ndarray:
    """The cheapest cut that agrees with the mask `new` outside the mask `free`.

    Only free voxels become nodes. An edge to a fixed voxel becomes a terminal link, so hard
    constraints need no infinite capacity. A voxel that is indifferent stays old.
    """
    count = int(np.count_nonzero(free))
    result = new.copy()
    if count == 0:
        return result
    check_solver_fits(count, free.ndim)
    voxels = np.flatnonzero(free)
    node_of = np.empty(free.size, np.int32)
    node_of[voxels] = np.arange(count)
    network = new_network(count, count * free.ndim)
    side = np.where(free, FREE, 2 * new.astype(np.int8) - 1).ravel()
    if_old = graph.if_old.take(voxels).astype(np.float64)
    if_new = graph.if_new.take(voxels).astype(np.float64)

    for axis, (old_new, new_old) in enumerate(zip(graph.old_new, graph.new_old, strict=True)):
        if free.shape[axis] == 1:
            continue
        before, after = neighbours(voxels, free.shape, axis)
        forward, backward = old_new.take(voxels), new_old.take(voxels)
        side_before, side_after = side.take(before), side.take(after)
        if_old += forward * (side_after > 0) + new_old.take(before) * (side_before > 0)
        if_new += backward * (side_after < 0) + old_new.take(before) * (side_before < 0)
        linked = np.flatnonzero((side_after == FREE) & (forward + backward > 0))
        if len(linked):
            network.link(linked, node_of[after[linked]], forward[linked], backward[linked])

    np.put(result, voxels, network.cut(if_old, if_new))
    return result
