"""The two sides of a join on the proxy, and what each way of joining them would give."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from operator import call

import cv2
import numpy as np

from videotex.analysis.motion_statistics import (
    TILE,
    Envelope,
    judged_shape,
    lags_for,
    motion_statistics,
)
from videotex.analysis.parts.background import greatest, slope
from videotex.analysis.parts.sightings import lost_outline
from videotex.analysis.scene import Scene, grey
from videotex.matching.optical_flow import detail, scaled
from videotex.matching.transitions import Transition
from videotex.media.proxy import Proxy
from videotex.media.reading.masks import distance_from, touched
from videotex.media.views.framed import shrink, shrink_quickly
from videotex.parallel import all_of
from videotex.plan.model import Easing, Passage
from videotex.rendering.blending.crossfade import CrossFade
from videotex.rendering.blending.weights import blur
from videotex.rendering.warping import Warp
from videotex.synthesis.joins.blend_pace import local_easing
from videotex.synthesis.joins.object_visibility import Visibility, solve_visibility
from videotex.synthesis.joins.verdict import worst_of
from videotex.synthesis.joins.wipe_front import swept_graph
from videotex.synthesis.scoring import seam_score
from videotex.synthesis.settings import Settings

# A cut keeps this share of the window, up to so many frames, from each end.
MARGIN, WIDEST_MARGIN = 1 / 6, 10
MOMENTS = 40  # A join is judged at this many moments.
GLIMPSES = 7  # The two sides are compared at this many moments.
OUTLINE = 14.0  # An outline outdoes all near it on the other side by so many grey levels a pixel.
WHILE = 4  # Lasting detail is what is left in the mean of this many frames before and after.
SOLID_LAG = 24  # A solid thing keeps its look for this many frames.
OUTLINED = 0.08  # An outline that crosses a place covers this share of its pixels.
NEAR_A_SUBJECT = 8  # The ground within this many pixels of a zone is strained, and loses nothing.
MOST_STRAIN = 0.15  # A warp may stretch what crosses the frame by this share.
NEAR_A_PATH = 0.08  # It is smoothed for that within about this share of the frame from a path.
WORST = 2.0  # Any excess above this is as bad as any other.
LINGERING = 20  # A double picture that lasts this many frames on each side of a cut is surely seen.


@dataclass(frozen=True, eq=False)
class Cut:
    """The minimum cut between two sides."""

    restarted: np.ndarray  # (t, y, x) over the whole window: what it gives the new side
    easing: Easing
    score: float

    @cached_property
    def moments(self) -> np.ndarray:
        return (~self.restarted).sum(0).astype(np.float32)

    def on(self, grid: tuple[int, int]) -> "Cut":
        if grid == self.restarted.shape[1:]:
            return self
        cells = zip(grid, self.restarted.shape[1:], strict=True)
        rows, columns = (np.arange(new) * old // new for new, old in cells)
        return replace(self, restarted=self.restarted.take(rows, 1).take(columns, 2))


@dataclass(frozen=True, eq=False)
class Look:
    """What a passage does that its source does not."""

    times: np.ndarray
    excess: np.ndarray  # (moment, y, x) places; it shows from 1 on
    ghosts: np.ndarray  # (y, x), from 0 to 1: outlines that are seen through

    @property
    def flawed(self) -> np.ndarray:
        """The (y, x) places in which it ever shows."""
        return self.excess.max(0) > 1

    def worst(self, counts: np.ndarray) -> tuple[int, tuple[float, float]]:
        """The frame and the place at which it shows most, of the places that count."""
        moment, place = worst_of(np.clip(self.excess, 0, WORST) * counts)
        return int(self.times[moment]), place


@dataclass(frozen=True, eq=False)
class Spared:
    """The part of the frame that lies under subjects, which have joins of their own."""

    zones: np.ndarray  # (y, x) on the proxy
    flow: np.ndarray  # (y, x, 2): how they glide, which the ground there must follow
    due: np.ndarray  # (y, x): the frame of the window at which the nearest one changes sides
    nearness: np.ndarray  # (y, x) from 0 to 1: how far the ground keeps time with that


class JoinSides:
    """The end of a transition, which is the old side, and its start, which is the new."""

    def __init__(
        self,
        proxy: Proxy,
        scene: Scene,
        transition: Transition,
        area: np.ndarray | None = None,
        spared: Spared | None = None,
    ) -> None:
        """Only the cells of `area` count, if it is given, or else those that are not `spared`."""
        self.spared, area = spared, area if spared is None else ~spared.zones
        self.scene, self.transition, self.shape, self._area = scene, transition, proxy.shape, area
        self.length = length = transition.window
        self._starts = transition.start + transition.period, transition.start
        self._colours = [proxy.read(start, start + length) for start in self._starts]
        self.greys = [np.stack([grey(f, scene.shape) for f in side]) for side in self._colours]
        self._judged, lags = judged_shape(scene.shape), lags_for(length)
        self._small = [np.stack([grey(f, self._judged) for f in side]) for side in self.greys]
        # With the very moments at which trials are judged, or a real flare would count as a flaw.
        runs = [
            partial(motion_statistics, side.__getitem__, length, lags, MOMENTS)
            for side in self._small
        ]
        self._envelope = Envelope(*all_of(call, [partial(scene.statistics, lags), *runs]))
        self._times = np.linspace(0, length - 1, GLIMPSES + 2)[1:-1].astype(int).tolist()
        self._glimpses = [side[self._times] for side in self._colours]
        self.counts = np.ones((self._judged[0] // TILE, self._judged[1] // TILE), np.float32)
        if area is not None:
            self.counts = shrink(area.astype(np.float32), self.counts.shape)

    def cut(self, flow: np.ndarray | None, shape: tuple[int, int], settings: Settings) -> Cut:
        margin = min(max(round(MARGIN * self.length) - 1, 0), WIDEST_MARGIN)
        times = range(margin, self.length - margin)
        small = [[shrink_quickly(side[t], shape) for t in times] for side in self._colours]
        old, new = self._warped(small, flow, times)
        if self._area is not None:  # nothing outside it has a say
            near = cv2.dilate(self._area.astype(np.uint8), np.ones((7, 7), np.uint8))
            near = cv2.resize(near, shape[::-1], interpolation=cv2.INTER_NEAREST)[..., None]
            old, new = old * near, new * near
        set_times = None
        if self.spared is not None:
            due = (self.spared.due - margin) / len(times)
            set_times = shrink(due.clip(0, 1), shape), shrink(self.spared.nearness, shape)
        restarted = settings.effort.cut(swept_graph(old, new, settings.cost, set_times))
        whole = np.pad(restarted, ((margin, margin), (0, 0), (0, 0)), "edge")
        return Cut(whole, local_easing(old, new, restarted), seam_score(old, new, restarted))

    def outlines(self, flow: np.ndarray | None) -> np.ndarray:
        """(y, x) places, from 0 to 1: how surely one side has an outline that the other lacks."""
        found, near = [], np.ones((3, 3), np.uint8)
        for pair in zip(*self._warped(self._glimpses, flow, self._times), strict=True):
            first, second = map(_edges, pair)
            alone = np.maximum(first - cv2.dilate(second, near), second - cv2.dilate(first, near))
            found.append(shrink((alone > OUTLINE).astype(np.float32), self.counts.shape))
        return np.minimum(np.array(found) / OUTLINED, 1).mean(0)

    def apart(self, flow: np.ndarray | None) -> float:
        """The share of the sides' lasting detail in which they differ."""
        means = [
            [side[max(t - WHILE, 0) : t + WHILE + 1].mean(0, dtype=np.float32) for t in self._times]
            for side in self.greys
        ]
        old, new = (
            np.array(list(map(detail, side))) for side in self._warped(means, flow, self._times)
        )
        return float(((old - new) ** 2).sum() / (old**2 + new**2 + 1e-3).sum())

    def lost(self, flow: np.ndarray | None) -> np.ndarray:
        """(glimpse, y, x): the outline of anything large and solid that only one side has."""
        lag = min(SOLID_LAG, self.length // 3)
        firsts = [min(time, self.length - 1 - lag) for time in self._times]
        runs = [[t + lag * part // 3 for part in range(4)] for t in firsts]
        lost = np.array(
            [lost_outline(*self._warped([g[run] for g in self.greys], flow, run)) for run in runs]
        )
        return (
            lost
            if self.spared is None
            else lost & (distance_from(touched(self.spared.zones, lost.shape[1:])) > NEAR_A_SUBJECT)
        )

    def longest_ramps(self, shape: tuple[int, ...]) -> np.ndarray | float:
        """A longer one would not be centred on the moment at which a subject changes sides."""
        if self.spared is None:
            return self.length / 2
        room = np.minimum(self.spared.due, self.length - self.spared.due)
        return shrink(self.length / 2 + self.spared.nearness * (room - self.length / 2), shape)

    def tamed(self, flow: np.ndarray) -> np.ndarray:
        """The same, as far as it does no harm to subjects."""
        return self._anchored(self._unstrained(flow))

    def _unstrained(self, flow: np.ndarray) -> np.ndarray:
        """The same, but smooth enough that what crosses the frame keeps its shape."""
        if self.tracks is None:
            return flow
        grid = flow.shape[1:3]
        paths, size = touched(np.any(self.tracks, axis=(0, 1)), grid), np.array(grid[::-1])

        def strain(key: np.ndarray) -> float:
            return float(np.percentile(slope(scaled(key, size))[paths], 99))

        sigma, smooth = 1.0, flow
        while sigma < max(grid) / 4 and max(map(strain, smooth)) > MOST_STRAIN:
            smooth, sigma = np.array([blur(key, sigma) for key in smooth]), 1.4 * sigma
        near = np.clip(1.5 - distance_from(paths) / (NEAR_A_PATH * max(grid)), 0, 1)[..., None]
        return (flow + near * (smooth - flow)).astype(np.float32)

    def _anchored(self, flow: np.ndarray) -> np.ndarray:
        """The same, but never dragging the ground's copy of a subject out from under it."""
        if self.spared is None:
            return flow
        grid = flow.shape[1:3]
        own = cv2.resize(self.spared.flow, grid[::-1], interpolation=cv2.INTER_AREA)
        zones = touched(self.spared.zones, grid)
        strain = np.abs((flow - own)[:, zones]).max() * max(grid)
        free = np.clip(distance_from(zones) / (2 * strain + 2), 0, 1)[..., None]
        return (own + free * free * (3 - 2 * free) * (flow - own)).astype(np.float32)

    def look(self, passage: Passage, outlines: np.ndarray) -> Look:
        """Render it small, and judge that."""

        def frame(time: int) -> np.ndarray:
            mixed = CrossFade(passage, time, 255).mix([side[time] for side in self._small])
            return cv2.convertScaleAbs(np.maximum(mixed, 0))

        statistics = motion_statistics(frame, self.length, self._envelope.lags, MOMENTS)
        lasting = np.minimum(passage.ramps[0] / min(LINGERING, self.length / 2), 1)
        ghosts = outlines * shrink(lasting, self.counts.shape)
        return Look(statistics.times, self._envelope.excess(statistics), ghosts)

    @cached_property
    def tracks(self) -> list[np.ndarray] | None:
        """Of each side's objects, if there are any."""
        found = [self.scene.crossing(start, start + self.length) for start in self._starts]
        if all(side is None for side in found):
            return None
        sides = [np.zeros((self.length, *self.shape), np.uint16) if x is None else x for x in found]
        if self._area is not None:
            inside = shrink(self._area.astype(np.float32), self.shape) > 0
            sides = [side * inside for side in sides]
        return sides if any(side.any() for side in sides) else None

    @property
    def passing(self) -> np.ndarray | None:
        """The (t, y, x) voxels that subjects cover, and that have no say in the ground's flow."""
        passing = None if self.tracks is None else np.any(self.tracks, axis=0)
        if self.spared is None:
            return passing
        zones = np.broadcast_to(self.spared.zones, (self.length, *self.shape))
        return zones.copy() if passing is None else passing | zones

    def visibility(self, flow: np.ndarray | None, ring: bool) -> Visibility | None:
        """How they stay whole."""
        if self.tracks is None:
            return None
        times = range(self.length)
        moved = self._warped(self.tracks, flow, times, cv2.INTER_NEAREST)
        old, new = self._warped(self._colours, flow, times)
        apart = np.stack([greatest(cv2.absdiff(a, b)) for a, b in zip(old, new, strict=True)])
        return solve_visibility(np.array(moved), apart, ring)

    def _warped(
        self,
        sides: Iterable[Iterable[np.ndarray]],
        flow: np.ndarray | None,
        times: Sequence[int],
        how: int = cv2.INTER_LINEAR,
    ) -> list[np.ndarray]:
        if flow is None:
            return [np.stack(list(side)) for side in sides]
        moved: list[list[np.ndarray]] = [[], []]
        for time, *frames in zip(times, *sides, strict=True):
            warp = Warp.at(flow, time, self.length)
            for side, frame in enumerate(frames):
                moved[side].append(warp.moved(frame, side, how))
        return [np.stack(side) for side in moved]


def _edges(frame: np.ndarray) -> np.ndarray:
    """Grey levels a pixel, in whichever channel has most."""
    slopes = (cv2.Sobel(frame, cv2.CV_32F, *order, scale=1 / 8) for order in ((1, 0), (0, 1)))
    return greatest(cv2.magnitude(*slopes))
