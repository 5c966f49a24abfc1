"""The cue of outlines: what stands out, and is too quick for the optical flow to follow for long.

The outlines of several sightings are grouped by place. A subject's can be followed for a moment,
which a flame's cannot, and it wanders, where cloud and scenery slide one way.
"""

import math
from dataclasses import dataclass, replace

import cv2
import numpy as np

from videotex.analysis.parts.model import Evidence
from videotex.analysis.parts.morphology import components, grown
from videotex.analysis.parts.sightings import Sighting

MIN_PRESENT_SHARE = 0.55  # of the sightings
MIN_OUTLINE_SIDES = 0.16  # in mean sides of the frame
MIN_LIKENESS, SURE_LIKENESS = 0.54, 0.62  # to itself, once followed; flame and spray have less
ODDNESS_DEVIATIONS, RARITY_RATIO = 9.0, 6.75  # either alone is just enough to stand out
STRANGE_DEVIATIONS = 4.0  # in a colour that the ground lacks, more than this tells of a subject
WANDERING_STEADINESS = 0.45
MIN_SHARE_OF_SALIENCE = 0.25  # a fainter piece is the ground behind the subject


@dataclass(frozen=True, eq=False)
class Flame:
    area: np.ndarray  # (y, x)
    differences: np.ndarray  # (n, 3): the colours in which it flickers


def judge_outlines(sightings: list[Sighting]) -> list[Evidence | Flame]:
    """Outlines that touch are one thing, once the far fainter ones are dropped."""
    outlines = np.array([seen.outline for seen in sightings])
    salience = np.array(
        [np.maximum(s.oddness / ODDNESS_DEVIATIONS, s.rarity / RARITY_RATIO) for s in sightings]
    )
    for area in _group_outlines(outlines):
        own = (outlines > 0) & area
        outlines[own & (salience < MIN_SHARE_OF_SALIENCE * np.percentile(salience[own], 85))] = 0
    sightings = [replace(s, outline=line) for s, line in zip(sightings, outlines, strict=True)]
    areas = [
        a for a in _group_outlines(outlines) if outlines[:, a].any(1).mean() > MIN_PRESENT_SHARE
    ]
    slidings = [max(_measure_steadiness(a, sightings) - WANDERING_STEADINESS, 0) for a in areas]
    # The more of the frame slides, the likelier it is to be smoke, or scenery that a camera passes.
    scenery = sum(
        float(area.mean()) for area, slides in zip(areas, slidings, strict=True) if slides
    )
    doubt = 4 + 50 * min(scenery, 0.3)
    return [_judge_area(a, sightings, doubt * s) for a, s in zip(areas, slidings, strict=True)]


def _judge_area(area: np.ndarray, sightings: list[Sighting], doubt: float) -> Evidence | Flame:
    """`doubt` is taken from its log odds."""
    weights = np.array([seen.outline[area] for seen in sightings])
    lengths = weights.sum(1)

    def gather(name: str) -> np.ndarray:
        values = np.array([getattr(seen, name)[area] for seen in sightings])
        return ((weights * values).sum(1) / (lengths + 1e-6))[lengths > 0]

    # An animal is sometimes too quick to follow, but a flame never rests.
    if (likeness := float(np.percentile(gather("solidity"), 70))) < MIN_LIKENESS:
        colours = np.concatenate(
            [s.difference[area & (s.solidity < MIN_LIKENESS)] for s in sightings]
        )
        return Flame(area, colours[colours.any(1)])
    oddness, strangeness, rarity = (
        float(np.median(gather(name))) for name in ("oddness", "strangeness", "rarity")
    )
    standing_out = min(oddness / ODDNESS_DEVIATIONS + rarity / RARITY_RATIO, 1.5)
    log_odds = 0.5 + 6 * math.log(standing_out + 1e-6) - 25 * max(SURE_LIKENESS - likeness, 0)
    log_odds += 3 * math.log(max(strangeness / STRANGE_DEVIATIONS, 1))
    return Evidence(area, log_odds - doubt)


def _measure_steadiness(area: np.ndarray, sightings: list[Sighting]) -> float:
    """The mean cosine between the velocities that one place has in different sightings."""
    moves = []
    for seen in sightings:
        move = np.dstack([seen.velocity, cv2.magnitude(*cv2.split(seen.velocity))])
        moves.append(cv2.blur(move * (seen.outline * area)[..., None], (25, 25))[::4, ::4])
    pairs = (np.sum(moves, axis=0) ** 2 - np.sum(np.square(moves), axis=0)).sum((0, 1))
    return float((pairs[0] + pairs[1]) / (pairs[2] + 1e-9))


def _group_outlines(outlines: np.ndarray) -> list[np.ndarray]:
    """The (y, x) groups of (sighting, y, x) `outlines` that are long enough to matter."""
    parts = components(grown(outlines.any(0), 2))
    lengths = np.bincount(parts.ravel(), outlines.mean(0).ravel())
    return [parts == n for n in np.flatnonzero(lengths > MIN_OUTLINE_SIDES * parts.size**0.5)]
