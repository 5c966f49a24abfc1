"""How a join looks once it is rendered: what shows, where, and when."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

import cv2
import numpy as np

VISIBLE_SHARE = 14.0  # With flaws in a smaller percentage, a viewer has to be shown where to look.
STILL_CAMERA = "Pick a part with a still camera"  # A job adds a word on pans to this advice.
GHOST = 0.5  # A place that is seen through does this share of the harm of a flawed one.
BREAK = 8.0  # An object that comes or goes does the harm of so many percent of flaws.
BREAK_AREA = 150.0  # It would do so many more if it covered the whole frame.
PLACES = (
    ("at the top left", "at the top", "at the top right"),
    ("on the left", "in the middle", "on the right"),
    ("at the bottom left", "at the bottom", "at the bottom right"),
)


@dataclass(frozen=True)
class Verdict:
    share: float  # percent of the picture that at some moment does what the source never does
    ghosts: float = 0  # percent of it in which outlines are seen through
    breaks: float = 0  # the share of it in which an object fades or doubles
    frame: int = 0  # the worst moment
    place: tuple[float, float] = (0.5, 0.5)  # and the worst place: y and x, from 0 to 1
    morphs: bool = False  # what breaks is a subject, between two poses that differ

    @property
    def shows(self) -> bool:
        return self.share > VISIBLE_SHARE or self.breaks > 0

    def spot(self, rate: Fraction) -> tuple[float, float, float] | None:
        """If it shows: the time in seconds, and the x and y."""
        return (float(self.frame / rate), *self.place[::-1]) if self.shows else None

    @property
    def scores(self) -> dict[str, float]:
        return {"flaws": self.share, "broken": 100 * min(self.breaks, 1)}

    @property
    def harm(self) -> float:
        """For choosing between joins."""
        return (
            self.share
            + GHOST * self.ghosts
            + BREAK * (self.breaks > 0)
            + BREAK_AREA * min(self.breaks, 0.1)
        )


def worst_of(flaws: np.ndarray) -> tuple[int, tuple[float, float]]:
    """The moment and the place at which (t, y, x) `flaws` are thickest."""
    reach = max(flaws.shape[1:]) / 16
    spread = np.array([cv2.GaussianBlur(frame, (0, 0), reach) for frame in flaws])
    time, y, x = np.unravel_index(spread.argmax(), spread.shape)
    return int(time), (float(y + 0.5) / flaws.shape[1], float(x + 0.5) / flaws.shape[2])


def worst(verdicts: Sequence[Verdict], flawed: Sequence[np.ndarray]) -> Verdict:
    """For a result with all these joins, and their flawed places."""
    share = 100 * float(np.max(flawed, axis=0).mean())
    return replace(max(verdicts, key=lambda verdict: verdict.harm), share=share)


def place_in_words(place: tuple[float, float]) -> str:
    """From its y and x, in shares of the frame."""
    row, column = (min(int(3 * share), 2) for share in place)
    return PLACES[row][column]


def flaw_warnings(verdict: Verdict, rate: Fraction, may_bounce: bool) -> list[str]:
    if not verdict.shows:
        return []
    where = f"{place_in_words(verdict.place)} at {float(verdict.frame / rate):.1f} s"
    bounce = ", or use --method bounce" * may_bounce
    if verdict.morphs:
        return [
            f"The seam may show: the subject never comes back to the same pose, and changes shape "
            f"{where}. Pick a part in which it does (--start, --end){bounce}."
        ]
    if verdict.breaks:
        return [
            f"The seam may show: something fades in or out {where}. --crop it away, or pick a "
            f"part without it (--start, --end){bounce}."
        ]
    return [
        f"The seam may show as a dissolve in {verdict.share:.0f}% of the picture, most {where}: "
        f"the picture never comes back close to where it was. {STILL_CAMERA} and "
        f"steady light (--start, --end){bounce}."
    ]
