"""How much of a mirror image to use beside the source, and how to warp it.

Its outline goes round a thing where it can, and across a neck where that saves a second one: the
bank under a palm goes on, and there is still one palm. Of a few warps, the one with the cheapest
outline wins, so a beach may sink out of the frame before the trunks on it would come again.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product

import cv2
import numpy as np

from videotex.analysis.scenery.ground import cheapest_path
from videotex.analysis.scenery.things import footing
from videotex.media.reading.masks import distance_from
from videotex.plan.model import Reflection
from videotex.rendering.blending.bending import unreflected
from videotex.rendering.blending.source_coordinates import sampled

# Costs are for an outline as long as the source's side, or an area as large as the source.
PLAIN_COST = 0.15  # An outline costs this much even in plain ground.
MOST_SALIENCE = 7.0  # It costs its salience past 1 squared, up to this salience.
GROUND_SHARE = 0.3  # Outside things it costs this share of that, since a seam can be blended there.
THING_COST = 4.0  # It costs this much more inside a thing, however faint.
WALL_COST = 3.0  # An outline along the source's edge is straight, and costs this many times more.
AREA_COST = 0.8  # Any mirror image costs this much.
TWIN_COST = 50.0  # A second one of a striking thing that the edge does not cut off costs this much.
STRIKING = 4.5  # A thing is striking from this salience on, and a fainter twin costs less.
STUMP_COST = 15.0  # A cut across a neck costs this many times more for the length of its stump.
WARP_COST = 8.0  # A warped area costs this, times the squared logs of its stretches.
SQUEEZING = 2.0  # A squeeze makes slopes steeper, and counts this many times as much as a stretch.
ANOTHER_THING = 1.8  # A striking thing begins where the salience leaps by this factor.
GAP = 7  # A gap in a thing is closed along the edge, if it is under this many cells.
STARVED = 0.15  # A row with less than this share to copy from has no ground for a thing to end in.
PACES = 0.8, 1.3, 0.6  # A mirror image may be read at these paces.
SAGS = 0.2, 0.45, 0.7  # What rests on a line may sink by these shares of its height.
NEAR = 0.08  # What is within this share of the source from a thing belongs with it.


@dataclass(frozen=True, eq=False)
class Edge:
    """The source as it is seen from one of its edges. Fields are (along, inwards)."""

    things: np.ndarray
    once: np.ndarray  # they, their margins, and the paths of what travels
    salience: np.ndarray
    ground: np.ndarray | None  # (along, look) at a side, where what sinks meets other ground
    levels: Sequence[float]  # of the long lines that meet the edge
    room: float  # beyond the edge, in source lengths
    is_open: bool  # the frame ends there, and so a thing need not


def cheapest_outline(edge: Edge) -> tuple[Reflection, np.ndarray]:
    """A warp away from edge 0, and for each place along it the source lengths that are shown."""
    things, strength = edge.things, _cost_of(edge.salience)
    whole = cv2.morphologyEx(things.astype(np.uint8), cv2.MORPH_CLOSE, np.ones((GAP, 1), np.uint8))
    before = np.pad(edge.salience, ((0, 0), (GAP // 2, 0)), "edge")[:, : things.shape[1]]
    alike = edge.salience < np.maximum(ANOTHER_THING * before, STRIKING)
    cut_off = things & np.logical_and.accumulate((whole > 0) & alike, axis=1)
    paths = edge.once & (distance_from(things) > NEAR * min(things.shape))
    twins = np.maximum((things & ~cut_off) * np.minimum(strength / (STRIKING - 1) ** 2, 1), paths)
    starved = ((~edge.once).mean(1, keepdims=True) < STARVED) & edge.once[:, :1]
    stumps = (things & ~cut_off) * np.minimum(distance_from(cut_off) / max(things.shape), NEAR)
    cuts = PLAIN_COST + np.where(things, strength + THING_COST, GROUND_SHARE * strength)
    cuts = (cuts + THING_COST * starved) * (1 + STUMP_COST * stumps)
    fields = np.dstack([cuts, twins]).astype(np.float32)

    reach = round(max(float(cut_off.mean(1).max()), NEAR) / 2, 3)
    rests = (cut_off & footing(things.shape, edge.levels)).any()  # Or else its base would bend.
    sags = SAGS if rests and edge.ground is not None else (0.0,)
    warps = [Reflection(0, pace, sag, reach) for pace, sag in product(PACES, sags)]
    costs, outlines = zip(*(_outline(edge, fields, warp) for warp in warps), strict=True)
    best = int(np.argmin(costs))
    return warps[best], outlines[best]


def _cost_of(salience: np.ndarray) -> np.ndarray:
    return (np.clip(salience, 1, MOST_SALIENCE) - 1) ** 2


def _outline(edge: Edge, fields: np.ndarray, warp: Reflection) -> tuple[float, np.ndarray]:
    """With its cost. `fields` has the cost of cutting each place, and how much it is a twin."""
    length, depth = edge.things.shape
    most = min(edge.room, 1, 1 / warp.pace)
    along, away = np.indices((length, max(math.ceil(most * depth), 2))) + 0.5
    inwards, read = unreflected(warp, away / depth, along / length, edge.levels)
    cuts, twinned = np.moveaxis(sampled(fields, np.dstack([inwards, read])), -1, 0)
    if edge.ground is not None:
        sunk = edge.ground[np.minimum(read * length, length - 1).astype(int)]
        cuts = cuts + GROUND_SHARE * _cost_of(np.linalg.norm(sunk - edge.ground[:, None], axis=-1))
    sideways = math.log(warp.pace) * (SQUEEZING if warp.pace > 1 else 1)
    distortion = sideways**2 + (warp.pace * math.log(1 - warp.sag)) ** 2
    areas = warp.pace * (AREA_COST + TWIN_COST * twinned) + WARP_COST * distortion

    ends = cuts + (np.cumsum(areas, 1) - areas) / depth
    ends[:, 0] *= np.where(edge.things[:, 0], WALL_COST, 1)
    ends[~edge.once[:, 0], 0] = PLAIN_COST  # There a seam may run inside the source.
    if edge.is_open and most == edge.room:
        ends[:, -1] -= cuts[:, -1] * (twinned[:, -1] == 0)  # Part of a twin would still be one.
    across = warp.pace * np.cumsum(cuts[1:] + cuts[:-1], 1) / 2  # A neck is as wide at any pace.
    changes = np.abs(across[:, :, None] - across[:, None])
    picks, rows = cheapest_path(ends, changes), np.arange(length)
    cost = ends[rows, picks].sum() + changes[rows[:-1], picks[1:], picks[:-1]].sum()
    return float(cost) / length, (picks + (picks > 0)) / depth
