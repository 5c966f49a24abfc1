"""Where each source of a merge lies, and which pixels must come from it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import combinations
from pathlib import Path

import cv2
import numpy as np

from videotex import boxes
from videotex.boxes import Box
from videotex.errors import InputError
from videotex.media.reading.masks import read_mask, touched
from videotex.media.source import Source
from videotex.media.views.collage import Collage, Part

THINNEST_OVERLAP = 0.02  # A seam needs an overlap of this share of the frame's shorter side.
KEPT_MIDDLE = 1 / 3  # A source that would vanish keeps this share of each side, in its middle.

Masks = Sequence[Path | np.ndarray | None] | None


@dataclass(frozen=True, eq=False)
class PlacedSource:
    """A source in the frame."""

    box: Box  # (y, x) pixels
    kept: np.ndarray  # the frame's pixels that must come from it
    frames: range  # where it lies in the clip that patches copy from


def placed_sources(source: Source, masks: Masks) -> tuple[list[PlacedSource], list[str]]:
    """Each source's place and mask at the result's size, and warnings about them."""
    collage = source.original
    assert isinstance(collage, Collage)
    shape, size, parts = collage.format.shape, source.clip.format.shape, collage.parts
    masks, kept, warnings = masks or [None] * len(parts), [], []
    for part, mask in zip(parts, masks, strict=True):
        name, shown = part.original.name, boxes.clip(part.box, shape)
        kept.append(np.zeros(shape, bool))
        overlaps = (boxes.meet(shown, other.box) for other in parts if other is not part)
        if max(min(boxes.size_of(overlap)) for overlap in overlaps) < THINNEST_OVERLAP * min(shape):
            warnings.append(
                f"{name} hardly overlaps the others, so its edge may show. Move it further in."
            )
        if mask is None:
            continue
        painted = _fitted(read_mask(mask, part.original.format, name), part.original.format.shape)
        inside = painted[boxes.within(shown, part.box)]
        kept[-1][boxes.within(shown, boxes.whole(shape))] = inside
        if not inside.any():
            raise InputError(
                f"The mask of {name} lies outside the merged frame. Move the source with --at, "
                "or paint another part."
            )
        if np.count_nonzero(inside) < np.count_nonzero(painted):
            warnings.append(f"Part of the mask of {name} lies outside the merged frame.")
    for (a, first), (b, second) in combinations(zip(parts, kept, strict=True), 2):
        _check_apart(a, b, first & second)
    for part, mask, own in reversed(list(zip(parts, masks, kept, strict=True))):
        if mask is None and part.cut_out is not None:  # all of it, but for what others claim
            shown = boxes.clip(part.box, shape)
            place = boxes.within(shown, boxes.whole(shape))
            claimed = np.any([other[place] for other in kept], axis=0)
            own[place] = part.cut_out[boxes.within(shown, part.box)] & ~claimed
    pieces = [
        PlacedSource(
            boxes.scaled(boxes.clip(part.box, shape), shape, size), touched(mask, size), frames
        )
        for part, mask, frames in zip(
            parts, kept, map(collage.frames_of, range(len(parts))), strict=True
        )
    ]
    return pieces, warnings


def with_default_masks(
    pieces: Sequence[PlacedSource], names: Sequence[str]
) -> tuple[list[PlacedSource], list[str]]:
    """The cheapest seam is none at all, so a source with no mask and no part to itself would
    vanish. It keeps its middle then, or its border if it is first and fills the frame."""
    pieces, notes, frame = list(pieces), [], boxes.whole(pieces[0].kept.shape)
    for number in sorted(
        range(len(pieces)), key=lambda n: (math.prod(boxes.size_of(pieces[n].box)), -n)
    ):
        piece = pieces[number]
        if piece.kept.any():
            continue
        kept, others = piece.kept.copy(), pieces[:number] + pieces[number + 1 :]
        kept[boxes.within(piece.box, frame)] = True
        alone = kept.copy()
        for other in others:
            alone[boxes.within(other.box, frame)] = False
        if alone.any():
            continue
        background = number == 0 and piece.box == frame
        if background:
            kept[boxes.within(boxes.grow(piece.box, (-1, -1)), frame)] = False
        else:
            inwards = [-int(len(side) * (1 - KEPT_MIDDLE) / 2) for side in piece.box]
            kept[:] = False
            kept[boxes.within(boxes.grow(piece.box, inwards), frame)] = True
        for other in others:
            kept &= ~other.kept
        pieces[number] = replace(piece, kept=kept)
        notes.append(
            f"{names[number]} has no mask, so it keeps its {'border' if background else 'middle'}."
        )
    return pieces, notes


def _check_apart(a: Part, b: Part, both: np.ndarray) -> None:
    if both.any():
        y, x = np.subtract(np.unravel_index(both.argmax(), both.shape), b.corner)
        raise InputError(
            f"The masks of {a.original.name} and {b.original.name} conflict: both claim "
            f"{np.count_nonzero(both):,} pixels, the first at {x},{y} in the latter. "
            "Erase that part of one, or move them apart with --at."
        )


def _fitted(mask: np.ndarray, shape: tuple[int, int]) -> np.ndarray:
    if mask.shape == shape:
        return mask
    return cv2.resize(mask * np.uint8(255), shape[::-1], interpolation=cv2.INTER_AREA) > 127
