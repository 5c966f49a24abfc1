"""`videotex run`: a line for each job as it ends, and a closing table."""

import argparse
import json
import sys
from collections import Counter
from collections.abc import Callable
from contextlib import nullcontext
from functools import partial
from pathlib import Path

from videotex.batch.document import Problems
from videotex.batch.job import Job, Outcome
from videotex.batch.lock import running_alone
from videotex.batch.run import Batch, checked_batch, load_batch, run_batch
from videotex.cli.bars import progress_bars
from videotex.cli.signals import stoppable
from videotex.errors import InputError, VideotexError
from videotex.jobs.options import values
from videotex.jobs.options.text import changed_options
from videotex.progress import Progress

MOST_WORKERS = 1024
WORDS = {"pending": "to run", "skipped": "up to date", "done": "done", "failed": "failed"}


def run_command(arguments: argparse.Namespace) -> int:
    try:
        workers = arguments.jobs and values.whole_number(1, MOST_WORKERS)(arguments.jobs)
    except ValueError as error:
        raise InputError(f"jobs is {arguments.jobs!r}. {error}") from None

    path, report = Path(arguments.file), arguments.report and Path(arguments.report)
    with nullcontext() if arguments.dry_run else running_alone(path, _warn):
        load = partial(load_batch, path, arguments.overwrite, report or None)
        return _run(
            load, arguments, report or None, workers, arguments.scheduler, arguments.dry_run
        )


def run_each(jobs: list[Job], arguments: argparse.Namespace) -> int:
    """The jobs of a command that names several clips."""
    report = arguments.report and values.role_path(arguments.report, "report")
    problems = Problems(jobs[0].job_file)
    load = partial(checked_batch, jobs, problems, arguments.overwrite, report or None)
    return _run(load, arguments, report or None)


def _warn(message: str) -> None:
    print(f"warning: {message}", file=sys.stderr)


def _run(
    load: Callable[[Progress], Batch],
    arguments: argparse.Namespace,
    report: Path | None,
    workers: int | None = None,
    scheduler: str | None = None,
    dry: bool = False,
) -> int:
    def ended(job: Job, outcome: Outcome) -> None:
        if not arguments.quiet:
            print(f"{outcome.status}: {job.output}", file=sys.stderr)

    with progress_bars(not arguments.quiet) as bars, stoppable(bars) as progress:
        batch = load(progress)
        if not dry:
            batch = run_batch(batch, workers, scheduler, progress, ended, _warn)
    _summarise(batch, arguments)  # first, so that no fault in the report can lose it
    if report and not dry:
        _report(batch, report, arguments.quiet)
        if not (arguments.quiet or arguments.json):
            print(f"Wrote {report}")
    return int(any(outcome.status == "failed" for outcome in batch.outcomes))


def _summarise(batch: Batch, arguments: argparse.Namespace) -> None:
    pairs = list(zip(batch.jobs, batch.outcomes, strict=True))
    if arguments.json:
        print(json.dumps({"jobs": [_as_json(*pair) for pair in pairs]}), flush=True)
    elif arguments.quiet:
        for job, outcome in pairs:
            if outcome.error:
                print(f"error: {job.output}: {outcome.error}", file=sys.stderr)
    else:
        print(_table(batch), flush=True)


def _report(batch: Batch, path: Path, quiet: bool) -> None:
    from videotex.batch.report import write_batch_report  # loads the engine

    try:
        with progress_bars(not quiet) as bars, stoppable(bars) as progress:
            write_batch_report(path, batch.jobs, batch.outcomes, progress)
    except VideotexError as error:
        raise VideotexError(
            f"{error} The finished jobs are kept, and a rerun with --report will not redo them."
        ) from error


def _as_json(job: Job, outcome: Outcome) -> dict[str, object]:
    paths = {"task": job.task, "input": str(job.input), "output": str(job.output)}
    return {**paths, "options": changed_options(job.options), **vars(outcome)}


def _table(batch: Batch) -> str:
    """Failures come last, where they stay on the screen."""
    pairs = sorted(zip(batch.jobs, batch.outcomes, strict=True), key=lambda p: bool(p[1].error))
    rows = [("STATUS", "TASK", "OUTPUT", "NOTES")]
    rows += [(WORDS[o.status], job.task, str(job.output), _notes(job, o)) for job, o in pairs]
    widths = [max(len(row[column]) for row in rows) for column in range(3)]
    lines = ["  ".join([*map(str.ljust, row, widths), row[3]]) for row in rows]
    counts = Counter(WORDS[outcome.status] for outcome in batch.outcomes)
    lines.append(", ".join(f"{count} {words}" for words, count in sorted(counts.items())) + ".")
    return "\n".join(lines)


def _notes(job: Job, outcome: Outcome) -> str:
    if outcome.result:
        said = outcome.result.get("verdict")  # which older records lack
        return "; ".join([*[f"seam {said}"] * bool(said), *outcome.result["warnings"]])
    if outcome.memory:
        options = "".join(f", {k}: {v}" for k, v in changed_options(job.options).items())
        inputs = " and ".join(map(str, job.inputs))
        return f"about {outcome.memory / 1e9:.1f} GB; from {inputs}{options}"
    return outcome.error or ""
