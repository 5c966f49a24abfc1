"""Write a result to its file, in the form and within the size that are asked for."""

import shutil
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from pathlib import Path
from tempfile import TemporaryDirectory

from videotex.errors import InputError, VideotexError
from videotex.files.whole import TEMPORARY, explained, written_whole
from videotex.jobs.delivery.cadence import Cadence, as_animated, at_rate, in_cells
from videotex.jobs.delivery.outputs import Delivery, Output, result_output
from videotex.jobs.delivery.rate_control import QUALITIES, EncoderRange, EncoderSettings, fitted
from videotex.jobs.delivery.sheet import write_sheet
from videotex.jobs.delivery.still_output import write_picture
from videotex.jobs.delivery.web import web_bytes
from videotex.jobs.options.text import in_bytes
from videotex.media.clip import Frame
from videotex.media.headers.extras import reframed
from videotex.media.views.framed import resized
from videotex.media.views.spooled import SpooledClip
from videotex.media.writing.codecs import WEB_CRFS, for_a_loop
from videotex.media.writing.formats import FileFormat
from videotex.media.writing.sound import Sound, rate_for
from videotex.media.writing.stills import StillFormat
from videotex.media.writing.timing import TICKS
from videotex.media.writing.video import write_video
from videotex.progress import Progress
from videotex.recipes.solved import SolvedJob
from videotex.rendering.sound import plan_sound

MOST_SPOOLED = 10**9  # pixels; a larger result is rendered again for each try
Frames = Callable[[], Iterator[Frame]]


@dataclass(frozen=True)
class Shipped:
    output: Output  # as it was written
    cadence: Cadence
    notes: tuple[str, ...] = ()


def cadence_of(solved: SolvedJob, delivery: Delivery) -> Cadence:
    count, own = len(solved.numbers), solved.source.clip.format.rate
    if delivery.sheet is not None:
        return in_cells(count, own, delivery.sheet[0] * delivery.sheet[1])
    return at_rate(count, own, delivery.rate or own)


def _cadence_in(output: Output, solved: SolvedJob) -> Cadence:
    cadence = cadence_of(solved, output.delivery)
    ticks = TICKS.get(output.how.container) if isinstance(output.how, FileFormat) else None
    return as_animated(cadence, *ticks) if ticks else cadence


def _limit(output: Output, solved: SolvedJob) -> int | None:
    """A page's is for movies alone. An animation would lose too much to meet it."""
    if output.delivery.max_size or not (output.delivery.web and output.encoder in WEB_CRFS):
        return output.delivery.max_size
    return web_bytes(float(len(solved.numbers) * solved.repeat / solved.source.clip.format.rate))


def ship(
    output: Output, solved: SolvedJob, with_sound: bool, overwrite: bool, progress: Progress
) -> Shipped:
    if solved.source.lock and (cropped := reframed(output.video)) != output.video:
        output = result_output(output.path, solved.source, cropped, output.wishes, output.delivery)
    limit = _limit(output, solved)
    if limit is None:
        _write(output, solved, solved.frames, with_sound, overwrite, progress)
        return Shipped(output, _cadence_in(output, solved))
    try:
        with TemporaryDirectory() as folder:
            shipped = _tried(output, limit, Path(folder), solved, with_sound, progress)
            with written_whole(output.path, overwrite) as partial:
                shutil.copyfile(shipped.output.path, partial)
    except OSError as error:
        why = explained(error, TEMPORARY)
        raise VideotexError(f"A trial copy of {output.path} could not be kept: {why}") from error
    return replace(shipped, output=replace(shipped.output, path=output.path))


def _tried(
    output: Output,
    limit: int,
    folder: Path,
    solved: SolvedJob,
    with_sound: bool,
    progress: Progress,
) -> Shipped:
    """The best of several files in `folder`."""
    video, count = solved.rendered.format, len(solved.numbers)
    frames: Frames = solved.frames
    if count * video.width * video.height <= MOST_SPOOLED:
        frames = SpooledClip(solved.rendered, range(count), progress).frames
    outputs: dict[EncoderSettings, Output] = {}

    def size_of(settings: EncoderSettings) -> int:
        path = folder / f"{len(outputs)}{output.path.suffix}"
        outputs[settings] = _with_settings(output, settings, path, solved)

        def counted(_: str, done: int, total: int | None) -> None:
            progress(f"Fitting, try {len(outputs)}", done, total)

        sound = with_sound and settings.sound_bits != 0
        _write(outputs[settings], solved, frames, sound, False, counted)
        return path.stat().st_size

    allowed = _encoder_range(output, solved, with_sound)
    settings, size = fitted(limit, allowed, size_of)
    best = outputs[settings]
    if size > limit and output.delivery.max_size:
        fix = "or make it shorter" if count > 1 else "or write a .webp"
        if output.path.suffix.lower() == ".gif" and count > 1:
            fix = "make it shorter, or write an .mp4, which is far smaller"
        raise InputError(
            f"max_size is {in_bytes(limit)}, and nothing usable fits: at {best.stored.width}x"
            f"{best.stored.height} and low quality {output.path} would still be {in_bytes(size)}. "
            f"Allow more, {fix}."
        )
    losses = _losses(output, best, settings, allowed)
    note = f"To fit {in_bytes(limit)}, {'; '.join(losses)}. The file has {in_bytes(size)}."
    return Shipped(best, _cadence_in(best, solved), (note,) * bool(losses))


