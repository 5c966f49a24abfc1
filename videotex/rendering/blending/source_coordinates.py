"""Where in its source each place of a patch is, and what the plan's scenery asks of it there."""

from collections.abc import Iterable, Sequence
from functools import cached_property

import cv2
import numpy as np

from videotex import boxes
from videotex.boxes import Box
from videotex.media.reading.masks import distance_from
from videotex.plan.model import Patch, Plan, Transform
from videotex.rendering.blending.bending import carried, levels_of, lines_at
from videotex.rendering.transforms import transformed, transformed_shape

STRAIGHT = 0.03  # A bend of fewer cells than this is not worth resampling for.
TRACE = 1e-3  # A patch keeps this much weight, since one with nowhere else to come from must show.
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
        """(y, x): how much lower in its source a patch is read, so that the lines meet."""
        if self._scenery is None or self._scenery.lines is None:
            return None
        lines, (height, width) = self._scenery.lines.source, self._shape
        own = lines[:, ::-1] if patch.transform.mirror_x else lines
        level = self.levelled(rows, columns) - np.float32(patch.offset[1])
        there = lines_at(own, (columns - patch.offset[2]) / width)
        read = carried(level / height, levels_of(lines), there) * height
        bend = read - (rows - patch.offset[1]).astype(np.float32)[:, None]
        return bend if np.abs(bend).max() > STRAIGHT * self.cell[0] else None

    def places(self, patch: Patch, cells: Box) -> np.ndarray:
        """(y, x, 2): where the output's `cells` are in the source, as x and y shares of it."""
        rows, columns = self.centres(cells)
        bend = self.bend(patch, rows, columns)
        down = (rows - patch.offset[1])[:, None] + (0 if bend is None else bend)
        return self._shares(patch, down, columns)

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
        if lines is None or patch.offset[1] == top:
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
            self._stand_ins[transform] = stand_ins(distance_from(barred) < CLEAR[0] + 1)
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
            rows, columns = self.centres(cells)
            places = self._shares(patch, self.levelled(rows, columns) - patch.offset[1], columns)
            own = sampled(transformed(light.source, patch.transform), places)
            boxes.add(change, cells, own * -weights[..., None])
        return change

    @cached_property
    def _output_light(self) -> np.ndarray:
        assert self._scenery and self._scenery.light
        rows, columns = self.centres(boxes.whole(self._plan.grid[1:]))
        shares = columns / self._plan.shape[2], self.levelled(rows, columns) / self._plan.shape[1]
        return sampled(self._scenery.light.output, np.dstack(np.broadcast_arrays(*shares)))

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

    def _shares(self, patch: Patch, down: np.ndarray, columns: np.ndarray) -> np.ndarray:
        height, width = transformed_shape(self._shape, patch.transform)
        return np.dstack(np.broadcast_arrays((columns - patch.offset[2]) / width, down / height))

    def _on_its_grid(self, mask: np.ndarray, transform: Transform) -> np.ndarray:
        turned = transformed(mask.astype(np.float32), transform)
        return (
            cv2.resize(turned, self.grid_of(transform)[::-1], interpolation=cv2.INTER_AREA) > 0.01
        )


def pixel_map(places: np.ndarray, shape: tuple[int, ...]) -> np.ndarray:
    """(y, x, 2) shares of a picture of `shape`, as OpenCV's remap takes them."""
    return (places * shape[1::-1] - 0.5).astype(np.float32)


def sampled(field: np.ndarray, places: np.ndarray) -> np.ndarray:
    """`field` at (y, x, 2) shares of its width and height, mirrored beyond its edges."""
    at = pixel_map(places, field.shape)
    return cv2.remap(field, at, None, cv2.INTER_LINEAR, borderMode=cv2.BORDER_REFLECT)


def stand_ins(mask: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The flat places of a mask, and for each the nearest that is outside it."""
    inside, outside = np.flatnonzero(mask), np.flatnonzero(~mask)
    if not len(outside):
        return outside, outside
    _, labels = cv2.distanceTransformWithLabels(
        mask.view(np.uint8), cv2.DIST_L2, 5, labelType=cv2.DIST_LABEL_PIXEL
    )
    nearest = np.asarray(labels, np.int32)
    places = np.empty(len(outside) + 1, int)
    places[nearest.take(outside)] = outside
    return inside, places[nearest.take(inside)]
