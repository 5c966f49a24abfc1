"""Open a merge's sources, put them in one frame, and check their masks."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations, pairwise
from pathlib import Path

import cv2
import numpy as np

from videotex import boxes
from videotex.boxes import Box
from videotex.errors import InputError
from videotex.jobs.limits import LARGEST_STILL, LARGEST_VIDEO
from videotex.jobs.material import MOST_FRAMES
from videotex.jobs.options import MergeOptions, check_counts
from videotex.jobs.source import Source, trim
from videotex.media.collage import Collage, Part, common_rate
from videotex.media.masks import read_mask, touched
from videotex.media.original import open_original
from videotex.sequences import is_sequence
from videotex.synthesis.merging import Piece

THINNEST = 0.02  # of the frame's shorter side; a thinner overlap has no room for a seam

Origin = Path | np.ndarray


def open_parts(origins: Sequence[Origin], options: MergeOptions) -> list[Part]:
    """Each source, at the position that was given for it."""
    lists = {"at": options.at, "masks": options.masks}
    check_counts(len(origins), {name: len(v) for name, v in lists.items() if v is not None})
    parts, positions = [], options.at or [(0, 0)] * len(origins)
    for number, (origin, (x, y)) in enumerate(zip(origins, positions, strict=True), 1):
        rateless = isinstance(origin, np.ndarray) or is_sequence(origin)
        original, still = open_original(
            origin, options.fps if rateless else None, f"array {number}"
        )
        parts.append(Part(original, still, (y, x)))
    return parts


def arranged(parts: Sequence[Part], options: MergeOptions) -> Source:
    """The sources as one clip, in the result's frame."""
    still, frame = all(part.still for part in parts), _frame(parts, options.size)
    side, pixels, _ = LARGEST_STILL if still else LARGEST_VIDEO
    height, width = boxes.size_of(frame)
    if max(width, height) > side or width * height > pixels:
        raise InputError(
            f"The merged frame would be {width}x{height}, past the limit of {side} pixels a side "
            f"and {pixels / 1e6:.0f} megapixels. Give a smaller --size."
        )
    top, left = boxes.corner_of(frame)
    moved = [replace(p, corner=(p.corner[0] - top, p.corner[1] - left)) for p in parts]
    collage = Collage(moved, (height, width), range(1) if still else _frames(parts, options))
    return Source(collage, still, scale=options.scale)


def pieces_of(source: Source, options: MergeOptions) -> tuple[list[Piece], list[str]]:
    """Each source's place and mask at the result's size, and warnings about them."""
    collage = source.original
    assert isinstance(collage, Collage)
    shape, size, parts = collage.format.shape, source.clip.format.shape, collage.parts
    masks, kept, warnings = options.masks or [None] * len(parts), [], []
    for part, mask in zip(parts, masks, strict=True):
        name, shown = part.original.name, boxes.clip(part.box, shape)
        kept.append(np.zeros(shape, bool))
        overlaps = (boxes.meet(shown, other.box) for other in parts if other is not part)
        if max(min(boxes.size_of(overlap)) for overlap in overlaps) < THINNEST * min(shape):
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
        Piece(_scaled(boxes.clip(part.box, shape), shape, size), touched(mask, size), frames)
        for part, mask, frames in zip(
            parts, kept, map(collage.frames_of, range(len(parts))), strict=True
        )
    ]
    return pieces, warnings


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


def _scaled(box: Box, shape: tuple[int, int], size: tuple[int, int]) -> Box:
    return tuple(
        range(round(side.start * new / old), round(side.stop * new / old))
        for side, old, new in zip(box, shape, size, strict=True)
    )


def _frame(parts: Sequence[Part], size: tuple[int, int] | None) -> Box:
    places = [part.box for part in parts]
    frame = _largest_covered([part.box for part in parts if part.cut_out is None] or places)
    if size is not None:
        asked = boxes.whole(size[::-1])
        inside = [shown for place in places if all(shown := boxes.meet(place, asked))]
        if not inside or _largest_covered(inside) != asked:
            raise InputError(
                f"size is {size[0]}x{size[1]}, but the sources leave part of that empty. They fill "
                f"{len(frame[1])}x{len(frame[0])} from {frame[1].start},{frame[0].start}. "
                "Move them with --at, or leave size out."
            )
        frame = asked
    for part in parts:
        if not all(boxes.meet(part.box, frame)):
            raise InputError(
                f"at puts {part.original.name} outside the merged frame, which is "
                f"{len(frame[1])}x{len(frame[0])} from {frame[1].start},{frame[0].start}. "
                "Move it so that it overlaps the others."
            )
    return frame


def _largest_covered(places: Sequence[Box]) -> Box:
    """The largest rectangle with no gap in it. The first source's wins a tie."""
    best = places[0]
    edges = sorted({edge for rows, _ in places for edge in (rows.start, rows.stop)})
    sides = sorted({edge for _, columns in places for edge in (columns.start, columns.stop)})
    covered = np.array(
        [
            [any(y in rows and x in columns for rows, columns in places) for x in sides[:-1]]
            for y in edges[:-1]
        ]
    )
    for (i, top), (j, bottom) in combinations(enumerate(edges), 2):
        left = sides[0]
        for (_, right), filled in zip(
            pairwise(sides), np.all(covered[i:j], axis=0).tolist(), strict=True
        ):
            left = left if filled else right
            if (bottom - top) * (right - left) > len(best[0]) * len(best[1]):
                best = range(top, bottom), range(left, right)
    return best


def _frames(parts: Sequence[Part], options: MergeOptions) -> range:
    """Those that every clip has."""
    rate = common_rate(parts)
    clips = [part.at_rate(rate) for part in parts if not part.still]
    shortest = min(clips, key=lambda clip: clip.expected_frames)
    start, stop = trim(shortest, options, rate)
    used = range(start, stop or max(shortest.expected_frames, 1))
    if len(used) > MOST_FRAMES:
        raise InputError(
            f"This would merge {len(used)} frames, and the limit is {MOST_FRAMES}. "
            "Choose a part with --start and --end."
        )
    return used
