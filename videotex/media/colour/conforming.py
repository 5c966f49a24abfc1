"""From rendered frames to what an output can hold."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import av
import numpy as np
from av.video.reformatter import VideoReformatter

from videotex.media.clip import SRGB, Frame, VideoFormat
from videotex.media.colour.alpha import flattened
from videotex.media.colour.floats import as_integers, integer_format
from videotex.media.colour.pixels import convert, from_planes, tagged, to_rgb
from videotex.media.colour.tone import needs_mapping, to_standard
from videotex.parallel import in_parallel


def conformed(
    frames: Iterable[Frame], video: VideoFormat, stored: VideoFormat, pixel_format: str
) -> Iterator[av.VideoFrame]:
    """Frames of `video` in the size, colours and alpha of `stored`."""

    def toned(frame: Frame) -> tuple[Frame, VideoFormat]:
        planes, now = as_integers(frame, video)
        if now.alpha and not stored.alpha:
            planes, now = flattened(planes, now), replace(now, alpha=False)
        if not maps:
            return planes, now
        picture = displayed(planes, now)
        now = replace(now, layout="rgb", depth=8 * picture.itemsize, colour=SRGB)
        return tuple(np.moveaxis(picture, -1, 0)), now

    scaler = VideoReformatter()
    maps = needs_mapping(integer_format(video).colour) and not needs_mapping(stored.colour)
    for planes, now in (in_parallel if maps else map)(toned, frames):
        if stored.pixel_aspect == now.pixel_aspect:  # so any change of size is a crop
            now = replace(now, width=stored.width, height=stored.height)
        frame = from_planes(planes, now)
        same = (frame.format.name, frame.width) == (pixel_format, stored.width)
        own = now.colour.range, now.colour.matrix
        if not same or (now.layout != "rgb" and own != (stored.colour.range, stored.colour.matrix)):
            frame = convert(frame, stored, scaler, pixel_format)
        yield tagged(frame, stored.colour)  # some encoders go by the frame's tags


def displayed(
    planes: Frame, video: VideoFormat, scaler: VideoReformatter | None = None
) -> np.ndarray:
    """(y, x, channel) RGB or RGBA, for an ordinary screen."""
    planes, video = as_integers(planes, video)
    picture = to_rgb(planes, video, scaler)
    if needs_mapping(video.colour):
        picture[..., :3] = to_standard(picture[..., :3], video.colour)
    return picture


def preview(planes: Frame, video: VideoFormat) -> np.ndarray:
    """(y, x, 3) RGB of 8 bits, over black."""
    planes, video = as_integers(planes, video)
    if video.alpha:
        planes, video = flattened(planes, video), replace(video, alpha=False)
    picture = displayed(planes, video)
    return picture if picture.dtype == np.uint8 else (picture >> 8).astype(np.uint8)
