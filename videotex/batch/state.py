"""What a batch has written, so that a rerun does only what is left. docs/batches.md has the format.

A job writes into a stage, then saves a record of those files, and only then moves them into
place. So whenever the power fails, every file in place is whole and is named in a record.
"""

import hashlib
import json
import os
import shutil
from contextlib import suppress
from pathlib import Path
from typing import Any

from videotex.batch.job import Job
from videotex.errors import InputError
from videotex.files.fingerprint import Fingerprint, fingerprint, made_of, matches
from videotex.files.sequences import files_of
from videotex.files.whole import move_into_place, written_whole
from videotex.jobs.options.declared import FILE_OPTIONS, READ_OPTIONS
from videotex.jobs.options.text import changed_options

VERSION = 1
FOLDER = ".videotex"

Record = dict[str, Any]


def read_record(path: Path) -> Record | None:
    """The record of `path`, if it has one that can be read."""
    try:
        record = json.loads(_beside(path, ".json").read_bytes())
        if record["version"] > VERSION:
            raise InputError(
                f"{path} was written by a newer videotex. Upgrade, or choose another name."
            )
        for known in (record["file"], *record["earlier"], *record["inputs"]):
            int(known["size"]), int(known["modified"]), str(known["sha256"])
        return record if {"job_file", "request", "result", "seam_map"} <= record.keys() else None
    except (OSError, ValueError, LookupError, TypeError):
        return None


def written_by(path: Path) -> str | None:
    """The name of the job file whose batch wrote `path`, if one did and it is still as written."""
    record = read_record(path)
    ours = record and files_of(path) and made_of(path, (record["file"], *record["earlier"]))
    return record["job_file"] if record and ours else None


def finished(job: Job) -> Record | None:
    """The record of a job whose inputs, options and files are all as they were."""
    records = [read_record(path) for path in job.writes]
    for path, record in zip(job.writes, records, strict=True):
        if not record or record["request"] != _request(job) or not matches(path, record["file"]):
            return None
        if not all(map(matches, _inputs(job, record), record["inputs"])):
            return None
    return records[0]


def check_may_write(job: Job) -> None:
    for path in job.writes:
        if files_of(path) and not job.options.overwrite and not written_by(path):
            raise InputError(
                f"{path} exists, and is not as a batch wrote it. Add --overwrite to replace it."
            )


def staged(path: Path, run: str) -> Path:
    """Where the run called `run` writes `path` first: on the same disk, and under the same name."""
    return _beside(path, ".stage") / run / path.name


def has_begun(job: Job, run: str) -> bool:
    return staged(job.output, run).parent.exists()


def clear_stages(job: Job, run: str = "") -> None:
    """Remove what the run called `run`, or else any run, has left half done of this job."""
    for path in job.writes:
        stages = _beside(path, ".stage")
        shutil.rmtree(stages / run, ignore_errors=True)
        with suppress(OSError):
            stages.rmdir()


def publish(
    job: Job, files: dict[Path, Path], inputs: dict[Path, Fingerprint], facts: Record
) -> None:
    """Move a job's staged `files` into place. `facts` holds its result and seam map."""
    check_may_write(job)
    for path, source in files.items():
        record = {
            "version": VERSION,
            "job_file": job.job_file.name,
            "request": _request(job),
            "inputs": [
                known | {"path": _relative(name, job.input.parent)}
                for name, known in inputs.items()
            ],
            "file": fingerprint(source),
            "earlier": [fingerprint(path)] if written_by(path) else [],
            **(facts if path == job.output else dict.fromkeys(facts)),
        }
        target = source.with_name(f"{key_of(path)}.record")
        with written_whole(target, overwrite=True) as partial:
            partial.write_text(json.dumps(record))
        target.replace(_beside(path, ".json"))
    for path, source in files.items():
        move_into_place(source, path)


def _relative(path: Path, folder: Path) -> str:
    try:
        return os.path.relpath(path, folder)
    except ValueError:  # another drive
        return str(path.absolute())


def _inputs(job: Job, record: Record) -> list[Path]:
    """The files that the job reads now. A plan may lead to one more, which the record names."""
    further = record["inputs"][len(job.reads) :]
    return [*job.reads, *(job.input.parent / known["path"] for known in further)]


def _request(job: Job) -> dict[str, Any]:
    """Defaults are left out, so that a new option in a later version changes no job."""
    options = changed_options(job.options, without=["overwrite", *READ_OPTIONS, *FILE_OPTIONS])
    if masks := getattr(job.options, "masks", None):  # the files alone do not say whose each is
        options["masks"] = ",".join("none" if mask is None else "file" for mask in masks)
    for name in ("once", "remove", "subjects"):  # nor what each is for
        if (value := getattr(job.options, name, None)) not in (None, "auto"):
            options[name] = "file" if isinstance(value, Path) else value
    return {"task": job.task, "options": options, "reads": len(job.reads)}


def _beside(path: Path, suffix: str) -> Path:
    return path.parent / FOLDER / (key_of(path) + suffix)


def key_of(path: Path) -> str:
    """A short name, since the file's own may leave no room for a suffix."""
    return hashlib.sha256(os.fsencode(path.name)).hexdigest()[:20]
