"""From a job to a quick, small one that looks like it."""

import math
from dataclasses import replace
from fractions import Fraction
from pathlib import Path
from typing import Any

from videotex.jobs.checks.prepare import open_job
from videotex.jobs.inputs.opening import open_source, wants_motion
from videotex.jobs.options.declared import ClipOptions, EnlargeOptions, OutputOptions
from videotex.jobs.options.values import Time
from videotex.media.clip import VideoFormat
from videotex.media.source import Source
from videotex.media.views.framed import Crop, FramedClip
from videotex.media.writing.playable import scale_for
from videotex.web.job_spec import JobSpec
from videotex.web.library import SourceFile

VIDEO_PIXELS, STILL_PIXELS = 640 * 360, 960 * 540  # in the copy that drafts are made from
LONGEST_SECONDS = 30
SMALLEST_CROP = 120  # pixels a side; with fewer of the copy's, the original is read


def copy_pixels(source: Source) -> int:
    return STILL_PIXELS if source.still else VIDEO_PIXELS


def drafted(spec: JobSpec, source: Source) -> tuple[object, OutputOptions, list[str]]:
    """What to read, the options, and notes for the user. `source` is that of the real job."""
    options, video = spec.options, source.clip.format
    changes = dict[str, Any](quality="draft", no_audio=True, max_size=None)
    origin: object = spec.paths
    if isinstance(options, ClipOptions):
        origin, changes["crop"], changes["scale"] = _smallest(spec.items[0], options)
        if isinstance(options, EnlargeOptions):
            # Both without their black bars, as those are not grown.
            small = open_job([origin], replace(options, **changes)).source.clip.format
            sides = zip(options.size, small.shape[::-1], video.shape[::-1], strict=True)
            changes["size"] = tuple(math.ceil(Fraction(n * now, was)) for n, now, was in sides)
    else:
        changes["scale"] = scale_for(source.original.format.shape, VIDEO_PIXELS)
    if hasattr(options, "repeat"):
        changes["repeat"] = 1

    most = max(round(LONGEST_SECONDS * video.rate), 2 * source.clip.expected_frames)
    duration: Time | None = getattr(options, "duration", None)
    notes = []
    if duration is not None and duration.frames(video.rate) > most:
        changes["duration"] = Time(Fraction(most), in_frames=True)
        notes.append("The draft is shorter than the result will be.")
    return origin, replace(options, **changes), notes


def _smallest(item: SourceFile, options: ClipOptions) -> tuple[Path, Crop | None, float]:
    """The small copy if it will do, or else the original; and the crop and the scale for that."""
    source = open_source(item.path, moving=wants_motion(options))
    cropped = FramedClip(source.original, options.crop, 1).format
    for path in item.folder.glob("small.png" if source.still else "small.mp4"):
        copy = open_source(path).original
        crop = options.crop and _moved(options.crop, source.original.format, copy.format)
        if crop is None or min(crop[:2]) >= SMALLEST_CROP:
            width = crop[0] if crop else copy.format.width
            return path, crop, min(options.scale * cropped.width / width, 1)
    scale = scale_for(cropped.shape, copy_pixels(source))
    return item.path, options.crop, min(scale, options.scale)


def _moved(crop: Crop, whole: VideoFormat, small: VideoFormat) -> Crop:
    """Rounded down to even numbers, which stay inside the frame and suit the encoder."""
    across, down = Fraction(small.width, whole.width), Fraction(small.height, whole.height)
    width, height, x, y = (n * k // 2 * 2 for n, k in zip(crop, (across, down) * 2, strict=True))
    return width, height, x, y
