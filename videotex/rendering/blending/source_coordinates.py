"""Where in its source each place of a patch is, and what the plan's scenery asks of it there."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cached_property

import cv2
import numpy as np

from videotex import boxes
from videotex.boxes import Box
from videotex.media.reading.masks import distance_from
from videotex.plan.model import Patch, Plan, Transform, stands
from videotex.rendering.blending.bending import carried, levels_of, lines_at, unreflected
from videotex.rendering.transforms import transformed, transformed_shape

STRAIGHT = 0.03  # A bend of fewer cells than this is not worth resampling for.
TRACE = 1e-3  # A patch keeps this much weight, since one with nowhere else to come from must show.
MIRRORED_LIGHT = 0.25  # The light of a mirror image spreads over this share of the source.
CLEAR = 1, 3  # A patch comes to show between these numbers of cells from what is barred.


class SourceCoordinates:
    """For one plan, and a source of `shape`. Places are in pixels from the top left edge."""

    def __init__(self, plan: Plan, shape: tuple[int, ...]) -> None:
        self._plan, self._scenery, self._shape = plan, plan.scenery, shape
        self.cell = np.divide(plan.shape, plan.grid)[1:]
        self._clear: dict[tuple[str, Transform], np.ndarray] = {}
        self._stand_ins: dict[Transform, tuple[np.ndarray, np.ndarray]] = {}

    def lie_in_place(self, patches: Iterable[Patch]) -> bool:
        """Whether all of them show the source's own view, and differ only in time."""
        plain = self._scenery is None and self._plan.shape[1:] == self._shape
        return plain and all(not any(p.offset[1:]) and p.transform == Transform() for p in patches)

    def grid_of(self, transform: Transform) -> tuple[int, int]:
        """The size of a source frame in the plan's cells."""
        rows, columns = np.maximum(
            np.rint(transformed_shape(self._shape, transform) / self.cell), 1
        )
        return int(rows), int(columns)

    def bend(self, patch: Patch, rows: np.ndarray, columns: np.ndarray) -> np.ndarray | None:
        """(y, x, 2): how much further right and down than its offset says a patch is read.

        That makes the lines meet, and warps a reflection.
        """
        if self._scenery is None or (self._scenery.lines is None and patch.reflection is None):
            return None
        (height, width), (down, across) = self._shape, self._level_places(patch, rows, columns)
        if self._scenery.lines is not None and not patch.transform.mirror_y:
            lines = self._scenery.lines.source
            there = lines_at(lines[:, ::-1] if patch.transform.mirror_x else lines, across / width)
            down = carried(down / height, levels_of(lines), there) * height
        moves = across - (columns - patch.offset[2]), down - (rows - patch.offset[1])[:, None]
        bend = np.dstack(np.broadcast_arrays(*moves)).astype(np.float32)
        return bend if np.abs(bend).max() > STRAIGHT * self.cell[0] else None

    def places(self, patch: Patch, cells: Box) -> np.ndarray:
        """(y, x, 2): where the output's `cells` are in the source, as x and y shares of it."""
        rows, columns = self.centres(cells)
        down, across = (rows - patch.offset[1])[:, None], columns - patch.offset[2]
        if (bend := self.bend(patch, rows, columns)) is not None:
            down, across = down + bend[..., 1], across + bend[..., 0]
        return self._shares(patch, down, across)

    def _level_places(
        self, patch: Patch, rows: np.ndarray, columns: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """The y and the x that a patch shows at these places, in a source whose lines are level."""
        assert self._scenery is not None
        down = self.levelled(rows, columns) - np.float32(patch.offset[1])
        across, (height, width) = columns - patch.offset[2], self._shape
        if patch.reflection is None:
            return down, across
        if patch.transform.mirror_y:
            return unreflected(patch.reflection, down / height, across, ())[0] * height, across
        levels = () if (lines := self._scenery.lines) is None else levels_of(lines.source)[:, 0]
        across, down = unreflected(patch.reflection, across / width, down / height, levels)
        return down * height, across * width

    def showing(self, patch: Patch, original: bool, cells: Box) -> np.ndarray | None:
        """(y, x) factors that fall to nothing where a patch holds what it may not show."""
        assert self._scenery is not None
        if self._scenery.barred is None:
            return None
        places = self.places(patch, cells)
        clear = sampled(self._clear_of("barred", patch.transform), places)
        if original:  # it shows its subjects, but not their mirror images beyond its edges
            cell = 1 / np.array(self.grid_of(patch.transform)[::-1])
            own = (abs(places - 0.5) < 0.5 + cell).all(-1)
            if patch.reflection is not None:  # It shows only as much of a thing as was chosen.
                own &= _cells_of(patch, cells)
            clear[own] = sampled(self._clear_of("removed", patch.transform), places)[own]
        return clear

    def _clear_of(self, name: str, transform: Transform) -> np.ndarray:
        if (name, transform) not in self._clear:
            clear = np.ones((1, 1), np.float32)
            if (mask := getattr(self._scenery, name)) is not None:
                gaps = distance_from(self._on_its_grid(mask, transform))
                clear = np.clip((gaps - CLEAR[0]) / (CLEAR[1] - CLEAR[0]), 0, 1)
            self._clear[name, transform] = clear
        return self._clear[name, transform]

    def belonging(self, patch: Patch, cells: Box) -> np.ndarray | None:
        """(y, x) factors that fall away where a patch has been moved across a long line."""
        assert self._scenery is not None
        lines, top = self._scenery.lines, self._scenery.home[0]
        if lines is None or patch.offset[1] == top or patch.reflection:
            return None
        level, gaps = self.levelled(*self.centres(cells)), np.array(np.inf)
        for line in levels_of(lines.source)[:, 0] * self._shape[0]:
            here, there = level - top - line, level - patch.offset[1] - line
            gaps = np.minimum(gaps, np.minimum(abs(here), abs(there)) * (here * there > 0))
        return np.clip(gaps / self.cell[0] / CLEAR[1], TRACE, 1)

    def cleaned(self, small: np.ndarray, transform: Transform) -> np.ndarray:
        """A source plane on its grid with what is barred painted out, so that no blur has any."""
        if self._scenery is None or self._scenery.barred is None:
            return small
        if transform not in self._stand_ins:
            barred = self._on_its_grid(self._scenery.barred, transform)
            self._stand_ins[transform] = stand_ins(
                distance_from(barred) < CLEAR[0] + 1, self._scenery.by_rows
            )
        barred, nearest = self._stand_ins[transform]
        small.put(barred, small.take(nearest))
        return small

    def lines_on_grid(self, transform: Transform) -> np.ndarray | None:
        """(line, x): their heights in a source frame's cells."""
        if self._scenery is None or self._scenery.lines is None:
            return None
        lines, (rows, columns) = self._scenery.lines.source, self.grid_of(transform)
        lines = lines[:, ::-1] if transform.mirror_x else lines
        return lines_at(lines, (np.arange(columns) + 0.5) / columns) * rows

    def off_the_lines(self) -> np.ndarray | float:
        """(y, x) factors on the output's grid, that are nothing along its long lines."""
        if self._scenery is None or self._scenery.lines is None:
            return 1
        level = self.levelled(*self.centres(boxes.whole(self._plan.grid[1:])))
        lines = levels_of(self._scenery.lines.source) * self._shape[0] + self._scenery.home[0]
        return np.clip(abs(level - lines[..., None]).min(0) / self.cell[0] - CLEAR[0], 0, 1)

    def relighting(self, shown: Sequence[tuple[Patch, Box, np.ndarray]]) -> np.ndarray | None:
        """(y, x, channel) on the grid: the output's light, less that which patches bring with them.

        `shown` has each one's cells, and its weights there.
        """
        if self._scenery is None or self._scenery.light is None:
            return None
        light, change = self._scenery.light, self._output_light.copy()
        for patch, cells, weights in shown:
            places = self._shares(patch, *self._level_places(patch, *self.centres(cells)))
            own = sampled(transformed(light.source, patch.transform), places)
            boxes.add(change, cells, own * -weights[..., None])
        return change

    @cached_property
    def _output_light(self) -> np.ndarray:
        assert self._scenery and self._scenery.light
        rows, columns = self.centres(boxes.whole(self._plan.grid[1:]))
        shares = columns / self._plan.shape[2], self.levelled(rows, columns) / self._plan.shape[1]
        light = sampled(self._scenery.light.output, np.dstack(np.broadcast_arrays(*shares)))
        for patch in self._plan.patches:
            if patch.reflection is not None:
                self._light_like(replace(patch, reflection=replace(patch.reflection, sag=0)), light)
        return light

    def _light_like(self, mirror: Patch, light: np.ndarray) -> None:
        """A mirror image keeps the light that it has, and the output's `light` comes to meet it."""
        assert self._scenery and self._scenery.light and mirror.reflection
        reach = math.ceil(MIRRORED_LIGHT * max(self.grid_of(mirror.transform)))
        wrap = [axis - 1 for axis in self._plan.wrap if axis]
        cells = boxes.clip(boxes.grow(mirror.box[1:], (reach, reach)), light.shape[:2], wrap)
        places = self._shares(mirror, *self._level_places(mirror, *self.centres(cells)))
        share = np.clip(1 - distance_from(_cells_of(mirror, cells)) / reach, 0, 1)
        inwards = places[..., int(mirror.transform.mirror_y)] - mirror.reflection.edge
        share *= inwards * (1 - 2 * mirror.reflection.edge) > 0
        own = sampled(transformed(self._scenery.light.source, mirror.transform), places)
        share = (share**2 * (3 - 2 * share)).astype(np.float32)[..., None]
        boxes.add(light, cells, share * (own - boxes.take(light, cells)))

    def levelled(self, rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
        """(y, x): the rows of these places of the output, once its lines are made level."""
        assert self._scenery is not None
        lines, rows = self._scenery.lines, rows.astype(np.float32)[:, None]
        if lines is None:
            return rows
        top, height = self._scenery.home[0], self._shape[0]
        here = lines_at(lines.output, columns / self._plan.shape[2], 2 in self._plan.wrap)
        return carried((rows - top) / height, here, levels_of(lines.source)) * height + top

    def centres(self, cells: Box) -> list[np.ndarray]:
        return [(np.array(side) + 0.5) * size for side, size in zip(cells, self.cell, strict=True)]

    def _shares(self, patch: Patch, down: np.ndarray, across: np.ndarray) -> np.ndarray:
        height, width = transformed_shape(self._shape, patch.transform)
        return np.dstack(np.broadcast_arrays(across / width, down / height))

    def _on_its_grid(self, mask: np.ndarray, transform: Transform) -> np.ndarray:
        turned = transformed(mask.astype(np.float32), transform)
        return (
            cv2.resize(turned, self.grid_of(transform)[::-1], interpolation=cv2.INTER_AREA) > 0.01
        )


def _cells_of(patch: Patch, cells: Box) -> np.ndarray:
    """(y, x): which of these `cells` are ever its own."""
    own, common = np.zeros(boxes.size_of(cells), bool), boxes.meet(patch.box[1:], cells)
    mask = patch.mask[:1] if stands(patch.mask) else patch.mask
    own[boxes.within(common, cells)] = mask.any(0)[boxes.within(common, patch.box[1:])]
    return own


def pixel_map(places: np.ndarray, shape: tuple[int, ...]) -> np.ndarray:
    """(y, x, 2) shares of a picture of `shape`, as OpenCV's remap takes them."""
    return (places * shape[1::-1] - 0.5).astype(np.float32)


def sampled(field: np.ndarray, places: np.ndarray) -> np.ndarray:
    """`field` at (y, x, 2) shares of its width and height, mirrored beyond its edges."""
    at = pixel_map(places, field.shape)
    return cv2.remap(field, at, None, cv2.INTER_LINEAR, borderMode=cv2.BORDER_REFLECT)


def stand_ins(mask: np.ndarray, by_rows: bool) -> tuple[np.ndarray, np.ndarray]:
    """The flat places of a mask, and for each the nearest that is outside it.

    `by_rows` prefers one in its own row, which carries a horizon on behind the mask.
    """
    inside, outside = np.flatnonzero(mask), np.flatnonzero(~mask)
    if not len(outside):
        return outside, outside
    _, labels = cv2.distanceTransformWithLabels(
        mask.view(np.uint8), cv2.DIST_L2, 5, labelType=cv2.DIST_LABEL_PIXEL
    )
    nearest = np.asarray(labels, np.int32)
    places = np.empty(len(outside) + 1, int)
    places[nearest.take(outside)] = outside
    found = places[nearest.take(inside)]
    if by_rows:
        width, (rows, columns) = mask.shape[1], np.divmod(inside, mask.shape[1])
        after = np.searchsorted(outside, inside)
        sides = outside[np.clip([after - 1, after], 0, len(outside) - 1)]
        gaps = np.where(sides // width == rows, np.abs(sides % width - columns), width)
        level = np.take_along_axis(sides, gaps.argmin(0)[None], 0)[0]
        found = np.where(gaps.min(0) < width, level, found)
    return inside, found
