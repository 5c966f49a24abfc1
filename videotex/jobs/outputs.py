"""The files that a job writes: checked before it is solved, and written after."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from videotex.errors import InputError
from videotex.files.sequences import is_pattern
from videotex.files.whole import check_output, written_whole
from videotex.jobs.still_output import still_output, write_picture
from videotex.media.clip import VideoFormat
from videotex.media.reading.stills import FORMATS
from videotex.media.source import Source
from videotex.media.writing.codecs import Wishes, for_a_loop
from videotex.media.writing.formats import FileFormat, choose_format
from videotex.media.writing.sound import Sound, rate_for
from videotex.media.writing.stills import StillFormat, still_format, write_still
from videotex.media.writing.video import write_video
from videotex.progress import Progress
from videotex.recipes.solved import Solved
from videotex.rendering.overlay import busiest_frame, overlay_format, with_seams
from videotex.rendering.sound import plan_sound


@dataclass(frozen=True)
class Output:
    path: Path
    video: VideoFormat  # of the frames that it is given
    stored: VideoFormat
    how: FileFormat | StillFormat
    warnings: tuple[str, ...] = ()


def check_paths(paths: list[Path], inputs: list[Path], overwrite: bool) -> None:
    for path in paths:
        check_output(path, inputs, overwrite)
    if len({path.resolve() for path in paths}) < len(paths):
        raise InputError("Two of the files to write are the same file. Give them different names.")


def result_output(path: Path, source: Source, video: VideoFormat, wishes: Wishes) -> Output:
    if wishes.lossless and wishes.crf is not None:
        raise InputError("crf is given, and so is lossless. Drop one.")
    if not source.still:
        file_format = choose_format(path, video, wishes)
        return Output(path, video, file_format.video, file_format, file_format.warnings)
    return Output(path, video, video, *still_output(path, source.name, video, wishes))


def seams_output(path: Path, source: Source, video: VideoFormat) -> Output:
    """A video's seams may go to a video, or to a still of one frame."""
    drawn, suffix = overlay_format(video), path.suffix.lower()
    if source.still or (suffix in FORMATS and suffix != ".gif" and not is_pattern(path)):
        return Output(path, drawn, drawn, still_format(path, video.shape))
    file_format = choose_format(path, drawn)
    return Output(path, drawn, file_format.video, file_format)


def write_result(
    output: Output, solved: Solved, with_sound: bool, overwrite: bool, progress: Progress
) -> None:
    original = solved.source.original
    if isinstance(output.how, StillFormat):
        (frame,) = solved.frames()
        write_picture(output.path, frame, original, output.how, overwrite)
        return
    file_format = output.how
    if solved.loops:
        file_format = replace(
            file_format, options=for_a_loop(file_format.options, len(solved.numbers))
        )
    write_video(
        output.path,
        solved.frames,
        len(solved.numbers),
        output.video,
        file_format,
        repeat=solved.repeat,
        sound=_sound(output.how, solved) if with_sound else None,
        profile=original.profile,
        overwrite=overwrite,
        progress=progress,
    )


def write_seams(
    output: Output, solved: Solved, video: VideoFormat, overwrite: bool, progress: Progress
) -> None:
    plan, numbers = solved.solution.plan, solved.numbers
    if isinstance(output.how, StillFormat):
        busiest = busiest_frame(plan)
        numbers = range(busiest, busiest + 1)
        (frame,) = with_seams(plan, numbers, solved.frames(numbers), video)
        with written_whole(output.path, overwrite) as partial:
            write_still(partial, np.dstack(frame), output.how)
        return
    write_video(
        output.path,
        lambda: with_seams(plan, numbers, solved.frames(), video),
        len(numbers),
        output.video,
        output.how,
        overwrite=overwrite,
        progress=lambda _, done, total: progress("Drawing seams", done, total),
    )


def _sound(file_format: FileFormat, solved: Solved) -> Sound | None:
    track = solved.source.original.sound() if file_format.sound else None
    if track is None or file_format.sound is None:
        return None
    solution, count = solved.solution, len(solved.numbers) * solved.repeat
    fps, rate = file_format.video.rate, rate_for(file_format.sound, track.rate)
    return plan_sound(solution.plan, solution.source_frames, count, solved.loops, fps, track, rate)
