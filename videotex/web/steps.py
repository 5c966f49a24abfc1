"""What the page's buttons do, in terms of the job layer."""

import math
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np

from videotex.boxes import whole
from videotex.jobs.opening import open_source
from videotex.jobs.options.declared import EnlargeOptions, MergeOptions, TimelineOptions
from videotex.jobs.options.values import Time
from videotex.jobs.prepare import open_job, prepare
from videotex.jobs.result import Result, as_json
from videotex.jobs.run import run_job
from videotex.jobs.tasks.merge import open_parts
from videotex.jobs.tasks.task import Opened
from videotex.media.writing.playable import scale_for
from videotex.media.writing.stills import StillFormat, write_still
from videotex.progress import Progress
from videotex.synthesis.scoring import verdict
from videotex.web.exporting import write_bundle
from videotex.web.orders import Order
from videotex.web.previews import small_copy, write_previews
from videotex.web.strokes import masks_of

DRAFT_VIDEO, DRAFT_STILL = 640 * 360, 960 * 540  # pixels, in the copy that drafts are made from
DRAFT_SECONDS = 30
MOST_PREVIEWED = 3600  # frames; for a longer result the page goes on showing its draft

Done = tuple[dict[str, Any], dict[str, Path]]
"""Facts for the page, and the files that it may fetch, by their role."""


def opened(order: Order, folder: Path, progress: Progress) -> Done:
    """Make the small copy that the page plays, whatever the file's own format."""
    (item,) = order.items
    source = open_source(item.path)
    video, pixels = source.clip.format, DRAFT_STILL if source.still else DRAFT_VIDEO
    made = small_copy(source, folder / "small", pixels, progress)
    facts = {
        "still": source.still,
        "width": video.width,
        "height": video.height,
        "fps": float(video.rate),
        "frames": source.clip.expected_frames,
    }
    return facts, {"preview": made.replace(item.folder / made.name)}


def draft(order: Order, folder: Path, progress: Progress) -> Done:
    """Quick and small. The real job is checked first, so that errors speak of its own sizes."""
    order, real = _checked(order, folder)
    source, options = real.source, order.options
    video, changes = source.clip.format, dict[str, Any](quality="draft", no_audio=True)
    origin: object = order.paths
    if isinstance(options, MergeOptions):
        changes["scale"] = scale_for(video.shape, DRAFT_VIDEO)
    elif copies := list(order.items[0].folder.glob("small.*")):
        origin = copies[0]
        if isinstance(options, EnlargeOptions):
            small = open_source(copies[0]).clip.format
            ratios = np.divide(small.shape, video.shape)[::-1]
            changes["size"] = tuple(math.ceil(side - 1e-6) for side in options.size * ratios)
    else:
        (origin,) = order.paths
    most = max(round(DRAFT_SECONDS * video.rate), 2 * source.clip.expected_frames)
    duration: Time | None = getattr(options, "duration", None)
    shortened = duration is not None and duration.frames(video.rate) > most
    if shortened:
        changes["duration"] = Time(Fraction(most), in_frames=True)

    path = folder / ("draft.png" if source.still else "draft.mp4")
    result = run_job(origin, path, replace(options, **changes), progress)
    facts = _facts(result)
    facts["notes"] += ["The draft is shorter than the result will be."] * shortened
    return facts, write_previews(result, folder, progress)


def final(order: Order, folder: Path, progress: Progress) -> Done:
    order, _ = _checked(order, folder)
    origin = order.paths if order.task == "merge" else order.paths[0]
    path = folder / order.output_name
    result = run_job(origin, path, order.options, progress)
    shown = write_previews(result, folder, progress) if result.frame_count <= MOST_PREVIEWED else {}
    return _facts(result) | {"bytes": path.stat().st_size}, {"download": path, **shown}


def export(order: Order, folder: Path, progress: Progress) -> Done:
    order, _ = _checked(order, folder)
    path = folder / f"{Path(order.output_name).stem}-job.zip"
    write_bundle(path, order, progress)
    return {}, {"download": path}


STEPS: dict[str, Callable[[Order, Path, Progress], Done]] = {
    "open": opened,
    "draft": draft,
    "final": final,
    "export": export,
}


def _checked(order: Order, folder: Path) -> tuple[Order, Opened]:
    """The order with its strokes saved as masks, once the job layer has accepted it."""
    options = order.options
    if isinstance(options, MergeOptions):
        places = [part.box for part in open_parts(order.paths, options)]
    else:
        places = [whole(open_source(order.paths[0]).clip.format.shape)]
    paths: list[Path | None] = []
    for number, mask in enumerate(masks_of(order.strokes, places), 1):
        path = folder / f"mask-{number}.png"
        if mask is not None:
            write_still(path, mask * np.uint8(255), StillFormat("PNG"))
        paths.append(None if mask is None else path)
    if isinstance(options, MergeOptions) and any(paths):
        options = replace(options, masks=tuple(paths))
    elif isinstance(options, TimelineOptions):
        options = replace(options, mask=paths[0])
    real = open_job(order.paths, options)
    prepare(real, folder / order.output_name, options)
    return replace(order, options=options), real


def _facts(result: Result) -> dict[str, Any]:
    return as_json(result) | {"output": None, "verdict": verdict(result.scores)}
