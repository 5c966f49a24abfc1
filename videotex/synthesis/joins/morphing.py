"""Bring two moments of a subject together, and measure what is left over.

Slow creep is found first, between temporal medians, in which blades and limbs leave no trace. The
change of pose is the optical flow that remains.
"""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import cv2
import numpy as np

from videotex.analysis.parts.background import slope, summed, temporal_median
from videotex.analysis.parts.model import Part
from videotex.analysis.parts.morphology import closed, components, opened
from videotex.matching.optical_flow import (
    Tracker,
    careful_tracker,
    pulled,
    quick_tracker,
    scaled,
    tracked_shape,
)
from videotex.media.reading.masks import distance_from, touched
from videotex.synthesis.joins.flow_estimation import (
    chained,
    leaning,
    measure_trust,
    pooled,
    votes_for,
)
from videotex.synthesis.joins.verdict import worst_of

TRACKED_SIDE_PX, MAX_ZOOM = 200, 2.0
SURROUNDINGS_PX = 14  # of the proxy round a zone, which are tracked with it
MEDIAN_REACH_FRAMES, MEDIAN_FRAMES = 16, 7
CREEP_STEP_FRAMES = 16
MIN_CREEP_PX = 0.6  # less is left to the morph
ONE_WAY_SHARE = 0.6  # of its path, that creep ends away from where it began
MAX_AFFINE_MISFIT_SHARE = 0.3
LIMB_AREA_SHARE = 0.05  # of the crop; a limb that sweeps more is long enough to bend
FOLLOWED_VOTE = 1e-4  # counts only where matching finds nothing
OWN_EDGE_SHARE = 0.6  # of the strongest edge
FLUTTER_DEVIATIONS = 3.0  # by which unrelated moments of the ground differ
FLITTING_RATIO, FLITTING_LEVELS = 6.0, 14.0  # a limb that flits by, over the usual change
BOLD_DEVIATIONS = 10.0  # such a subject is told from its ground at a glance
CLEARANCE_PX, SPOT_PX = 4, 3
SWIM_SHARE = 0.4  # of what a morph's flow takes away, which is still seen as a lurch
# A match's cost is in shares of the subject's contrast that would be left over.
LURCH_PER_WIDTH, GLIDE_PER_WIDTH = 3.0, 1.6
BENDING_PER_STRAIN, SWAYING_BENDING_PER_STRAIN = 0.6, 2.0
WHOLE_LEFTOVER, WHOLE_COST = 0.42, 0.64  # above either, a morph shows


@dataclass(frozen=True, eq=False)
class Match:
    """A subject at frame `start` of some footage, and `period` frames later.

    Flows are in pixels of the crop, from the later moment to the earlier, and where they meet.
    """

    start: int
    period: int
    creep: np.ndarray | None
    glide: float  # how far that creep moves it, in pixels of the proxy
    severity: float  # of a morph between them, which shows from 1 on
    place: tuple[float, float]  # the y and x of its worst spot, in shares of the frame
    residual: np.ndarray  # (y, x, 3) over the frame: the difference that is left to be seen


