"""What the page asks for, checked before anything is done with it."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from videotex.errors import InputError
from videotex.jobs.options.declared import JOBS, OutputOptions, read_options
from videotex.web.library import Item, Library
from videotex.web.strokes import Stroke, read_stroke

TASKS = ("loop", "extend", "enlarge", "merge")
FORMATS = ("mp4", "webm", "mov", "mkv", "gif", "webp", "png", "jpg", "tif")
# None of these names a file.
OPTIONS = ("start", "end", "duration", "size", "loop", "tile", "keep", "seed", "at")


@dataclass(frozen=True)
class Order:
    task: str
    items: tuple[Item, ...]
    options: OutputOptions
    strokes: tuple[Stroke, ...]
    format: str

    @property
    def paths(self) -> list[Path]:
        return [item.path for item in self.items]

    @property
    def output_name(self) -> str:
        return f"{Path(self.items[0].plain_name).stem}-{self.task}.{self.format}"


def read_order(body: Any, library: Library) -> Order:
    try:
        task, given, form = body.get("task", "loop"), body.get("options", {}), body.get("format")
        items = tuple(map(library.find, body["files"]))
        strokes = tuple(read_stroke(stroke, len(items)) for stroke in body.get("strokes", []))
        known = task in TASKS and form in (*FORMATS, None) and set(given.keys()) <= set(OPTIONS)
        if known and items and (task == "merge" or len(items) == 1):
            return Order(task, items, read_options(JOBS[task], given), strokes, form or "mp4")
    except (AttributeError, LookupError, TypeError, ValueError, OverflowError):
        pass
    raise InputError("This is not a request that the page makes. Reload the page.")


def as_named(message: str, order: Order, folder: Path | None = None) -> str:
    """`message` with the names that the user knows, and not those in the work folder."""
    for item in order.items:
        for path in (item.path, item.folder / "small.mp4", item.folder / "small.png"):
            message = message.replace(str(path), item.name)
    return message.replace(f"{folder}{os.sep}", "") if folder else message
