"""The crop and the scale that a job's options ask of a frame."""

import math
from fractions import Fraction

from videotex.errors import InputError
from videotex.jobs.delivery.web import web_scale
from videotex.jobs.options.declared import ClipOptions, TimelineOptions
from videotex.media.clip import VideoFormat
from videotex.media.views.framed import SMALLEST_SIDE, Crop, even

LARGEST_SCALE = 4  # A frame grows to at most this many times its width.


def crop_of(options: ClipOptions, video: VideoFormat) -> Crop | None:
    """A shape takes the middle of the frame, in even pixels."""
    if not isinstance(options.crop, Fraction):
        return options.crop
    shape = options.crop / video.pixel_aspect
    wanted = video.height * shape, video.width / shape
    width, height = (
        min(even(want), have) for want, have in zip(wanted, video.shape[::-1], strict=True)
    )
    return width, height, (video.width - width) // 2, (video.height - height) // 2


def scale_of(options: ClipOptions, video: VideoFormat) -> float:
    """A loop for the web is made at the size that it will have."""
    if options.scale != 1 or not isinstance(options, TimelineOptions):
        return options.scale
    sides = (crop_of(options, video) or video.shape[::-1])[:2]
    if options.size is None:
        return web_scale(*sides) if options.web else 1
    room = [side - side % 2 for side in options.size]
    least, most = sorted(want / have for want, have in zip(room, sides, strict=True))
    if least > LARGEST_SCALE or least * min(sides) < SMALLEST_SIDE:
        fix = "less, or use enlarge" if least > 1 else "more"
        raise InputError(
            "size is {}x{}, but the picture is {}x{}".format(*options.size, *sides)
            + f", and cannot be scaled so far. Ask for {fix}."
        )

    def pixels(scale: float) -> int:
        """Sides are rounded to even numbers, so a little more may fill the frame and still fit."""
        scaled = [even(side * scale) for side in sides]
        return math.prod(scaled) * all(n <= m for n, m in zip(scaled, room, strict=True))

    return max((least, (least + most) / 2), key=pixels)
