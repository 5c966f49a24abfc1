"""Find whole things: a palm with its trunk and the bank that it grows on, a headland, a rock.

Rarity finds only the parts of a thing that have no like, so two palms hide each other's fronds. A
thing is all that stands out from the ground in one piece, and stays put.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import cv2
import numpy as np

from videotex.analysis.parts.morphology import components, grown
from videotex.analysis.parts.rarity import margin_of, solid
from videotex.analysis.scenery.ground import EDGE_LOOKS, Salience, salience_of

PLAIN = 1.1  # A place with less salience is surely ground.
FAINT, CLEAR = 1.7, 3.5  # All of a thing has the first salience, and its heart the second.
WALLED = 0.9  # What a thing walls off from the open ground is more of it, above this mean salience.
STREAK = 0.05  # What is under this share of the height tall is a wave, or the rim of a forest.
TIP = 4  # The thin tips of a thing reach this many margins from its bulk.
LEAST_HEART = 1.5e-3  # The heart of a thing covers at least this share of the picture.
HEART_SHARE = 0.25  # It is at least this share of the thing; the rest would be a patch of light.
MOST_UNREST = 0.35  # A heart that changes by more than this share of its salience does not stay.
MOST_THINGS = 6  # More things than this, of about one size, are a texture.
PEER = 0.1  # Things under this share of the largest's size are not counted among those.
MOST_COVERED = 0.4  # Things that cover more than this share of the picture are its texture.
FOOTING = 0.02  # A thing within this share of the height from a line rests on it.
COLOUR_BINS = np.array([16, 4, 4], np.uint8)  # Colours are counted in bins of so many levels.
OWN_COLOUR = 3.0  # A colour is the things' own if they have this many times what the ground has.
LEAST_PRESENCE = 0.25  # A place is part of a thing if it has such a colour this share of the time.
SWAYING = 0.2  # What changes by this share of its salience is foliage, not rock.


@dataclass(frozen=True, eq=False)
class Things:
    """What stands in a picture. Masks are (y, x), and have no margin."""

    mask: np.ndarray
    overhangs: np.ndarray  # what reaches in from a side and stands on nothing, as a branch does
    salience: np.ndarray  # (y, x): how far each place is from the ground of its row
    ground: np.ndarray  # (y, look), in the same units

    @property
    def plain(self) -> np.ndarray:
        """The places that are surely none of them."""
        return ~grown(self.mask | (self.salience > FAINT), 1)

    @property
    def smooth_rows(self) -> np.ndarray:
        """Those whose ground has too few edges to be water or land."""
        return np.linalg.norm(self.ground[:, EDGE_LOOKS], axis=-1) < PLAIN

    def mapped(self, change: Callable[[np.ndarray], np.ndarray]) -> "Things":
        """With a `change` made to each (y, x) field."""
        return Things(change(self.mask), change(self.overhangs), change(self.salience), self.ground)

    def without(self, mask: np.ndarray) -> "Things":
        return replace(self, mask=self.mask & ~mask, overhangs=self.overhangs & ~mask)


def find_things(samples: np.ndarray, subjects: np.ndarray, lines: Sequence[float]) -> Things:
    """In (t, y, x, channel) `samples`, with level `lines` at these shares of their height.

    The `subjects` are known to be things, and have a margin round them.
    """
    salience = salience_of(samples, subjects, lines)
    if (mask := _bulks(salience, subjects, lines)).any():  # They may have passed for the ground.
        salience = salience_of(samples, subjects | mask, lines)
        mask = _bulks(salience, subjects, lines)
    reach, odd = margin_of(mask.shape), _odd(salience)
    alike = _of_their_colours(samples, mask, salience) & (salience.in_row > PLAIN)
    odd, alike = (x & ~_rims(salience) for x in (odd, alike))
    for _ in range(TIP * reach):
        mask = grown(mask, 1) & (mask | odd)
    pieces = components(grown(mask | alike, 1))
    mask |= alike & np.isin(pieces, pieces[mask])
    mask |= grown(_walled_off(mask, salience), 2 * reach)
    mask |= subjects & (salience.in_row > FAINT)
    overhangs = _overhangs(mask | alike, salience, lines)
    return Things(mask, overhangs, salience.in_row, salience.ground)


def painted_things(samples: np.ndarray, painted: np.ndarray, lines: Sequence[float]) -> Things:
    """The same, where the user has said what they are."""
    salience = salience_of(samples, painted, lines)
    return Things(painted, np.zeros_like(painted), salience.in_row, salience.ground)


def footing(shape: tuple[int, ...], lines: Sequence[float]) -> np.ndarray:
    """(y, x): the places at which a thing stands on a long line, or on the frame's bottom."""
    rows = (np.arange(shape[0]) + 0.5) / shape[0]
    near = np.abs(rows[:, None] - [*lines, 1]).min(1) < max(FOOTING, 2 / shape[0])
    return np.repeat(near[:, None], shape[1], 1)


