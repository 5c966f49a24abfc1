"""Make a loop (section 7A): steady the camera, pick a transition, level the light, divide the
frame into regions, and cut each one's seam."""

from dataclasses import replace

import cv2
import numpy as np

from videotex.analysis.camera.steadying import relocked, steadied
from videotex.analysis.footage import Footage, usable_footage
from videotex.analysis.light import LEVELLED
from videotex.analysis.passers import find_passers
from videotex.errors import InputError
from videotex.matching.transitions import Transition
from videotex.media.proxy import Proxy
from videotex.media.source import Source
from videotex.media.views.levelled import levelled
from videotex.plan.model import Patch, Plan, Softness
from videotex.progress import Progress
from videotex.recipes.extend import by_patches, suits_spacetime
from videotex.recipes.solved import Solved, with_still
from videotex.synthesis.joins.choice import best_transition
from videotex.synthesis.joins.pacing import local_easing
from videotex.synthesis.joins.regions import Region, areas_on, find_regions
from videotex.synthesis.joins.sweeping import swept_graph
from videotex.synthesis.joins.window import (
    cycle_patches,
    in_even_light,
    joined_easing,
    window_shape,
    window_sides,
)
from videotex.synthesis.scoring import VISIBLE_SCORE, Solution, seam_score, seam_warnings
from videotex.synthesis.settings import PatchSettings, Settings

SPREAD = 0.7  # cells; a front that is always moving needs less blending in space
SEARCHED = 300  # frames on each side of the loop in which regions may look for their own
WORTH_RELOCKING = 0.005  # of the width


def solve_loop(
    source: Source,
    period: int | None,
    method: str,
    settings: Settings,
    patches: PatchSettings,
    progress: Progress,
) -> Solved:
    source = steadied(source, settings.stabilize, period, progress)
    proxy = source.proxy(progress)
    footage = usable_footage(proxy.thumbnails, source.clip.format.rate, source.name)
    fits = (period or 0) <= footage.longest_period
    if method == "transition" or (method == "auto" and fits and not patches.on_a_ring):
        solved = by_transition(source, footage, period, settings, progress)
        if method == "transition":
            solved = replace(solved, reason="as asked")
        shows = solved.solution.seam_score > VISIBLE_SCORE
        if method == "transition" or not (shows and suits_spacetime(proxy, footage)):
            return with_still(_cropped_less(solved, settings, progress), progress)
    length = period or min(len(footage.longest), 2 * footage.periods.start)
    solved = by_patches(source, footage, length, True, method, settings, patches, progress)
    return with_still(solved, progress)


def by_transition(
    source: Source, footage: Footage, period: int | None, settings: Settings, progress: Progress
) -> Solved:
    video, proxy = source.clip.format, source.proxy(progress)
    if period is not None and period > (most := footage.longest_period):
        why = "" if len(footage.longest) == len(proxy) else " without a scene cut or a freeze"
        raise InputError(
            f"duration is {period} frames, but one transition in {source.name} gives at most "
            f"{most} ({float(most / video.rate):.2f} s){why}. Ask for less, or use --method random."
        )
    if period is not None:
        footage = replace(footage, periods=range(period, period + 1))
    main, avoids = best_transition(proxy, footage, settings, progress)
    stretch = next(stretch for stretch in footage.stretches if main.start in stretch)
    solution, transitions = _loop_at(proxy, video.shape, main, stretch, settings)
    warnings = [*footage.warnings, *seam_warnings(solution.seam_score)]
    notes = [LEVELLED] * (solution.plan.drift is not None)
    notes += ["Frames with a passer-by are left out. --regions off allows them."] * avoids
    reason = "one jump back in time"
    if transitions != [main]:
        periods = ", ".join(str(transition.period) for transition in transitions)
        reason = f"jumps back in time by region, of {periods} frames"
    return Solved(source, solution, source.clip, "transition", reason, True, warnings, notes=notes)


def _loop_at(
    proxy: Proxy, size: tuple[int, int], main: Transition, stretch: range, settings: Settings
) -> tuple[Solution, list[Transition]]:
    """The loop, and the transition of each of its regions, which all lie in `stretch`."""
    proxy, length = in_even_light(proxy, main) if settings.levels else proxy, main.period
    regions = _regions(proxy, main, stretch, settings)
    shape = window_shape(proxy, main, settings.effort.detail)
    patches: list[Patch] = []
    easings, squared = [], 0.0
    areas = areas_on(regions, shape)
    for region, area in zip(regions, areas, strict=True):
        end, start = window_sides(proxy, region.transition, shape)
        if len(regions) > 1:  # nothing outside the region has a say in its seam
            near = cv2.dilate(area.astype(np.uint8), np.ones((7, 7), np.uint8))[..., None]
            end, start = end * near, start * near
        restarted = settings.effort.cut(swept_graph(end, start, settings.cost))
        squared += area.mean() * seam_score(end, start, restarted) ** 2
        easings.append(local_easing(end, start, restarted))
        patches += cycle_patches(region.transition, main, proxy.first, restarted, area)

    transitions = [region.transition for region in regions]
    first, last = min(t.frames.start for t in transitions), max(t.frames.stop for t in transitions)
    plan = Plan(
        (length, *size),
        (length, *shape),
        tuple(patches),
        Softness(spread=SPREAD),
        frozenset([] if transitions == [main] else [0]),
        easing=joined_easing(easings, areas),
        drift=proxy.drift,
    )
    used = range(proxy.first + first, proxy.first + last)
    return Solution(plan, used, float(np.sqrt(squared))), transitions


def _regions(proxy: Proxy, main: Transition, stretch: range, settings: Settings) -> list[Region]:
    if not settings.regions or proxy.focus is not None:
        return [Region(main, np.ones((1, 1), bool))]
    first = max(stretch.start, main.start - SEARCHED)
    frames = proxy.thumbnails[first : min(stretch.stop, main.frames.stop + SEARCHED)]
    frames = levelled(frames, proxy.first + first, proxy.drift)
    found = find_regions(frames, main.shifted(-first), find_passers(frames))
    return [replace(region, transition=region.transition.shifted(first)) for region in found]


def _cropped_less(solved: Solved, settings: Settings, progress: Progress) -> Solved:
    """A handheld source, cropped for just the frames that the loop shows."""
    source, used = solved.source, solved.solution.source_frames
    if source.lock is None or solved.solution.plan.wrap:
        return solved
    closer = relocked(source, source.lock.first, source.lock.views, used)
    assert closer.lock is not None
    if closer.lock.scale < source.lock.scale + WORTH_RELOCKING:
        return solved
    period = len(solved.numbers)
    transition = Transition(0, period, len(used) - period, 0)
    proxy, size = closer.proxy(progress), closer.clip.format.shape
    whole = replace(settings, regions=False)
    solution, _ = _loop_at(proxy, size, transition, transition.frames, whole)
    return replace(solved, source=closer, solution=solution, clip=closer.clip)
