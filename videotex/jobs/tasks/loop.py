"""The loop job."""

from dataclasses import replace

from videotex.analysis.footage import SHORTEST_PERIOD
from videotex.jobs.checks.limits import check_length, check_not_tiny, check_patch_size, check_timing
from videotex.jobs.options.declared import LoopOptions
from videotex.jobs.tasks.solving import (
    footage_settings,
    frames_in,
    open_one,
    patch_settings,
    solving,
)
from videotex.jobs.tasks.task import LOOP_BYTES, Opened, Task
from videotex.media.clip import VideoFormat
from videotex.media.source import Source
from videotex.progress import Progress
from videotex.recipes.loop import solve_loop
from videotex.recipes.solved import SolvedJob


def _check(opened: Opened, options: LoopOptions) -> VideoFormat:
    source, video = opened.source, opened.source.clip.format
    period = frames_in(options.duration, source)
    check_timing(source, True, period)
    check_length((period or SHORTEST_PERIOD) * options.repeat, video.rate, "repeat")
    if options.method == "spacetime":
        check_not_tiny(source)
    check_patch_size(source, options.patch_size, video.shape)
    return video


def _solve(opened: Opened, options: LoopOptions, progress: Progress) -> SolvedJob:
    period = frames_in(options.duration, opened.source)
    settings, patches = footage_settings(options), patch_settings(options)

    def recipe(source: Source) -> SolvedJob:
        return solve_loop(source, period, options.method, settings, patches, progress)

    return replace(solving(recipe, opened, options, progress), repeat=options.repeat)


LOOP = Task[LoopOptions](open_one, _check, _solve, LOOP_BYTES)
