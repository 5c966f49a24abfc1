"""The files that a job writes: all is checked before it is solved."""

import math
from dataclasses import dataclass, replace
from fractions import Fraction
from pathlib import Path

import numpy as np

from videotex.errors import InputError
from videotex.files.sequences import is_pattern
from videotex.files.whole import check_output, written_whole
from videotex.jobs.checks.limits import LARGEST_STILL
from videotex.jobs.delivery.rate_control import QUALITIES
from videotex.jobs.delivery.still_output import still_output
from videotex.jobs.options.declared import OutputOptions
from videotex.media.clip import VideoFormat
from videotex.media.source import Source
from videotex.media.writing.codecs import Wishes
from videotex.media.writing.formats import FileFormat, choose_format
from videotex.media.writing.stills import FORMATS, StillFormat, still_format, write_still
from videotex.media.writing.video import write_video
from videotex.progress import Progress
from videotex.recipes.solved import SolvedJob
from videotex.rendering.overlay import busiest_frame, overlay_format

FASTEST = 60  # Past so many frames a second, what is sped up or is for the web leaves some out.


@dataclass(frozen=True)
class Delivery:
    """The form in which a result is to be shipped."""

    max_size: int | None = None  # bytes
    rate: Fraction | None = None
    sheet: tuple[int, int] | None = None  # columns and rows
    web: bool = False  # with no `max_size`, it is held to what suits a page


@dataclass(frozen=True)
class Output:
    path: Path
    video: VideoFormat  # of the frames that it is given
    stored: VideoFormat
    how: FileFormat | StillFormat
    warnings: tuple[str, ...] = ()
    wishes: Wishes = Wishes()
    delivery: Delivery = Delivery()

    @property
    def encoder(self) -> str:
        return self.how.name if isinstance(self.how, StillFormat) else self.how.encoder


def check_paths(paths: list[Path], inputs: list[Path], overwrite: bool) -> None:
    for path in paths:
        check_output(path, inputs, overwrite)
    if len({path.resolve() for path in paths}) < len(paths):
        raise InputError("Two of the files to write are the same file. Give them different names.")


def delivery_of(options: OutputOptions, source: Source, path: Path | None) -> Delivery:
    if source.still and (name := "sheet" if options.sheet else options.output_fps and "output_fps"):
        raise InputError(f"{name} is for video, and {source.name} is a still. Leave it out.")
    if options.sheet and options.output_fps:
        raise InputError("output_fps is given, but a sheet's cells decide its rate. Drop one.")
    if options.sheet and (getattr(options, "repeat", None) or 1) > 1:
        raise InputError("repeat is given, but a sheet holds one cycle. Drop one.")
    if options.max_size and options.lossless:
        raise InputError("max_size is given, but lossless may give nothing up. Drop one.")
    if options.max_size and path is None:
        raise InputError("max_size is given, but no output. Name a file to write.")
    rate, own = options.output_fps, source.clip.format.rate
    sped = source.treatment.speed != 1
    if not (rate or options.sheet or source.still) and own > FASTEST and (sped or options.web):
        rate = own / math.ceil(own / FASTEST)
    budgeted = options.web and not (options.lossless or options.crf is not None)
    return Delivery(options.max_size, rate, options.sheet, budgeted)


def result_output(
    path: Path, source: Source, video: VideoFormat, wishes: Wishes, delivery: Delivery
) -> Output:
    if wishes.lossless and wishes.crf is not None:
        raise InputError("crf is given, and so is lossless. Drop one.")
    video = replace(video, rate=delivery.rate or video.rate)
    how: FileFormat | StillFormat
    if source.still:
        stored, (how, warnings) = video, still_output(path, source.original, video, wishes)
    elif delivery.sheet:
        how, stored = _sheet_format(path, source, video, wishes, *delivery.sheet)
        warnings = how.warnings
    else:
        how = choose_format(path, video, wishes, source.original)
        stored, warnings = how.video, how.warnings
    output = Output(path, video, stored, how, warnings, wishes, delivery)
    if delivery.max_size and (is_pattern(path) or output.encoder not in (*QUALITIES, "GIF")):
        kinds = (
            ".webp, .avif or .jpg"
            if source.still or delivery.sheet
            else ".gif, .webp, .avif, .mp4 or .webm"
        )
        raise InputError(
            f"max_size is given, but {path} has no quality to give up. Write a {kinds}."
        )
    return output


def _sheet_format(
    path: Path, source: Source, video: VideoFormat, wishes: Wishes, columns: int, rows: int
) -> tuple[FileFormat, VideoFormat]:
    """That of a cell, and the whole sheet."""
    if is_pattern(path) or path.suffix.lower() not in FORMATS:
        raise InputError(f"sheet is given, but {path} is not one still. Write a .png or a .webp.")
    how = choose_format(path, video, wishes, source.original, stills=True)
    stored = replace(how.video, width=columns * how.video.width, height=rows * how.video.height)
    side, pixels, _ = LARGEST_STILL
    if max(stored.shape) > side or stored.width * stored.height > pixels:
        raise InputError(
            f"sheet is {columns}x{rows}, which makes {stored.width}x{stored.height}, past the "
            f"limit of {side} pixels a side and {pixels / 1e6:.0f} megapixels. Give fewer cells, "
            "or a smaller --scale."
        )
    still_format(path, stored.shape)  # which has limits of its own
    return how, stored


def seams_output(path: Path, source: Source, video: VideoFormat) -> Output:
    """A video's seams may go to a video, or to a still of one frame."""
    drawn, suffix = overlay_format(video), path.suffix.lower()
    if source.still or (suffix in FORMATS and suffix != ".gif" and not is_pattern(path)):
        return Output(path, drawn, drawn, still_format(path, video.shape))
    file_format = choose_format(path, drawn)
    return Output(path, drawn, file_format.video, file_format)


def write_seams(output: Output, solved: SolvedJob, overwrite: bool, progress: Progress) -> None:
    plan, numbers = solved.solution.plan, solved.numbers
    if isinstance(output.how, StillFormat):
        busiest = busiest_frame(plan)
        numbers = range(busiest, busiest + 1)
        (frame,) = solved.seamed(numbers)
        with written_whole(output.path, overwrite) as partial:
            write_still(partial, np.dstack(frame), output.how)
        return
    write_video(
        output.path,
        lambda: solved.seamed(numbers),
        len(numbers),
        output.video,
        output.how,
        overwrite=overwrite,
        progress=lambda _, done, total: progress("Drawing seams", done, total),
    )
