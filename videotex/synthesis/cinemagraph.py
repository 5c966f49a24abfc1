"""Freeze all but a painted part of the frame, along the border where the least moves."""

from dataclasses import replace

import numpy as np

from videotex.media.proxy import Proxy
from videotex.media.reading.masks import distance_from, reach
from videotex.plan.model import Frozen
from videotex.seams.costs import Cost
from videotex.seams.graph import FREE, NEW, OLD, build_graph
from videotex.seams.mincut import exact_cut

SAMPLES = 48  # Up to this many frames are read to measure the motion.
BORDER_STEP_COST = 0.5  # Each step of the border adds this many grey levels, to keep it short.
BACKGROUND_WEIGHT = 0.2  # In choosing the still, all that is frozen weighs this; its border, 1.


def frozen_outside(proxy: Proxy, painted: np.ndarray, used: range, still: int | None) -> Frozen:
    """The still, and what moves over it, for a result that shows the source frames `used`.

    The frame `still` is taken if it is given, and is among the proxy's.
    """
    numbers, whole = list(used[:: len(used) // SAMPLES + 1]), replace(proxy, focus=None)
    if given := still is not None and 0 <= still - proxy.first < len(proxy):
        numbers.append(still or 0)
    frames = np.concatenate([whole.read(n - proxy.first, n - proxy.first + 1) for n in numbers])
    return _frozen_round(painted, frames, numbers, given)


def _frozen_round(
    painted: np.ndarray, frames: np.ndarray, numbers: list[int], last: bool
) -> Frozen:
    """From (t, y, x, channel) samples with these source `numbers`: the `last`, or the likeliest."""
    frames = frames.astype(np.float32)
    band = reach(painted) & ~painted
    # The median knows nothing of a passer-by, so the frame nearest to it has none.
    unusual = ((frames - np.median(frames, axis=0)) ** 2).sum(-1)
    costs = sum(
        weight * unusual[:, part].sum(1) / max(part.sum(), 1)
        for weight, part in ((1, band), (BACKGROUND_WEIGHT, ~painted))
    )
    chosen = -1 if last else int(np.argmin(costs))
    apart = np.sqrt(((frames - frames[chosen]) ** 2).sum(-1).mean(0))[..., None] + BORDER_STEP_COST
    pins = np.where(distance_from(painted) <= 1, NEW, np.where(band, FREE, OLD))
    moving = exact_cut(build_graph(np.zeros_like(apart), apart, pins, Cost("basic", 2)))
    return Frozen(numbers[chosen], moving)
