"""Mix patches across their seams: feathering and multi-resolution splining (section 5).

Summing weighted bands is the same as mixing whole planes by the finest weights, and then putting
the coarser bands right. Only the first step needs full size.
"""

import threading
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial

import cv2
import numpy as np

from videotex import boxes
from videotex.boxes import Box
from videotex.media.clip import Frame, VideoFormat
from videotex.media.views.framed import window
from videotex.media.views.levelled import RGB_FROM_YCRCB
from videotex.plan.model import Plan
from videotex.rendering.blending.bands import CoarseBands
from videotex.rendering.blending.planes import mixed
from videotex.rendering.blending.source_coordinates import SourceCoordinates
from videotex.rendering.blending.weights import Band, Layer, clearance

Step = tuple[int, int]  # pixels to a sample


@dataclass(frozen=True, eq=False)
class _Piece:
    """The samples of a plane in which one layer's finest band shows."""

    layer: int
    parts: list[
        tuple[boxes.Slices, boxes.Slices]
    ]  # in the plane and in its own box, which may wrap
    weights: np.ndarray
    source: Box | np.ndarray  # or for a patch that is bent, the x and y of each sample

    def add_to(self, total: np.ndarray) -> None:
        for outer, inner in self.parts:
            total[outer] += self.weights[inner]

    def read(self, plane: np.ndarray, how: int) -> np.ndarray:
        if isinstance(self.source, tuple):
            return window(plane, self.source)
        return cv2.remap(plane, self.source, None, how, borderMode=cv2.BORDER_REFLECT)


class _Scratch(threading.local):
    """The memory that one thread uses again for each frame."""

    def __init__(self) -> None:
        self.planes: dict[int, np.ndarray] = {}
        self.floats = np.empty(0, np.float32)


