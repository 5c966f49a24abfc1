"""How visible a seam is, measured against the footage's own motion."""

import numpy as np

from videotex.seams.costs import distance

NOISE = 0.5  # grey levels; a smaller step from frame to frame is the codec's, and hides nothing
HIDDEN_SCORE = 2.0  # up to here, the quickest blend is enough
VISIBLE_SCORE = 4.0  # past this, blending takes long enough to be seen as a dissolve

# Blending spreads a mismatch over frames until each part is about one ordinary step.
PACE_PER_STEP = 0.5
FASTEST_PACE, SLOWEST_PACE = 1.0, 3.0  # faster pops; slower ghosts like a cross-fade


def seam_score(old: np.ndarray, new: np.ndarray, is_new: np.ndarray) -> float:
    """How far apart the two sides are where pixels switch, in ordinary frame-to-frame steps.

    Both are root-mean-square colour distances, over (t, y, x, channel) volumes.
    """
    old, new = old.astype(np.float32), new.astype(np.float32)
    apart = distance(old, new) ** 2
    switches = is_new[1:] != is_new[:-1]
    mismatch = (apart[1:][switches].mean() + apart[:-1][switches].mean()) / 2
    step = np.mean([(distance(side[1:], side[:-1]) ** 2).mean() for side in (old, new)])
    return float(np.sqrt(mismatch / (step + NOISE**2)))


def blend_pace(score: float) -> float:
    return min(max(PACE_PER_STEP * score, FASTEST_PACE), SLOWEST_PACE)


def verdict(score: float) -> str:
    if score > VISIBLE_SCORE:
        return "may show"
    return "faint" if score > HIDDEN_SCORE else "well hidden"
