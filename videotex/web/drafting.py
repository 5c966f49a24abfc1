"""From a job to a quick, small one that looks like it."""

import math
from dataclasses import replace
from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np

from videotex.jobs.opening import open_source
from videotex.jobs.options.declared import EnlargeOptions, JobOptions, OutputOptions
from videotex.jobs.options.values import Time
from videotex.media.clip import Clip, VideoFormat
from videotex.media.source import Source
from videotex.media.views.framed import Crop, FramedClip
from videotex.media.writing.playable import scale_for
from videotex.web.library import Item
from videotex.web.orders import Order

VIDEO_PIXELS, STILL_PIXELS = 640 * 360, 960 * 540  # in the copy that drafts are made from
LONGEST_SECONDS = 30
SMALLEST_CROP = 120  # pixels a side; with fewer of the copy's, the original is read


def copy_pixels(source: Source) -> int:
    return STILL_PIXELS if source.still else VIDEO_PIXELS


def drafted(order: Order, source: Source) -> tuple[object, OutputOptions, list[str]]:
    """What to read, the options, and notes for the user. `source` is that of the real job."""
    options, video = order.options, source.clip.format
    changes = dict[str, Any](quality="draft", no_audio=True, max_size=None)
    origin: object = order.paths
    if isinstance(options, JobOptions):
        origin, clip, crop = _smallest(order.items[0], source)
        cropped = FramedClip(clip, crop, 1).format
        scale = scale_for(cropped.shape, copy_pixels(source)) if clip is source.original else 1
        changes |= {"crop": crop, "scale": min(scale, video.width / cropped.width)}
        if isinstance(options, EnlargeOptions):
            small = FramedClip(clip, crop, changes["scale"]).format
            ratios = np.divide(small.shape, video.shape)[::-1]
            changes["size"] = tuple(math.ceil(side - 1e-6) for side in options.size * ratios)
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


def _smallest(item: Item, source: Source) -> tuple[Path, Clip, Crop | None]:
    """The small copy if it will do, or else the original, with the crop in its own pixels."""
    for path in item.folder.glob("small.*"):
        copy = open_source(path).original
        crop = source.crop and _moved(source.crop, source.original.format, copy.format)
        if crop is None or min(crop[:2]) >= SMALLEST_CROP:
            return path, copy, crop
    return item.path, source.original, source.crop


def _moved(crop: Crop, whole: VideoFormat, small: VideoFormat) -> Crop:
    """Rounded down to even numbers, which stay inside the frame and suit the encoder."""
    across, down = Fraction(small.width, whole.width), Fraction(small.height, whole.height)
    width, height, x, y = (n * k // 2 * 2 for n, k in zip(crop, (across, down) * 2, strict=True))
    return width, height, x, y
