"""Loop one strip of a panorama, on the proxy, as if it were a clip from a tripod."""

import math
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

import cv2
import numpy as np
from numpy.random import default_rng

from videotex import boxes
from videotex.analysis.findings import Findings
from videotex.analysis.footage import Footage
from videotex.analysis.panorama.movers import WHIRLING, find_movers, persistence
from videotex.analysis.subjects.finder import frames_of
from videotex.analysis.subjects.model import Subjects
from videotex.analysis.subjects.morphology import components
from videotex.media.reading.masks import touched
from videotex.media.source import Source
from videotex.media.views.proxied import AsOriginal, ProxyClip
from videotex.media.views.spooled import SpooledClip
from videotex.plan.model import Inset, Patch, Plan, Softness
from videotex.progress import silent
from videotex.recipes.extend import by_jumps
from videotex.recipes.loop import by_transition
from videotex.recipes.solved import SolvedJob
from videotex.recipes.survey import LOOPED_SHARE, Pan
from videotex.rendering.projection import ProjectedClip
from videotex.rendering.renderer import render
from videotex.synthesis.bounce import bounce_times, plan_of_times
from videotex.synthesis.panorama.layout import Strip
from videotex.synthesis.panorama.stitching import Sampled
from videotex.synthesis.scoring import ScoredPlan
from videotex.synthesis.settings import Settings

MOMENTS = 10  # Seams are cut on this many frames of the loop.
TAKES = 7  # Movers may play to and fro at any of this many times.
DETAIL = 1 / 3  # A strip has this share of a whole frame's budget for its cut.
SLOWEST = 0.5  # Movers are slowed to this share of their speed, before they turn more often.
BRIEF = 3  # A loop of up to this many times its strip's frames takes even jumps.


@dataclass(frozen=True, eq=False)
class Take:
    """One way to loop a strip."""

    plan: Plan
    sampled: Sampled


@dataclass(frozen=True, eq=False)
class LoopedStrip:
    box: boxes.Box  # its cells of the panorama
    takes: list[Take]  # they differ in the moment that movers are taken from
    scores: dict[str, float]
    worst: tuple[float, float, float] | None  # as a solved job's, within the strip


