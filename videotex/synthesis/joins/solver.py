"""Join two moments of one view: by a cut, a warp or a slow blend, with objects whole."""

from dataclasses import dataclass, replace

import numpy as np

from videotex.media.proxy import Proxy, fit
from videotex.plan.model import Passage
from videotex.synthesis.joins.object_visibility import Visibility
from videotex.synthesis.joins.sides import Cut, JoinSides
from videotex.synthesis.joins.trials import JoinTrial, best_trial
from videotex.synthesis.joins.verdict import Verdict, worst_of
from videotex.synthesis.settings import Settings

VOXELS = 300_000  # The graph of a cut has about this many nodes.
BARE = 5  # It has so many times more for a cut that no blend will soften.
LOST = 2e-4  # Something large comes or goes if its outline covers this share of the picture.
NOTICED = 0.05  # A way of joining is named if it has this share of the picture.


@dataclass(frozen=True, eq=False)
class SolvedJoin:
    passage: Passage | None  # None where the cut is left as it is
    cut: Cut
    verdict: Verdict
    flawed: np.ndarray  # (y, x) places
    ways: tuple[float, float]  # the shares of the picture that are warped, and blended


def solve_join(
    sides: JoinSides, grid: tuple[int, int], settings: Settings, ring: bool = False
) -> SolvedJoin:
    """In a `ring`, the passage is a whole loop and follows itself. The cut is given on `grid`."""
    detail = settings.effort.detail
    if settings.blend == "none":
        cut = sides.cut(None, _cells(sides.shape, sides.length, BARE * detail), settings)
        hard, none = (
            Passage(sides.length, cut.moments, np.zeros((1, 1, 1), np.float32)),
            0 * sides.counts,
        )
        trial = JoinTrial(hard, cut.on(grid), none, sides.look(hard, none), none, none)
        return replace(_judged(trial, None, sides), passage=None)

    best = best_trial(sides, _cells(sides.shape, sides.length, detail), settings)
    if visibility := sides.visibility(best.passage.flow, ring):
        passage = replace(best.passage, held=visibility.held)
        best = replace(best, passage=passage, look=sides.look(passage, best.outlines))
    best = replace(best, passage=best.passage.as_stored(), cut=best.cut.on(grid))
    return _judged(best, visibility, sides)


def _judged(trial: JoinTrial, visibility: Visibility | None, sides: JoinSides) -> SolvedJoin:
    look, counts, breaks = trial.look, sides.counts, visibility.breaks if visibility else 0
    lost = sides.lost(trial.passage.flow).astype(np.float32)
    if visibility and breaks:
        frame, place = worst_of(visibility.broken)
    elif lost.mean() > LOST:
        frame, place, breaks = sides.length // 2, worst_of(lost)[1], float(lost.mean())
    else:
        frame, place = look.worst(counts)
    flawed, ghosts = look.flawed * counts, 100 * float((look.ghosts * counts).mean())
    verdict = Verdict(100 * float(flawed.mean()), ghosts, breaks, frame, place)
    blended = np.maximum(2 * trial.slowness - 1, 0)
    ways = float((trial.warped * counts).mean()), float((blended * counts).mean())
    return SolvedJoin(trial.passage, trial.cut, verdict, flawed, ways)


def ways_in_words(ways: np.ndarray) -> str:
    """From the shares of the picture that are warped, and blended."""
    warped, blended = ways
    words = "quick cuts" if blended < NOTICED else "quick cuts and a slow blend"
    words = "a slow blend" if blended > 1 - NOTICED else words
    return f"hidden by {words}" + ", as things glide into place" * bool(warped > NOTICED / 10)


def grid_for(
    proxy: Proxy, window: int, size: tuple[int, int], settings: Settings
) -> tuple[int, int]:
    """The cells of a plan whose frames have `size`."""
    rows, columns = map(min, _cells(proxy.shape, window, BARE * settings.effort.detail), size)
    return rows, columns


def _cells(shape: tuple[int, int], window: int, detail: float) -> tuple[int, int]:
    return fit(shape, int(detail * VOXELS / window))
