"""A seam that is the same in every frame."""

from collections.abc import Callable

import numpy as np

from videotex.seams.graph import Graph, OldSeams


def standing_cut(cut: Callable[[Graph], np.ndarray], graph: Graph) -> np.ndarray:
    """By `cut`, for a graph whose pins and old seams do not change along its first axis."""
    count = len(graph.pins)
    seams = tuple(
        OldSeams(s.ends[:, : s.ends.shape[1] // count], s.prices.reshape(3, count, -1).sum(1))
        for s in graph.old_seams[1:]
    )
    summed = Graph(
        graph.pins[0],
        graph.if_old.sum(0),
        graph.if_new.sum(0),
        tuple(edges.sum(0) for edges in graph.old_new[1:]),
        tuple(edges.sum(0) for edges in graph.new_old[1:]),
        frozenset(axis - 1 for axis in graph.wrap if axis),
        seams,
    )
    return np.broadcast_to(cut(summed), graph.pins.shape)
