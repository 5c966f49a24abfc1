"""Keep a clip whole that already loops, and play it round for as long as is asked."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from videotex.analysis.findings import Findings
from videotex.analysis.light import LEVELLED
from videotex.media.clip import Clip
from videotex.media.views.spooled import SpooledClip, fits_in_memory
from videotex.plan.model import Patch, Plan, Softness
from videotex.progress import Progress
from videotex.recipes.solved import SolvedJob
from videotex.synthesis.scoring import ScoredPlan
from videotex.synthesis.settings import Settings

SHORTEST_REST = 0.4  # Jumps make up a remainder only if it is at least this share of a cycle.
FEWEST_REST_FRAMES = 12  # A remainder of fewer frames leaves no room for a join.

Jumper = Callable[[int, Settings], SolvedJob]
"""Makes a loop of so many frames by jumps. It opens on a plain copy of a source frame."""


def kept_whole(found: Findings, period: int | None, settings: Settings) -> SolvedJob | None:
    """One cycle of the source, if it is a loop and no other `period` is asked for."""
    source, proxy, own = found.source, found.proxy, found.own_loop
    if own is None or period not in (None, own.period):
        return None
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


def played_round(
    found: Findings,
    length: int,
    loops: bool,
    settings: Settings,
    jumper: Jumper,
    progress: Progress,
) -> SolvedJob | None:
    """`length` frames of the source, if it is a loop and they hold a cycle of it.

    A loop that is not a whole number of cycles long is made up to its length by jumps.
    """
    if (whole := kept_whole(found, None, settings)) is None:
        return None
    period, frames = len(whole.numbers), whole.solution.source_frames
    rest = length % period if loops else 0
    if 0 < rest < max(SHORTEST_REST * period, FEWEST_REST_FRAMES):
        rest += period
    if length - rest < period or (rest and settings.blend == "none"):
        return None
    if rest:
        jumped = jumper(rest, replace(settings, levels=False))
        plan = jumped.solution.plan  # A subject with its own time would not meet the cycles.
        return (
            None if plan.insets or plan.times is not None else _with_cycles(jumped, whole, length)
        )
    clip: Clip = whole.clip
    if fits_in_memory(clip.format, period):
        clip = SpooledClip(clip, frames, progress)
    return replace(whole, clip=clip, length=length, loops=loops)


def _with_cycles(jumped: SolvedJob, whole: SolvedJob, length: int) -> SolvedJob:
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
