"""Run a loop job: check, read, solve, write."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np

from videotex.errors import InputError, VideotexError
from videotex.jobs.options import LoopOptions
from videotex.jobs.result import Result
from videotex.jobs.source import as_path, open_source, trim
from videotex.media.clip import Clip
from videotex.media.destination import check_destination
from videotex.media.encodings import choose_encoding, container_for
from videotex.media.proxy import read_proxy
from videotex.media.writer import write_video
from videotex.progress import Progress, silent
from videotex.render.renderer import render
from videotex.seams.costs import Cost
from videotex.synthesis.effort import EFFORTS
from videotex.synthesis.footage import SHORTEST_PERIOD, usable_footage
from videotex.synthesis.scoring import VISIBLE_SCORE
from videotex.synthesis.transition import COST_POWER, Loop, transition_loop


def run_loop(
    source: object, output: object, options: LoopOptions, progress: Progress = silent
) -> Result:
    """Loop `source`, a path or an array, and write it to `output` unless that is None."""
    origin = source if isinstance(source, np.ndarray) else as_path(source, "source")
    path = None if output is None else as_path(output, "output")
    if path is not None:
        container_for(path, options.lossless)
        check_destination(path, [origin] if isinstance(origin, Path) else [], options.overwrite)
    clip = open_source(origin, options)
    encoding = path and choose_encoding(path, clip.format, options.lossless)

    loop, warnings = _solve(clip, options, progress)
    cycle = partial(render, loop.plan, clip, options.blend)
    if path and encoding:
        write_video(
            path,
            cycle,
            len(loop.plan),
            clip.format,
            encoding,
            repeat=options.repeat,
            overwrite=options.overwrite,
            progress=progress,
        )
        warnings += [*clip.notes, *encoding.notes]

    def frames() -> Iterator[np.ndarray]:
        for _ in range(options.repeat):
            yield from map(clip.to_array, cycle())

    video = encoding.video if encoding else clip.format
    return Result(
        output=path,
        method="transition",
        width=video.width,
        height=video.height,
        fps=video.rate,
        frame_count=len(loop.plan) * options.repeat,
        period=len(loop.plan),
        source_frames=loop.source_frames,
        scores={"seam": round(loop.seam_score, 2)},
        warnings=tuple(warnings),
        plan=loop.plan,
        _frames=frames,
    )


def _solve(clip: Clip, options: LoopOptions, progress: Progress) -> tuple[Loop, list[str]]:
    """The loop, and warnings about it."""
    rate, effort = clip.format.rate, EFFORTS[options.quality]
    start, stop = trim(clip, options)
    period = options.duration.frames(rate) if options.duration else None
    if period is not None and period < SHORTEST_PERIOD:
        raise InputError(
            f"duration is {period} frames, but a loop needs at least {SHORTEST_PERIOD}. "
            "Ask for more."
        )
    name = f"the chosen part of {clip.name}" if start or stop else clip.name
    try:
        with read_proxy(clip, start, stop, effort.proxy_pixels, progress) as proxy:
            footage = usable_footage(proxy.thumbnails, rate, period, name)
            loop = transition_loop(proxy, footage, Cost(options.cost, COST_POWER), effort, progress)
    except OSError as error:
        raise VideotexError(
            f"A working copy of {clip.name} could not be kept: {error.strerror}. "
            "Free some space in the temporary folder, or point TMPDIR at another."
        ) from error

    warnings = []
    if footage.frozen:
        warnings.append(f"Almost nothing moves in {name}, so the loop will look like a still.")
    if (longest := max(map(len, footage.stretches))) < len(proxy) / 2:
        warnings.append(
            f"Scene cuts or freezes leave only {longest} of {len(proxy)} frames in a row, which "
            "limits the loop's length. One unbroken shot gives a longer loop."
        )
    if loop.seam_score > VISIBLE_SCORE:
        advice = "Leave out --duration, or pick" if period else "Pick"
        warnings.append(
            "The seam may show as a dissolve: the picture never comes back close to where it was. "
            f"{advice} a part with a still camera and steady light (--start, --end), "
            "or --crop away what drifts."
        )
    return loop, warnings
