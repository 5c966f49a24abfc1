"""What the page's buttons do, in terms of the job layer."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from videotex.errors import InputError
from videotex.jobs.checks.prepare import open_job, prepare
from videotex.jobs.inputs.opening import open_source
from videotex.jobs.results.result import Result, as_json
from videotex.jobs.run import run_job
from videotex.jobs.tasks.task import Opened
from videotex.media.reading.motion_photo import embedded_video
from videotex.media.source import Source
from videotex.progress import Progress
from videotex.web.drafting import copy_pixels, drafted
from videotex.web.exporting import write_bundle
from videotex.web.job_spec import JobSpec
from videotex.web.library import SourceFile
from videotex.web.painting import with_masks
from videotex.web.previews import small_copy, write_previews

MOST_PREVIEWED = 3600  # frames; for a longer result the page goes on showing its draft
WITH_SOUND = "mp4", "webm", "mov", "mkv"

Done = tuple[dict[str, Any], dict[str, Path]]
"""Facts for the page, and the files that it may fetch, by their role."""


def opened(spec: JobSpec, folder: Path, progress: Progress) -> Done:
    """Make the small copy that the page plays, whatever the file's own format.

    A motion photo is described as its photo, and under `video` as its video.
    """
    (item,) = spec.items
    facts, preview = _shown(open_source(item.path), item, folder, progress)
    files = {"preview": preview}
    if facts["still"] and embedded_video(item.path):
        with suppress(InputError):  # the photo is of use without it
            video = open_source(item.path, moving=True)
            facts["video"], files["video"] = _shown(video, item, folder, progress)
    return facts, files


def _shown(
    source: Source, item: SourceFile, folder: Path, progress: Progress
) -> tuple[dict[str, Any], Path]:
    video = source.clip.format
    made = small_copy(source, folder / "small", copy_pixels(source), progress)
    facts = {
        "still": source.still,
        "width": video.width,
        "height": video.height,
        "fps": float(video.rate),
        "frames": source.clip.expected_frames,
        "sound": source.original.sound() is not None,
    }
    return facts, made.replace(item.folder / made.name)


def draft(spec: JobSpec, folder: Path, progress: Progress) -> Done:
    """Quick and small. The real job is checked first, so that errors speak of its own sizes."""
    spec, real = _checked(spec, folder)
    options, preview = drafted(spec.options, real.source)
    path = folder / ("draft.png" if real.source.still else "draft.mp4")
    result = run_job(spec.origin, path, options, progress, preview=preview)
    return _facts(result), write_previews(result, folder, progress)


def final(spec: JobSpec, folder: Path, progress: Progress) -> Done:
    spec, _ = _checked(spec, folder)
    path = folder / spec.output_name
    result = run_job(spec.origin, path, spec.options, progress)
    shown = write_previews(result, folder, progress) if result.frame_count <= MOST_PREVIEWED else {}
    heard = path.suffix[1:] in WITH_SOUND and open_source(path).original.sound() is not None
    poster = {"poster": spec.options.poster} if spec.options.poster else {}
    return _facts(result) | {"sound": heard}, {"download": path, **poster, **shown}


def export(spec: JobSpec, folder: Path, progress: Progress) -> Done:
    spec, _ = _checked(spec, folder)
    path = folder / f"{Path(spec.output_name).stem}-job.zip"
    write_bundle(path, spec, progress)
    return {}, {"download": path}


STEPS: dict[str, Callable[[JobSpec, Path, Progress], Done]] = {
    "open": opened,
    "draft": draft,
    "final": final,
    "export": export,
}


def _checked(spec: JobSpec, folder: Path) -> tuple[JobSpec, Opened]:
    """The spec with its strokes saved as masks, once the job layer has accepted it."""
    options = with_masks(spec, folder)
    if spec.poster:
        options = replace(options, poster=folder / f"{Path(spec.output_name).stem}-poster.jpg")
    real = open_job(spec.paths, options, folder / spec.output_name)
    prepare(real, folder / spec.output_name, options)
    return replace(spec, options=options), real


def _facts(result: Result) -> dict[str, Any]:
    return as_json(result) | {"output": None}
