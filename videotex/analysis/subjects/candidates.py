"""Group the outlines of several sightings by place, and tell subjects from flames and clouds."""

from dataclasses import replace

import cv2
import numpy as np

from videotex.analysis.subjects.morphology import components, grown
from videotex.analysis.subjects.sightings import Sighting

PRESENT = 0.55  # A resident is seen in at least this share of the sightings.
LEAST_OUTLINE = 0.16  # Its outline is at least this share of the frame's mean side long.
SOLID = 0.54  # It has this solidity. Whatever has less is taken for flame or spray.
RARE, ODD = 4.5, 6.0  # It has this rarity, or this oddness.
NEARLY_BOTH = 1.5  # Or its shares of the two add up to this.
STEADY = 0.55  # It moves steadily if its velocities at different times agree this well.
STRANGE = 9.0  # So does a cloud, and the oddness must then be this, in a strange colour.
FAINTER = 0.25  # A part with under this share of a subject's salience is the ground behind it.


class Candidate:
    """The outlines that are seen in one `area`."""

    def __init__(self, area: np.ndarray, sightings: list[Sighting]) -> None:
        weights = np.array([seen.outline[area] for seen in sightings])
        lengths = weights.sum(1)

        def each(name: str) -> np.ndarray:
            values = np.array([getattr(seen, name)[area] for seen in sightings])
            return ((weights * values).sum(1) / (lengths + 1e-6))[lengths > 0]

        # These are the colours that flicker, and not those of a solid thing among the flames.
        differences = np.concatenate([s.difference[area & (s.solidity < SOLID)] for s in sightings])
        self.differences = differences[differences.any(1)]
        # An animal is sometimes too quick to follow, but a flame never rests.
        solidity = np.percentile(each("solidity"), 70)
        oddness, strangeness, rarity = map(
            np.median, map(each, ("oddness", "strangeness", "rarity"))
        )
        wanders = _steadiness(area, sightings) < STEADY
        stands_out = rarity > RARE or strangeness > STRANGE
        stands_out |= wanders and (oddness > ODD or oddness / ODD + rarity / RARE > NEARLY_BOTH)
        present = (lengths > 0).mean() > PRESENT
        self.is_flame = bool(present and solidity < SOLID)
        self.is_subject = bool(present and solidity >= SOLID and stands_out)
        self.area, self.length = area, float(lengths.mean())
        self.slides = not wanders and rarity < 2 * RARE and strangeness < STRANGE


def _steadiness(area: np.ndarray, sightings: list[Sighting]) -> float:
    """The mean cosine between the velocities that one place has in different sightings."""
    moves = []
    for seen in sightings:
        move = np.dstack([seen.velocity, cv2.magnitude(*cv2.split(seen.velocity))])
        moves.append(cv2.blur(move * (seen.outline * area)[..., None], (25, 25))[::4, ::4])
    pairs = (np.sum(moves, axis=0) ** 2 - np.sum(np.square(moves), axis=0)).sum((0, 1))
    return float((pairs[0] + pairs[1]) / (pairs[2] + 1e-9))


def candidates_in(sightings: list[Sighting]) -> list[Candidate]:
    """Outlines that touch are one candidate, once the far fainter ones are dropped."""
    outlines = np.array([seen.outline for seen in sightings])
    salience = np.array([np.maximum(s.oddness / ODD, s.rarity / RARE) for s in sightings])
    for area in _areas(outlines):
        own = (outlines > 0) & area
        outlines[own & (salience < FAINTER * np.percentile(salience[own], 85))] = 0
    sightings = [replace(s, outline=line) for s, line in zip(sightings, outlines, strict=True)]
    found = [Candidate(area, sightings) for area in _areas(outlines)]
    # Where much else slides too, it is the camera that moves, and a tree trunk is no subject.
    scenery = sum(one.length for one in found if one.slides and not one.is_subject)
    return [
        one for one in found if not (one.slides and one.is_subject and scenery > one.length / 2)
    ]


def _areas(outlines: np.ndarray) -> list[np.ndarray]:
    """The (y, x) groups of (sighting, y, x) `outlines` that are long enough to matter."""
    parts = components(grown(outlines.any(0), 2))
    lengths = np.bincount(parts.ravel(), outlines.mean(0).ravel())
    return [parts == n for n in np.flatnonzero(lengths > LEAST_OUTLINE * parts.size**0.5)]
