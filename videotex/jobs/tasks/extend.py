"""The extend job."""

from videotex.jobs.checks.limits import check_not_tiny, check_patch_size, check_timing
from videotex.jobs.options.declared import ExtendOptions
from videotex.jobs.tasks.solving import footage_settings, open_one, patch_settings, solving
from videotex.jobs.tasks.task import Opened, Task
from videotex.media.clip import VideoFormat
from videotex.media.source import Source
from videotex.progress import Progress
from videotex.recipes.extend import solve_extend
from videotex.recipes.solved import SolvedJob


def _check(opened: Opened, options: ExtendOptions) -> VideoFormat:
    source, video = opened.source, opened.source.clip.format
    check_timing(source, options.loop, options.duration.frames(video.rate))
    if options.method == "spacetime":
        check_not_tiny(source)
    check_patch_size(source, options.patch_size, video.shape)
    return video


def _solve(opened: Opened, options: ExtendOptions, progress: Progress) -> SolvedJob:
    length = options.duration.frames(opened.source.clip.format.rate)
    settings, patches = footage_settings(options), patch_settings(options)

    def recipe(source: Source) -> SolvedJob:
        return solve_extend(
            source, length, options.loop, options.method, settings, patches, progress
        )

    return solving(recipe, opened, options, progress)


EXTEND = Task[ExtendOptions](open_one, _check, _solve)
