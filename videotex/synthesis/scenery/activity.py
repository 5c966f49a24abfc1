"""How much motion and detail each place of a source has, and so how much its copies should."""

from functools import partial

import cv2
import numpy as np

from videotex.media.proxy import Proxy
from videotex.media.views.framed import shrink
from videotex.synthesis.scenery.decomposition import SceneLayers
from videotex.synthesis.scenery.request import Material

STEPS = 16  # from one frame to the next, over which activity is measured
NOISE_LEVELS = 0.05


def measure_activity(
    material: Material, proxy: Proxy, layers: SceneLayers, grid: tuple[int, int]
) -> np.ndarray:
    """(y, x, 2) motion and detail, with the lines level, and in shares of their means."""
    activity = np.zeros((*grid, 2), np.float32)
    for start in np.linspace(0, len(proxy) - 2, STEPS).astype(int).tolist():
        if material.loops:  # It is spooled, and at full size it has its finest ripples too.
            first, second = (frame[0] for frame in material.clip.frames(start, start + 2))
            level = material.clip.format.level
        else:
            (first, second), level = proxy.read(start, start + 2)[..., 0], 1
        activity += _measure_step(first, second, grid) / (level * STEPS)
    return layers.levelled(activity / (activity.mean((0, 1)) + NOISE_LEVELS))


def find_usual_activity(
    activity: np.ndarray, barred: np.ndarray | None, rows: range, by_rows: bool
) -> np.ndarray:
    """For each of these `rows`, counted from the source's top; alike, unless it goes `by_rows`.

    The motion of a subject is not made up for, but its stillness is.
    """
    free = (np.ones(activity.shape[:2], bool) if barred is None else ~barred)[..., None]
    mean = partial(np.mean, axis=1 if by_rows else (0, 1), keepdims=True)
    usual = np.minimum(mean(activity), mean(activity * free) / np.maximum(mean(free), 1e-3))
    return usual[:, 0].take(rows, axis=0, mode="clip").astype(np.float32)


def _measure_step(first: np.ndarray, second: np.ndarray, grid: tuple[int, int]) -> np.ndarray:
    changes = cv2.absdiff(first, second), cv2.absdiff(first, np.roll(first, 1, 1))
    return np.dstack([shrink(change.astype(np.float32), grid) for change in changes])
