"""All that can be checked about a job before any work is done."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from videotex.errors import InputError
from videotex.jobs import outputs
from videotex.jobs.arranging import Origin, arranged, open_parts, pieces_of
from videotex.jobs.limits import check_request
from videotex.jobs.options import (
    EnlargeOptions,
    LoopOptions,
    MergeOptions,
    OutputOptions,
    PatchOptions,
    RenderOptions,
    SolveOptions,
)
from videotex.jobs.outputs import Output
from videotex.jobs.saved import Resumed, resume
from videotex.jobs.source import Source, open_source
from videotex.media.clip import VideoFormat
from videotex.rendering.renderer import output_format

# Peak memory, fitted to the benchmarks: the program and a cut, and then each pixel of the output.
LOOP_BYTES, PATCH_BYTES = 280e6, 450e6
VIDEO_BYTES_A_PIXEL, STILL_BYTES_A_PIXEL = 230, 60
EXACT_BYTES = 600e6


@dataclass(frozen=True)
class Opened:
    origins: tuple[Origin, ...]  # of the frames; for render, not the plan but its source
    source: Source
    resumed: Resumed | None = None

    @property
    def files(self) -> list[Path]:
        return [origin for origin in self.origins if isinstance(origin, Path)]


@dataclass(frozen=True)
class Prepared:
    video: VideoFormat  # of the rendered frames
    output: Output | None
    seams: Output | None
    memory: float  # bytes, roughly


def open_job(origins: Sequence[Origin], options: OutputOptions) -> Opened:
    """Open what a job reads. An error here is the fault of a file."""
    if isinstance(options, MergeOptions):
        return Opened(tuple(origins), arranged(open_parts(origins, options), options))
    (origin,) = origins
    if isinstance(options, PatchOptions):
        return Opened((origin,), open_source(origin, options))
    assert isinstance(options, RenderOptions)
    if not isinstance(origin, Path):
        raise InputError("render takes a plan. Give the path of one that was saved with --plan.")
    resumed = resume(origin, options)
    return Opened(resumed.origins, resumed.source, resumed)


def prepare(opened: Opened, path: Path | None, options: OutputOptions) -> Prepared:
    """Check what a job asks of its source. An error here is the fault of an option."""
    source, video, memory = opened.source, opened.source.clip.format, LOOP_BYTES
    draft = bool(opened.resumed and opened.resumed.solved.draft)
    if isinstance(options, PatchOptions):
        check_request(source, options)
    if isinstance(options, MergeOptions):
        pieces_of(source, options)
        if options.plan and len(opened.files) < len(opened.origins):
            raise InputError("plan needs a merge's sources to be files. Save the arrays first.")
    if isinstance(options, SolveOptions):
        draft = options.quality == "draft"
        memory = LOOP_BYTES if isinstance(options, LoopOptions) else PATCH_BYTES
        memory += EXACT_BYTES * (options.quality == "exact")
    if isinstance(options, EnlargeOptions):
        video = replace(video, width=options.size[0], height=options.size[1])
    if opened.resumed:
        video = output_format(opened.resumed.solved.solution.plan, video)
    a_pixel = STILL_BYTES_A_PIXEL if source.still else VIDEO_BYTES_A_PIXEL
    return Prepared(
        video,
        outputs.result_output(path, source, video, options, draft) if path else None,
        outputs.seams_output(options.seams, source, video) if options.seams else None,
        memory + a_pixel * video.width * video.height,
    )
