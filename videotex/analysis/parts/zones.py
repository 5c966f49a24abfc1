"""Outline each part: the path that it sweeps, and the zone round that which goes with it."""

from dataclasses import replace

import cv2
import numpy as np

from videotex.analysis.parts.background import NOISE, Background, summed, whitening
from videotex.analysis.parts.model import Evidence, Part
from videotex.analysis.parts.morphology import closed, components, grown
from videotex.analysis.parts.tracks import Tracks
from videotex.media.reading.masks import distance_from, touched
from videotex.seams.graph import FREE, NEW, OLD, Graph
from videotex.seams.mincut import exact_cut

MIN_SHARE_ON_PATH = 0.1  # of a lone visitor's volume, for it to be one with a part
LIMB_REACH_SHARE = 0.4  # of a part's width
MARGIN_PX = 4
BORDER_COST_CELLS = 8.0  # a step along a zone's border, in cells of its area
PASSING_CHANGE_RATIO = 5.0  # the largest change over the usual one, where something passes
PLAIN_BORDER_SHARE = 0.3  # of the usual change, which a border costs elsewhere
CALM_LEVELS = 4.5
CALM_REACH_SHARE = 0.3  # of the frame's shorter side
AREA_COST_PER_WIDTH = 6.0  # for each width of the part that a cell lies away from it


def follow_to_the_end(
    things: list[Evidence], tracks: Tracks, visited: np.ndarray
) -> tuple[list[Evidence], Tracks]:
    """Each thing's area grows to all that it reaches between the moments at which it was seen.

    That includes the (y, x) places near it that are only `visited`. A lone visitor that joins it
    becomes one with it, and no longer crosses.
    """
    followed, count = [], len(tracks.crosses)
    for thing in things:
        inside, volumes = np.zeros((2, count))
        for labels in tracks.labels[::2]:
            inside += np.bincount(labels[thing.area], minlength=count)
            volumes += np.bincount(labels[labels > 0], minlength=count)
        alone = tracks.crosses & (not tracks.traffic)
        own = inside > volumes * np.where(alone, MIN_SHARE_ON_PATH, 0.5)
        near = distance_from(thing.area) < LIMB_REACH_SHARE * np.sqrt(thing.area.sum())
        reached = thing.area | (visited & near)
        own[0] = False
        for labels in tracks.labels if own.any() else ():
            reached = reached | own[labels]
        pieces = components(closed(reached, MARGIN_PX))
        followed.append(replace(thing, area=pieces == pieces[thing.area].max()))
        tracks = replace(tracks, crosses=tracks.crosses & ~own)
    return followed, tracks


def cut_zones(
    paths: list[np.ndarray],
    sample: np.ndarray,
    background: Background,
    burning: np.ndarray,
) -> list[np.ndarray]:
    """A minimum cut round each path takes in its shadow, its reflection and its faint parts.

    A border is dear where something comes and goes, and area is dear where the ground moves.
    Calm ground nearby is taken in anyway, since it has nothing to lose.
    """
    if not paths:
        return []
    shape = paths[0].shape
    size = -(-shape[1] // 2), -(-shape[0] // 2)
    changes = []
    for frame in sample:
        oddness = background.oddness(frame) + np.float32(1e-3)
        counts = cv2.resize(background.strangeness(frame, oddness) / oddness, size)
        change = cv2.blur(cv2.resize(background.difference(frame), size), (3, 3))
        changes.append(cv2.sqrt(summed(change * change)) * np.stack([0 * counts + 1, counts]))
    plain, strange = np.sort(changes, axis=0).astype(np.float32).swapaxes(0, 1)
    usual = plain[len(plain) // 3]
    passing = np.maximum(strange[-1] - PASSING_CHANGE_RATIO * (usual + 1), 0) * ~touched(
        burning, usual.shape
    )
    border = BORDER_COST_CELLS * (passing + PLAIN_BORDER_SHARE * (usual + 1))
    edges = [(border + np.roll(border, -1, axis)) / 2 for axis in (0, 1)]
    edges[0][-1], edges[1][:, -1] = 0, 0
    zones: list[np.ndarray] = []
    aways = [distance_from(touched(path, usual.shape)) for path in paths]
    unrest = cv2.GaussianBlur(usual, (0, 0), 2) - CALM_LEVELS
    for path, away in zip(paths, aways, strict=True):
        pins = np.where(away > np.min(aways, axis=0), OLD, FREE).astype(np.int8)
        for other in zones:
            pins[touched(other, pins.shape)] = OLD
        pins[touched(grown(path, MARGIN_PX), pins.shape)] = NEW
        taken = (usual + 0.2) * (1 + AREA_COST_PER_WIDTH * away / np.sqrt((away == 0).sum()))
        taken = np.where((unrest < 0) & (away < CALM_REACH_SHARE * min(size)), unrest, taken)
        costs = np.maximum(-taken, 0), np.maximum(taken, 0)
        graph = Graph(pins, *costs, tuple(edges), tuple(edges), frozenset())
        cut = cv2.resize(exact_cut(graph).astype(np.float32), shape[::-1])
        zones.append(cv2.GaussianBlur(cut, (0, 0), 1.5) > 0.4)
    return zones


def describe_part(
    thing: Evidence, zone: np.ndarray, sample: np.ndarray, background: Background
) -> Part:
    """Its ground is judged along the border of its area, where the thing seldom is."""
    area = thing.area
    border = grown(area, 3) & grown(~area, 2)
    border = border if border.any() else area
    covariances = background.covariance[border]
    calmest = np.argsort(np.trace(covariances, axis1=1, axis2=2))
    ground = covariances[calmest[len(calmest) // 4 : len(calmest) * 3 // 4 + 1]].mean(0)
    changes = np.concatenate([background.difference(frame)[area] for frame in sample[::3]])
    # Fisher's discriminant, against both the ground's flutter and its pattern.
    pattern = np.cov(background.median[border].T, bias=True) / 4
    white = whitening(ground + pattern + np.diag(NOISE**2))
    changes = changes @ white.T
    channel = np.linalg.eigh(changes.T @ changes)[1][:, -1] @ white
    channel /= np.linalg.norm(channel)
    return Part(area, zone, thing.certainty, thing.salience, whitening(ground), channel)
