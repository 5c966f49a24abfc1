"""Solve a merge job."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from videotex import boxes
from videotex.jobs.arranging import pieces_of
from videotex.jobs.extend import FEWEST_PIXELS
from videotex.jobs.options import MergeOptions
from videotex.jobs.patching import effort_for
from videotex.jobs.solved import Solved
from videotex.jobs.source import Source
from videotex.media.clip import Clip
from videotex.media.collage import Collage
from videotex.media.proxy import read_proxy
from videotex.progress import Progress, track
from videotex.seams.banded import BAND_RADIUS
from videotex.seams.costs import COST_POWER, Cost
from videotex.synthesis.merging import Piece, merge, merged_plan
from videotex.synthesis.scoring import VISIBLE_SCORE, Solution

# Cells in a still. Every quality but exact starts from the rough cut, which is all that a draft
# has, so the result keeps the seam that its preview showed.
ROUGH = 480 * 270
GRIDS = {
    "draft": [ROUGH],
    "standard": [ROUGH, 1280 * 720],
    "best": [ROUGH, 2560 * 1440],
    "exact": [2560 * 1440],
}
VIDEO_VOXELS = 4_000_000
MIDDLE = 1 / 3  # of each side

Read = Callable[[range, tuple[int, int]], np.ndarray]
"""Gives these frames on this grid, as (t, y, x, channel)."""


def solve_merge(
    source: Source, options: MergeOptions, progress: Progress, read: Read | None = None
) -> Solved:
    collage = source.original
    assert isinstance(collage, Collage)
    names = [part.original.name for part in collage.parts]
    read = read or partial(read_cells, source.clip, progress)
    pieces, warnings = pieces_of(source, options)
    pieces, notes = _with_a_place(pieces, names)
    effort = effort_for(options)
    effort = replace(effort, band_radius=effort.band_radius and BAND_RADIUS)  # as in the preview
    merged = None
    for grid in _grids(source, len(collage.used), options):
        colours = [read(piece.frames, grid) for piece in pieces]
        for _ in track([grid], progress, "Finding the seam", 1):
            merged = merge(colours, pieces, Cost(options.cost, COST_POWER), effort, merged)
    assert merged is not None
    plan = merged_plan(merged, pieces)
    for name, patch in zip(names, plan.patches, strict=True):
        if not (patch.mask.any() or np.any(patch.held)):
            warnings.append(f"Nothing comes from {name}. Give it a mask of what is to be kept.")
    if merged.score > VISIBLE_SCORE:
        warnings.append(
            "The seam may show: the sources differ wherever it can run. Overlap them where they "
            "look alike, or paint less."
        )
    solution, reason = Solution(plan, collage.used, merged.score), f"{len(pieces)} sources"
    return Solved(solution, source.clip, "merge", reason, False, warnings, notes=notes)


def read_cells(clip: Clip, progress: Progress, frames: range, grid: tuple[int, int]) -> np.ndarray:
    return read_proxy(clip, frames.start, frames.stop, grid, progress).read(0, len(frames))


def _grids(source: Source, count: int, options: MergeOptions) -> list[tuple[int, int]]:
    (height, width), effort = source.clip.format.shape, effort_for(options)
    in_video = min(max(effort.detail * VIDEO_VOXELS / count, FEWEST_PIXELS), effort.proxy_pixels)
    budgets = GRIDS[options.quality] if count == 1 else [in_video]
    cells = dict.fromkeys(math.ceil(math.sqrt(height * width / most)) for most in budgets)
    return [(max(round(height / cell), 1), max(round(width / cell), 1)) for cell in cells]


def _with_a_place(pieces: Sequence[Piece], names: Sequence[str]) -> tuple[list[Piece], list[str]]:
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
            middle = boxes.grow(piece.box, [-int(len(s) * (1 - MIDDLE) / 2) for s in piece.box])
            kept[:] = False
            kept[boxes.within(middle, frame)] = True
        for other in others:
            kept &= ~other.kept
        pieces[number] = replace(piece, kept=kept)
        notes.append(
            f"{names[number]} has no mask, so it keeps its {'border' if background else 'middle'}."
        )
    return pieces, notes
