"""Mix patches across their seams: feathering and multi-resolution splining (section 5)."""

from collections.abc import Iterator, Sequence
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
from videotex.rendering.blending.mixer import Term, heaviest, summed
from videotex.rendering.blending.planes import mixed
from videotex.rendering.blending.source_coordinates import SourceCoordinates
from videotex.rendering.blending.weights import Band, Layer, clearance


@dataclass(frozen=True, eq=False)
class _Piece:
    """Cells in which one layer's finest band shows. A layer that wraps has several."""

    layer: int
    cells: boxes.Slices
    weights: np.ndarray
    turns: np.ndarray  # (y, x): how often the layer's box has gone round the frame, to get here


class Splice:
    """One arrangement of layers. While seams stand still, it serves for frame after frame."""

    def __init__(
        self,
        plan: Plan,
        layers: Sequence[Layer],
        bands: Sequence[Band],
        coordinates: SourceCoordinates,
        video: VideoFormat,
    ) -> None:
        """`video` is the output's format."""
        self._grid, self._layers, self._video = plan.grid[1:], layers, video
        self._coordinates, self._pieces = coordinates, list(_pieces(layers, self._grid))
        self._bends: dict[object, np.ndarray | None] = {}
        self._coarse = None
        if len(bands) > 1:
            self._coarse = CoarseBands(plan, layers, bands, coordinates, video)
        self._light = coordinates.relighting([(x.patch, x.box, x.weights[-1]) for x in layers])
        if self._light is not None:
            if plan.kept is not None and len(plan.kept.box[0]) == len(plan):  # to the bit
                whole = boxes.whole(plan.grid[1:])
                self._light *= clearance(plan, plan.kept.box, 0, whole, bands[:1])[0, ..., None]
            if video.layout == "rgb":
                self._light = self._light @ RGB_FROM_YCRCB.T
            self._light *= np.float32(video.level)

    def blended(self, read: Sequence[Frame]) -> Frame:
        """`read` has the source frame of each layer."""
        spline = partial(self._spline, {})
        return mixed(read, spline, self._video, self._light if self._video.alpha else None)

    def cut(self, read: Sequence[Frame]) -> Frame:
        video, frame = self._video, []
        for index, planes in enumerate(zip(*read, strict=True)):
            terms = self._terms(planes, index, cv2.INTER_NEAREST)
            plane = heaviest(video.plane_shapes[index], terms, planes[0].dtype)
            if (side := video.pixel_art) > 1:  # A seam must not cut through a drawn pixel.
                plane = plane[np.ix_(*(np.arange(n) // side * side for n in plane.shape))]
            frame.append(plane if video.depth == 32 else np.minimum(plane, video.peak))
        return tuple(frame)

    def _spline(
        self, gains: dict[int, np.ndarray], planes: Sequence[np.ndarray], index: int
    ) -> np.ndarray:
        gain, rest = self._coarse.mix(planes, index, gains) if self._coarse else (None, None)
        if self._light is not None and not self._video.alpha:  # saves a pass at full size
            rest = self._light[..., index] + (0 if rest is None else rest)
        terms = self._terms(planes, index, cv2.INTER_CUBIC, gain)
        return summed(self._video.plane_shapes[index], terms, rest)

    def _terms(
        self, planes: Sequence[np.ndarray], index: int, how: int, gain: np.ndarray | None = None
    ) -> Iterator[Term]:
        for piece in self._pieces:
            factor = piece.weights if gain is None else piece.weights * gain[piece.cells]
            read = partial(self._read, piece, planes[piece.layer], index, how)
            yield Term(read, factor, self._grid, tuple(side.start for side in piece.cells))

    def _read(self, piece: _Piece, plane: np.ndarray, index: int, how: int, box: Box) -> np.ndarray:
        patch, step = self._layers[piece.layer].patch, self._video.plane_steps[index]
        corner = boxes.corner_of(box) + piece.turns * self._video.plane_shapes[index]
        size = boxes.size_of(box)
        wanted = boxes.box_at((corner - np.floor_divide(patch.offset[1:], step)).tolist(), size)
        if (key := (piece, step, box)) not in self._bends:
            axes = zip(corner, size, step, strict=True)
            bend = self._coordinates.bend(
                patch, *((a + np.arange(n) + 0.5) * s for a, n, s in axes)
            )
            if bend is not None:
                rows, columns = np.ix_(*map(np.array, wanted))
                bend = (np.dstack(np.broadcast_arrays(columns, rows)) + bend / step[::-1]).astype(
                    "f"
                )
            self._bends[key] = bend
        if (places := self._bends[key]) is None:
            return window(plane, wanted)
        return cv2.remap(plane, places, None, how, borderMode=cv2.BORDER_REFLECT)


def _pieces(layers: Sequence[Layer], grid: tuple[int, ...]) -> Iterator[_Piece]:
    for number, layer in enumerate(layers):
        if (finest := layer.weights[0]).any():
            box = boxes.meet(boxes.grow(boxes.bounds(finest > 0, layer.box), (1, 1)), layer.box)
            for outer, inner in boxes.pieces(box, grid):
                starts = [side[part].start for side, part in zip(box, inner, strict=True)]
                weights = finest[boxes.within(box, layer.box)][inner]
                yield _Piece(number, outer, weights, np.floor_divide(starts, grid))
