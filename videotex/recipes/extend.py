"""Make a clip longer: a new time line of many patches, in the same frame (sections 7B to 7D)."""

import math
from dataclasses import replace
from typing import cast

import numpy as np

from videotex.analysis.findings import Findings
from videotex.analysis.light import LEVELLED, find_drift
from videotex.analysis.scene import Scene
from videotex.analysis.stationarity import LANDMARKS, TREND, stillness, trend
from videotex.errors import InputError
from videotex.media.clip import Clip
from videotex.media.source import Source
from videotex.media.views.spooled import SpooledClip, fits_in_memory
from videotex.plan.model import Inset, Passage, Plan
from videotex.progress import Progress, track
from videotex.recipes.residents import (
    alone_in_words,
    ground_of,
    judged_alone,
    spared_by,
    subject_notes,
    wandering_residents,
    zones_of,
)
from videotex.recipes.solved import SolvedJob, judged, with_still
from videotex.recipes.whole import played_round
from videotex.synthesis.joins.jumps import even_jumps, jump_order, jumps_plan
from videotex.synthesis.joins.sides import JoinSides
from videotex.synthesis.joins.solver import grid_for, solve_join, ways_in_words
from videotex.synthesis.joins.traffic import cut_penalty
from videotex.synthesis.joins.verdict import Verdict, worst
from videotex.synthesis.patches.alignment import aligned
from videotex.synthesis.patches.canvas import Exemplar
from videotex.synthesis.patches.layout import synthesise, to_plan
from videotex.synthesis.patches.placing import PlacementStyle
from videotex.synthesis.scoring import ScoredPlan, seam_warnings
from videotex.synthesis.settings import PatchSettings, Settings
from videotex.synthesis.stabilization import analysed
from videotex.synthesis.subjects.insets import alone
from videotex.synthesis.subjects.timing import Timing
from videotex.synthesis.temporal_layout import (
    Closure,
    block_length,
    block_order,
    chained,
    seed_in_time,
    timeline_layout,
)

JUMPED_FRAMES = 1200  # Jumps draw on at most this many frames of the source.
# Each method of patches uses at most so many source frames, in a proxy of so many voxels.
BUDGETS = {"random": (1200, 2_000_000), "spacetime": (150, 700_000)}
# With few offsets to choose from, the best would come up again and again.
RANDOMNESS = {"random": 0.5, "spacetime": 0.05}
FEWEST_PIXELS = 80 * 45  # A frame of the proxy has this many pixels, however long the source.


def solve_extend(
    source: Source,
    length: int,
    loops: bool,
    method: str,
    settings: Settings,
    patches: PatchSettings,
    progress: Progress,
) -> SolvedJob:
    found = analysed(source, settings, length, progress)
    source, proxy = found.source, found.proxy
    if length <= len(proxy) and not loops:
        raise InputError(
            f"duration is {length} frames, but {source.name} has {len(proxy)} already. "
            "extend only lengthens a clip; give a longer duration."
        )
    solved = new_timeline(found, length, loops, method, settings, patches, progress)
    return with_still(solved, progress)


def new_timeline(
    found: Findings,
    length: int,
    loops: bool,
    method: str,
    settings: Settings,
    patches: PatchSettings,
    progress: Progress,
) -> SolvedJob:
    """By jumps back in time, unless the paper's patches or its plain cut are asked for.

    A clip that already loops is played round instead, unless a method is named.
    """

    def jumps(count: int, settings: Settings) -> SolvedJob:
        rng = np.random.default_rng(patches.seed)
        return by_jumps(found, count, loops, settings, rng, progress)

    left_open = method == "auto" and not patches.are_chosen
    if left_open and (solved := played_round(found, length, loops, settings, jumps, progress)):
        return solved
    if method == "spacetime" or patches.are_chosen or settings.blend == "none":
        method = "random" if method == "auto" else method
        return _by_patches(found, length, loops, method, settings, patches, progress)
    return jumps(length, settings)


