"""The files that a job writes: checked before it is solved, and written after."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from videotex.destination import check_destination
from videotex.errors import InputError
from videotex.jobs.options import OutputOptions
from videotex.jobs.solved import Solved
from videotex.jobs.source import Source
from videotex.media.clip import VideoFormat
from videotex.media.encodings import CONTAINERS, Encoding, choose_encoding
from videotex.media.stills import FORMATS, still_format, write_still
from videotex.media.writer import write_video
from videotex.progress import Progress
from videotex.rendering.overlay import busiest_frame, overlay_format, with_seams


@dataclass(frozen=True)
class Output:
    path: Path
    video: VideoFormat  # of the frames that it is given
    encoding: Encoding | None  # None for a still


def check_paths(paths: list[Path], inputs: list[Path], overwrite: bool) -> None:
    for path in paths:
        check_destination(path, inputs, overwrite)
    if len({path.resolve() for path in paths}) < len(paths):
        raise InputError("Two of the files to write are the same file. Give them different names.")


def result_output(path: Path, source: Source, video: VideoFormat, lossless: bool) -> Output:
    if source.still:
        still_format(path, video.shape, lossless)
        return Output(path, video, None)
    return Output(path, video, choose_encoding(path, video, lossless))


def seams_output(path: Path, source: Source, video: VideoFormat) -> Output:
    """A video's seams may go to a video, or to a still of one frame."""
    suffix = path.suffix.lower()
    if suffix in FORMATS and suffix not in CONTAINERS:
        still_format(path, video.shape, lossless=False)
        return Output(path, overlay_format(video), None)
    return result_output(path, source, overlay_format(video), lossless=False)


def write_result(
    output: Output,
    solved: Solved,
    source: Source,
    options: OutputOptions,
    progress: Progress,
) -> None:
    if output.encoding is None:
        (frame,) = solved.frames()
        picture = source.clip.to_array(frame).squeeze()
        if picture.dtype.kind == "f":
            picture = np.rint(picture.astype(np.float32) * 65535).astype(np.uint16)
        write_still(output.path, picture, source.profile, options.lossless, options.overwrite)
        return
    write_video(
        output.path,
        solved.frames,
        len(solved.numbers),
        output.video,
        output.encoding,
        repeat=solved.repeat,
        overwrite=options.overwrite,
        progress=progress,
    )


def write_seams(
    output: Output, solved: Solved, video: VideoFormat, options: OutputOptions, progress: Progress
) -> None:
    plan, numbers = solved.solution.plan, solved.numbers
    if output.encoding is None:
        busiest = busiest_frame(plan)
        numbers = range(busiest, busiest + 1)
        (frame,) = with_seams(plan, numbers, solved.frames(numbers), video)
        write_still(output.path, np.dstack(frame), None, False, options.overwrite)
        return
    write_video(
        output.path,
        lambda: with_seams(plan, numbers, solved.frames(), video),
        len(numbers),
        output.video,
        output.encoding,
        overwrite=options.overwrite,
        progress=lambda _, done, total: progress("Drawing seams", done, total),
    )
