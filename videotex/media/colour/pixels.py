"""Between FFmpeg's frames and our planes."""

from dataclasses import replace

import av
import numpy as np
from av.video.reformatter import Colorspace, Interpolation, VideoReformatter

from videotex.media.clip import (
    BT709,
    MATRIX_RGB,
    RANGE_FULL,
    UNSPECIFIED,
    Colour,
    Frame,
    Layout,
    VideoFormat,
)
from videotex.media.colour.floats import as_integers
from videotex.media.colour.tags import BT601
from videotex.parallel import thread_limit

DEPTHS = (8, 10, 12, 16)
GBR = (2, 0, 1, 3)  # where FFmpeg keeps the R, G, B and alpha planes
RESERVED = (0, 3)  # as tags of a YUV picture, these mean nothing
MATRICES = {BT709: Colorspace.ITU709, BT601: Colorspace.ITU601}  # that outputs are converted to
CAREFUL = Interpolation.BICUBIC | Interpolation.ACCURATE_RND | Interpolation.FULL_CHR_H_INT


def pixel_format(layout: Layout, depth: int, alpha: bool = False) -> str:
    """FFmpeg's name for a planar format."""
    planes = f"gbr{'a' * alpha}p" if layout == "rgb" else f"yuv{'a' * alpha}{layout}p"
    return planes + ("" if depth == 8 else f"{depth}le")


def describe(frame: av.VideoFrame) -> tuple[Layout, int, Colour]:
    """The planar layout, depth and tags that hold a decoded frame without loss."""
    pixels = frame.format
    bits = max(component.bits for component in pixels.components)
    depth = next((depth for depth in DEPTHS if depth >= bits), DEPTHS[-1])
    tags = frame.colorspace, frame.color_primaries, frame.color_trc
    matrix, primaries, transfer = (UNSPECIFIED if tag in RESERVED else tag for tag in tags)
    colour = Colour(matrix, frame.color_range, primaries, transfer)
    if pixels.is_rgb or pixels.has_palette or len(pixels.components) < 3:
        return "rgb", depth, replace(colour, matrix=MATRIX_RGB, range=RANGE_FULL)
    if pixels.name.startswith("yuvj"):
        colour = replace(colour, range=RANGE_FULL)
    halved = (pixels.chroma_height(16) == 8, pixels.chroma_width(16) == 8)
    layouts: dict[tuple[bool, bool], Layout] = {(True, True): "420", (False, True): "422"}
    return layouts.get(halved, "444"), depth, colour


def may_be_transparent(frame: av.VideoFrame) -> bool:
    return frame.format.has_palette or any(part.is_alpha for part in frame.format.components)


def is_transparent(frame: av.VideoFrame) -> bool:
    """Lossy codecs leave solid alpha a little short."""
    return bool(frame.to_ndarray(format="rgba")[..., 3].min() < 250)


def to_planes(frame: av.VideoFrame, video: VideoFormat, scaler: VideoReformatter) -> Frame:
    """A decoded frame as planes of `video`, without a copy where it is in that format already."""
    wanted = pixel_format(video.layout, video.depth, video.alpha)
    found = frame.format.name.replace("yuvj", "yuv")
    if not video.alpha:
        found = found.replace("yuva", "yuv")
    if (found, frame.width, frame.height) != (wanted, video.width, video.height):
        if len(frame.format.components) < 3 and not frame.color_range:
            frame.color_range = RANGE_FULL  # as grey nearly always is
        frame = convert(frame, video, scaler)
    return planes_of(frame, video)


def from_planes(planes: Frame, video: VideoFormat) -> av.VideoFrame:
    """A tagged FFmpeg frame of `video`'s size, from the top left of `planes`."""
    name = pixel_format(video.layout, video.depth, video.alpha)
    frame = av.VideoFrame(video.width, video.height, name)
    for view, plane in zip(planes_of(frame, video), planes, strict=True):
        view[:] = plane[: view.shape[0], : view.shape[1]]
    return tagged(frame, video.colour)


def tagged(frame: av.VideoFrame, colour: Colour) -> av.VideoFrame:
    frame.colorspace, frame.color_range = colour.matrix, colour.range
    frame.color_primaries, frame.color_trc = colour.primaries, colour.transfer
    return frame


def convert(
    frame: av.VideoFrame, video: VideoFormat, scaler: VideoReformatter, name: str | None = None
) -> av.VideoFrame:
    """`frame` in the size and layout of `video`, or in the pixel format `name`."""
    known = frame.format.is_rgb or frame.colorspace not in (video.colour.matrix, UNSPECIFIED)
    new_matrix = known and video.layout != "rgb"
    return scaler.reformat(
        frame,
        video.width,
        video.height,
        name or pixel_format(video.layout, video.depth, video.alpha),
        dst_colorspace=MATRICES.get(video.colour.matrix) if new_matrix else None,
        src_color_range=frame.color_range,
        dst_color_range=RANGE_FULL if video.layout == "rgb" else video.colour.range,
        interpolation=CAREFUL,
        threads=thread_limit(),
    )


def to_rgb(planes: Frame, video: VideoFormat, scaler: VideoReformatter | None = None) -> np.ndarray:
    """(y, x, channel) RGB or RGBA: uint8, or uint16 over its whole range for a deeper source."""
    planes, video = as_integers(planes, video)
    rgb = replace(video, layout="rgb", depth=8 if video.depth == 8 else 16)
    if rgb != video:
        planes = planes_of(
            convert(from_planes(planes, video), rgb, scaler or VideoReformatter()), rgb
        )
    return np.stack(planes, axis=-1)


def planes_of(frame: av.VideoFrame, video: VideoFormat) -> Frame:
    """Views of a frame that is in the format `video`."""
    sample = np.dtype("u1" if video.depth == 8 else "<u2")
    order = GBR if video.layout == "rgb" else range(4)
    planes = frame.planes
    return tuple(
        np.ndarray(shape, sample, memoryview(planes[i]), 0, (planes[i].line_size, sample.itemsize))
        for i, shape in zip(order, video.plane_shapes, strict=False)
    )
