"""All that can be checked about a job before any work is done."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from videotex.jobs.delivery import outputs
from videotex.jobs.delivery.outputs import Delivery, Output
from videotex.jobs.delivery.poster import poster_format
from videotex.jobs.delivery.preview import Preview
from videotex.jobs.delivery.web import web_frame
from videotex.jobs.options.declared import (
    EnlargeOptions,
    ExtendOptions,
    LoopOptions,
    MergeOptions,
    OutputOptions,
    PanoramaOptions,
    RenderOptions,
)
from videotex.jobs.tasks.enlarge import ENLARGE
from videotex.jobs.tasks.extend import EXTEND
from videotex.jobs.tasks.loop import LOOP
from videotex.jobs.tasks.merge import MERGE
from videotex.jobs.tasks.panorama import PANORAMA
from videotex.jobs.tasks.render import RENDER
from videotex.jobs.tasks.task import Opened, Origin, Task
from videotex.media.clip import VideoFormat
from videotex.media.writing.codecs import Wishes

# Peak memory, fitted to the benchmarks: what each pixel of the output adds, and an exact cut.
VIDEO_BYTES_A_PIXEL, STILL_BYTES_A_PIXEL = 290, 60
EXACT_BYTES = 600e6

TASKS: dict[type[OutputOptions], Task[Any]] = {
    LoopOptions: LOOP,
    ExtendOptions: EXTEND,
    EnlargeOptions: ENLARGE,
    PanoramaOptions: PANORAMA,
    MergeOptions: MERGE,
    RenderOptions: RENDER,
}


@dataclass(frozen=True)
class Prepared:
    video: VideoFormat  # of the rendered frames
    delivery: Delivery
    output: Output | None
    seams: Output | None
    memory: float  # bytes, roughly


def open_job(origins: Sequence[Origin], options: OutputOptions, path: Path | None = None) -> Opened:
    """Open what a job reads, to write to `path`. An error here is the fault of a file."""
    task = TASKS[type(options)]
    opened = task.open(origins, options)
    return task.for_output(opened, options, path) if path else opened


def prepare(
    opened: Opened, path: Path | None, options: OutputOptions, preview: Preview | None = None
) -> Prepared:
    """Check what a job asks of its source. An error here is the fault of an option."""
    task, source, quality = TASKS[type(options)], opened.source, getattr(options, "quality", None)
    video = task.check(opened, options)
    draft = opened.resumed.solved.draft if opened.resumed else quality == "draft"
    depth = (8 if options.web else None) if options.bit_depth == "auto" else int(options.bit_depth)
    wishes = Wishes(
        options.lossless, options.codec, options.crf, draft, depth=depth, web=options.web
    )
    sized = getattr(options, "size", None) or getattr(options, "scale", None) not in (None, 1)
    written = web_frame(video) if options.web and not (sized or options.sheet) else video
    if preview is not None:
        wishes, written = replace(wishes, draft=True), preview.frame(video)
    if options.poster:
        poster_format(options.poster, video, not (source.still or options.sheet))
    a_pixel = STILL_BYTES_A_PIXEL if source.still else VIDEO_BYTES_A_PIXEL
    delivery = outputs.delivery_of(options, source, path)
    return Prepared(
        video,
        delivery,
        outputs.result_output(path, source, written, wishes, delivery) if path else None,
        outputs.seams_output(options.seams, source, video) if options.seams else None,
        task.memory + EXACT_BYTES * (quality == "exact") + a_pixel * video.width * video.height,
    )
