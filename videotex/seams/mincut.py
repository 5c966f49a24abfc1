"""The exact minimum cut of a graph, or of a part of it, by PyMaxflow."""

import maxflow
import numpy as np

from videotex.seams.graph import FREE, NEW, Graph
from videotex.seams.grid import neighbours
from videotex.seams.memory import check_solver_fits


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
    solver = maxflow.GraphFloat(count, count * free.ndim)
    nodes = solver.add_nodes(count)
    node_of[voxels] = nodes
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
            solver.add_edges(linked, node_of[after[linked]], forward[linked], backward[linked])

    solver.add_grid_tedges(nodes, if_new, if_old)  # the source is the old side
    solver.maxflow()
    np.put(result, voxels, solver.get_grid_segments(nodes))
    return result
