"""The panorama job."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from videotex.errors import InputError
from videotex.files.sequences import is_pattern
from videotex.jobs.checks.limits import check_length, check_not_tiny, check_timing
from videotex.jobs.options.declared import PanoramaOptions
from videotex.jobs.tasks.solving import cleaned, finished, footage_settings, frames_in, open_one
from videotex.jobs.tasks.task import Opened, Origin, Task
from videotex.media.clip import VideoFormat
from videotex.progress import Progress
from videotex.recipes.panorama import solve_panorama
from videotex.recipes.solved import SolvedJob
from videotex.recipes.survey import surveyed

STILLS = ".jpg", ".jpeg", ".png", ".tif", ".tiff", ".exr"  # A .gif, .webp or .apng moves.
MOST_FRAMES = 10_000  # A pan has at most this many frames, and so has its loop.
MEMORY = 900e6  # A panorama of a 1080p pan takes about so many bytes more than one of its frames.


def _open(origins: Sequence[Origin], options: PanoramaOptions) -> Opened:
    opened = open_one(origins, options)
    if opened.source.still:
        raise InputError(
            f"{opened.source.name} is a still, but a panorama is made from a video of a pan. "
            "Use enlarge to widen a still, or merge to join several."
        )
    return opened


def _for_output(opened: Opened, options: PanoramaOptions, path: Path) -> Opened:
    still = path.suffix.lower() in STILLS and not (is_pattern(path) or options.sheet)
    return replace(opened, source=replace(opened.source, still=still))


def _check(opened: Opened, options: PanoramaOptions) -> VideoFormat:
    source, video = opened.source, opened.source.clip.format
    for name in ("duration", "repeat", "output_fps", "codec"):
        if source.still and getattr(options, name) != getattr(PanoramaOptions, name):
            raise InputError(
                f"{name} is for video, but the output is a still. Leave {name} out, or write an "
                ".mp4."
            )
    period = frames_in(options.duration, source)
    check_timing(source, False, period)
    check_length((period or 1) * options.repeat, video.rate, "repeat")
    check_not_tiny(source)
    if period and period > MOST_FRAMES:
        raise InputError(
            f"duration is {period:,} frames, past a panorama's limit of {MOST_FRAMES:,}. Ask for "
            "less, and add --repeat."
        )
    if len(range(source.original.expected_frames)[source.start : source.stop]) > MOST_FRAMES:
        raise InputError(
            f"{source.name} has more than a panorama's limit of {MOST_FRAMES:,} frames. Choose "
            "the pan with --start and --end."
        )
    return opened.pan.video if opened.pan else video


def _survey(opened: Opened, options: PanoramaOptions, progress: Progress) -> Opened:
    moving = replace(opened, source=replace(opened.source, still=False))
    source, warnings = cleaned(moving, options, progress)
    source = replace(source, still=opened.source.still, warnings=tuple(warnings))
    period = 1 if source.still else frames_in(options.duration, source)
    pan = surveyed(source, period, options.projection, footage_settings(options), progress)
    check_length(pan.period * options.repeat, pan.video.rate, "repeat")
    return replace(opened, source=source, pan=pan)


def _solve(opened: Opened, options: PanoramaOptions, progress: Progress) -> SolvedJob:
    assert opened.pan is not None
    solved = solve_panorama(opened.pan, footage_settings(options), options.seed, progress)
    return replace(finished(solved, options), repeat=options.repeat)


PANORAMA = Task[PanoramaOptions](
    _open, _check, _solve, MEMORY, survey=_survey, for_output=_for_output
)
