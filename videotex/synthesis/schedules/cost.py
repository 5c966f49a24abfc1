"""The one cost of a loop: what a viewer minds, in points.

A point is about as bad as one percent of the picture melting at a join.
"""

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Cost:
    broken: float = 0  # a solid thing bends, doubles, or comes from two moments
    melt: float = 0  # texture dissolves, or shows a border between two clocks
    backward: float = 0
    repeats: float = 0  # how soon footage comes back, and most of all a passer-by
    stillness: float = 0  # motion that the source has and the result lacks
    framing: float = 0  # frame lost to a crop, or a camera left to shake

    def __add__(self, other: "Cost") -> "Cost":
        return Cost(
            *(a + b for a, b in zip(vars(self).values(), vars(other).values(), strict=True))
        )

    def __lt__(self, other: "Cost") -> bool:
        return self.total < other.total

    @property
    def total(self) -> float:
        return sum(vars(self).values())


@dataclass(frozen=True)
class Weights:
    """In points, unless the name has a unit. scripts/check_weights.py shows what each decides."""

    broken: float = 80  # a subject that is plainly not whole
    marginal_morph: float = 14  # a morph that is just about to show
    out_of_phase: float = 4  # a movement that only a warp brings together, so thin parts may fork
    hurried_glide: float = 3  # for each time its own speed, past twice, at which it glides back
    cut_traffic: float = 350  # times the root of the share of the frame in which things vanish
    overlapping_traffic: float = 1500  # times the share in which they lie on one another
    melt: float = 45  # the whole picture plainly dissolves
    half_melt_steps_per_frame: float = 0.21  # a blend at this pace costs half of that
    masked_steps: float = 2.5  # so much mismatch hides in the texture's own change
    masked_step: float = 0.8  # for each of those, since a blend still softens the picture
    haste: float = 50  # for each of those, over the frames of the window
    clock: float = 3  # for each part with a schedule of its own
    inset_area: float = 12  # times the share of the frame, since its outline may miss a limb
    border_per_level: float = 1.5  # by which the two sides of its border differ
    retiming: float = 15  # times the share by which a part is sped up or slowed
    backward_sway: float = 19  # a solid that goes to and fro anyway
    backward_travel: float = 32  # a solid that goes one way
    backward_flow: float = 65  # a current, or traffic; swaying texture pays a little less
    repeat: float = 6
    noticed_repeat_s: float = 4  # below this, the price of a repeat climbs steeply
    twitch: float = 70  # more for a solid, as its cycle shrinks from that to nothing
    unused_footage: float = 4  # for a cycle e times shorter than its source
    extra_cycle: float = 6  # for each time that a blink or a splash comes again within one loop
    passer_by: float = 20
    stillness: float = 40  # all motion lost
    crop: float = 30  # times the share of each side that is lost
    cropped_solid: float = 300  # times that, and the share of the frame that subjects cover
    shake: float = 15  # times the share of the picture that a lock would hold still

    def price_repeat(self, seconds: np.ndarray, source_seconds: float) -> np.ndarray:
        soon = self.repeat * np.log1p((self.noticed_repeat_s / seconds) ** 2)
        return soon + self.unused_footage * np.log(np.maximum(source_seconds / seconds, 1))

    def price_melt(self, steps: np.ndarray, window: float) -> np.ndarray:
        """Of a blend over `window` frames, between sides that are so many ordinary steps apart."""
        masked = np.minimum(steps, self.masked_steps) * (self.masked_step + self.haste / window)
        return masked + self.price_dissolve(steps, window)

    def price_dissolve(self, steps: np.ndarray, window: float) -> np.ndarray:
        """The part of that which the texture's own change does not mask."""
        pace = np.maximum(steps - self.masked_steps, 0) / (window * self.half_melt_steps_per_frame)
        return self.melt - self.melt / (1 + pace * pace * pace)
