"""Boykov and Kolmogorov's maximum flow, by PyMaxflow."""

import maxflow
import numpy as np


class BoykovNetwork:
    def __init__(self, nodes: int, edges: int) -> None:
        self._graph = maxflow.GraphFloat(nodes, edges)
        self._nodes = self._graph.add_nodes(nodes)

    def link(self, s: np.ndarray, t: np.ndarray, old_new: np.ndarray, new_old: np.ndarray) -> None:
        self._graph.add_edges(s, t, old_new, new_old)

    def cut(self, if_old: np.ndarray, if_new: np.ndarray) -> np.ndarray:
        self._graph.add_grid_tedges(self._nodes, if_new, if_old)  # the source is the old side
        self._graph.maxflow()
        return self._graph.get_grid_segments(self._nodes)
