"""What a worker does with one job, on this machine or another."""

import os
import signal
import sys
import threading
import time
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from videotex.batch import state
from videotex.batch.job import Job, Outcome
from videotex.batch.messages import in_keys, retold, seen_from, shown_result
from videotex.errors import VideotexError
from videotex.files.fingerprint import fingerprint
from videotex.jobs.options.declared import FILE_OPTIONS
from videotex.jobs.options.paths import json_twin, with_paths_from

WATCH_SECONDS = 0.3
KILLED = "Its worker was killed, perhaps for lack of memory. Try it alone, or at a lower quality."


def start_local_worker(parent: int) -> None:
    """Leave Ctrl-C to the parent, which ends its workers; and do not outlive a killed one."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if sys.platform == "win32":
        signal.signal(signal.SIGBREAK, signal.SIG_IGN)

    def watch() -> None:
        wait_for_end_of(parent)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


def wait_for_end_of(parent: int) -> None:
    if os.name == "posix":
        while os.getppid() == parent:
            time.sleep(WATCH_SECONDS)
        return
    # On Windows an orphan keeps its parent's number, which may also be that of a venv's launcher.
    import psutil

    with suppress(psutil.NoSuchProcess):
        psutil.Process(parent).wait()


def work(number: int, job: Job, run: str, threads: int, folder: Path) -> tuple[int, Outcome]:
    """Run a job whose paths start from `folder`. Whatever goes wrong fails this job alone."""
    moved = _anchored(job, folder)
    try:
        # A worker that dies just after a job leaves it finished, and the job is sent again.
        record = state.finished(moved)
        facts = record["result"] if record else _run(moved, run, threads)
        return number, Outcome("done", shown_result(facts, job.output, moved.home))
    except VideotexError as error:
        message = str(error)
    except MemoryError:
        message = "Out of memory. Use fewer --jobs, or a lower quality."
    except Exception as error:
        message = f"{type(error).__name__}: {error}"
    finally:
        state.clear_stages(moved, run)
    return number, Outcome("failed", error=in_keys(seen_from(folder, message)))


def _run(job: Job, run: str, threads: int) -> dict[str, Any]:
    files = {path: state.staged(path, run) for path in job.writes}
    stage = files[job.output].parent
    state.clear_stages(job)
    stage.mkdir(parents=True)  # also tells the parent which jobs a dead worker had

    # The parent imports this module too, and needs none of these.
    from videotex.batch.report import write_own_report
    from videotex.jobs.checks.prepare import open_job
    from videotex.jobs.results.result import as_json
    from videotex.jobs.run import run_job
    from videotex.parallel import limit_threads
    from videotex.reports.figures import seam_map

    def check_wanted(*_: object) -> None:
        if not stage.exists():  # the only way to reach a worker on another machine
            raise VideotexError(
                f"The batch was stopped, or another batch has begun to write {job.output}. "
                "Give each job file outputs of its own."
            )

    limit_threads(threads)
    reads = job.reads
    if job.task == "render" and len(reads) == 1:
        reads += open_job(job.inputs, job.options).files
    inputs = {path: fingerprint(path) for path in reads}
    named = {
        name: getattr(job.options, name) for name in FILE_OPTIONS if hasattr(job.options, name)
    }
    changes: dict[str, Any] = {name: path and files[path] for name, path in named.items()}
    changes["report"] = None  # written below, under the names that the files will have
    options = replace(job.options, **changes)
    home = named["plan"].parent if named.get("plan") else None
    origin = job.inputs if job.task == "merge" else job.input
    result = run_job(origin, files[job.output], options, check_wanted, home)

    told = retold(as_json(result), lambda text: seen_from(job.home, text))
    facts = {"result": told | {"output": job.output.name}, "seam_map": seam_map(result.plan)}
    if report := job.options.report:
        write_own_report(files[report], files[json_twin(report)], job, files[job.output], facts)
    check_wanted()
    state.publish(job, files, inputs, facts)
    return told


def _anchored(job: Job, folder: Path) -> Job:
    inputs, options = tuple(folder / p for p in job.inputs), with_paths_from(folder, job.options)
    output, job_file = folder / job.output, folder / job.job_file
    return replace(job, inputs=inputs, output=output, options=options, job_file=job_file)
