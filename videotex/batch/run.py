"""Run a job file: check all of it, do what is left to do, and report."""

from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass, replace
from pathlib import Path

from videotex.batch.checks import check_clashes, survey
from videotex.batch.document import Problems
from videotex.batch.job import Job, Outcome
from videotex.batch.jobfile import read_jobs
from videotex.batch.state import clear_stages
from videotex.files.whole import check_output
from videotex.jobs.options.paths import json_twin
from videotex.progress import Progress, silent


@dataclass(frozen=True)
class Batch:
    jobs: list[Job]
    outcomes: list[Outcome]
    report: Path | None


def load_batch(path: Path, overwrite: bool = False, report: Path | None = None) -> Batch:
    """The jobs in `path` and how they stand. Raises one error that lists every mistake."""
    problems = Problems(path)
    jobs = read_jobs(problems)
    if overwrite:
        jobs = [replace(job, options=replace(job.options, overwrite=True)) for job in jobs]
    reports = [report, json_twin(report)] if report else []
    check_clashes(jobs, problems, reports)
    outcomes = survey(jobs, problems)
    if problems:
        raise problems.error()
    for file in reports:
        from videotex.reports.page import is_report  # loads the engine, as a report will anyway

        check_output(file, [], overwrite or (file.is_file() and is_report(file)))
    return Batch(jobs, outcomes, report)


def run_batch(
    batch: Batch,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Progress = silent,
    ended: Callable[[Job, Outcome], None] = lambda job, outcome: None,
) -> Batch:
    """Run the pending jobs, and call `ended` after each."""
    outcomes = list(batch.outcomes)
    pending = {n: job for n, job in enumerate(batch.jobs) if outcomes[n].status == "pending"}
    for job, outcome in zip(batch.jobs, outcomes, strict=True):
        if outcome.status != "pending":
            clear_stages(job)  # which a power cut may have left
    if pending:
        from videotex.batch.pool import default_workers, run_jobs  # slow to import

        if not scheduler:
            fitting = workers or default_workers([outcomes[n].memory or 0 for n in pending])
            workers = min(fitting, len(pending))
        progress("Jobs", 0, len(pending))
        with closing(run_jobs(pending, workers or 0, scheduler)) as results:
            for done, (number, outcome) in enumerate(results, 1):
                outcomes[number] = outcome
                ended(pending[number], outcome)
                progress("Jobs", done, len(pending))
    if batch.report:
        from videotex.batch.report import write_batch_report

        write_batch_report(batch.report, batch.jobs, outcomes, progress)
    return replace(batch, outcomes=outcomes)