def by_jumps(
    found: Findings,
    length: int,
    loops: bool,
    settings: Settings,
    rng: np.random.Generator,
    progress: Progress,
    even: bool = False,
) -> SolvedJob:
    """A few jumps, each joined as a loop is. Unless `even`, they come in a random order."""
    source, proxy, footage = found.source, found.proxy, found.footage
    used, video = footage.longest[:JUMPED_FRAMES], source.clip.format
    subjects = found.subjects(used) if settings.finds_subjects else None
    timings, insets = list[Timing](), list[Inset]()

    def solved(solution: ScoredPlan, reason: str, verdict: Verdict) -> SolvedJob:
        clip, frames = source.clip, solution.source_frames
        if solution.plan.times is not None or fits_in_memory(video, len(frames)):
            clip = SpooledClip(clip, frames, progress)
        job = SolvedJob(source, solution, clip, "random", reason, loops, footage.warnings)
        return judged(replace(job, notes=subject_notes(timings)), verdict)

    if subjects and subjects.residents:
        timings, insets, stage = wandering_residents(
            found, subjects, length, loops, settings, rng, progress
        )
        if insets[0].area.all():
            verdict = judged_alone(proxy, subjects.frames, insets[0])
            plan = alone(insets[0], stage)
            return solved(ScoredPlan(plan, plan.source_frames, 0), alone_in_words(plan), verdict)
    ground = ground_of(proxy, zones_of(timing.poses for timing in timings)) if timings else proxy
    if even:
        order = even_jumps(ground.thumbnails, used, length, cut_penalty(subjects))
    else:
        order = jump_order(ground.thumbnails, used, length, loops, rng, cut_penalty(subjects))
    scene, spared = Scene(proxy, used, subjects), spared_by(timings, order[0]) if timings else None
    if settings.levels:
        proxy = replace(proxy, drift=find_drift(proxy, used, len(used) * 2 // 3))
    grid = grid_for(proxy, order[0].window, video.shape, settings)
    jumps = list(dict.fromkeys(order))
    joins = {
        jump: solve_join(JoinSides(proxy, scene, jump, spared=spared), grid, settings)
        for jump in track(jumps, progress, "Finding the seams", len(jumps))
    }
    cuts = [(jump, joins[jump].cut.restarted, cast(Passage, joins[jump].passage)) for jump in order]
    plan = jumps_plan(cuts, used, proxy.first, length, loops, video.shape)

    opens = {id(join.passage): join.start for join in reversed(plan.joins)}
    shown = [j for j in joins.values() if id(j.passage) in opens] or list(joins.values())
    verdicts = [
        replace(j.verdict, frame=min(opens.get(id(j.passage), 0) + j.verdict.frame, length - 1))
        for j in shown
    ]
    verdict = worst(verdicts, [joined.flawed for joined in shown])
    frames = range(proxy.first + used.start, proxy.first + used.stop)
    plan = replace(plan, drift=proxy.drift, insets=tuple(insets))
    solution = ScoredPlan(plan, frames, float(np.mean([joined.cut.score for joined in shown])))
    ways = ways_in_words(np.mean([joined.ways for joined in shown], axis=0))
    return solved(solution, f"jumps back in time at uneven intervals, {ways}", verdict)


def _by_patches(
    found: Findings,
    length: int,
    loops: bool,
    method: str,
    settings: Settings,
    patches: PatchSettings,
    progress: Progress,
) -> SolvedJob:
    """`length` frames by random temporal offsets (section 7B) or space-time matching (7C)."""
    source, proxy, footage, effort = found.source, found.proxy, found.footage, settings.effort
    reason = "pieced together from other moments" + " and places" * (method == "spacetime")
    most, voxels = BUDGETS[method]
    used, size = footage.longest[:most], source.clip.format.shape
    frames = range(proxy.first + used.start, proxy.first + used.stop)
    pixels = min(max(effort.detail * voxels / len(used), FEWEST_PIXELS), effort.proxy_pixels)
    pixels = min(pixels, max(math.prod(size) / (2 * effort.least_cell) ** 2, FEWEST_PIXELS))
    cell = patches.cell_size(size, pixels)
    grid = round(size[0] / cell), round(size[1] / cell)
    light = find_drift(proxy, used, len(used) * 2 // 3) if settings.levels else None
    exemplar = Exemplar(replace(proxy, drift=light).read(used.start, used.stop, grid), (0, 0, 0))

    clip: Clip = source.clip
    if method == "spacetime" or fits_in_memory(clip.format, len(frames)):
        clip = SpooledClip(clip, frames, progress)
    free, warnings = {0}, list(footage.warnings)
    if method == "spacetime":
        free |= {axis for axis in (1, 2) if trend(exemplar.colours, axis) < TREND}
        if stillness(exemplar.colours) > 2 * LANDMARKS:
            warnings.append(
                f"Much of {source.name} stands still, and spacetime may move it about. "
                "--method random leaves everything in its place."
            )
    tools = patches.context(
        PlacementStyle("subpatch", RANDOMNESS[method], 0), settings.cost, effort, progress
    )
    patch_size = patches.patch_size and patches.patch_size // cell
    scores = []

    def solve(count: int, closure: Closure | None) -> Plan:
        filled = synthesise(timeline_layout(exemplar, count, free, closure, patch_size), tools)
        plan, score = to_plan(filled, size, frames, spread=1, bands=4)
        scores.append(score)
        return aligned(plan, clip, free, tools.rng)

    block = block_length(len(used))
    if length < 1.5 * block:
        closure = patches.closure_of(length, len(used))
        plan = solve(length, closure if loops else None)
    else:
        closure = patches.closure_of(block // 2, len(used), pinned=True)
        lead_in = 0 if loops else -seed_in_time(len(used), len(used), closure)[0]
        order = block_order(length - lead_in, block, tools.rng)
        solved = {key: solve(key[1], closure) for key in dict.fromkeys(order)}
        plan = chained([solved[key] for key in order], lead_in, loops)
    score = float(np.mean(scores))
    warnings += seam_warnings(score)
    solution = ScoredPlan(replace(plan, drift=light), frames, score)
    notes = [LEVELLED] * (light is not None)
    return SolvedJob(source, solution, clip, method, reason, loops, warnings, notes=notes)
