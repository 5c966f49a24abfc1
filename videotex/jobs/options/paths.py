"""The files that a job reads and writes."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from videotex.errors import InputError
from videotex.jobs.options.declared import FILE_OPTIONS, READ_OPTIONS, OutputOptions


def read_files(options: OutputOptions) -> list[Path]:
    """Besides its input."""
    named = [getattr(options, name, None) for name in READ_OPTIONS]
    items = [item for value in named for item in (value if isinstance(value, tuple) else [value])]
    return [item for item in items if isinstance(item, Path)]


def with_paths_from(folder: Path, options: OutputOptions) -> OutputOptions:
    def moved(value: Any) -> Any:
        if isinstance(value, tuple):
            return tuple(map(moved, value))
        return folder / value if isinstance(value, Path) else value

    names = (name for name in (*READ_OPTIONS, *FILE_OPTIONS) if hasattr(options, name))
    return replace(options, **{name: moved(getattr(options, name)) for name in names})


def written_files(output: Path | None, options: OutputOptions) -> list[Path]:
    paths = [output, *(getattr(options, name, None) for name in FILE_OPTIONS)]
    if options.report:
        paths.append(json_twin(options.report))
    return [path for path in paths if path is not None]


def json_twin(report: Path) -> Path:
    if report.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"report is {report}, but a report is a web page. End it in .html.")
    return report.with_suffix(".json")
