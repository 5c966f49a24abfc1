"""The merge job: its sources are opened, and put in one frame."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations, pairwise

import numpy as np

from videotex import boxes
from videotex.boxes import Box
from videotex.errors import InputError
from videotex.files.sequences import is_sequence
from videotex.jobs.checks.limits import LARGEST_STILL, LARGEST_VIDEO
from videotex.jobs.inputs.opening import trim
from videotex.jobs.options.declared import MergeOptions
from videotex.jobs.options.reading import check_counts
from videotex.jobs.options.values import Time
from videotex.jobs.tasks.solving import finished, seam_settings
from videotex.jobs.tasks.task import Opened, Origin, Task
from videotex.media.clip import VideoFormat
from videotex.media.reading.original import open_original
from videotex.media.source import Source
from videotex.media.views.collage import Collage, Part, common_rate
from videotex.progress import Progress
from videotex.recipes.merge import solve_merge
from videotex.recipes.solved import SolvedJob
from videotex.synthesis.placed_sources import placed_sources

MOST_FRAMES = 3600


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
    collage = Collage(
        moved, (height, width), range(1) if still else _frames(parts, options.start, options.end)
    )
    return Source(collage, still, scale=options.scale)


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


def _frames(parts: Sequence[Part], begin: Time | None, end: Time | None) -> range:
    """Those that every clip has."""
    rate = common_rate(parts)
    clips = [part.at_rate(rate) for part in parts if not part.still]
    shortest = min(clips, key=lambda clip: clip.expected_frames)
    start, stop = trim(shortest, rate, begin, end)
    used = range(start, stop or max(shortest.expected_frames, 1))
    if len(used) > MOST_FRAMES:
        raise InputError(
            f"This would merge {len(used)} frames, and the limit is {MOST_FRAMES}. "
            "Choose a part with --start and --end."
        )
    return used


def _open(origins: Sequence[Origin], options: MergeOptions) -> Opened:
    return Opened(tuple(origins), arranged(open_parts(origins, options), options))


def _check(opened: Opened, options: MergeOptions) -> VideoFormat:
    placed_sources(opened.source, options.masks)
    if options.plan and len(opened.files) < len(opened.origins):
        raise InputError("plan needs a merge's sources to be files. Save the arrays first.")
    return opened.source.clip.format


def _solve(opened: Opened, options: MergeOptions, progress: Progress) -> SolvedJob:
    return finished(
        solve_merge(opened.source, options.masks, seam_settings(options), progress), options
    )


MERGE = Task(_open, _check, _solve, several=True)
