"""Make a clip longer: a new time line of many patches, in the same frame (sections 7B to 7D)."""

import math
from dataclasses import replace

import numpy as np

from videotex.analysis.findings import Findings
from videotex.analysis.light import LEVELLED, find_drift
from videotex.analysis.stationarity import LANDMARKS, TREND, stillness, trend
from videotex.errors import InputError
from videotex.media.clip import Clip
from videotex.media.source import Source
from videotex.media.views.spooled import SpooledClip, fits_in_memory
from videotex.plan.model import Plan
from videotex.progress import Progress
from videotex.recipes.scheduled import solve_schedules
from videotex.recipes.solved import SolvedJob, freeze_unmasked
from videotex.recipes.whole import play_round
from videotex.synthesis.patches.alignment import aligned
from videotex.synthesis.patches.canvas import Exemplar
from videotex.synthesis.patches.layout import synthesise, to_plan
from videotex.synthesis.patches.placing import PlacementStyle
from videotex.synthesis.schedules.graph import JumpGraph
from videotex.synthesis.schedules.model import Kind, Request
from videotex.synthesis.schedules.view import choose_view
from videotex.synthesis.scoring import ScoredPlan, seam_warnings
from videotex.synthesis.settings import PatchSettings, Settings
from videotex.synthesis.temporal_layout import (
    Closure,
    block_length,
    block_order,
    chained,
    seed_in_time,
    timeline_layout,
)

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
    graph = choose_view(source, settings, length, progress)
    source, proxy = graph.found.source, graph.found.proxy
    if length <= len(proxy) and not loops:
        raise InputError(
            f"duration is {length} frames, but {source.name} has {len(proxy)} already. "
            "extend only lengthens a clip; give a longer duration."
        )
    return freeze_unmasked(
        solve_timeline(graph, length, loops, method, patches, progress), progress
    )


def solve_timeline(
    graph: JumpGraph,
    length: int,
    loops: bool,
    method: str,
    patches: PatchSettings,
    progress: Progress,
) -> SolvedJob:
    """By a walk through the graph, unless the paper's patches or its plain cut are asked for.

    A clip that already loops is played round, unless a method is named.
    """
    left_open, settings = method == "auto" and not patches.are_chosen, graph.settings
    if method != "spacetime" and not patches.are_chosen and settings.blend != "none":
        kinds = frozenset(Kind) - (set() if left_open else {Kind.OWN})
        request = Request(length, loops, True, kinds, seed=patches.seed)
        return solve_schedules(graph, request, progress)
    if left_open and (solved := play_round(graph, length, loops, None, progress)):
        return solved
    method = "random" if method == "auto" else method
    return _solve_patches(graph.found, length, loops, method, settings, patches, progress)


def _solve_patches(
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
