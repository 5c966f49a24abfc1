"""Make a loop of a transition: level the light, divide the frame, and cut each region's seam."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import cv2
import numpy as np

from videotex.matching.passers import find_passers
from videotex.matching.transitions import Transition
from videotex.media.framing import shrink
from videotex.media.levelling import levelled
from videotex.media.proxy import Proxy, fit
from videotex.plan import Easing, Patch, Plan, Softness
from videotex.seams.costs import Cost
from videotex.synthesis.drift import find_drift
from videotex.synthesis.effort import Effort
from videotex.synthesis.pacing import local_easing
from videotex.synthesis.regions import Region, areas_on, find_regions
from videotex.synthesis.scoring import Solution, seam_score
from videotex.synthesis.sweeping import swept_graph

VOXELS = 1_500_000  # in a window's graph
MARGIN, WIDEST_MARGIN = 1 / 6, 10  # of the window at each end is kept clear, as room to blend
SPREAD = 0.7  # cells; a front that is always moving needs less blending in space
SEARCHED = 300  # frames on each side of the loop in which regions may look for their own


@dataclass(frozen=True)
class Looper:
    """How a loop is solved."""

    cost: Cost
    effort: Effort
    levels: bool
    regions: bool

    def levelled(self, proxy: Proxy, transition: Transition) -> Proxy:
        if not self.levels:
            return proxy
        return replace(proxy, drift=find_drift(proxy, transition.frames, transition.period))


def loop_at(
    proxy: Proxy, size: tuple[int, int], main: Transition, stretch: range, looper: Looper
) -> tuple[Solution, list[Transition]]:
    """The loop, and the transition of each of its regions, which all lie in `stretch`."""
    proxy, length = looper.levelled(proxy, main), main.period
    regions = _regions(proxy, main, stretch, looper)
    shape = window_shape(proxy, main, looper.effort.detail)
    patches: list[Patch] = []
    easings, squared = [], 0.0
    areas = areas_on(regions, shape)
    for region, area in zip(regions, areas, strict=True):
        end, start = window_sides(proxy, region.transition, shape)
        if len(regions) > 1:  # nothing outside the region has a say in its seam
            near = cv2.dilate(area.astype(np.uint8), np.ones((7, 7), np.uint8))[..., None]
            end, start = end * near, start * near
        restarted = looper.effort.cut(swept_graph(end, start, looper.cost))
        squared += area.mean() * seam_score(end, start, restarted) ** 2
        easings.append(local_easing(end, start, restarted))
        patches += _patches(region.transition, main, proxy.first, restarted, area)

    transitions = [region.transition for region in regions]
    first, last = min(t.frames.start for t in transitions), max(t.frames.stop for t in transitions)
    plan = Plan(
        (length, *size),
        (length, *shape),
        tuple(patches),
        Softness(spread=SPREAD),
        frozenset([] if transitions == [main] else [0]),
        easing=_joined(easings, areas),
        drift=proxy.drift,
    )
    used = range(proxy.first + first, proxy.first + last)
    return Solution(plan, used, float(np.sqrt(squared))), transitions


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


def _regions(proxy: Proxy, main: Transition, stretch: range, looper: Looper) -> list[Region]:
    if not looper.regions or proxy.focus is not None:
        return [Region(main, np.ones((1, 1), bool))]
    first = max(stretch.start, main.start - SEARCHED)
    frames = proxy.thumbnails[first : min(stretch.stop, main.frames.stop + SEARCHED)]
    frames = levelled(frames, proxy.first + first, proxy.drift)
    found = find_regions(frames, main.shifted(-first), find_passers(frames))
    return [replace(region, transition=region.transition.shifted(first)) for region in found]


def _margin(window: int) -> int:
    """The frames at each end of a window that lie outside even its pinned frames."""
    return min(max(round(MARGIN * window) - 1, 0), WIDEST_MARGIN)


def _patches(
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


def _joined(easings: list[Easing], areas: list[np.ndarray]) -> Easing:
    shares = [shrink(area.astype(np.float32), easings[0].limits.shape) for area in areas]
    owner = np.argmax(shares, axis=0)
    return Easing(
        np.choose(owner, [easing.paces for easing in easings]),
        np.choose(owner, [easing.limits for easing in easings]),
    )
