"""How visible a seam is, measured against the footage's own motion."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from videotex.boxes import whole
from videotex.plan.model import Plan
from videotex.seams.costs import distance
from videotex.seams.graph import old_edges
from videotex.seams.grid import face
from videotex.synthesis.joins.verdict import STILL_CAMERA, VISIBLE_SHARE
from videotex.synthesis.patches.canvas import Canvas

NOISE_LEVELS = 0.5  # A change of fewer grey levels is the codec's noise, and hides no seam.
FAINT_SEVERITY = 0.5  # A seam of more severity is called faint, and over 1 it may show.
VISIBLE_SCORE = 4.0  # A seam that scores more needs a blend so long that it looks like a dissolve.

# Blending spreads a mismatch over frames until each part is about one ordinary step.
PACE_PER_STEP = 0.5  # A blend's sigma is this many frames for each unit of the seam's score.
FASTEST_PACE = 1.0  # A blend with a sigma of fewer frames would pop.
SLOWEST_PACE = 3.0  # A blend with a sigma of more frames would ghost like a cross-fade.


@dataclass(frozen=True)
class ScoredPlan:
    """What every recipe gives back."""

    plan: Plan
    source_frames: range
    seam_score: float


def seam_score(old: np.ndarray, new: np.ndarray, is_new: np.ndarray) -> float:
    """How far apart the two sides are where pixels switch, in ordinary frame-to-frame steps.

    Both are root-mean-square colour distances, over (t, y, x, channel) volumes.
    """
    old, new = old.astype(np.float32), new.astype(np.float32)
    apart = distance(old, new) ** 2
    switches = is_new[1:] != is_new[:-1]
    mismatch = (apart[1:][switches].mean() + apart[:-1][switches].mean()) / 2
    step = np.mean([(distance(side[1:], side[:-1]) ** 2).mean() for side in (old, new)])
    return float(np.sqrt(mismatch / (step + NOISE_LEVELS**2)))


def canvas_score(canvas: Canvas, moved: Sequence[int] = ()) -> float:
    """The same for a canvas, where a step is from a voxel to its neighbour across the seam."""
    patches = canvas.old_patches(canvas.labels, whole(canvas.shape))
    axes = [axis for axis, length in enumerate(canvas.shape) if length > 1]
    moved = moved or [a for a in axes if len({p.offset[a] for p in canvas.placements}) > 1]
    mismatch = step = 0.0
    for axis in moved:  # a seam that only bends along another axis is judged by these
        _, _, a, b = old_edges(canvas.colours, patches, axis, canvas.wrap)
        colours = canvas.placements[0].exemplar.colours
        sample = colours[face(int(axis == 0), slice(None, None, 4))].astype(np.float32)
        lag = 1 if axis == 0 else 2  # in space, the narrowest blend is two cells wide
        ahead, behind = sample[face(axis, slice(lag, None))], sample[face(axis, slice(-lag))]
        usual = (distance(ahead, behind) ** 2).mean()
        mismatch += float((distance(a[0], b[0]) ** 2 + distance(a[1], b[1]) ** 2).sum()) / 2
        step += len(a[0]) * float(usual + NOISE_LEVELS**2)
    return float(np.sqrt(mismatch / step)) if step else 0.0


def blend_pace(score: float) -> float:
    return min(max(PACE_PER_STEP * score, FASTEST_PACE), SLOWEST_PACE)


def severity(scores: Mapping[str, float]) -> float:
    """From a result's scores: over 1 where the seam may show. A join is judged by how it looks."""
    if "picture" in scores:
        seams = {name: score for name, score in scores.items() if name != "picture"}
        return max(severity(seams), scores["picture"])
    if "flaws" not in scores:
        return max(scores.values()) / VISIBLE_SCORE
    in_time = scores["flaws"] / VISIBLE_SHARE + (scores["broken"] > 0)
    return max(in_time, scores["seam"] / VISIBLE_SCORE) if "loop" in scores else in_time


def verdict(scores: Mapping[str, float]) -> str:
    level = severity(scores)
    return "may show" if level > 1 else "faint" if level > FAINT_SEVERITY else "well hidden"


def seam_warnings(score: float) -> list[str]:
    if score <= VISIBLE_SCORE:
        return []
    return [
        "The seam may show as a dissolve: the picture never comes back close to where it was. "
        f"{STILL_CAMERA} and steady light (--start, --end), "
        "or --crop away what slides past."
    ]
