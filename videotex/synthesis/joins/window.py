"""The window in which a loop passes from its end to its start, and the patches that show it."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from videotex.analysis.light import find_drift
from videotex.matching.transitions import Transition
from videotex.media.proxy import Proxy, fit
from videotex.media.views.framed import shrink
from videotex.plan.model import Easing, Patch

VOXELS = 1_500_000  # in a window's graph
MARGIN, WIDEST_MARGIN = 1 / 6, 10  # of the window at each end is kept clear, as room to blend


def window_shape(proxy: Proxy, transition: Transition, detail: float) -> tuple[int, int]:
    return fit(proxy.shape, int(detail * VOXELS / transition.window))


def window_sides(
    proxy: Proxy, transition: Transition, shape: tuple[int, int]
) -> tuple[np.ndarray, np.ndarray]:
    """The loop's end and its start, over the part of the window where the seam may lie."""
    margin = _margin(transition.window)
    first, last = transition.start + margin, transition.start + transition.window - margin
    end = proxy.read(first + transition.period, last + transition.period, shape)
    return end, proxy.read(first, last, shape)


def _margin(window: int) -> int:
    """The frames at each end of a window that lie outside even its pinned frames."""
    return min(max(round(MARGIN * window) - 1, 0), WIDEST_MARGIN)


def cycle_patches(
    transition: Transition, main: Transition, first: int, restarted: np.ndarray, area: np.ndarray
) -> Iterator[Patch]:
    """Each cycle of a region, as its end and then its start.

    The `main` window comes last, so the file opens on a clean frame and wraps on a real step.
    Other regions show the same source frame as the main one for as long as they can.
    """
    period, margin = transition.period, _margin(transition.window)
    start = np.pad(restarted, ((0, margin), (0, 0), (0, 0)), "edge")
    end = np.pad(~start, ((period - len(start), 0), (0, 0), (0, 0)), "edge") & area
    start &= area
    frames = transition.shifted(first).frames
    opening = transition.start + transition.window
    for begins in range((opening - main.start - main.window) % period, main.period, period):
        offset = begins - first - opening
        yield Patch((offset, 0, 0), frames, (begins, 0, 0), end)
        yield Patch((offset + period, 0, 0), frames, (begins + period - len(start), 0, 0), start)


def joined_easing(easings: list[Easing], areas: list[np.ndarray]) -> Easing:
    shares = [shrink(area.astype(np.float32), easings[0].limits.shape) for area in areas]
    owner = np.argmax(shares, axis=0)
    return Easing(
        np.choose(owner, [easing.paces for easing in easings]),
        np.choose(owner, [easing.limits for easing in easings]),
    )


def in_even_light(proxy: Proxy, transition: Transition) -> Proxy:
    return replace(proxy, drift=find_drift(proxy, transition.frames, transition.period))
