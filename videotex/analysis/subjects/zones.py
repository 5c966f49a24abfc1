"""Outline each resident: the path that it sweeps, and the zone round that which goes with it."""

from dataclasses import replace

import cv2
import numpy as np

from videotex.analysis.subjects.background import NOISE, Background, summed, whitening
from videotex.analysis.subjects.model import Subject
from videotex.analysis.subjects.morphology import closed, components, grown
from videotex.analysis.subjects.tracks import Tracks
from videotex.media.reading.masks import distance_from, touched
from videotex.seams.graph import FREE, NEW, OLD, Graph
from videotex.seams.mincut import exact_cut

MOST_RESIDENTS = 4  # More than this are a crowd or a texture.
JOINS = 0.1  # A visitor with this share of its volume on a resident's path is one with it.
MARGIN = 4  # A zone reaches at least this many pixels past a path.
BORDER = 8.0  # A step along a zone's border costs as much as this many cells of its area.
PASSING = 5.0  # Something passes where the largest change is this many times the usual one.
PLAIN = 0.3  # Elsewhere a border costs this share of the usual change.
CALM = 4.5  # Ground is calm if it is often within this many levels of its median.
NEARBY = 0.3  # Calm ground joins a zone up to this share of the frame's shorter side from the path.
FAR = 6.0  # Area costs this many times more for each width of the subject that it lies away.


def paths_of(seen: list[np.ndarray], tracks: Tracks) -> tuple[list[np.ndarray], Tracks]:
    """Each area in which a resident was `seen` grows to all that it reaches in between.

    Those that meet become one. So does a lone visitor that joins them, which no longer crosses.
    """
    if not 0 < len(seen) <= MOST_RESIDENTS:
        return [], tracks
    reached, count = np.any(seen, axis=0), len(tracks.crosses)
    inside, volumes = np.zeros((2, count))
    for labels in tracks.labels[::2]:
        inside += np.bincount(labels[reached], minlength=count)
        volumes += np.bincount(labels[labels > 0], minlength=count)
    own = inside > volumes * np.where(tracks.crosses & (not tracks.traffic), JOINS, 0.5)
    own[0] = False
    for labels in tracks.labels:
        reached = reached | own[labels]
    parts = components(closed(reached, MARGIN))
    paths = [parts == number for number in sorted({int(parts[area].max()) for area in seen})]
    return paths, replace(tracks, crosses=tracks.crosses & ~own)


def zones_round(
    paths: list[np.ndarray], sample: np.ndarray, background: Background, burning: np.ndarray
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
    passing = np.maximum(strange[-1] - PASSING * (usual + 1), 0) * ~touched(burning, usual.shape)
    border = BORDER * (passing + PLAIN * (usual + 1))
    edges = [(border + np.roll(border, -1, axis)) / 2 for axis in (0, 1)]
    edges[0][-1], edges[1][:, -1] = 0, 0
    zones: list[np.ndarray] = []
    aways = [distance_from(touched(path, usual.shape)) for path in paths]
    unrest = cv2.GaussianBlur(usual, (0, 0), 2) - CALM
    for path, away in zip(paths, aways, strict=True):
        pins = np.where(away > np.min(aways, axis=0), OLD, FREE).astype(np.int8)
        for other in zones:
            pins[touched(other, pins.shape)] = OLD
        pins[touched(grown(path, MARGIN), pins.shape)] = NEW
        taken = (usual + 0.2) * (1 + FAR * away / np.sqrt((away == 0).sum()))
        taken = np.where((unrest < 0) & (away < NEARBY * min(size)), unrest, taken)
        costs = np.maximum(-taken, 0), np.maximum(taken, 0)
        graph = Graph(pins, *costs, tuple(edges), tuple(edges), frozenset())
        cut = cv2.resize(exact_cut(graph).astype(np.float32), shape[::-1])
        zones.append(cv2.GaussianBlur(cut, (0, 0), 1.5) > 0.4)
    return zones


def subject_in(
    area: np.ndarray, zone: np.ndarray, sample: np.ndarray, background: Background
) -> Subject:
    """Its ground is judged along the border of its area, where the subject seldom is."""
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
    return Subject(area, zone, whitening(ground), channel / np.linalg.norm(channel))
