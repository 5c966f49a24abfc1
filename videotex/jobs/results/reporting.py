"""From a finished job to its entry in a report."""

from pathlib import Path
from typing import Any

from videotex.files.sequences import is_sequence
from videotex.jobs.inputs.opening import open_source
from videotex.jobs.options.declared import JOBS, OutputOptions
from videotex.jobs.options.paths import json_twin
from videotex.jobs.options.text import changed_options
from videotex.jobs.results.result import Result, as_json
from videotex.media.clip import Clip
from videotex.recipes.solved import SolvedJob
from videotex.reports.figures import Figures, previews, seam_map
from videotex.reports.page import Entry, write_report


def report_on(path: Path, result: Result, solved: SolvedJob, options: OutputOptions) -> None:
    """Write the report of one job."""
    facts = as_json(result)
    task = next(name for name, kind in JOBS.items() if kind is type(options))
    chosen = changed_options(options, without=["report", "overwrite"])
    entry = Entry(task, solved.clip.name, facts["output"], "done", chosen, facts)

    def figures(_: Entry) -> Figures:
        return figures_of(
            solved.source.sample, result.output or solved.rendered, facts, seam_map(result.plan)
        )

    write_report(path, json_twin(path), [entry], figures, options.overwrite)


def figures_of(source: Clip, result: Clip | Path, facts: dict[str, Any], seams: str) -> Figures:
    """A written result is shown as it was encoded."""
    if isinstance(result, Path):
        rate = source.format.rate if is_sequence(result) else None
        result = open_source(result, rate).clip
    count = min(facts["period"] or facts["frame_count"], result.expected_frames)
    used = range(*facts["source_frames"])
    return previews(source, used, result, count, facts["period"] is not None, seams)
