"""What the page asks for, checked before anything is done with it."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from videotex.errors import InputError
from videotex.jobs.options.declared import JOBS, OutputOptions
from videotex.jobs.options.reading import read_options
from videotex.web.library import Library, SourceFile
from videotex.web.strokes import Stroke, read_stroke
from videotex.web.wording import for_page

BRUSHES = {
    "loop": ("mask", "subjects", "remove"),
    "extend": ("mask", "subjects", "remove"),
    "enlarge": ("once", "remove"),
    "panorama": ("remove",),
    "merge": ("mask",),
}
TASKS = tuple(BRUSHES)
FORMATS = ("mp4", "webm", "mov", "mkv", "gif", "webp", "avif", "png", "jpg", "tif")
# None of these names a file.
OPTIONS = (
    *("start", "end", "crop", "scale", "at"),
    *("duration", "method", "size", "loop", "tile", "keep", "seed", "projection"),
    *("stabilize", "speed", "flicker"),
    *("repeat", "no_audio", "max_size", "web", "bit_depth"),
)


@dataclass(frozen=True)
class JobSpec:
    task: str
    items: tuple[SourceFile, ...]
    options: OutputOptions
    strokes: tuple[Stroke, ...]
    format: str
    poster: bool = False

    @property
    def paths(self) -> list[Path]:
        return [item.path for item in self.items]

    @property
    def output_name(self) -> str:
        frozen = self.task != "merge" and any(
            s.role == "mask" and not s.erases for s in self.strokes
        )
        job = "cinemagraph" if frozen else self.task
        return f"{Path(self.items[0].plain_name).stem}-{job}.{self.format}"

    @property
    def origin(self) -> object:
        return self.paths if self.task == "merge" else self.paths[0]

    def worded(self, message: str, folder: Path | None = None) -> str:
        return for_page(message, self.task, self.items, folder)


def read_job_spec(body: Any, library: Library) -> JobSpec:
    try:
        task, given, form = body.get("task", "loop"), body.get("options", {}), body.get("format")
        items = tuple(map(library.find, body["files"]))
        strokes = tuple(read_stroke(stroke, len(items)) for stroke in body.get("strokes", []))
        known = task in TASKS and form in (*FORMATS, None) and set(given.keys()) <= set(OPTIONS)
        if known and items and (task == "merge" or len(items) == 1):
            options = _options(task, given)
            if all(stroke.role in BRUSHES[task] for stroke in strokes):
                return JobSpec(
                    task, items, options, strokes, form or "mp4", body.get("poster") is True
                )
    except (AttributeError, LookupError, TypeError, ValueError, OverflowError):
        pass
    raise InputError("This is not a request that the page makes. Reload the page.")


def _options(task: str, given: dict[str, Any]) -> OutputOptions:
    try:
        return read_options(JOBS[task], given)
    except InputError as error:
        raise InputError(for_page(str(error), task, ())) from error
