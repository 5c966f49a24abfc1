"""Check a batch's jobs against one another and against their files, before any is run."""

import os
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

from videotex.batch import state
from videotex.batch.document import Problems
from videotex.batch.globs import folded
from videotex.batch.job import Job, Outcome
from videotex.errors import InputError, VideotexError
from videotex.files.whole import check_output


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


def survey(jobs: Sequence[Job], problems: Problems) -> list[Outcome]:
    """Which jobs are finished, which cannot start, and what the rest will need.

    A bad file fails its own job only. A request that suits none of an entry's inputs is a mistake
    in the job file.
    """
    outcomes = []
    refusals: dict[tuple[int, ...], list[tuple[Job, str] | None]] = defaultdict(list)
    for job in jobs:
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
            problems.add(job.lines["output"] if about_output else job.line_of(message), message)
    return outcomes


def _look_at(job: Job) -> tuple[Outcome, bool]:
    """The outcome so far, and whether it is the request that is at fault."""
    try:
        if record := state.finished(job):
            return Outcome("skipped", record["result"] | {"output": str(job.output)}), False
        # Only now, so that a batch with nothing to do never loads the engine.
        from videotex.jobs.prepare import open_job, prepare

        state.check_may_write(job)
        opened = open_job(job.inputs, job.options)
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
