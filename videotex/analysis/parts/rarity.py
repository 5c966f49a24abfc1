"""Find subjects: what has no like elsewhere in the picture, such as a heron, a flag or a logo.

A scene changes from top to bottom, so each place is compared with those at about its own height,
well to its left and right.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import cv2
import numpy as np

SCALE, STEP = 1.5, 3  # Looks are blurred by this sigma, and compared at every so many pixels.
# Chroma counts for more, as its numbers are smaller.
CHANNELS = np.array([1, 1.5, 1.5], np.float32)
# What each kind of look counts for. Upright edges are the rarest thing in a landscape.
COLOUR, UPRIGHT, LEVEL, MOTION = np.array([0.6, 1, 1], np.float32), 5, 3, 1.5
BAND = 1 / 8  # A place's likes are sought within this share of the height, above and below.
ELSEWHERE = 0.2  # They lie at least this share of the width away.
# This share of the columns must hold its like, so a pair of things are both subjects.
LIKES = 1 / 8
# Or this share at any height, at so much more distance.
LIKES_ANYWHERE, ELSEWHERE_COUNTS = 1 / 4, 1.5
OTHER_LAYER = 40  # The two sides of a horizon differ by this many grey levels.
NOISE = 2.5  # A difference of fewer grey levels is none, however plain the picture.
ODD, RARE = 2.2, 4.0  # Any part of a subject has the first rarity, and its heart the second.
LEAST_WEIGHT = 8e-4  # A subject's rarity past RARE, summed, is this share of the picture.
LEAST_HEART = 0.05  # At least this share of a subject is its heart.
# A subject has this much weight, or this much for its size; or else is only the oddest of its kind.
EVIDENT_WEIGHT, EVIDENT_DENSITY = 4.5e-3, 0.7
FEW = 4  # More things than this, of about one size, are a crowd.
STRIKING = 8.0  # Many things of this rarity in one frame are sparks or snow, and leave trails.
PEER = 0.1  # Things under this share of another's size do not make it one of a crowd.
WIDENINGS, UNLIKE_ALL = 2, np.float32(1e5)
MOST_ODDITIES = 0.04  # Oddities that cover more of the picture than this are its texture.
BRIDGE = 5  # A pole may be lost for this many margins, where it passes from the sky to the trees.
AT_THE_EDGE, CUT_OFF = 0.04, 0.2  # A thing so near to an edge, along so much of it, is cut off.
MARGIN = 0.012  # A subject has a margin of this share of the picture's mean side.


@dataclass(frozen=True, eq=False)
class RareThings:
    """All are (y, x). Where odd things are many they are the texture, and the last two are None."""

    mask: np.ndarray
    evident: np.ndarray  # the hearts of those that a viewer would call subjects too
    oddities: np.ndarray | None  # too slight to be subjects, but a second one would be noticed
    rarity: np.ndarray | None  # how far each place is from its likes; 1 is usual at its height


def find_rare_things(samples: np.ndarray, regular: bool, lines: Sequence[float]) -> RareThings:
    """In (t, y, x, channel) `samples`.

    In a `regular` pattern each part is rare at its own height, and so is judged against all.
    Nothing has its like across the level `lines`, which are at these shares of the height.
    """
    size = samples.shape[2:0:-1]
    reach = margin_of(size)
    swarm = np.bincount(_things(rarity_of(samples[0]), reach, STRIKING).ravel())[1:]
    swarms = len(swarm) > 2 * FEW
    looks = _looks(samples, np.median if swarms else np.mean)  # a median has no trails in it
    layers = np.searchsorted(lines, (STEP * np.arange(len(looks)) + STEP // 2 + 0.5) / size[1])
    looks = np.dstack(
        [looks, np.broadcast_to(OTHER_LAYER * layers.astype(np.float32)[:, None], looks.shape[:2])]
    )
    level = _gaps(looks, looks, BAND, LIKES)
    anywhere = _gaps(looks, looks, 1, LIKES_ANYWHERE, skip=3) * (1 if regular else ELSEWHERE_COUNTS)
    usual = _usual(level)
    rarity, heart = (cv2.resize(x, size) for x in (level / usual, _heart(level, anywhere)))

    things = _things(rarity, reach)
    weights = np.bincount(things.ravel(), np.maximum(heart - RARE, 0).ravel()) / things.size
    sizes = np.bincount(things[rarity > RARE], minlength=len(weights))
    peers = np.max([(x >= PEER * sizes[:, None]).sum(1) for x in (sizes[1:], swarm)], axis=0)
    areas = np.bincount(things.ravel())
    hearty = np.bincount(things[heart > RARE], minlength=len(weights)) > LEAST_HEART * areas
    mask = (things > 0) & ((weights > LEAST_WEIGHT) & (peers <= FEW) & hearty)[things]
    oddities = _touching(things, rarity > RARE)
    evident = (
        mask & (weights > np.minimum(EVIDENT_WEIGHT, EVIDENT_DENSITY * areas / things.size))[things]
    )

    # One end of a wide subject has its like in the other, until that is known to be part of it.
    for _ in range(WIDENINGS * bool(mask.any())):
        known = cv2.resize(solid(mask, reach).view(np.uint8), looks.shape[1::-1]) > 0
        gaps = _gaps(looks, np.where(known[..., None], UNLIKE_ALL, looks), BAND, LIKES)
        gaps = np.where(gaps < UNLIKE_ALL / 100, gaps, level)
        mask |= _touching(_things(cv2.resize(gaps / usual, size), reach), mask)
        beside = cv2.dilate(mask.view(np.uint8), _disc(BRIDGE * reach)) > 0
        mask |= _touching(things, oddities & beside)
    oddities &= ~mask
    if swarms or regular or oddities.mean() > MOST_ODDITIES:
        return RareThings(solid(mask, reach), evident, None, None)
    return RareThings(solid(mask, reach), evident, oddities if oddities.any() else None, rarity)


def places_in_words(mask: np.ndarray) -> list[str]:
    """Where each subject is, largest first."""
    _, _, stats, centres = cv2.connectedComponentsWithStats(mask.view(np.uint8))
    places = []
    for number in 1 + np.argsort(-stats[1:, cv2.CC_STAT_AREA]):
        column, row = (3 * centres[number] / mask.shape[::-1]).astype(int)
        words = ("top", "", "bottom")[row], ("left", "", "right")[column]
        places.append(" ".join(filter(None, words)) or "centre")
    return places


def edge_held(mask: np.ndarray, axis: int) -> int | None:
    """The end of `axis`, 0 or 1, that cuts a subject off, or by which the largest one lies."""
    _, parts = cv2.connectedComponents(mask.view(np.uint8))
    largest = (parts == np.bincount(parts[mask]).argmax()).any(1 - axis)
    depth, cut = math.ceil(AT_THE_EDGE * len(largest)), mask.mean(1 - axis)[[0, -1]]
    if cut.max() > CUT_OFF:
        return int(cut.argmax())
    first, last = largest[:depth].any(), largest[-depth:].any()
    return None if first == last else int(last)


def rarity_of(frame: np.ndarray) -> np.ndarray:
    looks = _looks(frame[None])
    gaps = _gaps(looks, looks, BAND, LIKES)
    return cv2.resize(gaps / _usual(gaps), frame.shape[1::-1])


def _heart(level: np.ndarray, anywhere: np.ndarray) -> np.ndarray:
    """Rarity at any height. Flames are no rarer for reaching up into rows that are mostly black."""
    usual = _usual(level)
    return np.minimum(level / usual, anywhere / np.maximum(usual, np.median(usual)))


def _usual(gaps: np.ndarray) -> np.ndarray:
    """(y, 1): the gap of an ordinary place at each height."""
    usual = np.percentile(gaps, 40, axis=1, keepdims=True)
    return np.maximum(usual, cv2.GaussianBlur(usual, (0, 0), len(usual) / 16)) + NOISE


def _things(rarity: np.ndarray, reach: int, least: float = ODD) -> np.ndarray:
    """A number for each odd part, or 0. Parts that nearly touch share one."""
    odd = rarity > least
    _, numbers = cv2.connectedComponents(cv2.dilate(odd.view(np.uint8), _disc(reach // 2)))
    return np.where(odd, numbers, 0)


def _touching(things: np.ndarray, mask: np.ndarray) -> np.ndarray:
    return np.isin(things, things[mask]) & (things > 0)


def _gaps(
    looks: np.ndarray, others: np.ndarray, band: float, likes: float, skip: int = 1
) -> np.ndarray:
    """How far the look of each place is from the best `others` in the share `likes` of columns.

    One row in `skip` is searched, within the share `band` of the height.
    """
    height, width, depth = looks.shape
    near = np.abs(np.arange(width)[:, None] - np.arange(width)) < ELSEWHERE * width
    reach, rows, gaps = max(round(band * height), 2), 4, []
    for top in range(0, height, rows):
        ours = looks[top : top + rows].reshape(-1, depth)
        theirs = others[max(top - reach, 0) : top + rows + reach : skip].reshape(-1, depth)
        squares = (theirs**2).sum(1) - 2 * ours @ theirs.T
        best = squares.reshape(len(ours), -1, width).min(1) + (ours**2).sum(1)[:, None]
        best = np.where(near, np.inf, best.reshape(-1, width, width))
        gaps.append(np.sqrt(np.sort(best)[..., : max(round(likes * width), 1)].clip(0)).mean(-1))
    return np.concatenate(gaps)


def _looks(samples: np.ndarray, average: Callable[..., np.ndarray] = np.mean) -> np.ndarray:
    """(y, x, look): colour, edges and motion. Over time, waves cancel and what stays stands out."""
    mean = average(samples[..., :3].astype(np.float32), axis=0) * CHANNELS
    looks, soft = [mean * COLOUR], cv2.GaussianBlur(mean, (0, 0), SCALE / 2)
    for order, weight in (((1, 0), UPRIGHT), ((0, 1), LEVEL)):
        slopes = cv2.Sobel(soft, -1, *order, scale=SCALE / 8)
        looks.append(weight * np.linalg.norm(slopes, axis=-1))
    looks.append(MOTION * average(np.abs(samples[..., 0] - mean[..., 0]), axis=0))
    blurred = np.dstack([cv2.GaussianBlur(look, (0, 0), SCALE) for look in looks])
    return (blurred - blurred.mean((0, 1)))[STEP // 2 :: STEP, STEP // 2 :: STEP]


def solid(mask: np.ndarray, reach: int) -> np.ndarray:
    """Grown by `reach`, with its gaps closed and its holes filled."""
    pad = 3 * reach + 1
    grown = cv2.dilate(np.pad(mask, pad).view(np.uint8), _disc(3 * reach))
    outlines, _ = cv2.findContours(grown, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)
    cv2.drawContours(grown, outlines, -1, 1, cv2.FILLED)
    return cv2.erode(grown, _disc(2 * reach))[pad:-pad, pad:-pad] > 0


def margin_of(shape: tuple[int, ...]) -> int:
    return max(round(MARGIN * math.sqrt(math.prod(shape))), 1)


def _disc(radius: int) -> np.ndarray:
    return cv2.getStructuringElement(cv2.MORPH_ELLIPSE, (2 * radius + 1, 2 * radius + 1))