class _StripFindings(Findings):
    @cached_property
    def footage(self) -> Footage:
        """It is known to be one shot, and its calm is no freeze."""
        count = len(self.proxy)
        return Footage((range(count),), range(count // 2, count), ())

    def subjects(self, span: range | None = None) -> Subjects:
        """In so few frames, a flame may pass for a resident."""
        found = super().subjects(span)
        frames = frames_of(self.proxy, found.frames)
        solid = (one for one in found.residents if persistence(frames, one.area) > WHIRLING)
        return replace(found, residents=tuple(solid))


def looped(pan: Pan, strip: Strip, settings: Settings, seed: int) -> LoopedStrip:
    along, count = 1 - pan.camera.surface.axis, pan.rectangle.seen.shape[1]
    columns, own = (
        boxes.scaled((side,), [count], [pan.grid[along]])[0] for side in (strip.columns, strip.own)
    )
    box = tuple(columns if axis == along else range(pan.grid[axis]) for axis in (0, 1))
    source = _as_source(pan, box, strip.frames)
    found = _StripFindings(source, source.proxy(silent))
    loop = _loop(found, pan.period, settings, seed)
    plan, moments = loop.solution.plan, range(0, pan.period, pan.period // MOMENTS + 1)
    ground = np.stack([cv2.merge(x[:3]) for x in render(plan, loop.clip, settings.blend, moments)])
    shape = found.proxy.shape
    jumping = tuple(inset for inset in plan.insets if inset.plan.times is None)
    zones, bouncing = np.zeros((2, *shape), bool)
    for inset in plan.insets:
        (zones if inset in jumping else bouncing)[touched(inset.area, shape)] = True

    def take(plan: Plan, colours: np.ndarray, zones: np.ndarray) -> Take:
        colours, zones = (colours, zones) if along else (colours.swapaxes(1, 2), zones.T)
        return Take(
            plan, Sampled(columns, (own.start + own.stop) // 2, colours, zones, len(strip.frames))
        )

    takes, worst = [take(plan, ground, zones | bouncing)], loop.worst
    frames = frames_of(found.proxy, range(len(found.proxy)))
    if pan.period > 1 and plan.times is None and settings.subjects:
        movers = _unclaimed(find_movers(frames), zones, plan) | bouncing
        if movers.any():
            times, cycles = _to_and_fro(pan.period, pan.video.rate, len(frames))
            takes, phases = [], np.arange(pan.period)
            room = len(frames) - 1 - math.ceil(times.max())
            for first in np.unique(np.linspace(0, room, TAKES).astype(int)).tolist():
                bounce = plan_of_times(times, source.start + first, shape, cycles)
                insets = (*jumping, Inset(movers, bounce, phases))
                shown = frames[first + np.rint(times[moments]).astype(int)]
                colours = np.where(movers[..., None], shown, ground)
                takes.append(take(replace(plan, insets=insets), colours, zones | movers))
            if worst and movers[int(worst[2] * len(movers)), int(worst[1] * movers.shape[1])]:
                loop, worst = replace(loop, scores={**loop.scores, "broken": 0}), None
    return LoopedStrip(box, takes, {"loop": loop.solution.seam_score, **loop.scores}, worst)


def _as_source(pan: Pan, box: boxes.Box, frames: range) -> Source:
    """These cells of the panorama, in these frames of the camera's path."""
    window, (height, width) = pan.rectangle.window, boxes.size_of(box)
    cell = np.divide(window[2:], pan.grid[::-1])
    part = [*(window[:2] + boxes.corner_of(box)[::-1] * cell), *(width, height) * cell]
    clip = ProjectedClip(ProxyClip(pan.found.proxy), pan.camera, part, (height, width))
    start, stop = pan.camera.first + frames.start, pan.camera.first + frames.stop
    kept = AsOriginal(SpooledClip(clip, range(start, stop)))
    return Source(kept, False, start=start, stop=stop, proxy_pixels=height * width)


def _loop(found: Findings, period: int, settings: Settings, seed: int) -> SolvedJob:
    source, count = found.source, len(found.proxy)
    if period == 1:
        frames = range(source.start, source.start + 1)
        patch = Patch((-source.start, 0, 0), frames, (0, 0, 0), np.ones((1, 1, 1), bool))
        plan = Plan((1, *found.proxy.shape), (1, 1, 1), (patch,), Softness(0))
        return SolvedJob(source, ScoredPlan(plan, frames, 0), source.clip, "", "", False)
    effort = replace(settings.effort, detail=DETAIL * settings.effort.detail)
    settings = replace(settings, effort=effort)
    if period <= LOOPED_SHARE * count:
        return by_transition(found, period, settings, silent)
    even = count < 2 * found.source.clip.format.rate or period <= BRIEF * count
    return by_jumps(found, period, True, settings, default_rng(seed), silent, even)


def _to_and_fro(period: int, rate: Fraction, count: int) -> tuple[np.ndarray, int]:
    """Times within `count` frames, slowed rather than turning often; and their cycles."""
    cycles = math.ceil(SLOWEST * period / 2 / (count - 1))
    lengths = map(len, boxes.split(range(period), cycles))
    times = np.concatenate([bounce_times(length, rate, length) for length in lengths])
    return (times * min((count - 1) / times.max(), 1)).round(3), cycles


def _unclaimed(movers: np.ndarray, zones: np.ndarray, plan: Plan) -> np.ndarray:
    """Less those that the loop keeps whole already: in their `zones`, or as they cross."""
    crossed = np.zeros_like(zones)
    for join in plan.joins:
        if join.passage.held is not None:
            crossed |= touched(join.passage.held.any((0, 1)), zones.shape)
    parts = components(movers)
    mostly = np.bincount(parts.ravel(), crossed.ravel()) > np.bincount(parts.ravel()) / 2
    return movers & ~np.isin(parts, parts[zones]) & ~mostly[parts]
