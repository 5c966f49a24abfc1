"""What the page asks for, checked before anything is done with it."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from videotex.errors import InputError
from videotex.jobs.options.declared import JOBS, OutputOptions, declared
from videotex.jobs.options.reading import read_options
from videotex.web.library import Library, SourceFile
from videotex.web.strokes import Stroke, read_stroke
from videotex.web.wording import for_page

TASKS = ("loop", "extend", "enlarge", "panorama", "merge")
FORMATS = ("mp4", "webm", "mov", "mkv", "gif", "webp", "png", "jpg", "tif")
# None of these names a file.
OPTIONS = (
    *("start", "end", "crop", "scale", "at"),
    *("duration", "method", "size", "loop", "tile", "keep", "seed", "projection"),
    *("repeat", "no_audio", "max_size"),
)


@dataclass(frozen=True)
class JobSpec:
    task: str
    items: tuple[SourceFile, ...]
    options: OutputOptions
    strokes: tuple[Stroke, ...]
    format: str

    @property
    def paths(self) -> list[Path]:
        return [item.path for item in self.items]

    @property
    def output_name(self) -> str:
        return f"{Path(self.items[0].plain_name).stem}-{self.task}.{self.format}"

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
            if all(stroke.role in ("mask", *declared(JOBS[task])) for stroke in strokes):
                return JobSpec(task, items, options, strokes, form or "mp4")
    except (AttributeError, LookupError, TypeError, ValueError, OverflowError):
        pass
    raise InputError("This is not a request that the page makes. Reload the page.")


def _options(task: str, given: dict[str, Any]) -> OutputOptions:
    try:
        return read_options(JOBS[task], given)
    except InputError as error:
        raise InputError(for_page(str(error), task, ())) from error
