"""Reports on a batch's jobs, made from their files and records."""

from collections.abc import Callable, Sequence
from pathlib import Path

from videotex.batch import state
from videotex.batch.job import Job, Outcome
from videotex.batch.messages import in_keys, seen_from, shown_result
from videotex.errors import VideotexError
from videotex.jobs.checks.prepare import open_job
from videotex.jobs.options.paths import json_twin
from videotex.jobs.options.text import changed_options
from videotex.jobs.results.reporting import figures_of
from videotex.progress import Progress
from videotex.reports.figures import Figures
from videotex.reports.page import MOST_PICTURED, Entry, write_report


def write_batch_report(
    path: Path, jobs: Sequence[Job], outcomes: Sequence[Outcome], progress: Progress
) -> None:
    by_output = {str(job.output): job for job in jobs}
    total, done = (
        min(sum(o.result is not None for o in outcomes), MOST_PICTURED),
        iter(range(len(jobs))),
    )

    def figures(entry: Entry) -> Figures:
        progress("Reporting", next(done), total)
        job = by_output[str(entry.output)]
        record = state.read_record(job.output)
        if record is None:
            raise VideotexError(f"The record of {job.output} has gone.")
        return _figures(job, job.output, record)

    write_report(path, json_twin(path), map(_entry, jobs, outcomes), figures, overwrite=True)


def write_own_report(page: Path, twin: Path, job: Job, output: Path, facts: state.Record) -> None:
    """The report that one job asks for, while its result is still at `output`.

    Its paths start from the job file, so it is the same wherever the job is run from.
    """

    def short(text: str) -> str:
        return seen_from(job.home, text)

    def figures(_: Entry) -> Figures:
        return _figures(job, output, facts)

    result = shown_result(facts["result"], Path(short(str(job.output))), job.home)
    write_report(page, twin, [_entry(job, Outcome("done", result), short)], figures, overwrite=True)


def _figures(job: Job, output: Path, facts: state.Record) -> Figures:
    try:
        source = open_job(job.inputs, job.options).source
        return figures_of(source.sample, output, facts["result"], facts["seam_map"])
    except VideotexError as error:
        raise VideotexError(in_keys(seen_from(job.home, str(error)))) from error


def _entry(job: Job, outcome: Outcome, short: Callable[[str], str] = str) -> Entry:
    changed = changed_options(job.options, without=["report", "overwrite"])
    options = {name: short(value) for name, value in changed.items()}
    paths = short(" and ".join(map(str, job.inputs))), short(str(job.output))
    return Entry(job.task, *paths, outcome.status, options, outcome.result, outcome.error)
