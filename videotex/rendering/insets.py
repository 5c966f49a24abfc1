"""Lay a subject, which has a plan of its own, over the frames of its ground."""

import math
from collections.abc import Generator, Sequence
from contextlib import closing
from dataclasses import replace

import cv2
import numpy as np

from videotex.media.clip import Clip, Frame, VideoFormat
from videotex.plan.model import Inset, Passage, Plan
from videotex.rendering.blending.planes import mixed
from videotex.rendering.blending.weights import Blend, blur

FEATHER = 1.2  # An inset's border is blurred by this many of its cells, as a sigma.
UNIT = 8  # Its box is a multiple of this many pixels, so that every plane has whole samples.


class InsetBox:
    """The box of a `clip` that holds an inset, as a clip. Only that much is rendered."""

    def __init__(self, inset: Inset, clip: Clip, blend: Blend) -> None:
        self._clip, self.name, self.expected_frames = clip, clip.name, clip.expected_frames
        cells, whole = blur(inset.area.astype(np.float32), FEATHER), np.array(clip.format.shape)
        left, top, width, height = cv2.boundingRect((cells > 0.002).view(np.uint8))
        ends = np.array([(top, left), (top + height, left + width)]) / cells.shape
        ends += np.outer((-1, 1), _reach(inset.plan) + 1 / np.array(cells.shape))
        first = np.maximum(UNIT * np.floor(ends[0] * whole / UNIT), 0).astype(int)
        size = np.minimum(UNIT * np.ceil(ends[1] * whole / UNIT), whole).astype(int) - first
        self._corner, self._size = first / whole, size / whole
        self.format: VideoFormat = replace(clip.format, height=int(size[0]), width=int(size[1]))
        self._boxes = [
            np.s_[first[0] // y : first[0] // y + rows, first[1] // x : first[1] // x + columns]
            for (y, x), (rows, columns) in zip(
                self.format.plane_steps, self.format.plane_shapes, strict=True
            )
        ]
        weights = self.of(tuple(cv2.resize(cells, s[::-1]) for s in clip.format.plane_shapes))
        self._weights = [np.rint(w) if blend == "none" else w.copy() for w in weights]
        plan = inset.plan
        passages = {passage: self._passage(passage) for passage in {j.passage for j in plan.joins}}
        joins = tuple(replace(join, passage=passages[join.passage]) for join in plan.joins)
        self.plan = replace(plan, shape=(len(plan), *self.format.shape), joins=joins)

    def of(self, frame: Frame) -> Frame:
        return tuple(plane[box] for plane, box in zip(frame, self._boxes, strict=True))

    def frames(self, start: int = 0, stop: int | None = None) -> Generator[Frame, None, None]:
        with closing(self._clip.frames(start, stop)) as frames:
            yield from map(self.of, frames)

    def laid_over(self, ground: Frame, own: Frame) -> Frame:
        """A whole frame, from one of the `ground` and one of the box."""

        def mix(planes: Sequence[np.ndarray], index: int) -> np.ndarray:
            below, above = planes
            return below + self._weights[index] * np.subtract(above, below, dtype=np.float32)

        ground = tuple(plane.copy() for plane in ground)
        below = self.of(ground)
        for place, plane in zip(below, mixed([below, own], mix, self.format), strict=True):
            place[:] = plane
        return ground

    def _passage(self, passage: Passage) -> Passage:
        def flow(keys: np.ndarray) -> np.ndarray:
            return np.array([self._field(key) for key in keys]) / self._size[::-1].astype("f")

        return Passage(
            passage.length,
            self._field(passage.moments),
            np.array([self._field(band) for band in passage.ramps]),
            None if passage.flow is None else flow(passage.flow),
            morph=passage.morph and replace(passage.morph, flow=flow(passage.morph.flow)),
        )

    def _field(self, field: np.ndarray) -> np.ndarray:
        """The box's part of a (y, x) field that covers the whole frame."""
        spans = self._size * field.shape[:2]
        rows, columns = map(math.ceil, spans)
        down, across = spans / (rows, columns)
        y, x = self._corner * field.shape[:2] + (down / 2 - 0.5, across / 2 - 0.5)
        move, flags = (
            np.array([[across, 0, x], [0, down, y]]),
            cv2.WARP_INVERSE_MAP | cv2.INTER_LINEAR,
        )
        return cv2.warpAffine(field, move, (columns, rows), None, flags, cv2.BORDER_REPLICATE)


def _reach(plan: Plan) -> np.ndarray:
    """The y and x, in shares of the frame, from which its warps may fetch pixels."""
    reach = np.zeros(2)
    for passage in {join.passage for join in plan.joins}:
        flows = passage.flow, passage.morph.flow if passage.morph else None
        moves = [np.abs(flow).max((0, 1, 2))[::-1] for flow in flows if flow is not None]
        reach = np.maximum(reach, np.sum(moves, axis=0))
    return reach
