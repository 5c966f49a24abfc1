"""Run a job file: check all of it, and do what is left to do."""

from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass, replace
from pathlib import Path

from videotex.batch.checks import check_clashes, check_report, survey
from videotex.batch.document import Problems
from videotex.batch.job import Job, Outcome
from videotex.batch.jobfile import read_jobs
from videotex.batch.state import clear_stages
from videotex.jobs.options.paths import json_twin
from videotex.progress import Progress, silent


@dataclass(frozen=True)
class Batch:
    jobs: list[Job]
    outcomes: list[Outcome]


def load_batch(
    path: Path, overwrite: bool = False, report: Path | None = None, progress: Progress = silent
) -> Batch:
    """The jobs in `path` and how they stand. Raises one error that lists every mistake."""
    problems = Problems(path)
    jobs = read_jobs(problems)
    if overwrite:
        jobs = [replace(job, options=replace(job.options, overwrite=True)) for job in jobs]
    return checked_batch(jobs, problems, overwrite, report, progress)


def checked_batch(
    jobs: list[Job], problems: Problems, overwrite: bool, report: Path | None, progress: Progress
) -> Batch:
    reports = [report, json_twin(report)] if report else []
    check_clashes(jobs, problems, reports)
    for file in reports if not problems else ():  # before the survey, which opens every input
        check_report(file, overwrite)
    outcomes = survey(jobs, problems, progress)
    if problems:
        raise problems.error()
    return Batch(jobs, outcomes)


def run_batch(
    batch: Batch,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Progress = silent,
    ended: Callable[[Job, Outcome], None] = lambda job, outcome: None,
    warn: Callable[[str], None] = lambda message: None,
) -> Batch:
    """Run the pending jobs, and call `ended` after each. `warn` hears what holds them up."""
    outcomes = list(batch.outcomes)
    pending = {n: job for n, job in enumerate(batch.jobs) if outcomes[n].status == "pending"}
    for job, outcome in zip(batch.jobs, outcomes, strict=True):
        if outcome.status != "pending":
            clear_stages(job)  # which a power cut may have left
    if pending:
        # Each is slow to import.
        if scheduler:
            from videotex.batch.cluster import run_on_cluster

            results = run_on_cluster(pending, scheduler, workers, warn)
        else:
            from videotex.batch.pool import default_workers, run_locally

            fitting = workers or default_workers([outcomes[n].memory or 0 for n in pending])
            results = run_locally(pending, min(fitting, len(pending)))
        progress("Jobs", 0, len(pending))
        with closing(results):
            for done, (number, outcome) in enumerate(results, 1):
                outcomes[number] = outcome
                ended(pending[number], outcome)
                progress("Jobs", done, len(pending))
    return replace(batch, outcomes=outcomes)
