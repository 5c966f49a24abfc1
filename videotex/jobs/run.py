"""Run one job: check, solve, write."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from videotex.errors import InputError, VideotexError
from videotex.jobs import outputs, values
from videotex.jobs.enlarge import solve_enlarge
from videotex.jobs.extend import solve_extend
from videotex.jobs.limits import check_request
from videotex.jobs.loop import solve_loop
from videotex.jobs.options import EnlargeOptions, ExtendOptions, LoopOptions, PatchOptions
from videotex.jobs.result import Result
from videotex.jobs.solved import Solved
from videotex.jobs.source import Source, open_source
from videotex.progress import Progress, silent


def run_job(
    origin: object, destination: object, options: PatchOptions, progress: Progress = silent
) -> Result:
    """Do what `options` describe to a path or an array. `destination` is a path, or None."""
    origin = origin if isinstance(origin, np.ndarray) else _path(origin, "source")
    path = None if destination is None else _path(destination, "output")
    inputs = [origin] if isinstance(origin, Path) else []
    outputs.check_paths([p for p in (path, options.seams) if p], inputs, options.overwrite)
    source = open_source(origin, options)
    check_request(source, options)
    video = source.clip.format
    if isinstance(options, EnlargeOptions):
        video = replace(video, width=options.size[0], height=options.size[1])
    output = path and outputs.result_output(path, source, video, options.lossless)
    seams = options.seams and outputs.seams_output(options.seams, source, video)

    solved = _solve(source, options, progress)
    repeat = options.repeat if isinstance(options, LoopOptions) else 1
    warnings = list(solved.warnings)
    if output:
        outputs.write_result(output, solved, source, options, repeat, progress)
        warnings += [*source.clip.notes, *(output.encoding.notes if output.encoding else ())]
    if seams:
        outputs.write_seams(seams, solved, video, options, progress)

    def frames() -> Iterator[np.ndarray]:
        for _ in range(repeat):
            yield from map(source.clip.to_array, solved.frames(options.blend))

    stored = output.encoding.video if output and output.encoding else video
    scores = {"seam": solved.solution.seam_score, **solved.scores}
    return Result(
        output=path,
        method=solved.method,
        reason=solved.reason,
        width=stored.width,
        height=stored.height,
        fps=None if source.still else video.rate,
        frame_count=len(solved.numbers) * repeat,
        period=len(solved.numbers) if solved.loops else None,
        source_frames=solved.solution.source_frames,
        scores={name: round(score, 2) for name, score in scores.items()},
        warnings=tuple(warnings),
        plan=solved.solution.plan,
        _frames=frames,
    )


def _solve(source: Source, options: PatchOptions, progress: Progress) -> Solved:
    try:
        if isinstance(options, LoopOptions):
            return solve_loop(source, options, progress)
        if isinstance(options, ExtendOptions):
            return solve_extend(source, options, progress)
        assert isinstance(options, EnlargeOptions)
        return solve_enlarge(source, options, progress)
    except OSError as error:
        raise VideotexError(
            f"A working copy of {source.clip.name} could not be kept: {error.strerror}. "
            "Free some space in the temporary folder, or point TMPDIR at another."
        ) from error


def _path(value: object, role: str) -> Path:
    try:
        return values.path(value)
    except ValueError as error:
        raise InputError(f"The {role} is {value!r:.60}. {error}") from None
