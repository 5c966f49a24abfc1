"""A loop of one transition, or of one for each region: its cycles, and the joins between them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import cv2
import numpy as np

from videotex.analysis.footage import Footage
from videotex.analysis.light import find_drift
from videotex.analysis.scene import Scene
from videotex.analysis.subjects.model import Subjects
from videotex.matching.transitions import Transition
from videotex.media.proxy import Proxy
from videotex.media.views.framed import shrink
from videotex.media.views.levelled import levelled
from videotex.plan.model import Easing, Join, Patch, Plan, Softness, rounded
from videotex.progress import Progress, track
from videotex.synthesis.joins.regions import Region, areas_on, find_regions
from videotex.synthesis.joins.sides import JoinSides, Spared
from videotex.synthesis.joins.solver import SolvedJoin, grid_for, solve_join, ways_in_words
from videotex.synthesis.joins.verdict import Verdict, worst
from videotex.synthesis.scoring import ScoredPlan
from videotex.synthesis.settings import Settings

SEARCHED = 300  # This many frames on each side of the loop say what the footage is like.
SPREAD = 0.7  # Regions are blended over this many cells.


@dataclass(frozen=True)
class Loop:
    solution: ScoredPlan
    verdict: Verdict
    transitions: list[Transition]
    ways: str


class Looper:
    """Makes a loop of any transition in some footage."""

    def __init__(
        self,
        proxy: Proxy,
        footage: Footage,
        size: tuple[int, int],
        settings: Settings,
        subjects: Subjects | None,
        progress: Progress,
    ) -> None:
        self._proxy, self._footage, self._size = proxy, footage, size
        self._settings, self._progress = settings, progress
        self._subjects = subjects
        self._scene: Scene | None = None

    def regions(self, main: Transition) -> list[Region]:
        if not self._settings.regions or self._proxy.focus is not None:
            return []
        span, proxy = self._around(main), self.levelled(main)
        frames = levelled(
            proxy.thumbnails[span.start : span.stop], proxy.first + span.start, proxy.drift
        )
        passers = self._subjects.passers(span, frames.shape[1:3]) if self._subjects else None
        found = find_regions(frames, main.shifted(-span.start), passers)
        return [
            replace(region, transition=region.transition.shifted(span.start)) for region in found
        ]

    def loop(
        self, main: Transition, regions: Sequence[Region] = (), spared: Spared | None = None
    ) -> Loop:
        """Without `regions`, the whole frame takes the `main` transition."""
        regions = regions or [Region(main, np.ones((1, 1), bool))]
        proxy, around = self.levelled(main), self._around(main)
        if self._scene is None or self._scene.frames != around:
            self._scene = Scene(self._proxy, around, self._subjects)
        grid = grid_for(proxy, main.window, self._size, self._settings)
        transitions, areas, joins = (
            [r.transition for r in regions],
            areas_on(list(regions), grid),
            [],
        )
        for number in track(range(len(areas)), self._progress, "Finding the seam", len(areas)):
            own = transitions[number]
            sides = JoinSides(
                proxy, self._scene, own, areas[number] if len(areas) > 1 else None, spared
            )
            joins.append(solve_join(sides, grid, self._settings, ring=own.period == own.window))

        parts = list(zip(transitions, joins, areas, strict=True))
        plan = replace(_plan(parts, main, proxy.first, self._size), drift=proxy.drift)
        spans = [transition.shifted(proxy.first).frames for transition in transitions]
        used = range(min(span.start for span in spans), max(span.stop for span in spans))
        score = math.sqrt(sum(area.mean() * joined.cut.score**2 for _, joined, area in parts))
        opening = main.start + main.window
        verdicts = [
            replace(j.verdict, frame=(t.start + j.verdict.frame - opening) % t.period)
            for t, j, _ in parts
        ]
        verdict = worst(verdicts, [joined.flawed for joined in joins])
        ways = ways_in_words(np.sum([joined.ways for joined in joins], axis=0))
        return Loop(ScoredPlan(plan, used, score), verdict, transitions, ways)

    def _around(self, main: Transition) -> range:
        stretch = next(stretch for stretch in self._footage.stretches if main.start in stretch)
        return range(
            max(stretch.start, main.start - SEARCHED),
            min(stretch.stop, main.frames.stop + SEARCHED),
        )

    def levelled(self, main: Transition) -> Proxy:
        if not self._settings.levels:
            return self._proxy
        return replace(self._proxy, drift=find_drift(self._proxy, main.frames, main.period))


def _plan(
    parts: Sequence[tuple[Transition, SolvedJoin, np.ndarray]],
    main: Transition,
    first: int,
    size: tuple[int, int],
) -> Plan:
    """Each part is a region: its transition, that one's join, and its cells.

    The `main` window comes last, so the file opens on a clean frame and wraps on a real step.
    Other regions show the same source frame as the main one for as long as they can. The
    transitions count from the source's frame `first`.
    """
    patches: list[Patch] = []
    joins = []
    for transition, joined, area in parts:
        period, frames = transition.period, transition.shifted(first).frames
        start = joined.cut.restarted & area
        end = (
            np.pad(
                ~joined.cut.restarted,
                ((period - len(start), 0), (0, 0), (0, 0)),
                constant_values=True,
            )
            & area
        )
        opening = transition.start + transition.window
        for begins in range((opening - main.start - main.window) % period, main.period, period):
            offset, opens = begins - first - opening, begins + period - len(start)
            if joined.passage is not None:
                joins.append(Join(len(patches), len(patches) + 1, opens, joined.passage))
            patches.append(Patch((offset, 0, 0), frames, (begins, 0, 0), end))
            patches.append(Patch((offset + period, 0, 0), frames, (opens, 0, 0), start))

    areas = [area for *_, area in parts]
    easing = _by_region([joined.cut.easing for _, joined, _ in parts], areas)
    if joins:  # their passages set the pace
        easing = replace(easing, paces=np.zeros((len(easing.paces), 1, 1), np.float32))
    return Plan(
        (main.period, *size),
        (main.period, *areas[0].shape),
        tuple(patches),
        Softness(spread=SPREAD),
        frozenset([] if [part[0] for part in parts] == [main] else [0]),
        easing=easing,
        joins=tuple(joins),
    )


def _by_region(easings: list[Easing], areas: list[np.ndarray]) -> Easing:
    size = easings[0].limits.shape[::-1]
    owner = np.argmax([shrink(area.astype(np.float32), size[::-1]) for area in areas], axis=0)
    paces = [[cv2.resize(band, size) for band in easing.paces] for easing in easings]
    limits = [cv2.resize(easing.limits, size) for easing in easings]
    return Easing(rounded(np.choose(owner, paces)), rounded(np.choose(owner, limits)))
