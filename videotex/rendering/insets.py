"""Lay a subject, which has a plan of its own, over the frames of its ground."""

import math
from collections.abc import Callable, Generator, Sequence
from contextlib import closing
from dataclasses import replace

import cv2
import numpy as np

from videotex.media.clip import Clip, Frame, VideoFormat
from videotex.media.views.spooled import SpooledClip
from videotex.plan.model import Inset, Plan
from videotex.rendering.mixing import mixed
from videotex.rendering.splicing.weights import Blend, blur

FEATHER = 1.2  # An inset's border is blurred by this many of its cells, as a sigma.
UNIT = 8  # Its box is a multiple of this many pixels, so that every plane has whole samples.

Frames = Generator[Frame, None, None]
Player = Callable[[Plan, Clip, Blend, Sequence[int]], Frames]


def with_inset(
    grounds: Frames, inset: Inset, clip: Clip, blend: Blend, numbers: range, play: Player
) -> Frames:
    """`grounds` are the output frames `numbers`, and `play` renders a plan that has no insets."""
    cells = blur(inset.area.astype(np.float32), FEATHER)
    phases = inset.phases[np.asarray(numbers, int) % len(inset.phases)]
    shown, part = phases[phases >= 0].tolist(), _Part(clip, cells > 0.002)
    weights = part.of(tuple(cv2.resize(cells, shape[::-1]) for shape in clip.format.plane_shapes))
    if blend == "none":
        weights = tuple(np.rint(weight) for weight in weights)

    def mix(planes: Sequence[np.ndarray], index: int) -> np.ndarray:
        ground, own = planes
        return ground + weights[index] * np.subtract(own, ground, dtype=np.float32)

    cropped = inset.plan.times is not None
    if inset.plan.times is not None and shown:  # It plays backwards, so its frames are kept.
        times = inset.plan.times[shown]
        clip = SpooledClip(part, range(math.floor(times.min()), math.ceil(times.max()) + 1))
    with closing(grounds), closing(play(inset.plan, clip, blend, shown)) as pictures:
        for ground, phase in zip(grounds, phases, strict=True):
            if phase >= 0:
                own = next(pictures) if cropped else part.of(next(pictures))
                ground = tuple(plane.copy() for plane in ground)
                below = part.of(ground)
                for place, plane in zip(below, mixed([below, own], mix, part.format), strict=True):
                    place[:] = plane
            yield ground


class _Part:
    """The box of a clip that holds some (y, x) `cells`."""

    def __init__(self, clip: Clip, cells: np.ndarray) -> None:
        self._clip, self.name, self.expected_frames = clip, clip.name, clip.expected_frames
        left, top, width, height = cv2.boundingRect(cells.view(np.uint8))
        spans, whole = [], clip.format.shape
        for first, count, side, most in zip(
            (top, left), (height, width), cells.shape, whole, strict=True
        ):
            start = UNIT * math.floor(max(first - 1, 0) * most / side / UNIT)
            spans.append(
                (start, min(UNIT * math.ceil((first + count + 1) * most / side / UNIT), most))
            )
        (top, bottom), (left, right) = spans
        self.format: VideoFormat = replace(clip.format, height=bottom - top, width=right - left)
        self._boxes = [
            np.s_[top // y : top // y + rows, left // x : left // x + columns]
            for (y, x), (rows, columns) in zip(
                self.format.plane_steps, self.format.plane_shapes, strict=True
            )
        ]

    def of(self, frame: Frame) -> Frame:
        return tuple(plane[box] for plane, box in zip(frame, self._boxes, strict=True))

    def frames(self, start: int = 0, stop: int | None = None) -> Frames:
        with closing(self._clip.frames(start, stop)) as frames:
            yield from map(self.of, frames)
