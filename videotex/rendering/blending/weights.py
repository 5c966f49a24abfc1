"""How much each patch gives to each cell of an output frame, band by band."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import cv2
import numpy as np

from videotex import boxes
from videotex.boxes import Box
from videotex.plan.model import Patch, Plan
from videotex.rendering.blending.pinned_pixels import away_from, room_to_blend
from videotex.rendering.blending.source_coordinates import SourceCoordinates

Blend = Literal["none", "feather", "multiband"]

REACH = 2.5  # Past so many sigmas in space a weight is exactly 0 or 1, so voxels are plain copies.
RAMP = 2.0  # In time it is so many, since a sine of this reach is as steep as a Gaussian's step.
WIDE = 4  # From this sigma on, box filters stand in for a Gaussian.
FADE = 1.5  # A patch dies away over this many sigmas, before a place that it may not touch.


@dataclass(frozen=True)
class Band:
    """A range of spatial frequencies and how softly it crosses a seam. All are Gaussian sigmas."""

    detail: float  # cells: the blur that removes the finer bands
    space: float  # cells
    time: float  # frames


# The bands are listed finest first, at a softness of 1.
MULTIBAND = (Band(0, 1, 1), Band(0.8, 2, 2), Band(2, 4, 4), Band(5, 8, 8), Band(12, 20, 8))
FEATHER = Band(0, 1.5, 1.5)
OUTLINE = Band(0, 0.7, 0)  # A hard seam is softened only to trace its outline at full size.


@dataclass(frozen=True)
class Layer:
    """One patch's part in one frame."""

    patch: Patch
    source_frame: int
    box: Box  # (y, x) cells
    weights: np.ndarray  # (band, y, x); over all layers they sum to 1


@dataclass(frozen=True)
class _Switches:
    """Where a patch gains and loses cells, in order of time."""

    times: np.ndarray  # the first frame of the new state
    cells: np.ndarray  # flat, in the patch's box
    signs: np.ndarray  # 1 for a gain
    ramps: np.ndarray  # (band, switch): the frames that each band takes, on either side
    reaches: list[int]  # for each band: its longest ramp