class Splice:
    """One arrangement of layers. While seams stand still, it serves for frame after frame."""

    def __init__(
        self,
        plan: Plan,
        layers: Sequence[Layer],
        bands: Sequence[Band],
        coordinates: SourceCoordinates,
        video: VideoFormat,
        reused: bool,
    ) -> None:
        """`video` is the output's format. Full-size weights are kept only if they are `reused`."""
        self._plan, self._layers, self._coordinates, self._video = plan, layers, coordinates, video
        self._kept: dict[Step, list[_Piece]] | None = {} if reused else None
        self._scratch = _Scratch()
        self._coarse = None
        if len(bands) > 1:
            self._coarse = CoarseBands(plan, layers, bands, coordinates, video)
        self._light = coordinates.relighting([(x.patch, x.box, x.weights[-1]) for x in layers])
        if self._light is not None:
            if plan.kept is not None and len(plan.kept.box[0]) == len(plan):  # to the bit
                whole = boxes.whole(plan.grid[1:])
                self._light *= clearance(plan, plan.kept.box, 0, whole, bands[:1])[0, ..., None]
            self._light = _in_planes(self._light, video)

    def blended(self, read: Sequence[Frame]) -> Frame:
        """`read` has the source frame of each layer."""
        spline = partial(self._spline, {})
        return mixed(read, spline, self._video, self._light if self._video.alpha else None)

    def cut(self, read: Sequence[Frame]) -> Frame:
        """Copy each sample from its heaviest patch, which gives a hard seam a smooth outline."""
        return tuple(self._select(planes, n) for n, planes in enumerate(zip(*read, strict=True)))

    def _spline(
        self, gains: dict[int, np.ndarray], planes: Sequence[np.ndarray], index: int
    ) -> np.ndarray:
        shape = self._video.plane_shapes[index]
        plane, spare = self._buffers(index)
        for piece in self._pieces(index):
            pixels = self._as_floats(piece.read(planes[piece.layer], cv2.INTER_CUBIC))
            for outer, inner in piece.parts:
                cv2.accumulateProduct(pixels[inner], piece.weights[inner], plane[outer])
            if self._kept is None:
                piece.add_to(spare)
        if self._kept is None:
            plane /= spare
        gain, change = self._coarse.mix(planes, index, gains) if self._coarse else (None, None)
        if self._light is not None and not self._video.alpha:  # saves a pass at full size
            change = self._light[..., index] + (0 if change is None else change)
        if gain is not None:
            plane *= cv2.resize(gain, shape[::-1], spare)
        if change is not None:
            plane += cv2.resize(change, shape[::-1], spare)
        return plane

    def _buffers(self, index: int) -> tuple[np.ndarray, np.ndarray]:
        """An empty plane and a spare one. New memory costs as much as a pass over it."""
        shape = self._video.plane_shapes[index]
        if self._kept is None or self._video.alpha:  # then two mixes of a plane are held at once
            return np.zeros(shape, np.float32), _nothing(shape)
        if index not in self._scratch.planes:
            self._scratch.planes[index] = np.empty((2, *shape), np.float32)
        plane, spare = self._scratch.planes[index]
        plane.fill(0)
        return plane, spare

    def _as_floats(self, pixels: np.ndarray) -> np.ndarray:
        """Until the next call."""
        if len(self._scratch.floats) < pixels.size:
            self._scratch.floats = np.empty(pixels.size, np.float32)
        floats = self._scratch.floats[: pixels.size].reshape(pixels.shape)
        floats[:] = pixels
        return floats

    def _select(self, planes: Sequence[np.ndarray], index: int) -> np.ndarray:
        shape = self._video.plane_shapes[index]
        chosen, heaviest = np.zeros(shape, planes[0].dtype), np.zeros(shape, np.float32)
        for piece in self._pieces(index):
            pixels, weights = piece.read(planes[piece.layer], cv2.INTER_NEAREST), piece.weights
            for outer, inner in piece.parts:
                np.copyto(chosen[outer], pixels[inner], where=weights[inner] > heaviest[outer])
                np.maximum(heaviest[outer], weights[inner], out=heaviest[outer])
        return chosen if self._video.depth == 32 else np.minimum(chosen, self._video.peak)

    def _pieces(self, index: int) -> Iterable[_Piece]:
        """Of a plane. Those that are kept have weights that sum to 1."""
        step, shape = self._video.plane_steps[index], self._video.plane_shapes[index]
        if self._kept is None:
            return self._full_size(step, shape)
        if step not in self._kept:
            pieces, total = list(self._full_size(step, shape)), _nothing(shape)
            for piece in pieces:
                piece.add_to(total)
            for piece in pieces:
                for outer, inner in piece.parts:
                    piece.weights[inner] /= total[outer]
            self._kept[step] = pieces  # Another thread may read them from now on.
        return self._kept[step]

    def _full_size(self, step: Step, shape: tuple[int, int]) -> Iterator[_Piece]:
        cell, wrap = np.divide(shape, self._plan.grid[1:]), [axis - 1 for axis in self._plan.wrap]
        for number, layer in enumerate(self._layers):
            finest = layer.weights[0]
            if not finest.any():
                continue
            cells = boxes.meet(boxes.grow(boxes.bounds(finest > 0, layer.box), (1, 1)), layer.box)
            box = tuple(
                range(round(s.start * size), max(round(s.stop * size), round(s.start * size) + 1))
                for s, size in zip(cells, cell, strict=True)
            )
            box = boxes.clip(box, shape, wrap)
            if all(box):
                size = boxes.size_of(box)[::-1]
                weights = cv2.resize(finest[boxes.within(cells, layer.box)], size)
                parts = list(boxes.pieces(box, shape))
                yield _Piece(number, parts, weights, self._source_of(layer, box, step))

    def _source_of(self, layer: Layer, box: Box, step: Step) -> Box | np.ndarray:
        shift = np.floor_divide(layer.patch.offset[1:], step)
        wanted = boxes.box_at((boxes.corner_of(box) - shift).tolist(), boxes.size_of(box))
        centres = ((np.array(side) + 0.5) * size for side, size in zip(box, step, strict=True))
        bend = self._coordinates.bend(layer.patch, *centres)
        if bend is None:
            return wanted
        rows, columns = np.ix_(*map(np.array, wanted))
        return np.dstack(np.broadcast_arrays(columns, rows + bend / step[0])).astype(np.float32)


def _nothing(shape: tuple[int, int]) -> np.ndarray:
    """A sum of no weights, which can still be divided by."""
    return np.full(shape, np.finfo(np.float32).tiny, np.float32)


def _in_planes(light: np.ndarray, video: VideoFormat) -> np.ndarray:
    """A change of (y, x) luma and chroma in grey levels, as one of the planes of `video`."""
    if video.layout == "rgb":
        light = light @ RGB_FROM_YCRCB.T
    return light * np.float32(video.level)
