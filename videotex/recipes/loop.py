"""Make a loop (section 7A). Each --method is a constraint on the one solver."""

from videotex.analysis.findings import Findings
from videotex.errors import InputError
from videotex.media.source import Source
from videotex.media.views.spooled import SpooledClip
from videotex.progress import Progress
from videotex.recipes.extend import solve_timeline
from videotex.recipes.scheduled import solve_schedules
from videotex.recipes.solved import SolvedJob, freeze_unmasked
from videotex.synthesis.bounce import measure_longest_bounce
from videotex.synthesis.schedules.assembly import BOUNCED, plan_bounce
from videotex.synthesis.schedules.insets import Stage
from videotex.synthesis.schedules.model import Kind, Request
from videotex.synthesis.schedules.view import choose_view
from videotex.synthesis.scoring import ScoredPlan
from videotex.synthesis.settings import PatchSettings, Settings

MAX_BOUNCE_S = 30  # each way, unless more is asked for


def solve_loop(
    source: Source,
    period: int | None,
    method: str,
    settings: Settings,
    patches: PatchSettings,
    progress: Progress,
) -> SolvedJob:
    graph = choose_view(source, settings, period, progress)
    footage, fits = graph.found.footage, (period or 0) <= graph.found.footage.longest_period
    if method == "bounce":
        solved = _solve_bounce(graph.found, period, progress)
    elif method == "transition":
        request = Request(period, kinds=frozenset(Kind) - {Kind.TURN})
        solved = solve_schedules(graph, request, progress, recrop=True)
    elif method == "auto" and fits and not patches.on_a_ring:
        solved = solve_schedules(graph, Request(period), progress, recrop=True)
    else:
        length = period or min(len(footage.longest), 2 * footage.periods.start)
        solved = solve_timeline(graph, length, True, method, patches, progress)
    return freeze_unmasked(solved, progress)


def _solve_bounce(found: Findings, period: int | None, progress: Progress) -> SolvedJob:
    """With both the kind and the footage given, there is nothing to choose."""
    source, frames, video = found.source, found.footage.longest, found.source.clip.format
    most = measure_longest_bounce(len(frames), video.rate)
    if period is not None and period > most:
        raise InputError(
            f"duration is {period} frames, but a bounce of {source.name} gives at most {most} "
            f"({float(most / video.rate):.2f} s). Ask for less, or add --repeat."
        )
    stage = Stage(found.proxy.first + frames.start, video.shape, video.rate)
    plan = plan_bounce(
        period or min(most, 2 * round(MAX_BOUNCE_S * video.rate)), len(frames), stage
    )
    solution, warnings = ScoredPlan(plan, plan.source_frames, 0), found.footage.warnings
    clip = SpooledClip(source.clip, plan.source_frames, progress)
    return SolvedJob(source, solution, clip, "bounce", BOUNCED, True, warnings, backward=0.5)