class Weigher:
    """Gives the layers of one frame after another."""

    def __init__(self, plan: Plan, blend: Blend, coordinates: SourceCoordinates) -> None:
        self._plan, self._coordinates, self.bands = plan, coordinates, bands_for(plan, blend)
        self._paces = np.array([band.time for band in self.bands], np.float32)[:, None, None]
        if plan.easing is not None and blend != "none":
            paces = plan.easing.paces
            chosen = paces[1:2] if blend == "feather" else paces[: len(self.bands)]
            self._paces = np.stack([cv2.resize(pace, plan.grid[:0:-1]) for pace in chosen])
        self._paces = np.broadcast_to(self._paces, (len(self.bands), *plan.grid[1:]))
        self.reach = math.floor(RAMP * self._paces.max() + 0.5)
        self._switches: dict[int, _Switches] = {}
        reaches = [FADE * band.space for band in self.bands]
        self._room, self._unheld = room_to_blend(plan, reaches), None
        if plan.scenery is not None and plan.scenery.held is not None:
            self._unheld = away_from(plan.scenery.held, reaches, [a - 1 for a in plan.wrap if a])

    def layers(self, frame: int) -> list[Layer]:
        plan, layers = self._plan, []
        near = list(plan.near(frame, 0 if plan.stands else self.reach))
        if not plan.stands:
            self._switches = {n: self._switches.get(n) or self._switches_of(n) for n, _ in near}
        for number, time in near:
            patch = plan.patches[number]
            source_frame = time - patch.offset[0]
            if patch.frames is not None and source_frame not in patch.frames:
                continue
            in_time = self._in_time(patch, self._switches.get(number), time)
            if not in_time.any():
                continue
            if patch.frames is not None and not plan.stands:
                in_time *= self._fades(patch, source_frame)
            box, weights = self._in_space(patch, in_time)
            if plan.kept is not None and number >= plan.kept.patches:
                weights *= clearance(plan, plan.kept.box, frame, box, self.bands)
            if plan.scenery is not None:
                self._keep_clear(patch, number < plan.scenery.originals, box, weights)
            if plan.merges:
                weights *= boxes.take(self._room[number], (range(len(weights)), *box))
            layers.append(Layer(patch, source_frame, box, weights))

        total = np.full((len(self.bands), *plan.grid[1:]), np.finfo(np.float32).tiny, np.float32)
        spans = [(range(len(total)), *layer.box) for layer in layers]
        for layer, span in zip(layers, spans, strict=True):
            boxes.add(total, span, layer.weights)
        for layer, span in zip(layers, spans, strict=True):
            for outer, inner in boxes.pieces(span, total.shape):
                layer.weights[inner] /= total[outer]
        return layers

    def _keep_clear(self, patch: Patch, original: bool, box: Box, weights: np.ndarray) -> None:
        """A patch neither covers a subject nor shows one, and keeps to its side of a horizon."""
        if self._unheld is not None and not original:
            weights *= boxes.take(self._unheld, (range(len(weights)), *box))
        if (showing := self._coordinates.showing(patch, original, box)) is not None:
            weights[0] *= showing  # the coarser bands have it painted out
        if (belonging := self._coordinates.belonging(patch, box)) is not None:
            weights *= belonging

    def _switches_of(self, number: int) -> _Switches:
        patch = self._plan.patches[number]
        flat = patch.mask.reshape(len(patch.mask), -1)
        changes = np.diff(flat, axis=0, prepend=False, append=False)
        times, cells = np.divmod(np.flatnonzero(changes), flat.shape[1])
        gains = flat[np.minimum(times, len(flat) - 1), cells] & (times < len(flat))
        times += patch.corner[0]
        real = slice(None) if 0 in self._plan.wrap else (times > 0) & (times < len(self._plan))
        ramps = RAMP * self._local_paces(patch).reshape(len(self.bands), -1)[:, cells[real]]
        signs = np.where(gains[real], np.float32(1), np.float32(-1))
        ramps = np.maximum(ramps, 0.5)
        reaches = (ramps.max(1, initial=0) + 0.5).astype(int).tolist()
        return _Switches(times[real].astype(np.float32), cells[real], signs, ramps, reaches)

    def _local_paces(self, patch: Patch) -> np.ndarray:
        return boxes.take(self._paces, (range(len(self.bands)), *patch.box[1:]))

    def _in_time(self, patch: Patch, switches: _Switches | None, time: int) -> np.ndarray:
        """(band, y, x) over the patch's box: its mask, with each switch drawn out into a ramp."""
        shape = patch.mask.shape[1:]
        weights = np.zeros((len(self.bands), *shape), np.float32)
        if time in patch.box[0]:
            weights += patch.mask[time - patch.corner[0]]
        if switches is None:
            return weights
        for weight, ramps, reach in zip(weights, switches.ramps, switches.reaches, strict=True):
            ends = np.array([time - reach, time + reach + 1], np.float32)  # or all are converted
            near = slice(*switches.times.searchsorted(ends))
            if near.start == near.stop:
                continue
            since = np.float32(time + 0.5) - switches.times[near]
            angles = np.clip(since / ramps[near], -1, 1) * np.float32(np.pi / 2)
            change = (np.sin(angles) - np.sign(since)) * (switches.signs[near] / 2)
            np.add.at(weight.reshape(-1), switches.cells[near], change)
        weights[weights < 1e-5] = 0
        return weights

    def _in_space(self, patch: Patch, in_time: np.ndarray) -> tuple[Box, np.ndarray]:
        """The cells that the blurred weights cover, and those as (band, y, x)."""
        core = boxes.bounds(np.asarray(in_time.any(0)), patch.box[1:])
        margin = math.ceil(REACH * self.bands[-1].space) + 1
        wrap = [axis - 1 for axis in self._plan.wrap]
        box = boxes.clip(boxes.grow(core, (margin, margin)), self._plan.grid[1:], wrap)
        planes = np.zeros((len(self.bands), *boxes.size_of(box)), np.float32)
        for plane, weight, band in zip(planes, in_time, self.bands, strict=True):
            plane[boxes.within(core, box)] = weight[boxes.within(core, patch.box[1:])]
            np.maximum(blur(plane, band.space, cv2.BORDER_CONSTANT), 0, out=plane)
        return box, planes

    def _fades(self, patch: Patch, source_frame: int) -> np.ndarray:
        """Takes a patch's weight down to nothing as its frames run out, so that it ends unseen."""
        assert patch.frames is not None
        room = min(source_frame - patch.frames.start + 1, patch.frames.stop - source_frame)
        if room > self.reach:
            return np.ones(1, np.float32)
        return np.minimum(room / np.maximum(FADE * self._local_paces(patch), 1), 1)


def bands_for(plan: Plan, blend: Blend) -> tuple[Band, ...]:
    if blend == "none":
        return (OUTLINE if plan.grid != plan.shape else Band(0, 0, 0),)
    soft = plan.softness
    chosen = (FEATHER,) if blend == "feather" else MULTIBAND[: soft.bands]

    def width(band: Band) -> float:
        if soft.contrast and soft.spread > 1:  # the coarse bands are wide enough already
            return math.hypot(band.space, math.sqrt(soft.spread**2 - 1))
        return band.space * soft.spread

    return tuple(Band(b.detail, width(b), b.time * soft.pace) for b in chosen)


def blur(image: np.ndarray, sigma: float, border: int = cv2.BORDER_REFLECT) -> np.ndarray:
    if sigma >= WIDE:  # three box filters are as good, and take the same time at any width
        size = 2 * int(REACH * sigma / 3) + 1
        for _ in range(3):
            image = cv2.blur(image, (size, size), borderType=border)
        return image
    size = 2 * math.ceil(REACH * sigma) + 1
    return cv2.GaussianBlur(image, (size, size), sigma, borderType=border)


def clearance(plan: Plan, kept: Box, frame: int, box: Box, bands: Sequence[Band]) -> np.ndarray:
    """(band, y, x) factors that fall to nothing towards the `kept` cells."""
    gaps = []
    for axis, (side, places) in enumerate(zip(kept, (range(frame, frame + 1), *box), strict=True)):
        turns = np.array([-1, 0, 1] if axis in plan.wrap else [0]) * plan.grid[axis]
        at = np.array(places)[:, None] + turns
        gaps.append(np.maximum(side.start - at, at - side.stop + 1).min(1).clip(0))
    in_space = np.maximum(gaps[1][:, None], gaps[2])
    factors = [
        np.maximum(in_space / max(FADE * band.space, 1), gaps[0] / max(FADE * band.time, 1))
        for band in bands
    ]
    return np.clip(factors, 0, 1).astype(np.float32)
