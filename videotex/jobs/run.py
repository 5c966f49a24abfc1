"""Run one job: check, solve, write."""

import time
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import cast

import numpy as np
from threadpoolctl import threadpool_limits

from videotex.errors import VideotexError
from videotex.jobs import outputs, saved, values
from videotex.jobs.enlarge import solve_enlarge
from videotex.jobs.extend import solve_extend
from videotex.jobs.files import read_files, written_files
from videotex.jobs.limits import check_length
from videotex.jobs.loop import solve_loop
from videotex.jobs.masking import frozen_outside
from videotex.jobs.merge import solve_merge
from videotex.jobs.options import (
    EnlargeOptions,
    ExtendOptions,
    JobOptions,
    LoopOptions,
    MergeOptions,
    OutputOptions,
    SolveOptions,
)
from videotex.jobs.prepare import Opened, Prepared, open_job, prepare
from videotex.jobs.reporting import report_on
from videotex.jobs.result import Result
from videotex.jobs.solved import Solved
from videotex.jobs.source import Source
from videotex.jobs.steadying import steadied
from videotex.progress import Progress, silent


def run_job(
    origin: object,
    destination: object,
    options: OutputOptions,
    progress: Progress = silent,
    plan_home: Path | None = None,
) -> Result:
    """Do what `options` describe to a path or an array, or merge a list of them. `destination`
    is a path, or None.

    `plan_home` is the folder that a saved plan will be moved to, if it is to be moved.
    """
    began = time.perf_counter()
    several = isinstance(options, MergeOptions) and isinstance(origin, list | tuple)
    origins = [
        one if isinstance(one, np.ndarray) else values.role_path(one, "source")
        for one in (cast(Sequence[object], origin) if several else [origin])
    ]
    path = None if destination is None else values.role_path(destination, "output")
    opened = open_job(origins, options)
    inputs = [
        file for file in (*origins, *opened.files, *read_files(options)) if isinstance(file, Path)
    ]
    outputs.check_paths(written_files(path, options), inputs, options.overwrite)
    source, prepared = opened.source, prepare(opened, path, options)
    options, notes = _even_tile(options, prepared)
    if notes:
        prepared = prepare(opened, path, options)

    try:
        # One BLAS thread, because its rounding, and so the plan, may change with their number.
        with threadpool_limits(1, "blas"):
            source, solved = _solve(opened, options, progress)
    except OSError as error:
        raise VideotexError(
            f"A working copy of {source.clip.name} could not be kept: {error.strerror}. "
            "Free some space in the temporary folder, or point TMPDIR at another."
        ) from error
    solved_at = time.perf_counter()

    check_length(len(solved.numbers) * solved.repeat, source.clip.format.rate, "repeat")
    output = prepared.output
    stored = output.stored if output else prepared.video
    if output:
        outputs.write_result(output, solved, source, options, progress)
    if prepared.seams:
        outputs.write_seams(prepared.seams, solved, prepared.video, options, progress)
    if isinstance(options, SolveOptions) and options.plan:
        saved.save(options.plan, plan_home or options.plan.parent, origins, source, solved, options)

    def frames() -> Iterator[np.ndarray]:
        for _ in range(solved.repeat):
            yield from map(source.original.to_array, solved.frames())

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
        notes=(*source.notes, *solved.notes),
        warnings=(
            *source.original.warnings,
            *solved.warnings,
            *notes,
            *(output.warnings if output else ()),
        ),
        plan=solved.solution.plan,
        _frames=frames,
    )
    if options.report:
        report_on(options.report, result, source, solved, options)
    return result


def _even_tile(options: OutputOptions, prepared: Prepared) -> tuple[OutputOptions, list[str]]:
    """A tile that lost a row to the encoder would not join, so it is made one larger."""
    if not (isinstance(options, EnlargeOptions) and options.tile and prepared.output):
        return options, []
    video, stored = prepared.video, prepared.output.stored
    if stored.shape == video.shape or stored.pixel_aspect != video.pixel_aspect:
        return options, []
    width, height = (side + side % 2 for side in options.size)
    warning = f"This codec needs an even size, so the tile is {width}x{height}."
    return replace(options, size=(width, height)), [warning]


def _solve(opened: Opened, options: OutputOptions, progress: Progress) -> tuple[Source, Solved]:
    """The source as the plan sees it, and the plan."""
    if opened.resumed:
        return opened.source, saved.ready_to_render(opened.resumed, progress)
    assert isinstance(options, SolveOptions)
    if isinstance(options, MergeOptions):
        source, solved = opened.source, solve_merge(opened.source, options, progress)
    else:
        assert isinstance(options, JobOptions)
        source, solved = _solve_alone(steadied(opened.source, options, progress), options, progress)
    warnings = [*source.warnings, *solved.warnings]
    # A copy, which does not keep the proxy alive.
    draft = options.quality == "draft"
    return replace(source), replace(solved, blend=options.blend, warnings=warnings, draft=draft)


def _solve_alone(source: Source, options: JobOptions, progress: Progress) -> tuple[Source, Solved]:
    if isinstance(options, LoopOptions):
        source, solved = solve_loop(source, options, progress)
        solved = replace(solved, repeat=options.repeat)
    elif isinstance(options, ExtendOptions):
        solved = solve_extend(source, options, progress)
    else:
        assert isinstance(options, EnlargeOptions)
        solved = solve_enlarge(source, options, progress)
    if source.mask is not None:
        solved = frozen_outside(solved, source, source.proxy(options, progress))
    return source, solved
