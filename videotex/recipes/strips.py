"""Loop one strip of a panorama, on the proxy, as if it were a clip from a tripod."""

from dataclasses import dataclass, replace

import cv2
import numpy as np

from videotex import boxes
from videotex.analysis.findings import Findings
from videotex.analysis.footage import Footage
from videotex.media.reading.masks import touched
from videotex.media.source import Source
from videotex.media.views.proxied import AsOriginal, ProxyClip
from videotex.media.views.spooled import SpooledClip
from videotex.plan.model import Inset, Patch, Plan, Softness
from videotex.progress import silent
from videotex.recipes.scheduled import solve_schedules
from videotex.recipes.solved import SolvedJob
from videotex.recipes.survey import LOOPED_SHARE, Pan
from videotex.rendering.projection import ProjectedClip
from videotex.rendering.renderer import render
from videotex.synthesis.bounce import move_times
from videotex.synthesis.panorama.layout import Strip
from videotex.synthesis.panorama.stitching import Sampled
from videotex.synthesis.schedules.graph import JumpGraph
from videotex.synthesis.schedules.model import Kind, Request
from videotex.synthesis.scoring import ScoredPlan
from videotex.synthesis.settings import Settings

SEAM_MOMENTS = 10
TAKES = 7  # moments of the strip, round which what plays to and fro may do so
DETAIL_SHARE = 1 / 3  # of a whole frame's budget for its cut
MIN_SPEED = 0.5
MAX_EVEN_SOURCES = 3  # a loop of up to so many times its strip's frames takes even jumps


@dataclass(frozen=True, eq=False)
class Take:
    """One way to loop a strip."""

    plan: Plan
    sampled: Sampled


@dataclass(frozen=True, eq=False)
class LoopedStrip:
    box: boxes.Box  # its cells of the panorama
    takes: list[Take]  # they differ in the moment that solid parts are taken from
    scores: dict[str, float]
    worst: tuple[float, float, float] | None  # as a solved job's, within the strip
    backward: float


class _StripFindings(Findings):
    @property
    def footage(self) -> Footage:
        """It is known to be one shot, and its calm is no freeze."""
        count = len(self.proxy)
        return Footage((range(count),), range(count // 2, count), ())


def loop_strip(pan: Pan, strip: Strip, settings: Settings, seed: int) -> LoopedStrip:
    along, count = 1 - pan.camera.surface.axis, pan.rectangle.seen.shape[1]
    columns, own = (
        boxes.scaled((side,), [count], [pan.grid[along]])[0] for side in (strip.columns, strip.own)
    )
    box = tuple(columns if axis == along else range(pan.grid[axis]) for axis in (0, 1))
    source = _as_source(pan, box, strip.frames)
    found = _StripFindings(source, source.proxy(silent))
    loop = _loop(found, pan.period, settings, seed)
    plan, moments = loop.solution.plan, range(0, pan.period, pan.period // SEAM_MOMENTS + 1)
    zones = np.zeros(found.proxy.shape, bool)
    for inset in plan.insets:
        zones |= touched(inset.area, zones.shape)

    def sample_take(plan: Plan) -> Take:
        colours = np.stack(
            [cv2.merge(x[:3]) for x in render(plan, loop.clip, settings.blend, moments)]
        )
        fields = (colours, zones) if along else (colours.swapaxes(1, 2), zones.T)
        return Take(plan, Sampled(columns, (own.start + own.stop) // 2, *fields, len(strip.frames)))

    plans, frames = [plan], range(source.start, source.start + len(found.proxy))
    if any(inset.plan.times is not None for inset in plan.insets):
        plans = [
            replace(plan, insets=tuple(_move_turns(inset, frames, share) for inset in plan.insets))
            for share in np.linspace(0, 1, TAKES)
        ]
    scores = {"loop": loop.solution.seam_score, **loop.scores}
    return LoopedStrip(box, list(map(sample_take, plans)), scores, loop.worst, loop.backward or 0)


def _move_turns(inset: Inset, frames: range, share: float) -> Inset:
    """If it plays to and fro, it does so this `share` of the way through the source's `frames`."""
    if inset.plan.times is None:
        return inset
    room = len(frames) - len(inset.plan.source_frames)
    return replace(inset, plan=move_times(inset.plan, frames.start + round(share * room)))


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
    effort = replace(settings.effort, detail=DETAIL_SHARE * settings.effort.detail)
    evenly = count < 2 * source.clip.format.rate or period <= MAX_EVEN_SOURCES * count
    walks, ground = period > LOOPED_SHARE * count, frozenset([Kind.SLOW])  # Neighbours must agree.
    request = Request(period, True, walks, ground, evenly, seed, MIN_SPEED)
    return solve_schedules(JumpGraph(found, replace(settings, effort=effort)), request, silent)
