"""The render job: a saved plan stands in for the recipe."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from videotex.errors import InputError
from videotex.jobs.checks.plan_limits import check_plan_limits
from videotex.jobs.options.declared import RenderOptions
from videotex.jobs.results.saved import ready_to_render, resume
from videotex.jobs.tasks.task import LOOP_BYTES, Opened, Origin, Task
from videotex.jobs.tasks.treating import at_speed
from videotex.media.clip import VideoFormat
from videotex.media.headers.extras import reframed
from videotex.progress import Progress
from videotex.recipes.solved import SolvedJob
from videotex.rendering.renderer import output_format


def _open(origins: Sequence[Origin], options: RenderOptions) -> Opened:
    (origin,) = origins
    if not isinstance(origin, Path):
        raise InputError("render takes a plan. Give the path of one that was saved with --plan.")
    resumed = resume(origin, options.source, options.scale)
    solved = resumed.solved
    if options.repeat and options.repeat > 1 and not solved.loops:
        raise InputError(f"repeat is given, but {origin} is no loop. Leave repeat out.")
    solved = replace(
        solved, blend=options.blend or solved.blend, repeat=options.repeat or solved.repeat
    )
    check_plan_limits(origin, solved)
    if options.speed:
        if solved.solution.plan.merges:
            raise InputError(f"speed is given, but {origin} is a merge. Leave speed out.")
        solved = replace(solved, source=at_speed(solved.source, options.speed))
    return Opened(resumed.origins, solved.source, replace(resumed, solved=solved))


def _check(opened: Opened, options: RenderOptions) -> VideoFormat:
    assert opened.resumed
    source = opened.source.clip.format
    video = output_format(opened.resumed.solved.solution.plan, source)
    return video if video.shape == source.shape else reframed(video)


def _solve(opened: Opened, options: RenderOptions, progress: Progress) -> SolvedJob:
    assert opened.resumed
    return ready_to_render(opened.resumed, progress)


RENDER = Task(_open, _check, _solve, LOOP_BYTES)
