"""Run one job: check, solve, write."""

import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import cast

from threadpoolctl import threadpool_limits

from videotex.errors import VideotexError
from videotex.files.sequences import files_of
from videotex.files.whole import TEMPORARY, explained
from videotex.jobs.checks.frame_size import prepared_again
from videotex.jobs.checks.limits import check_length
from videotex.jobs.checks.prepare import TASKS, open_job, prepare
from videotex.jobs.delivery import outputs
from videotex.jobs.delivery.cadence import check_length_kept
from videotex.jobs.delivery.poster import write_poster
from videotex.jobs.delivery.preview import Preview
from videotex.jobs.delivery.shipping import cadence_of, ship
from videotex.jobs.delivery.web import tag_for
from videotex.jobs.heap import reuse_heap, trim_heap
from videotex.jobs.inputs.origins import origin_of
from videotex.jobs.options import values
from videotex.jobs.options.declared import OutputOptions
from videotex.jobs.options.paths import read_files, written_files
from videotex.jobs.results import saved
from videotex.jobs.results.parts import estimate_backward, list_parts
from videotex.jobs.results.replay import Replay
from videotex.jobs.results.reporting import report_on
from videotex.jobs.results.result import Result, Spot
from videotex.jobs.tasks.treating import suited
from videotex.media.source import Source
from videotex.parallel import without_opencv_threads
from videotex.progress import Progress, silent
from videotex.recipes.solved import SolvedJob

HEARD_SPEEDS = 0.5, 2  # Between these, the sound follows the picture and changes its pitch.


def run_job(
    origin: object,
    target: object,
    options: OutputOptions,
    progress: Progress = silent,
    plan_home: Path | None = None,
    forewarn: Callable[[str], None] = lambda warning: None,
    preview: Preview | None = None,
) -> Result:
    """Do what `options` describe to a path or an array, or merge a list of them. `target`
    is a path, or None.

    `plan_home` is the folder that a saved plan will be moved to, if it is to be moved. A warning
    that is known before the work also goes to `forewarn`, while there is time to stop.
    """
    began = time.perf_counter()
    reuse_heap()
    task = TASKS[type(options)]
    several = task.several and isinstance(origin, list | tuple)
    origins = list(map(origin_of, cast(Sequence[object], origin) if several else [origin]))
    path = None if target is None else values.role_path(target, "output")
    opened = open_job(origins, options, path)
    options = suited(options, opened.source)
    inputs = [
        file for file in (*origins, *opened.files, *read_files(options)) if isinstance(file, Path)
    ]
    outputs.check_paths(written_files(path, options), inputs, options.overwrite)
    source, prepared = opened.source, prepare(opened, path, options, preview)
    refitted = task.refit(options, prepared.output) if prepared.output else None
    early = list[str]()
    if refitted:
        options, early = refitted[0], [refitted[1]]
        prepared = prepare(opened, path, options, preview)

    by_frames = nullcontext if source.still else without_opencv_threads
    # One BLAS thread, because its rounding, and so the plan, may change with their number.
    with _working_copies(source.clip.name), threadpool_limits(1, "blas"), by_frames():
        if task.survey is not None:
            opened = task.survey(opened, options, progress)
            prepared, early = prepared_again(opened, path, options, prepared, preview)
        for warning in early:
            forewarn(warning)
        solved = task.solve(opened, options, progress)
    del opened  # A survey holds the proxy.
    trim_heap()
    solved = preview.shortened(solved) if preview else solved
    source, solved_at = solved.source, time.perf_counter()

    check_length(len(solved.numbers) * solved.repeat, source.clip.format.rate, "repeat")
    output, cadence = prepared.output, cadence_of(solved, prepared.delivery)
    notes, warnings = [*source.notes, *solved.notes], [*solved.warnings, *early]
    if options.output_fps:
        check_length_kept(cadence, source.clip.format.rate)
    if output:
        sound, why_not = _is_heard(source, options)
        with by_frames():
            shipped = ship(output, solved, sound, options.overwrite, progress)
        output, cadence = shipped.output, shipped.cadence
        notes += [*getattr(output.how, "notes", ()), *why_not, *shipped.notes]
        warnings += output.warnings
    if options.sheet and cadence.count > cadence.solved:
        warnings.append(
            f"The sheet has {cadence.count} cells for {cadence.solved} frames, so some are the "
            "same. Give fewer cells."
        )
    stored = output.stored if output else prepared.video
    repeat = 1 if options.sheet else solved.repeat
    if options.poster:
        (first,) = solved.frames(range(1))
        video = output.video if output else prepared.video
        write_poster(options.poster, first, video, stored, options.overwrite)
    if prepared.seams:
        outputs.write_seams(prepared.seams, solved, options.overwrite, progress)
    if plan_path := getattr(options, "plan", None):
        saved.save(plan_path, plan_home or plan_path.parent, origins, solved, options.overwrite)

    scores = {"seam": solved.solution.seam_score, **solved.scores}
    timings = {"solve": solved_at - began, "render": time.perf_counter() - solved_at}
    parts = list_parts(solved)
    result = Result(
        output=path,
        method=solved.method,
        reason=solved.reason,
        width=stored.width,
        height=stored.height,
        fps=None if source.still else cadence.rate,
        frame_count=cadence.count * repeat,
        period=cadence.count if solved.loops else None,
        sheet=options.sheet,
        source_fps=None if source.still else source.clip.format.rate / source.treatment.speed,
        source_frames=solved.solution.source_frames,
        scores={name: round(score, 2) for name, score in scores.items()},
        worst=_worst(solved),
        timings={name: round(seconds, 2) for name, seconds in timings.items()},
        notes=tuple(notes),
        warnings=(*source.original.warnings, *warnings),
        bytes=sum(file.stat().st_size for file in files_of(path)) if path else None,
        html=tag_for(path, stored.width, stored.height, solved.loops, options.poster)
        if path and options.web
        else None,
        parts=parts,
        backward=round(estimate_backward(parts) if solved.backward is None else solved.backward, 3),
        repeats_after=min(filter(None, (part.repeats_after for part in parts)), default=None),
        plan=solved.solution.plan,
        _replay=Replay(solved, cadence, repeat),
    )
    if options.report:
        report_on(options.report, result, solved, options)
    return result


def _is_heard(source: Source, options: OutputOptions) -> tuple[bool, list[str]]:
    """Whether the output is to have the source's sound; and if not, any note."""
    if options.no_audio or options.web:
        return False, []
    if HEARD_SPEEDS[0] <= source.treatment.speed <= HEARD_SPEEDS[1]:
        return True, []
    note = "The sound is left out, since at this speed it would be only a rumble or a whistle."
    return False, [note] * (source.original.sound() is not None)


@contextmanager
def _working_copies(name: str) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        why = explained(error, TEMPORARY)
        raise VideotexError(f"A working copy of {name} could not be kept: {why}") from error


def _worst(solved: SolvedJob) -> Spot | None:
    if solved.worst is None:
        return None
    (seconds, x, y), bars = solved.worst, solved.source.bars
    if bars is not None:
        x, y = bars.placed(solved.clip.format, x, y)
    return Spot(round(seconds, 3), round(x, 3), round(y, 3))
