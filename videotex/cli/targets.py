"""What a job's command reads and writes: one clip or several, and names for what is not named."""

import os
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from videotex.batch.job import Job
from videotex.errors import InputError, VideotexError
from videotex.files.sequences import files_of
from videotex.jobs.delivery.naming import beside, stem_of, suffix_for, unused
from videotex.jobs.options import values
from videotex.jobs.options.declared import FILE_OPTIONS, JOBS, OutputOptions

CLIPS = (
    *(".mp4", ".m4v", ".mov", ".mkv", ".webm", ".avi", ".mpg", ".mpeg", ".mts", ".m2ts", ".ts"),
    *(".mxf", ".wmv", ".flv", ".ogv", ".3gp"),
)
FEWEST_FRAMES = 10  # A folder with so many numbered pictures is one clip, whatever else it holds.
OURS = re.compile(rf".*-({'|'.join(JOBS)})(-\d+)?")  # An earlier run gave such names.


def clips_among(words: Sequence[str], output: str | None) -> list[Path] | None:
    """The clips that each get the job, or None if the `words` name one source."""
    paths = [values.role_path(word, "source") for word in words]
    if len(paths) == 1 and not _clips_in(paths[0]):
        return None
    for path in (path for path in paths if not (files_of(path) or _clips_in(path))):
        writes = output is None and path is paths[-1] and len(paths) == 2
        fix = f"To write it, give -o {path}" if writes else "Check the path"
        raise InputError(
            f"{path} {'holds no clips' if path.is_dir() else 'does not exist'}. {fix}."
        )
    if output is not None and not _is_folder(output) and Path(output).suffix:
        given = "There are several clips" if paths[1:] else f"{paths[0]} is a folder of clips"
        raise InputError(f"{given}, but {output} is one file. Give -o a folder.")
    return list(dict.fromkeys(clip for path in paths for clip in _clips_in(path) or [path]))


def _clips_in(folder: Path) -> list[Path]:
    if not os.path.isdir(folder) or len(files_of(folder)) >= FEWEST_FRAMES:  # noqa: PTH112
        return []
    files = sorted(folder.glob("[!.]*"))
    return [
        file for file in files if file.suffix.lower() in CLIPS and not OURS.fullmatch(file.stem)
    ]


def _is_folder(output: str) -> bool:
    return output.endswith(("/", os.sep)) or os.path.isdir(output)  # noqa: PTH112


def output_of(job: str, words: Sequence[str], output: str | None, options: OutputOptions) -> object:
    """For one source, or those of a merge. A name that is made up replaces nothing unasked."""
    if output is not None and not _is_folder(output):
        return output
    inputs = [values.role_path(word, "source") for word in words]
    name = f"{stem_of(inputs[0])}-{job}{suffix_for(inputs, options)}"
    path = (beside(inputs[0]) if output is None else Path(output)) / name
    return path if options.overwrite else unused(path)


def jobs_for(
    job: str, clips: Sequence[Path], output: str | None, options: OutputOptions
) -> list[Job]:
    """{stem} in the name of an extra file stands for each clip's."""
    stems, jobs = Counter(stem_of(clip).lower() for clip in clips), []
    for clip in clips:
        stem = stem_of(clip)
        if stems[stem.lower()] > 1:
            twins = [other for other in clips if other.name.lower() == clip.name.lower()]
            stem += f"-{clip.absolute().parent.name if len(twins) > 1 else clip.suffix[1:]}"
        try:
            suffix = suffix_for([clip], options)
        except VideotexError:  # Its job will say why, and the others go on.
            suffix = ".mp4"
        named: dict[str, Any] = {"report": None}
        for name in set(FILE_OPTIONS) - {"report"}:
            if path := getattr(options, name, None):
                if "{stem}" not in str(path):
                    raise InputError(
                        f"{name} is one file for several clips. Put {{stem}} in its name."
                    )
                named[name] = Path(str(path).replace("{stem}", stem))
        path = (beside(clip) if output is None else Path(output)) / f"{stem}-{job}{suffix}"
        jobs.append(
            Job(job, (clip,), path, replace(options, **named), Path(job), {"": 0, "output": 0})
        )
    return jobs
