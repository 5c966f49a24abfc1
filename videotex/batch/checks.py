"""Check a batch's jobs against one another and against their files, before any is run."""

import os
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

from videotex.batch import state
from videotex.batch.document import Problems
from videotex.batch.globs import folded
from videotex.batch.job import Job, Outcome
from videotex.batch.messages import in_keys, shown_result
from videotex.errors import InputError, VideotexError
from videotex.files.whole import check_output
from videotex.progress import Progress, track


def check_clashes(jobs: Sequence[Job], problems: Problems, others: Sequence[Path] = ()) -> None:
    """No file is written twice, or both read and written. The batch itself writes `others`."""
    read = {_identity(path) for job in jobs for path in job.reads} | {_identity(problems.path)}
    written: dict[str, Job | None] = dict.fromkeys(map(_name, others))
    for path in (path for path in others if _identity(path) in read):
        problems.add(1, f"The report {path} is also an input. Give it another name.")
    for job in jobs:
        for path in job.writes:
            line = job.lines["output"]
            if _identity(path) in read:
                problems.add(line, f"{path} is both an output and an input. Write it elsewhere.")
            elif _name(path) in written:
                first = written[_name(path)]
                where = f"the job on line {first.lines['']}" if first else "--report"
                problems.add(
                    line,
                    f"{path} is also written by {where}. Tell them apart with a field such as "
                    "{stem}, {name} or one from the matrix.",
                )
            written[_name(path)] = job
    for path in others:
        name = Path(_name(path))
        for other, writer in written.items():
            if writer and (name.is_relative_to(other) != Path(other).is_relative_to(name)):
                message = f"This job and --report {path} need one name for a file and for a folder."
                problems.add(writer.lines["output"], f"{message} Rename one.")


def check_report(path: Path, overwrite: bool) -> None:
    """A batch's report is written last, perhaps hours from now. An earlier report may go."""
    from videotex.reports.page import is_report  # loads the engine, as a report will anyway

    try:
        check_output(path, [], overwrite or (path.is_file() and is_report(path)))
        # Try the names that are yet to be made, in a folder that leaves no trace.
        whole = Path(os.path.abspath(path))  # noqa: PTH100 (resolve would follow a broken link)
        nearest = next(folder for folder in whole.parents if os.path.lexists(folder))
        with TemporaryDirectory(".trial", ".videotex-", nearest) as folder:
            trial = folder / whole.relative_to(nearest)
            trial.parent.mkdir(parents=True, exist_ok=True)
            trial.write_bytes(b"a full disk still takes an empty file")
    except OSError as error:
        raise InputError(
            f"{path} cannot be written: {error.strerror}. Give --report another name or folder."
        ) from error


def survey(jobs: Sequence[Job], problems: Problems, progress: Progress) -> list[Outcome]:
    """Which jobs are finished, which cannot start, and what the rest will need.

    A bad file fails its own job only. A request that suits none of an entry's inputs is a mistake
    in the job file.
    """
    outcomes = []
    refusals: dict[tuple[int, ...], list[tuple[Job, str] | None]] = defaultdict(list)
    for job in track(jobs, progress, "Checking", len(jobs)):
        outcome, refused = _look_at(job)
        outcomes.append(outcome)
        if refused or outcome.status != "failed":
            refusals[tuple(job.lines.values())].append(
                (job, outcome.error or "") if refused else None
            )
    for entry in refusals.values():
        if all(entry) and entry[0]:
            job, message = entry[0]
            about_output = message.startswith(str(job.output))
            line = job.lines["output"] if about_output else job.line_of(message)
            problems.add(line, in_keys(message))
    return [
        replace(outcome, error=outcome.error and in_keys(outcome.error)) for outcome in outcomes
    ]


def _look_at(job: Job) -> tuple[Outcome, bool]:
    """The outcome so far, and whether it is the request that is at fault."""
    try:
        if record := state.finished(job):
            return Outcome("skipped", shown_result(record["result"], job.output, job.home)), False
        # Only now, so that a batch with nothing to do never loads the engine.
        from videotex.jobs.checks.prepare import open_job, prepare

        state.check_may_write(job)
        opened = open_job(job.inputs, job.options, job.output)
    except VideotexError as error:
        return Outcome("failed", error=str(error)), False
    try:
        for path in job.writes:
            check_output(path, opened.files, True)
        return Outcome("pending", memory=prepare(opened, job.output, job.options).memory), False
    except InputError as error:
        return Outcome("failed", error=str(error)), True


def _name(path: Path) -> str:
    return folded(os.path.realpath(path))


def _identity(path: Path) -> object:
    """Equal for all names of one file."""
    try:
        status = os.stat(os.path.realpath(path))  # noqa: PTH116
    except OSError:
        return _name(path)
    return status.st_dev, status.st_ino
