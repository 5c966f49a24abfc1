"""Run one job: check, solve, write."""

import time
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

from videotex.errors import InputError, VideotexError
from videotex.jobs import outputs, saved, values
from videotex.jobs.enlarge import solve_enlarge
from videotex.jobs.extend import solve_extend
from videotex.jobs.files import written_files
from videotex.jobs.loop import solve_loop
from videotex.jobs.options import (
    EnlargeOptions,
    ExtendOptions,
    JobOptions,
    LoopOptions,
    OutputOptions,
)
from videotex.jobs.prepare import Opened, open_job, prepare
from videotex.jobs.reporting import report_on
from videotex.jobs.result import Result
from videotex.jobs.solved import Solved
from videotex.progress import Progress, silent


def run_job(
    origin: object,
    destination: object,
    options: OutputOptions,
    progress: Progress = silent,
    plan_home: Path | None = None,
) -> Result:
    """Do what `options` describe to a path or an array. `destination` is a path, or None.

    `plan_home` is the folder that a saved plan will be moved to, if it is to be moved.
    """
    began = time.perf_counter()
    origin = origin if isinstance(origin, np.ndarray) else _path(origin, "source")
    path = None if destination is None else _path(destination, "output")
    opened = open_job(origin, options)
    inputs = [file for file in (origin, opened.origin) if isinstance(file, Path)]
    outputs.check_paths(written_files(path, options), inputs, options.overwrite)
    source, prepared = opened.source, prepare(opened, path, options)

    try:
        # One BLAS thread, because its rounding, and so the plan, may change with their number.
        with threadpool_limits(1, "blas"):
            solved = _solve(opened, options, progress)
    except OSError as error:
        raise VideotexError(
            f"A working copy of {source.clip.name} could not be kept: {error.strerror}. "
            "Free some space in the temporary folder, or point TMPDIR at another."
        ) from error
    solved_at = time.perf_counter()

    warnings, stored = list(solved.warnings), prepared.video
    if output := prepared.output:
        outputs.write_result(output, solved, source, options, progress)
        warnings += [*source.clip.notes, *(output.encoding.notes if output.encoding else ())]
        stored = output.encoding.video if output.encoding else stored
    if prepared.seams:
        outputs.write_seams(prepared.seams, solved, prepared.video, options, progress)
    if isinstance(options, JobOptions) and options.plan:
        saved.save(options.plan, plan_home or options.plan.parent, origin, source, solved, options)

    def frames() -> Iterator[np.ndarray]:
        for _ in range(solved.repeat):
            yield from map(source.clip.to_array, solved.frames())

    scores = {"seam": solved.solution.seam_score, **solved.scores}
    timings = {"solve": solved_at - began, "render": time.perf_counter() - solved_at}
    result = Result(
        output=path,
        method=solved.method,
        reason=solved.reason,
        width=stored.width,
        height=stored.height,
        fps=None if source.still else stored.rate,
        frame_count=len(solved.numbers) * solved.repeat,
        period=len(solved.numbers) if solved.loops else None,
        source_frames=solved.solution.source_frames,
        scores={name: round(score, 2) for name, score in scores.items()},
        timings={name: round(seconds, 2) for name, seconds in timings.items()},
        warnings=tuple(warnings),
        plan=solved.solution.plan,
        _frames=frames,
    )
    if options.report:
        report_on(options.report, result, source, solved, options)
    return result


def _solve(opened: Opened, options: OutputOptions, progress: Progress) -> Solved:
    if opened.resumed:
        return saved.ready_to_render(opened.resumed, progress)
    if isinstance(options, LoopOptions):
        solved = replace(solve_loop(opened.source, options, progress), repeat=options.repeat)
    elif isinstance(options, ExtendOptions):
        solved = solve_extend(opened.source, options, progress)
    else:
        assert isinstance(options, EnlargeOptions)
        solved = solve_enlarge(opened.source, options, progress)
    return replace(solved, blend=options.blend)


def _path(value: object, role: str) -> Path:
    try:
        return values.path(value)
    except ValueError as error:
        raise InputError(f"The {role} is {value!r:.60}. {error}") from None
