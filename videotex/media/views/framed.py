"""Crop and scale a clip as it is read."""

from collections.abc import Callable, Generator
from contextlib import closing
from dataclasses import replace
from fractions import Fraction

import cv2
import numpy as np

from videotex import boxes
from videotex.boxes import Box
from videotex.errors import InputError
from videotex.media.clip import Clip, Frame, VideoFormat
from videotex.media.colour.floats import bounded
from videotex.media.headers.extras import reframed
from videotex.parallel import in_parallel

Crop = tuple[int, int, int, int]
"""Width, height, and the x and y of the top left corner."""

SMALLEST_SIDE = 8
LARGEST_SIDE = 16384
CLEAR = 1e-3  # Less alpha than this is stored as none in 8 bits.


class FramedClip:
    """A clip cropped, then scaled."""

    def __init__(self, clip: Clip, crop: Crop | None, scale: float) -> None:
        whole = clip.format
        width, height, x, y = crop or (whole.width, whole.height, 0, 0)
        if x + width > whole.width or y + height > whole.height:
            raise InputError(
                f"crop is {width}x{height}+{x}+{y}, but {clip.name} is "
                f"{whole.width}x{whole.height}. Give a crop that lies inside the frame."
            )
        if (height, width) != whole.shape:
            whole = reframed(whole)
        # The corner moves to a whole chroma sample, so that no plane needs resampling.
        down, across = whole.chroma_step
        y, x = y // down, x // across
        corners = [(y * down // rows, x * across // columns) for rows, columns in whole.plane_steps]
        shapes = replace(whole, width=width, height=height).plane_shapes
        self._windows = [
            np.s_[top : top + rows, left : left + columns]
            for (top, left), (rows, columns) in zip(corners, shapes, strict=True)
        ]
        if whole.pixel_art and scale == round(scale):
            width, height = round(width * scale), round(height * scale)
            whole = replace(whole, pixel_art=whole.pixel_art * round(scale))
        elif scale != 1:
            width, height = even(width * scale), even(height * scale)
        # A longer still may be looked at as it is. The job holds its result to the limit.
        if min(width, height) < SMALLEST_SIDE or (scale != 1 and max(width, height) > LARGEST_SIDE):
            fix = "--scale or --crop" if crop else "--scale"
            raise InputError(
                f"The frames of {clip.name} would be {width}x{height}, but each side must be from "
                f"{SMALLEST_SIDE} to {LARGEST_SIDE} pixels. Change {fix}."
            )
        self._clip, self._resizes = clip, scale != 1
        self.name, self.expected_frames = clip.name, clip.expected_frames
        self.format = replace(whole, width=width, height=height)

    def frames(self, start: int = 0, stop: int | None = None) -> Generator[Frame, None, None]:
        with closing(self._clip.frames(start, stop)) as frames:
            yield from (
                in_parallel(self._framed, frames) if self._resizes else map(self._framed, frames)
            )

    def _framed(self, frame: Frame) -> Frame:
        parts = zip(frame, self._windows, strict=True)
        return resized(tuple(plane[window] for plane, window in parts), self.format)


def even(pixels: float | Fraction) -> int:
    """The nearest even side, which suits every encoder."""
    return 2 * round(pixels / 2)


def resized(frame: Frame, video: VideoFormat) -> Frame:
    """In the size of `video`."""

    def scaled(plane: np.ndarray, index: int) -> np.ndarray:
        shape = video.plane_shapes[index]
        if video.pixel_art:
            return cv2.resize(plane, shape[::-1], interpolation=cv2.INTER_NEAREST_EXACT)
        if shape[0] < plane.shape[0]:
            return shrink(plane, shape)
        return cv2.resize(plane, shape[::-1], interpolation=cv2.INTER_CUBIC)

    if frame[0].shape == video.shape:
        return frame
    return resampled(frame, video, scaled)


def resampled(
    frame: Frame, video: VideoFormat, move: Callable[[np.ndarray, int], np.ndarray]
) -> Frame:
    """Each plane through `move`, which is also given its number.

    With alpha, each colour counts as much as it shows, or what is hidden would make a fringe.
    Where nothing shows, the colour that lies there is kept.
    """
    planes = [bounded(move(plane, index), [plane], video) for index, plane in enumerate(frame)]
    if not video.alpha or video.pixel_art:
        return tuple(planes)
    alpha = frame[3].astype(np.float32) / video.peak
    for index, (plane, moved) in enumerate(zip(frame[:3], planes, strict=False)):
        weight = alpha if plane.shape == alpha.shape else shrink(alpha, plane.shape)
        total, share = move(plane * weight, index), move(weight, index)
        colour = (total / np.maximum(share, CLEAR)).clip(plane.min(), plane.max())
        colour = colour if video.depth == 32 else np.rint(colour)
        planes[index] = np.where(share > CLEAR, colour, moved).astype(plane.dtype)
    return tuple(planes)


def window(plane: np.ndarray, box: Box) -> np.ndarray:
    """`box` of `plane`, mirrored where it reaches past the edge."""
    (rows, columns), (height, width) = box, plane.shape
    top, left = max(-rows.start, 0), max(-columns.start, 0)
    bottom, right = max(rows.stop - height, 0), max(columns.stop - width, 0)
    if not (top or left or bottom or right):
        return plane[rows.start : rows.stop, columns.start : columns.stop]
    y, x = max(min(rows.start, height - bottom), 0), max(min(columns.start, width - right), 0)
    part = plane[y : max(rows.stop, top), x : max(columns.stop, left)]  # with all that is mirrored
    part = cv2.copyMakeBorder(part, top, bottom, left, right, cv2.BORDER_REFLECT)
    return part[boxes.within(box, boxes.box_at((y - top, x - left), part.shape))]


def shrink(image: np.ndarray, shape: tuple[int, ...]) -> np.ndarray:
    """Average `image` down to (height, width). OpenCV halves much faster than it scales."""
    while all(
        have % 2 == 0 and have >= 2 * want for have, want in zip(image.shape, shape, strict=False)
    ):
        half = (image.shape[1] // 2, image.shape[0] // 2)
        image = cv2.resize(image, half, interpolation=cv2.INTER_AREA)
    return cv2.resize(image, (shape[1], shape[0]), interpolation=cv2.INTER_AREA)


def shrink_quickly(image: np.ndarray, shape: tuple[int, ...]) -> np.ndarray:
    """The same in a third of the time, with a little aliasing: for what is to be blurred."""
    while image.shape[:2] != shape:
        rows, columns = (
            max(have // 2, want) for have, want in zip(image.shape, shape, strict=False)
        )
        image = cv2.resize(image, (columns, rows))
    return image
