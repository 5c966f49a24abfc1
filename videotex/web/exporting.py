"""A job spec as a job file, packed with all that it reads."""

import io
from pathlib import Path
from typing import Any
from zipfile import ZipFile

from ruamel.yaml import YAML

from videotex.jobs.options.declared import MergeOptions
from videotex.jobs.options.paths import read_files
from videotex.jobs.options.text import changed_options
from videotex.progress import Progress, track
from videotex.web.job_spec import JobSpec


def write_bundle(path: Path, spec: JobSpec, progress: Progress) -> None:
    """A ZIP of jobs.yaml, its sources and its masks."""
    names: dict[Path, str] = {}
    for number, item in enumerate(spec.items, 1):
        numbered = f"{number}-" * (len(spec.items) > 1)
        names.setdefault(item.path, f"sources/{numbered}{item.plain_name}")
    names |= {mask: f"masks/{mask.name}" for mask in read_files(spec.options)}
    with ZipFile(path, "w", strict_timestamps=False) as bundle:
        bundle.writestr("jobs.yaml", _job_file(spec, names))
        for file, name in track(names.items(), progress, "Packing", len(names)):
            bundle.write(file, name)


def _job_file(spec: JobSpec, names: dict[Path, str]) -> str:
    options, inputs = spec.options, [names[path] for path in spec.paths]
    job: dict[str, Any] = {
        "task": spec.task,
        "input": inputs if spec.task == "merge" else inputs[0],
        "output": spec.output_name,
    }
    for name, text in changed_options(options).items():
        value = getattr(options, name)
        job[name] = value if isinstance(value, int | float) else names.get(value, text)
    if options.poster:
        job["poster"] = options.poster.name
    if isinstance(options, MergeOptions) and options.at:
        job["at"] = [f"{x},{y}" for x, y in options.at]
    if isinstance(options, MergeOptions) and options.masks:
        job["masks"] = [names[m] if isinstance(m, Path) else "none" for m in options.masks]
    stream, writer = io.StringIO(), YAML(typ="rt", pure=True)
    writer.indent(mapping=2, sequence=4, offset=2)
    writer.dump({"version": 1, "jobs": [job]}, stream)
    return "# Run this with: videotex run jobs.yaml\n" + stream.getvalue()