def _bulks(salience: Salience, subjects: np.ndarray, lines: Sequence[float]) -> np.ndarray:
    """The pieces that hold part of the `subjects`, stand on something, or leave the frame sideways.

    A cloud does none of these, and any part of one may be copied.
    """
    odd = _tall(_odd(salience))
    pieces, heart = components(grown(odd, 1)) * odd, odd & (salience.nearby > CLEAR)
    count = pieces.max() + 1
    sizes, hearts = (np.bincount(pieces[mask], minlength=count) for mask in (odd, heart))
    unrest = np.bincount(pieces[heart], salience.unrest[heart] / salience.nearby[heart], count)
    unique = np.bincount(pieces[heart & (salience.in_layer > CLEAR)], minlength=count)
    clear = (unique > HEART_SHARE * sizes) & (unrest < SWAYING * hearts)
    clear[pieces[subjects]] = True
    clear &= (hearts > LEAST_HEART * odd.size) & (unrest < MOST_UNREST * hearts)
    held = subjects | footing(odd.shape, lines)
    held[:, [0, -1]] = True
    if (sizes[clear] > PEER * sizes[clear].max(initial=0)).sum() > MOST_THINGS:
        held = subjects
    things = clear[pieces] & np.isin(pieces, pieces[held])
    return things & (things.mean() < MOST_COVERED)


def _odd(salience: Salience) -> np.ndarray:
    """A cloud may stand out in its row, but is like the ground a little above or below."""
    return (salience.in_row > FAINT) & (salience.nearby > PLAIN)


def _tall(mask: np.ndarray) -> np.ndarray:
    upright = np.ones((round(STREAK * len(mask) / 2) * 2 + 1, 1), np.uint8)
    return cv2.morphologyEx(mask.view(np.uint8), cv2.MORPH_OPEN, upright) > 0


def _rims(salience: Salience) -> np.ndarray:
    """(y, 1): the rows through which tree tops or the like wander, and so stand out all along."""
    odd = salience.in_row > FAINT
    thin = grown(odd & ~_tall(odd), margin_of(odd.shape))
    return grown(thin.mean(1, keepdims=True) > 0.6, margin_of(odd.shape))


def _of_their_colours(samples: np.ndarray, things: np.ndarray, salience: Salience) -> np.ndarray:
    """The places that at some moments have a colour that is seen in `things`, and not in ground.

    Fronds sway, and so are faint in the mean.
    """
    bins = samples[..., :3] // COLOUR_BINS
    colours = np.ravel_multi_index(tuple(np.moveaxis(bins, -1, 0)), 255 // COLOUR_BINS + 1)
    own, other = (
        np.bincount(colours[:, places].ravel(), minlength=colours.max() + 1)
        for places in (things & (salience.nearby > FAINT), ~things & (salience.nearby < PLAIN))
    )
    return (own > OWN_COLOUR * other)[colours].mean(0) >= LEAST_PRESENCE


def _walled_off(things: np.ndarray, salience: Salience) -> np.ndarray:
    pockets = components(~solid(things, margin_of(things.shape)))
    areas = np.bincount(pockets.ravel())
    odd = np.bincount(pockets.ravel(), salience.nearby.ravel()) > WALLED * areas
    return (odd & (areas < things.sum()))[pockets] & (pockets > 0)


def _overhangs(things: np.ndarray, salience: Salience, lines: Sequence[float]) -> np.ndarray:
    parts, found = components(grown(things, 1)) * things, np.zeros_like(things)
    rows = (np.arange(len(things)) + 0.5) / len(things)
    for number in np.setdiff1d(parts[:, [0, -1]], [0, *parts[-1]]):
        part = parts == number
        in_the_sky = bool(lines) and rows[part.any(1)][-1] < lines[0] - FOOTING
        if in_the_sky or salience.unrest[part].sum() > SWAYING * salience.in_row[part].sum():
            found |= part
    return found
