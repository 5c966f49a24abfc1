"""Join the slow jumps of a candidate's ground, and lay them out as a plan."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import cast

import cv2
import numpy as np

from videotex.analysis.light import find_drift
from videotex.analysis.scene import Scene
from videotex.matching.transitions import Transition
from videotex.media.reading.masks import distance_from
from videotex.media.views.framed import shrink
from videotex.plan.model import Easing, Join, Passage, Patch, Plan, Softness, rounded
from videotex.progress import Progress, track
from videotex.synthesis.joins.sides import JoinSides, Spared
from videotex.synthesis.joins.solver import SolvedJoin, grid_for, solve_join, ways_in_words
from videotex.synthesis.joins.timeline import plan_jumps
from videotex.synthesis.joins.verdict import Verdict, worst
from videotex.synthesis.schedules.graph import JumpGraph
from videotex.synthesis.schedules.model import Candidate, Request
from videotex.synthesis.schedules.regions import smooth_regions
from videotex.synthesis.scoring import ScoredPlan

REGION_SPREAD_CELLS = 0.7
IN_STEP_REACH_SHARE = 0.25  # of the frame; ground this near a part changes sides with it


@dataclass(frozen=True)
class Joined:
    solution: ScoredPlan
    verdict: Verdict
    reason: str


def join_cycle(graph: JumpGraph, candidate: Candidate, progress: Progress) -> Joined:
    """One jump, or one for each region."""
    proxy, settings, size = graph.found.proxy, graph.settings, graph.found.source.clip.format.shape
    regions = [candidate.ground, *(part for part in candidate.parts if part.region is not None)]
    jumps = [region.jumps[0].transition.shifted(graph.span.start) for region in regions]
    main = replace(jumps[0], period=candidate.length)
    if settings.levels:
        proxy = replace(proxy, drift=find_drift(proxy, jumps[0].frames, jumps[0].period))
    scene, spared = Scene(graph.found.proxy, graph.span, graph.parts), _spare_solids(candidate)
    grid = grid_for(proxy, main.window, size, settings)
    masks = [np.ones((1, 1), bool) if one.region is None else one.region for one in regions]
    areas, joins = smooth_regions(masks, grid), []
    for jump, area in track(
        zip(jumps, areas, strict=True), progress, "Finding the seam", len(jumps)
    ):
        sides = JoinSides(proxy, scene, jump, area if len(areas) > 1 else None, spared)
        joins.append(solve_join(sides, grid, settings, ring=jump.period == jump.window))

    parts = list(zip(jumps, joins, areas, strict=True))
    plan = replace(_plan_cycle(parts, main, proxy.first, size), drift=proxy.drift)
    score = math.sqrt(sum(area.mean() * joined.cut.score**2 for _, joined, area in parts))
    opening = main.start + main.window
    verdicts = [
        replace(j.verdict, frame=(t.start + j.verdict.frame - opening) % t.period)
        for t, j, _ in parts
    ]
    reason = "one jump back in time"
    if len(jumps) > 1:
        periods = " and ".join(str(jump.period) for jump in jumps)
        reason = f"regions of the frame jump back on their own, every {periods} frames"
    return Joined(
        ScoredPlan(plan, plan.source_frames, score),
        worst(verdicts, [joined.flawed for joined in joins]),
        f"{reason}, {ways_in_words(np.sum([joined.ways for joined in joins], axis=0))}",
    )


def join_walk(
    graph: JumpGraph, candidate: Candidate, request: Request, progress: Progress
) -> Joined:
    """Each kind of jump is joined once, however often it is taken."""
    proxy, settings, size = graph.found.proxy, graph.settings, graph.found.source.clip.format.shape
    span, length = graph.span, candidate.length
    order = [jump.transition.shifted(span.start) for jump in candidate.ground.jumps]
    if settings.levels:
        proxy = replace(proxy, drift=find_drift(proxy, span, len(span) * 2 // 3))
    scene, spared = Scene(graph.found.proxy, graph.span, graph.parts), _spare_solids(candidate)
    grid, kinds = grid_for(proxy, order[0].window, size, settings), list(dict.fromkeys(order))
    joins = {
        jump: solve_join(JoinSides(proxy, scene, jump, spared=spared), grid, settings)
        for jump in track(kinds, progress, "Finding the seams", len(kinds))
    }
    cuts = [(jump, joins[jump].cut.restarted, cast(Passage, joins[jump].passage)) for jump in order]
    plan = replace(
        plan_jumps(cuts, span, proxy.first, length, request.loops, size), drift=proxy.drift
    )

    opens = {id(join.passage): join.start for join in reversed(plan.joins)}
    shown = [j for j in joins.values() if id(j.passage) in opens] or list(joins.values())
    verdicts = [
        replace(j.verdict, frame=min(opens.get(id(j.passage), 0) + j.verdict.frame, length - 1))
        for j in shown
    ]
    ways = ways_in_words(np.mean([joined.ways for joined in shown], axis=0))
    return Joined(
        ScoredPlan(plan, plan.source_frames, float(np.mean([j.cut.score for j in shown]))),
        worst(verdicts, [joined.flawed for joined in shown]),
        f"jumps back in time at uneven intervals, {ways}",
    )


def _spare_solids(candidate: Candidate) -> Spared | None:
    """What the solid parts ask of the ground's join."""
    solids = [(schedule, schedule.poses.morpher) for schedule in candidate.parts if schedule.poses]
    if not solids:
        return None
    zones = np.any([morpher.part.zone for _, morpher in solids], axis=0)
    flow = np.zeros((*zones.shape, 2), np.float32)
    due, nearness = np.zeros((2, *zones.shape), np.float32)
    for schedule, morpher in solids:
        if not schedule.in_step or (match := schedule.jumps[0].match) is None:
            continue
        away = distance_from(morpher.part.zone) / (IN_STEP_REACH_SHARE * min(zones.shape))
        near = np.clip(1.5 - away, 0, 1)
        due[near > nearness] = match.start - schedule.jumps[0].transition.start + 0.5
        nearness = np.maximum(nearness, near)
        if match.creep is not None:
            own = morpher.part.zone | ~zones
            flow[own] = morpher.in_frame(match.creep)[own]
    return Spared(zones, flow, due, nearness)


def _plan_cycle(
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
    easing = _merge_easings([joined.cut.easing for _, joined, _ in parts], areas)
    if joins:  # their passages set the pace
        easing = replace(easing, paces=np.zeros((len(easing.paces), 1, 1), np.float32))
    return Plan(
        (main.period, *size),
        (main.period, *areas[0].shape),
        tuple(patches),
        Softness(spread=REGION_SPREAD_CELLS),
        frozenset([] if [part[0] for part in parts] == [main] else [0]),
        easing=easing,
        joins=tuple(joins),
    )


def _merge_easings(easings: list[Easing], areas: list[np.ndarray]) -> Easing:
    size = easings[0].limits.shape[::-1]
    owner = np.argmax([shrink(area.astype(np.float32), size[::-1]) for area in areas], axis=0)
    paces = [[cv2.resize(band, size) for band in easing.paces] for easing in easings]
    limits = [cv2.resize(easing.limits, size) for easing in easings]
    return Easing(rounded(np.choose(owner, paces)), rounded(np.choose(owner, limits)))