class Morpher:
    """A crop round one subject of (t, y, x, 3) `frames`. Unless it `warps`, flows are 0.

    What `sways` does not creep, so it only glides as a camera would move it. A face must not bend.
    """

    def __init__(self, part: Part, frames: np.ndarray, warps: bool, sways: bool) -> None:
        self._sways = sways
        self.part, self._shape, self._warps = part, frames.shape[1:3], warps
        left, top, width, height = cv2.boundingRect(part.zone.view(np.uint8))
        self._box = tuple(
            slice(max(first - SURROUNDINGS_PX, 0), min(first + length + SURROUNDINGS_PX, most))
            for first, length, most in zip((top, left), (height, width), self._shape, strict=True)
        )
        self.frames, self.area = frames[:, *self._box], part.area[self._box]
        self._zoom = min(TRACKED_SIDE_PX / max(self.area.shape), MAX_ZOOM)
        zoomed = [round(self._zoom * side) for side in self.area.shape]
        self._size = tracked_shape(tuple(zoomed), max(zoomed))[::-1]
        self._inside = cv2.resize(self.area.view(np.uint8), self._size) > 0
        centre = part.channel @ cv2.mean(self.frames[len(frames) // 2])[:3]
        self._mix = np.append(part.channel, 128 - centre)[None]

    def match(self, start: int, period: int, reach: int) -> Match:
        """For a morph of this `reach`. It is judged on both sides, since direction counts too."""
        creep = self._creep(start, period) if self._warps else None
        tracker, leftovers, lurches = quick_tracker(finely=True), [], []
        for time in (start - reach // 2, start + reach // 2):
            old, new = self._glided(time, period, creep)
            flow = self._flow(old, new, tracker)
            moved = self._apart(old, new) > self._scale[0]
            lurches.append(_usual_length(flow, moved & self._inside))
            before = cv2.subtract(old, new, dtype=cv2.CV_32F)
            old, new = _met(old, new, flow)
            leftovers.append(self._apart(old, new) * self._inside)
        floor, contrast = self._scale
        leftover = np.mean([max(one.max() - floor, 0) for one in leftovers]) / (contrast - floor)
        width = self._zoom * max(self._shape)
        glide = strain = 0.0
        if creep is not None:
            edges = (self._own_edges(self._grey(new)) > 0.5) & self._inside
            glide, strain = _usual_length(creep, edges), _usual_length(_strain(creep), edges)
        cost = leftover + (LURCH_PER_WIDTH * np.mean(lurches) + GLIDE_PER_WIDTH * glide) / width
        cost += (SWAYING_BENDING_PER_STRAIN if self._sways else BENDING_PER_STRAIN) * strain
        spot = worst_of(np.maximum(np.mean(leftovers, axis=0) - floor, 0)[None])[1]
        y, x = (
            (side.start + at * (side.stop - side.start)) / length
            for side, at, length in zip(self._box, spot, self._shape, strict=True)
        )
        severity = max(leftover / WHOLE_LEFTOVER, cost / WHOLE_COST)
        after = cv2.subtract(old, new, dtype=cv2.CV_32F)
        residual = cv2.resize(after + SWIM_SHARE * (before - after), self.area.shape[::-1])
        return Match(
            start,
            period,
            creep,
            glide / self._zoom,
            float(severity),
            (y, x),
            self._padded(residual),
        )

    def flows(self, match: Match, times: np.ndarray) -> np.ndarray:
        """The change of pose at these frames of the earlier side, as a `Morph` holds it."""
        tracker, flows, differs = careful_tracker(), [], np.zeros_like(self._inside)
        for time in times:
            old, new = self._glided(time, match.period, match.creep)
            flows.append(self.in_frame(self._flow(old, new, tracker)))
            differs |= self._apart(old, new) > FLUTTER_DEVIATIONS + 1
        # Its shadow morphs with it, but a sky that is only near it must not swim.
        moves = self._padded(touched(differs, self.area.shape)) & self.part.zone
        near = np.clip(1.5 - 1.5 * distance_from(moves | self.part.area) / SURROUNDINGS_PX, 0, 1)
        return np.array(flows) * near[..., None]

    def clearances(self, match: Match, most: int) -> np.ndarray:
        """(y, x) over the frame: the frames, up to `most`, until the subject would be seen twice.

        That is where the sides differ by it, and wherever a quick part of it passes.
        """
        clear = np.full(self._inside.shape, most, np.float32)
        clear[self._inside & (self._scale[1] < BOLD_DEVIATIONS)] = 0
        near = np.ones((2 * round(CLEARANCE_PX * self._zoom) + 1,) * 2, np.uint8)
        steps = [step for step in range(-most, most + 1) if abs(step) < 8 or step % 2]
        pairs = [self._glided(match.start + step, match.period, match.creep) for step in steps]
        old, new = (
            _passing(np.array(list(map(self._grey, side)))) for side in zip(*pairs, strict=True)
        )
        for step, pair, passes in zip(steps, pairs, old | new, strict=True):
            differs = cv2.dilate(
                ((self._apart(*pair) > FLUTTER_DEVIATIONS + 1) | passes).view(np.uint8), near
            )
            np.minimum(clear, abs(step), out=clear, where=differs > 0)
        return self._padded(cv2.resize(clear, self.area.shape[::-1]))

    @cached_property
    def border_change(self) -> float:
        """How much the ground along the zone's border differs, in levels, between far moments."""
        zone = self.part.zone[self._box].view(np.uint8)
        border = cv2.dilate(zone, np.ones((3, 3), np.uint8)) > zone
        if not border.any():
            return 0
        runs = np.array_split(np.arange(len(self.frames)), 3)
        medians = [temporal_median(self.frames[run[:: len(run) // 15 + 1]]) for run in runs]
        changes = [
            cv2.blur(cv2.subtract(a, b, dtype=cv2.CV_32F), (3, 3)) for a, b in pairwise(medians)
        ]
        return float(np.mean([np.linalg.norm(change[border], axis=-1) for change in changes]))

    @cached_property
    def speed(self) -> float:
        """That of its quicker parts, in pixels of the proxy a frame."""
        speeds, tracker = [], quick_tracker(finely=True)
        for time in np.linspace(0, len(self.frames) - 3, 7).astype(int):
            before, after = self._picture(time), self._picture(time + 2)
            moved = (self._apart(before, after) > self._scale[0]) & self._inside
            speeds.append(_usual_length(tracker(self._grey(before), self._grey(after)), moved))
        return float(np.percentile(speeds, 75)) / 2 / self._zoom

    def in_frame(self, flow: np.ndarray) -> np.ndarray:
        """A flow of the crop, over the whole frame and in shares of it."""
        flow = scaled(flow, np.divide(self.area.shape, self._shape)[::-1] / self._size)
        return self._padded(cv2.resize(flow, self.area.shape[::-1], interpolation=cv2.INTER_AREA))

    def _padded(self, field: np.ndarray) -> np.ndarray:
        margins = [(s.start, n - s.stop) for s, n in zip(self._box, self._shape, strict=True)]
        return np.pad(field, [*margins, (0, 0)][: field.ndim], "edge")

    def _picture(self, time: int) -> np.ndarray:
        return cv2.resize(self.frames[time], self._size, interpolation=cv2.INTER_CUBIC)

    def _grey(self, picture: np.ndarray) -> np.ndarray:
        return cv2.transform(picture, self._mix)

    def _flow(self, old: np.ndarray, new: np.ndarray, tracker: Tracker) -> np.ndarray:
        if not self._warps:
            return np.zeros((*old.shape[:2], 2), np.float32)
        return _halfway_flow(self._grey(old), self._grey(new), tracker)

    def _glided(self, time: int, period: int, creep: np.ndarray | None) -> list[np.ndarray]:
        old, new = self._picture(time + period), self._picture(time)
        return [old, new] if creep is None else _met(old, new, creep)

    def _apart(self, old: np.ndarray, new: np.ndarray) -> np.ndarray:
        """In deviations of the ground, less any change of exposure."""
        side = round(SPOT_PX * self._zoom)
        apart = cv2.blur(cv2.subtract(old, new, dtype=cv2.CV_32F), (side, side))
        light = np.median(apart[::6, ::6].reshape(-1, 3), axis=0)
        white = self.part.whitening
        apart = cv2.transform(apart, np.column_stack([white, -white @ light]))
        return cv2.sqrt(summed(apart * apart))

    @cached_property
    def _scale(self) -> tuple[float, float]:
        """How far apart unrelated moments are at their worst: on the ground, and on the subject."""
        times = np.linspace(0, len(self.frames) * 2 / 3 - 1, 7).astype(int)
        lag, outside = len(self.frames) // 3, ~self._inside
        pairs = [self._apart(self._picture(time + lag), self._picture(time)) for time in times]
        contrast = float(np.percentile([apart[self._inside].max() for apart in pairs], 75))
        floor = np.median([np.percentile(x[outside], 97) for x in pairs]) if outside.any() else 0
        floor = float(min(floor, FLUTTER_DEVIATIONS))
        return floor, max(contrast, floor + FLUTTER_DEVIATIONS)

    def _median_at(self, time: int) -> np.ndarray:
        reach = min(MEDIAN_REACH_FRAMES, time, len(self.frames) - 1 - time)
        return self._median_of(time + np.linspace(-reach, reach, MEDIAN_FRAMES).astype(int))

    def _median_of(self, times: np.ndarray) -> np.ndarray:
        median = temporal_median(self.frames[times])
        return self._grey(cv2.resize(median, self._size, interpolation=cv2.INTER_CUBIC))

    @cached_property
    def _steps(self) -> tuple[list[np.ndarray], np.ndarray]:
        """The creep from each of some frames to the next, and those frames."""
        count, tracker = len(self.frames), quick_tracker()
        stops = np.linspace(0, count - 1, count // CREEP_STEP_FRAMES + 2).astype(int)
        steps = []
        for before, after in pairwise(map(self._median_at, stops.tolist())):
            flow = tracker(before, after)
            trust = measure_trust(before, pulled(after, flow), 8) * self._own_edges(before)
            steps.append(pooled(votes_for(before, flow, trust)))
        return steps, stops

    def _own_edges(self, grey: np.ndarray) -> np.ndarray:
        """From 0 to 1. If clouds behind a rotor had a say in its creep, its blades would bend."""
        edges = cv2.dilate(slope(grey), np.ones((3, 3), np.uint8))
        strong = OWN_EDGE_SHARE * np.percentile(edges[self._inside], 98) + 1e-3
        return np.where(self._inside, np.minimum(edges / strong, 1) ** 4, 1).astype(np.float32)

    @cached_property
    def _swept(self) -> np.ndarray:
        """Where the subject's quick parts go, which leave no trace in a temporal median."""
        swept, count = np.zeros(self._inside.shape, np.uint8), len(self.frames)
        for first in np.linspace(0, max(count - 2 * MEDIAN_REACH_FRAMES, 0), 4).astype(int):
            run = range(first, min(first + 2 * MEDIAN_REACH_FRAMES, count), 2)
            swept |= _passing(np.array([self._grey(self._picture(t)) for t in run])).any(0)
        return (
            closed(opened(swept > 0, 1) & self._inside, round(CLEARANCE_PX * self._zoom))
            & self._inside
        )

    def _rigid(self, votes: np.ndarray) -> np.ndarray:
        """The flow that is voted for. All that one limb sweeps moves as one, or it would bend."""
        flow = pooled(votes)
        parts = components(touched(self._swept, flow.shape[:2]))
        for number in (
            np.flatnonzero(np.bincount(parts.ravel())[1:] > LIMB_AREA_SHARE * parts.size) + 1
        ):
            own = parts == number
            xx, xy, yy, x, y = votes[own].sum(0)
            lean = 0.01 * (xx + yy) + 1e-9
            move = np.linalg.solve([[xx + lean, xy], [xy, yy + lean]], [x, y]).astype(np.float32)
            share = np.clip(1 - distance_from(own) / 4, 0, 1)[..., None]
            flow += share * (move - flow)
        return flow

    def _creep(self, start: int, period: int) -> np.ndarray | None:
        steps, stops = self._steps
        followed = chained(steps, stops, start, start + period)
        inside = cv2.resize(self._inside.view(np.uint8), followed.shape[1::-1]) > 0
        shares = np.diff(stops.clip(start, start + period)) / np.diff(stops)
        moves = np.array([share * step[inside] for share, step in zip(shares, steps, strict=True)])
        if np.hypot(*moves.sum(0).T).sum() <= ONE_WAY_SHARE * np.hypot(*moves.T).sum():
            return None
        first, last = (
            -min(MEDIAN_REACH_FRAMES, start),
            min(MEDIAN_REACH_FRAMES, len(self.frames) - 1 - start - period),
        )
        times = start + np.linspace(first, last, MEDIAN_FRAMES).astype(int)
        old, new = self._median_of(times + period), self._median_of(times)
        flow = back = -cv2.resize(followed, self._size)
        for _ in range(3):  # from the earlier side's places to those halfway
            flow = pulled(back, flow / 2)
        refined = flow + quick_tracker(finely=True)(*_met(old, new, flow))
        old, new = _met(old, new, refined)
        votes = votes_for(new, refined, measure_trust(old, new, 4) * self._own_edges(new))
        votes += leaning(FOLLOWED_VOTE, cv2.resize(flow, votes.shape[1::-1]))
        flow = self._rigid(votes)
        if self._sways:
            free, weights = flow, votes[..., 0] + votes[..., 2] + 1e-9
            flow = _fit_affine(free, weights)
            misfit, size = (np.average(summed(x * x), weights=weights) for x in (free - flow, free))
            if misfit > MAX_AFFINE_MISFIT_SHARE**2 * size:  # A head has turned, and not the camera.
                return None
        flow = cv2.GaussianBlur(cv2.resize(flow, self._size), (0, 0), 2)
        return flow if _usual_length(flow, self._inside) > MIN_CREEP_PX * self._zoom else None


def _passing(greys: np.ndarray) -> np.ndarray:
    """(t, y, x): where something flits over the ground, in a short run of frames."""
    median = temporal_median(greys)
    apart = np.array([cv2.absdiff(grey, median) for grey in greys])
    usual = cv2.blur(temporal_median(apart).astype(np.float32), (9, 9))
    return apart > FLITTING_RATIO * usual + FLITTING_LEVELS


def _met(old: np.ndarray, new: np.ndarray, flow: np.ndarray) -> list[np.ndarray]:
    return [pulled(old, flow * np.float32(-0.5)), pulled(new, flow * np.float32(0.5))]


def _halfway_flow(old: np.ndarray, new: np.ndarray, tracker: Tracker) -> np.ndarray:
    """Edges that meet vote for their flow, and carry the ground round them along."""
    flow: np.ndarray = np.zeros((*old.shape, 2), np.float32)
    met = [old, new]
    for _ in range(2):
        flow = flow + tracker(*met)
        met = _met(old, new, flow)
        middle = cv2.addWeighted(met[0], 0.5, met[1], 0.5, 0)
        votes = votes_for(middle, flow, measure_trust(met[0], met[1], 2))
        flow = cv2.resize(pooled(votes), old.shape[::-1])
        met = _met(old, new, flow)
    return flow


def _fit_affine(flow: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """The affine flow that is nearest, by weighted least squares."""
    rows, columns = np.indices(weights.shape) - np.array(weights.shape)[:, None, None] / 2
    basis, roots = np.dstack([columns, rows, np.ones_like(rows)]), np.sqrt(weights)[..., None]
    terms = np.linalg.lstsq((basis * roots).reshape(-1, 3), (flow * roots).reshape(-1, 2))[0]
    return (basis @ terms).astype(np.float32)


def _strain(flow: np.ndarray) -> np.ndarray:
    """(y, x, 2): how quickly each part of a flow changes from place to place."""
    return np.dstack([slope(part) for part in cv2.split(flow)])


def _usual_length(flow: np.ndarray, where: np.ndarray) -> float:
    """That of the longer moves in a place."""
    lengths = cv2.magnitude(*cv2.split(flow))[where]
    return float(np.percentile(lengths, 85)) if len(lengths) else 0
