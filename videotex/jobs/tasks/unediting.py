"""Undo an editor's work on a source: black bars, repeated frames and fades.

Bars and repeats change the result's format, so they are found on opening. Fades need every frame.
"""

from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise

import cv2
import numpy as np

from videotex.analysis.edits.bars import find_picture
from videotex.analysis.edits.fades import Fade, find_fades
from videotex.analysis.edits.repeats import find_cadence
from videotex.analysis.footage import FEWEST_FRAMES, SHORTEST_PERIOD, SHORTEST_WINDOW
from videotex.analysis.shots import moving_stretches, shots
from videotex.errors import InputError
from videotex.jobs.checks.limits import SMALLEST_SOURCE, check_source
from videotex.jobs.options.declared import ClipOptions, EnlargeOptions, LoopOptions, PanoramaOptions
from videotex.jobs.options.values import Time
from videotex.media.clip import VideoFormat
from videotex.media.proxy import THUMBNAIL_PIXELS, fit
from videotex.media.source import Source
from videotex.media.views.barred import Bars, within
from videotex.media.views.framed import Crop, shrink
from videotex.media.views.pictures import Cadence, Pictures
from videotex.progress import Progress

MOST_NAMED = 4  # fades, in a note


def as_filmed(
    source: Source, masks: Mapping[str, np.ndarray], options: ClipOptions
) -> tuple[Source, Mapping[str, np.ndarray]]:
    """Each picture once, with no bars round it; and the `masks` over that."""
    try:
        check_source(source)
    except InputError:  # too long to look through, and refused with the other limits
        return source, masks
    edited, video = source.original, source.original.format
    grows = source.still or isinstance(options, EnlargeOptions | PanoramaOptions)
    inside = _inside_bars(source, masks.get("remove"), grows)
    crop = within(source.crop, inside, video) if inside and source.crop else source.crop
    pictures = Pictures(edited, None, inside) if inside else edited
    seen = replace(source, original=pictures, crop=crop, mask=None)
    cadence, notes = find_cadence(seen), []
    if cadence and not _suffices(cadence, source, options):
        cadence = None
        notes.append("Frames are repeated, and stay so: there are too few pictures for this job.")
    if not inside and not cadence:
        return replace(source, edits=tuple(notes)), masks

    bars, mask = None, source.mask
    if cadence:
        seen = seen.picked(Pictures(edited, cadence, inside))
    if inside:
        mask = None if mask is None else _cut_out(mask, inside, video)
        masks = {name: _cut_out(one, inside, video) for name, one in masks.items()}
        masks = {name: one for name, one in masks.items() if one.any()}
        if (crop or inside)[:2] != (source.crop or video.shape[::-1])[:2]:
            assert isinstance(seen.original, Pictures)
            bars = None if grows else Bars(seen.original, source.crop, source.scale)
            notes.append(_bars_in_words(inside, video, grows))
    return replace(seen, mask=mask, bars=bars, edits=tuple(notes)), masks


def _inside_bars(source: Source, removed: np.ndarray | None, clean: bool) -> Crop | None:
    """None too if the job is about the bars themselves, and has next to none of the picture."""
    clip, video = source.original, source.original.format
    frames = range(clip.expected_frames)[source.start : source.stop]
    inside = find_picture(clip, frames, clean, removed)
    if inside is None:
        return None
    width, height, x, y = within(source.crop, inside, video)
    if min(width, height) * min(source.scale, 1) < SMALLEST_SOURCE:
        return None
    if source.mask is not None:
        painted = _cut_out(source.mask, inside, video)[y : y + height, x : x + width]
        return inside if painted.any() else None
    return inside


def _cut_out(mask: np.ndarray, inside: Crop, video: VideoFormat) -> np.ndarray:
    width, height, x, y = inside
    plane = cv2.resize(mask.astype(np.uint8) * 255, video.shape[::-1], interpolation=cv2.INTER_AREA)
    return plane[y : y + height, x : x + width] > 127


