"""Merge sources (section 6B): pin what is painted, cut roughly, then finely near that seam."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from videotex.media.clip import Clip
from videotex.media.proxy import read_proxy
from videotex.media.source import Source
from videotex.media.views.collage import Collage
from videotex.progress import Progress, track
from videotex.recipes.solved import SolvedJob
from videotex.seams.banded import BAND_RADIUS
from videotex.synthesis.effort import Effort
from videotex.synthesis.faults import Kind, fault_scores, fault_warnings, worst_spot
from videotex.synthesis.merging import faults_in, merge, merged_plan
from videotex.synthesis.placed_sources import Masks, placed_sources, with_default_masks
from videotex.synthesis.scoring import VISIBLE_SCORE, ScoredPlan
from videotex.synthesis.settings import Settings

# A still is cut on grids of this many cells in turn. Every quality but exact starts from the rough
# cut, which is all that a draft has, so the result keeps the seam that its preview showed.
ROUGH_CELLS = 480 * 270
STILL_GRID_CELLS = {
    "draft": [ROUGH_CELLS],
    "standard": [ROUGH_CELLS, 1280 * 720],
    "best": [ROUGH_CELLS, 2560 * 1440],
    "exact": [2560 * 1440],
}
VIDEO_VOXELS = 4_000_000  # Clips are cut on a grid of about this many voxels at standard quality.
FEWEST_PIXELS = 80 * 45  # A frame of that grid has about this many cells, however long the clips.

REMEDIES: dict[Kind, str] = {
    "wall": "Overlap the sources where they look alike, with --at, or grade them to match.",
    "stepped line": "Move one source up or down with --at, until the lines meet.",
}

Read = Callable[[range, tuple[int, int]], np.ndarray]
"""Gives these frames on this grid, as (t, y, x, channel)."""


def solve_merge(
    source: Source, masks: Masks, settings: Settings, progress: Progress, read: Read | None = None
) -> SolvedJob:
    collage = source.original
    assert isinstance(collage, Collage)
    names = [part.original.name for part in collage.parts]
    read = read or partial(read_cells, source.clip, progress)
    pieces, warnings = placed_sources(source, masks)
    pieces, notes = with_default_masks(pieces, names)
    effort = settings.effort
    effort = replace(effort, band_radius=effort.band_radius and BAND_RADIUS)  # as in the preview
    merged = None
    for grid in _grids(source.clip.format.shape, len(collage.used), effort):
        colours = [read(piece.frames, grid) for piece in pieces]
        for _ in track([grid], progress, "Finding the seam", 1):
            merged = merge(colours, pieces, settings.cost, effort, merged)
    assert merged is not None
    plan = merged_plan(merged, pieces)
    for name, patch in zip(names, plan.patches, strict=True):
        if not (patch.mask.any() or np.any(patch.held)):
            warnings.append(f"Nothing comes from {name}. Give it a mask of what is to be kept.")
    faults = faults_in(merged, colours)
    warnings += fault_warnings(faults, REMEDIES)
    if merged.score > VISIBLE_SCORE:
        warnings.append(
            "The seam may show: the sources differ wherever it can run. Overlap them where they "
            "look alike, or paint less."
        )
    solution, reason = ScoredPlan(plan, collage.used, merged.score), f"{len(pieces)} sources"
    solved = SolvedJob(source, solution, source.clip, "merge", reason, False, warnings, notes=notes)
    return replace(solved, scores=fault_scores(faults), worst=worst_spot(faults))


def read_cells(clip: Clip, progress: Progress, frames: range, grid: tuple[int, int]) -> np.ndarray:
    return read_proxy(clip, frames.start, frames.stop, grid, progress).read(0, len(frames))


def _grids(size: tuple[int, int], count: int, effort: Effort) -> list[tuple[int, int]]:
    height, width = size
    in_video = min(max(effort.detail * VIDEO_VOXELS / count, FEWEST_PIXELS), effort.proxy_pixels)
    budgets = STILL_GRID_CELLS[effort.name] if count == 1 else [in_video]
    cells = dict.fromkeys(math.ceil(math.sqrt(height * width / most)) for most in budgets)
    return [(max(round(height / cell), 1), max(round(width / cell), 1)) for cell in cells]
