"""Spread a seam in time over its whole window.

The cheapest surface is nearly flat, so the whole frame changes at once, and the eye catches that.
So each place is given its own moment, in a front that crosses the frame, and a switch costs more
the further it is from that. The cut still bends round whatever does not match.
"""

from dataclasses import replace

import cv2
import numpy as np

from videotex.seams.costs import Cost
from videotex.seams.graph import FREE, NEW, OLD, Graph, build_graph

PULL = 400  # A switch is this many times dearer when it is a whole window away from its moment.
ACROSS = 4.0  # Edges in space weigh this much, since a rougher front has more seam to blend.
COHERENT = 0.1  # Change that correlates this well with the slope tells of a flow.


def window_graph(end: np.ndarray, start: np.ndarray, cost: Cost) -> Graph:
    """The choice, for each pixel, of when to go from the loop's `end` to its `start`."""
    pins = np.full(end.shape[:-1], FREE, np.int8)
    pins[0], pins[-1] = OLD, NEW
    return build_graph(end, start, pins, cost)


def swept_graph(
    end: np.ndarray,
    start: np.ndarray,
    cost: Cost,
    set_times: tuple[np.ndarray, np.ndarray] | None = None,
) -> Graph:
    """The same, with its seam drawn to a front.

    `set_times` are (y, x) moments in shares of the window, and how far the front bends to them.
    """
    graph, direction = window_graph(end, start, cost), _flow_direction(end)
    count, rows, columns = graph.pins.shape
    along = direction[0] * np.arange(rows)[:, None] + direction[1] * np.arange(columns)
    # The front slows down where there is most to hide, so that every frame has an equal share.
    mass = graph.old_new[0][:: count // 8 + 1].mean(0).ravel() + 1e-6
    order = np.argsort(along, axis=None, kind="stable")
    due = np.empty(rows * columns, np.float32)
    due[order] = (np.cumsum(mass[order]) - mass[order] / 2) / mass.sum()
    due = cv2.blur(due.reshape(rows, columns), (3, 3))
    if set_times is not None:
        due += set_times[1] * (set_times[0] - due)
    late = np.linspace(0, 1, count, dtype=np.float32)[:, None, None] - due
    edges = (graph.old_new[0] * (1 + PULL * late**2), *(ACROSS * e for e in graph.old_new[1:]))
    return replace(graph, old_new=edges, new_old=edges)


def _flow_direction(frames: np.ndarray) -> tuple[float, float]:
    """Which way (t, y, x, channel) frames mostly move, as (y, x); else along their longer side.

    A front that travels with the water meets less of it.
    """
    grey = frames[:, ::2, ::2, 0].astype(np.float32)
    if min(grey.shape) < 2:
        return 0, 1
    change, middle = np.diff(grey, axis=0), grey[1:] + grey[:-1]
    middle -= middle.mean(0)
    slopes = [np.gradient(middle, axis=axis) / 2 for axis in (1, 2)]
    agreement = [
        -(slope * change).mean() / np.sqrt((slope**2).mean() * (change**2).mean() + 1e-6)
        for slope in slopes
    ]
    if np.hypot(*agreement) < COHERENT:
        return (0, 1) if grey.shape[2] >= grey.shape[1] else (1, 0)
    return float(agreement[0]), float(agreement[1])