def _encoder_range(output: Output, solved: SolvedJob, with_sound: bool) -> EncoderRange:
    qualities, crf, delivery = QUALITIES.get(output.encoder), output.wishes.crf, output.delivery
    if crf is None and output.wishes.web:
        crf = WEB_CRFS.get(output.encoder)
    if qualities is not None and crf is not None:
        qualities = crf, *(max(crf, worse) for worse in qualities[1:])
    if solved.source.still or delivery.sheet:
        return EncoderRange(
            None if output.encoder.lower() == "gif" else qualities, output.video.shape
        )
    assert isinstance(output.how, FileFormat)
    heard = with_sound and output.how.sound and solved.source.original.sound()
    seconds = len(solved.numbers) * solved.repeat / solved.source.clip.format.rate
    rate = None if delivery.rate else output.video.rate
    return EncoderRange(qualities, output.video.shape, rate, float(seconds) * bool(heard))


def _with_settings(
    output: Output, settings: EncoderSettings, path: Path, solved: SolvedJob
) -> Output:
    wishes, (height, width) = output.wishes, settings.shape or output.video.shape
    if settings.quality is not None and output.encoder == "gif":
        wishes = replace(wishes, colours=settings.quality)
    elif settings.quality is not None:
        wishes = replace(wishes, crf=settings.quality)
    lossy = settings != EncoderSettings()
    wishes = replace(wishes, sound_bits=settings.sound_bits or None, lossy_sound=lossy)
    delivery = replace(output.delivery, rate=settings.rate or output.delivery.rate)
    video = replace(output.video, height=height, width=width)
    return result_output(path, solved.source, video, wishes, delivery)


def _losses(
    asked: Output, best: Output, settings: EncoderSettings, allowed: EncoderRange
) -> list[str]:
    losses = []
    if allowed.qualities and settings.quality not in (None, allowed.qualities[0]):
        name = "the colours are" if asked.encoder == "gif" else "the quality is lower: crf is"
        losses.append(f"{name} {settings.quality}, not {allowed.qualities[0]}")
    if settings.rate is not None:
        losses.append(
            f"the rate is {float(settings.rate):.4g} fps, not {float(asked.video.rate):.4g}"
        )
    if settings.shape is not None:
        now, before = (f"{x.stored.width}x{x.stored.height}" for x in (best, asked))
        losses.append(f"the size is {now}, not {before}")
    if settings.sound_bits is not None:
        bits = settings.sound_bits
        losses.append(f"the sound has {bits // 1000} kbit/s" if bits else "the sound is left out")
    elif isinstance(asked.how, FileFormat) and isinstance(best.how, FileFormat):
        losses += ["the sound is Opus, not FLAC"] * bool(
            allowed.sound_seconds and best.how.sound != asked.how.sound
        )
    return losses


def _write(
    output: Output,
    solved: SolvedJob,
    frames: Frames,
    sound: bool,
    overwrite: bool,
    progress: Progress,
) -> None:
    original, cadence = solved.source.original, _cadence_in(output, solved)

    def shown() -> Iterator[Frame]:
        return (resized(frame, output.video) for frame in cadence.shown(frames()))

    if isinstance(output.how, StillFormat):
        write_picture(output.path, next(shown()), original, output.how, overwrite)
    elif output.delivery.sheet is not None:
        write_sheet(output, shown(), original.profile, overwrite, progress)
    else:
        how = replace(output.how, video=replace(output.how.video, rate=cadence.rate))
        if solved.loops:
            how = replace(how, options=for_a_loop(how.options, cadence.count))
        write_video(
            output.path,
            shown,
            cadence.count,
            output.video,
            how,
            repeat=solved.repeat,
            sound=_sound(how, solved, cadence) if sound else None,
            profile=original.profile,
            overwrite=overwrite,
            progress=progress,
        )


def _sound(file_format: FileFormat, solved: SolvedJob, cadence: Cadence) -> Sound | None:
    track = solved.source.original.sound() if file_format.sound else None
    if track is None or file_format.sound is None:
        return None
    solution, count = solved.solution, len(solved.numbers) * solved.repeat
    fps, rate = solved.source.clip.format.rate, rate_for(file_format.sound, track.rate)
    # At another frame rate a cycle is up to half a frame longer or shorter, and so is its sound.
    stretched = int(rate * Fraction(cadence.count, cadence.solved) * fps / cadence.rate)
    used, speed = solution.source_frames, solved.source.treatment.speed
    fps, stretched = fps / speed, round(stretched / speed)  # as a tape would be
    sound = plan_sound(solution.plan, used, count, solved.loops, fps, track, stretched)
    return sound and replace(sound, rate=rate)
