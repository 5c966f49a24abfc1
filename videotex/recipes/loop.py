"""Make a loop (section 7A): steady the camera, pick a transition, level the light, and join its
two sides. Where that would show, try a slower join, or regions with their own timing."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from videotex.analysis.camera.steadying import relocked
from videotex.analysis.footage import Footage, footage_of
from videotex.analysis.light import LEVELLED, find_drift
from videotex.analysis.passers import find_passers
from videotex.analysis.scene import Scene
from videotex.errors import InputError
from videotex.matching.transitions import Transition
from videotex.media.proxy import Proxy
from videotex.media.source import Source
from videotex.media.views.levelled import levelled
from videotex.media.views.spooled import SpooledClip
from videotex.progress import Progress, track
from videotex.recipes.extend import new_timeline
from videotex.recipes.solved import Solved, with_still
from videotex.synthesis.bounce import bounce_plan
from videotex.synthesis.joins.choice import best_transition, between_passers, slowest_transition
from videotex.synthesis.joins.passage import grid_for, solve_join, ways_in_words
from videotex.synthesis.joins.regions import Region, areas_on, find_regions
from videotex.synthesis.joins.verdict import Verdict, flaw_warnings, worst
from videotex.synthesis.joins.window import cycles_plan
from videotex.synthesis.scoring import Solution
from videotex.synthesis.settings import PatchSettings, Settings
from videotex.synthesis.steadiness import steadied_if_better

SEARCHED = 300  # frames on each side of the loop that say what the footage is like
WORTH_RELOCKING = 0.005  # of the width
# These are in a verdict's harm.
GOOD_ENOUGH = 10.0
WORTH_SLOWING = 1.5  # a slower join leaves fewer real frames
WORTH_OF_NO_PASSER = 5.0


@dataclass(frozen=True)
class _Loop:
    solution: Solution
    verdict: Verdict
    transitions: list[Transition]
    ways: str


def solve_loop(
    source: Source,
    period: int | None,
    method: str,
    settings: Settings,
    patches: PatchSettings,
    progress: Progress,
) -> Solved:
    source = steadied_if_better(source, settings, period, progress)
    footage = footage_of(source, progress)
    fits = (period or 0) <= footage.longest_period
    if method == "bounce":
        solved = by_bounce(source, footage, period, progress)
    elif method == "transition" or (method == "auto" and fits and not patches.on_a_ring):
        solved = by_transition(source, footage, period, settings, progress)
        solved = _cropped_less(solved, settings, progress)
    else:
        length = period or min(len(footage.longest), 2 * footage.periods.start)
        solved = new_timeline(source, footage, length, True, method, settings, patches, progress)
    return with_still(solved if method == "auto" else replace(solved, reason="as asked"), progress)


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
    solver = _Solver(proxy, footage, video.shape, settings, progress)

    clear = between_passers(proxy, footage) if settings.regions else footage
    main = best_transition(proxy, clear or footage, settings, dividing=clear is None)
    regions = solver.regions(main)
    loop = solver.loop(main, regions)
    avoids = clear != footage and (clear is not None or len(regions) > 1)
    if avoids and loop.verdict.harm > WORTH_OF_NO_PASSER:
        whole = solver.loop(best_transition(proxy, footage, settings))
        if whole.verdict.harm < loop.verdict.harm - WORTH_OF_NO_PASSER:
            loop, avoids = whole, False
    elif not avoids and loop.transitions != [main]:
        loop = min(
            loop, solver.loop(main), key=lambda loop: loop.verdict.harm + loop.solution.seam_score
        )
    if (
        not avoids
        and (loop.verdict.share > GOOD_ENOUGH or loop.verdict.breaks)
        and settings.blend != "none"
    ):
        slowest = slowest_transition(proxy, footage)
        if slowest.window > loop.transitions[0].window:
            slower = solver.loop(slowest)
            loop = slower if slower.verdict.harm < loop.verdict.harm - WORTH_SLOWING else loop

    notes = [LEVELLED] * (loop.solution.plan.drift is not None)
    notes += ["Frames with a passer-by are left out. --regions off allows them."] * avoids
    return _solved(source, loop, footage.warnings, notes)


def by_bounce(source: Source, footage: Footage, period: int | None, progress: Progress) -> Solved:
    first, rate = source.proxy(progress).first, source.clip.format.rate
    frames = range(first + footage.longest.start, first + footage.longest.stop)
    plan, used = bounce_plan(frames, period, rate, source.clip.format.shape, source.name)
    clip = SpooledClip(source.clip, used, progress)
    return Solved(source, Solution(plan, used, 0), clip, "bounce", "", True, footage.warnings)


class _Solver:
    """Makes a loop of any transition in some footage."""

    def __init__(
        self,
        proxy: Proxy,
        footage: Footage,
        size: tuple[int, int],
        settings: Settings,
        progress: Progress,
    ) -> None:
        self._proxy, self._footage, self._size = proxy, footage, size
        self._settings, self._progress = settings, progress
        self._scene: Scene | None = None

    def regions(self, main: Transition) -> list[Region]:
        if not self._settings.regions or self._proxy.focus is not None:
            return []
        span, proxy = self._around(main), self._levelled(main)
        frames = levelled(
            proxy.thumbnails[span.start : span.stop], proxy.first + span.start, proxy.drift
        )
        found = find_regions(frames, main.shifted(-span.start), find_passers(frames))
        return [
            replace(region, transition=region.transition.shifted(span.start)) for region in found
        ]

    def loop(self, main: Transition, regions: Sequence[Region] = ()) -> _Loop:
        proxy, regions = (
            self._levelled(main),
            list(regions) or [Region(main, np.ones((1, 1), bool))],
        )
        if self._scene is None or self._scene.frames != self._around(main):
            self._scene = Scene(self._proxy, self._around(main))
        grid = grid_for(proxy, main.window, self._size, self._settings)
        parts = []
        for region, area in track(
            zip(regions, areas_on(regions, grid), strict=True),
            self._progress,
            "Finding the seam",
            len(regions),
        ):
            own = area if len(regions) > 1 else None
            parts.append(
                (
                    region.transition,
                    solve_join(proxy, self._scene, region.transition, grid, self._settings, own),
                    area,
                )
            )

        plan = replace(cycles_plan(parts, main, proxy.first, self._size), drift=proxy.drift)
        transitions = [region.transition for region in regions]
        first, last = (
            min(t.frames.start for t in transitions),
            max(t.frames.stop for t in transitions),
        )
        score = math.sqrt(sum(area.mean() * joined.cut.score**2 for _, joined, area in parts))
        verdicts = [
            replace(
                j.verdict, frame=(t.start + j.verdict.frame - main.start - main.window) % t.period
            )
            for t, j, _ in parts
        ]
        solution = Solution(plan, range(proxy.first + first, proxy.first + last), score)
        joins = [joined for _, joined, _ in parts]
        return _Loop(
            solution,
            worst(verdicts, [j.flawed for j in joins]),
            transitions,
            ways_in_words(np.sum([j.ways for j in joins], axis=0)),
        )

    def _around(self, main: Transition) -> range:
        stretch = next(stretch for stretch in self._footage.stretches if main.start in stretch)
        return range(
            max(stretch.start, main.start - SEARCHED),
            min(stretch.stop, main.frames.stop + SEARCHED),
        )

    def _levelled(self, main: Transition) -> Proxy:
        if not self._settings.levels:
            return self._proxy
        return replace(self._proxy, drift=find_drift(self._proxy, main.frames, main.period))


def _solved(source: Source, loop: _Loop, warnings: Sequence[str], notes: Sequence[str]) -> Solved:
    reason = "one jump back in time"
    if loop.solution.plan.wrap:
        periods = ", ".join(str(transition.period) for transition in loop.transitions)
        reason = f"jumps back in time by region, of {periods} frames"
    warnings = [*warnings, *flaw_warnings(loop.verdict, source.clip.format.rate)]
    return Solved(
        source,
        loop.solution,
        source.clip,
        "transition",
        f"{reason}; {loop.ways}",
        True,
        warnings,
        scores=loop.verdict.scores,
        notes=notes,
        verdict=loop.verdict,
    )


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
    footage = Footage((transition.frames,), range(period, period + 1), ())
    solver = _Solver(closer.proxy(progress), footage, closer.clip.format.shape, settings, progress)
    return _solved(
        closer, solver.loop(transition), footage_of(source, progress).warnings, solved.notes
    )
