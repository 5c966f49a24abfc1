"""The files that a job reads and writes."""

from pathlib import Path

from videotex.errors import InputError
from videotex.jobs.options import FILE_OPTIONS, READ_OPTIONS, OutputOptions


def read_files(options: OutputOptions) -> list[Path]:
    """Besides its input."""
    return [path for name in READ_OPTIONS if (path := getattr(options, name, None))]


def written_files(output: Path | None, options: OutputOptions) -> list[Path]:
    paths = [output, *(getattr(options, name, None) for name in FILE_OPTIONS)]
    if options.report:
        paths.append(json_twin(options.report))
    return [path for path in paths if path is not None]


def json_twin(report: Path) -> Path:
    if report.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"report is {report}, but a report is a web page. End it in .html.")
    return report.with_suffix(".json")
