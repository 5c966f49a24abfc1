"""How much each place of a source moves from frame to frame, and so how much its copies should."""

from functools import partial

import cv2
import numpy as np

from videotex.media.proxy import Proxy
from videotex.media.views.framed import shrink
from videotex.synthesis.scenery.decomposition import SceneLayers
from videotex.synthesis.scenery.request import Material

STEPS = 16  # Activity is measured over this many steps from one frame to the next.
LEAST_STEP = 0.05  # A mean step of fewer grey levels is only noise.


def activity_of(
    material: Material, proxy: Proxy, layers: SceneLayers, grid: tuple[int, int]
) -> np.ndarray:
    """(y, x), with the lines level, and in shares of the mean."""
    steps = np.zeros(grid, np.float32)
    for start in np.linspace(0, len(proxy) - 2, STEPS).astype(int).tolist():
        if material.loops:  # It is spooled, and at full size it has its finest ripples too.
            frames = material.clip.frames(start, start + 2)
            first, second = (frame[0] for frame in frames)
            level = material.clip.format.level
        else:
            (first, second), level = proxy.read(start, start + 2)[..., 0], 1
        steps += shrink(cv2.absdiff(first, second).astype(np.float32), grid) / (level * STEPS)
    return layers.levelled(steps / (steps.mean() + LEAST_STEP))


def usual_activity(
    activity: np.ndarray, barred: np.ndarray | None, rows: range, by_rows: bool
) -> np.ndarray:
    """For each of these `rows`, counted from the source's top; alike, unless it goes `by_rows`.

    The motion of a subject is not made up for, but its stillness is.
    """
    free = np.ones(activity.shape, bool) if barred is None else ~barred
    mean = partial(np.mean, axis=1 if by_rows else None, keepdims=True)
    usual = np.minimum(mean(activity), mean(activity * free) / np.maximum(mean(free), 1e-3))
    return usual.take(rows, mode="clip").astype(np.float32)
