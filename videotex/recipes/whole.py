"""Keep a clip whole that already loops, and play it round for as long as is asked."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from videotex.analysis.light import LEVELLED
from videotex.analysis.periodicity import OwnLoop
from videotex.media.clip import Clip
from videotex.media.views.spooled import SpooledClip, fits_in_memory
from videotex.plan.model import Patch, Plan, Softness
from videotex.progress import Progress
from videotex.recipes.solved import SolvedJob
from videotex.synthesis.schedules.graph import JumpGraph
from videotex.synthesis.scoring import ScoredPlan

MIN_REST_SHARE, MIN_REST_FRAMES = 0.4, 12  # of a cycle; a shorter remainder has no room for a join


def play_round(
    graph: JumpGraph,
    length: int,
    loops: bool,
    fill: Callable[[int], SolvedJob] | None,
    progress: Progress,
) -> SolvedJob | None:
    """`length` frames of the source, if it is a loop and they hold a cycle of it.

    A loop that is not a whole number of cycles long needs `fill`, which makes a loop of so many
    frames by jumps. That one opens on a plain copy of a source frame.
    """
    if (own := graph.found.own_loop) is None:
        return None
    whole, rest = _keep_whole(graph, own), length % own.period if loops else 0
    if 0 < rest < max(MIN_REST_SHARE * own.period, MIN_REST_FRAMES):
        rest += own.period
    if length - rest < own.period:
        return None
    if rest:
        jumped = fill and fill(rest)
        if not jumped or jumped.solution.plan.insets or jumped.solution.plan.times is not None:
            return None  # A part with its own time would not meet the cycles.
        return _add_cycles(jumped, whole, length)
    if length == own.period:
        return replace(whole, loops=loops)
    clip: Clip = whole.clip
    if fits_in_memory(clip.format, own.period):
        clip = SpooledClip(clip, whole.solution.source_frames, progress)
    return replace(whole, clip=clip, length=length, loops=loops)


def _keep_whole(graph: JumpGraph, own: OwnLoop) -> SolvedJob:
    source, proxy, settings = graph.found.source, graph.found.proxy, graph.settings
    frames = range(proxy.first, proxy.first + own.period)
    patch = Patch(
        (-proxy.first, 0, 0), frames, (0, 0, 0), np.broadcast_to(True, (own.period, 1, 1))
    )
    drift, shape = own.drift if settings.levels else None, (own.period, *source.clip.format.shape)
    plan = Plan(shape, patch.mask.shape, (patch,), Softness(0), drift=drift)
    notes = ["The clip already loops, so it is kept whole."]
    notes += ["Its last frame repeats the first, and is left out."] * (own.period < len(proxy))
    notes += [LEVELLED] * (drift is not None)
    return SolvedJob(
        source,
        ScoredPlan(plan, frames, 0.0),
        source.clip,
        "transition",
        "the clip's own end leads into its start",
        True,
        scores={"flaws": 0.0, "broken": 0.0},
        notes=notes,
    )


def _add_cycles(jumped: SolvedJob, whole: SolvedJob, length: int) -> SolvedJob:
    """`jumped`, and then cycles of `whole` from the frame that it opens on, up to `length`."""
    plan, frames = jumped.solution.plan, whole.solution.source_frames
    everywhere = np.broadcast_to(True, (len(frames), *plan.grid[1:]))
    opening = -plan.patches[0].offset[0] - frames.start
    patches = list(plan.patches)
    for begins in range(len(plan) - opening, length, len(frames)):
        start, stop = max(begins, len(plan)), min(begins + len(frames), length)
        offset = begins - frames.start, 0, 0
        patches.append(Patch(offset, frames, (start, 0, 0), everywhere[: stop - start]))
    plan = replace(
        plan,
        shape=(length, *plan.shape[1:]),
        grid=(length, *plan.grid[1:]),
        patches=tuple(patches),
        drift=whole.solution.plan.drift,
    )
    used = range(frames.start, max(frames.stop, jumped.solution.source_frames.stop))
    made_up = f"The first {len(jumped.numbers)} frames are joined, to make up the length."
    return replace(
        jumped,
        solution=ScoredPlan(plan, used, jumped.solution.seam_score),
        clip=whole.clip,
        notes=[*whole.notes, made_up, *jumped.notes],
    )