def _bars_in_words(inside: Crop, video: VideoFormat, grows: bool) -> str:
    width, height, x, y = inside
    sides = ["above and below"] * (height < video.height)
    sides += ["left and right"] * (width < video.width)
    fate = "left out, and the picture is grown" if grows else "kept, and otherwise ignored"
    return f"Black bars {', '.join(sides)} of the picture ({width}x{height}+{x}+{y}) are {fate}."


def _suffices(cadence: Cadence, source: Source, options: ClipOptions) -> bool:
    rate = source.original.format.rate * cadence.share
    duration: Time | None = getattr(options, "duration", None)
    if duration and duration.frames(rate) < SHORTEST_PERIOD:
        return False
    stop = source.stop or source.original.expected_frames
    return cadence.picture_at(stop) - cadence.picture_at(source.start) >= _needed(options, rate)


def _needed(options: ClipOptions, rate: Fraction) -> int:
    """The fewest frames in a row with which a job is not refused."""
    needed = 0
    if isinstance(options, LoopOptions) and options.duration:
        period = options.duration.frames(rate)
        needed = {"transition": period + SHORTEST_WINDOW, "bounce": period // 2 + 2}.get(
            options.method, 0
        )
    elif isinstance(options, EnlargeOptions) and options.duration:
        needed = options.duration.frames(rate) * (options.keep != "none" and not options.loop)
    return max(needed, FEWEST_FRAMES)


def fades_of(source: Source, progress: Progress) -> list[Fade]:
    """Counted from the first frame that is used."""
    if source.still:
        return []
    proxy = source.proxy(progress)
    if len(proxy) < FEWEST_FRAMES:
        return []
    lumas = proxy.thumbnails[..., 0]
    if proxy.focus is not None:  # a fade is of the whole frame
        shape, whole = fit(proxy.shape, THUMBNAIL_PIXELS // 4), replace(proxy, focus=None)
        lumas = np.stack([shrink(frame, shape)[..., 0] for frame in whole.each(0, len(proxy))])
    return find_fades(lumas, source.clip.format)


def between_fades(
    source: Source, options: ClipOptions, progress: Progress
) -> tuple[Source, list[str]]:
    """The best part that has no fade, and any warning."""
    fades = fades_of(source, progress)
    if not fades:
        return source, []
    proxy, rate = source.proxy(progress), source.clip.format.rate

    def seconds(frames: range) -> str:
        start, stop = (
            float((proxy.first + n) / rate * source.treatment.speed)
            for n in (frames.start, frames.stop)
        )
        return f"{start:.1f} to {stop:.1f} s"

    def usable(part: range) -> tuple[int, int]:
        frames = proxy.thumbnails[part.start : part.stop]
        return max(map(len, moving_stretches(frames, shots(frames))), default=0), len(part)

    gaps = pairwise([range(0), *(fade.frames for fade in fades), range(len(proxy), len(proxy))])
    parts = [range(before.stop, after.start) for before, after in gaps]
    parts = [part for part in parts if len(part) >= _needed(options, rate)]
    named = [seconds(fade.frames) for fade in fades[:MOST_NAMED]]
    named += [f"and {len(fades) - MOST_NAMED} more"] * (len(fades) > MOST_NAMED)
    colours = " and ".join(sorted({fade.colour for fade in fades}))
    what = f"Fades from or to {colours} ({', '.join(named)})"
    if not parts:
        return source, [
            f"{what} are kept, as too little of {source.name} is free of them. "
            "Ask for a shorter --duration, or use more footage."
        ]
    part = max(parts, key=usable) if len(parts) > 1 else parts[0]
    note = f"{what} are left out, and the part from {seconds(part)} is used."
    start, stop = proxy.first + part.start, proxy.first + part.stop
    return replace(source, start=start, stop=stop, edits=(*source.edits, note)), []
