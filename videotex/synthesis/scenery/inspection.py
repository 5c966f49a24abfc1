"""Put an enlarged picture together in small, from the mean of its source, and look for faults."""

import math
from functools import cache

import cv2
import numpy as np

from videotex import boxes
from videotex.analysis.parts.morphology import components, grown
from videotex.analysis.scenery.things import footing
from videotex.plan.model import Plan, Transform
from videotex.rendering.blending.source_coordinates import SourceCoordinates, pixel_map, sampled
from videotex.rendering.transforms import transformed
from videotex.synthesis.faults import (
    CHANNELS,
    LINE_LENGTH,
    Fault,
    largest_piece,
    looks_of,
    own_edges,
    seams_of,
    worst_step,
    worst_wall,
)
from videotex.synthesis.scenery.decomposition import SceneLayers

LEFT_BY_A_BLEND = (
    0.35  # Texture is blended so widely that this share of a wall shows; things are not.
)
WHOLE = 0.6  # A copy of a thing is whole if it has this share of the thing's area.
LEAST_PIECE = 1.5e-3  # A loose piece shows if it is larger than this share of the source.


def faults_of(
    plan: Plan, shape: tuple[int, int], samples: np.ndarray, layers: SceneLayers
) -> list[Fault]:
    """`samples` are (t, y, x, channel) frames of the source, which has this `shape` in pixels."""
    assert plan.scenery is not None
    coordinates, labels = SourceCoordinates(plan, shape), plan.labels(0)
    grid = coordinates.grid_of(Transform())
    step = max(math.ceil(math.sqrt(math.prod(grid) / samples[0, ..., 0].size)), 1)
    side = math.sqrt(math.prod(grid)) / step
    size = max(round(grid[1] / step), 1), max(round(grid[0] / step), 1)
    looks, moment = (
        cv2.resize(looks_of(x), size, interpolation=cv2.INTER_AREA) for x in (samples, samples[:1])
    )
    things = _things(layers, size)

    @cache
    def turned(transform: Transform) -> tuple[np.ndarray, np.ndarray]:
        """The looks; and the edges, and the numbers of the things."""
        own, now, numbers = (transformed(x, transform) for x in (looks, moment, things.astype("f")))
        return own, np.dstack([own_edges(own, now, side), numbers])

    picture, marks = np.zeros((2, *labels.shape, 4), np.float32)
    shown = []
    for number, time in plan.near(0):
        patch = plan.patches[number]
        box, mask = patch.box[1:], patch.mask[time - patch.corner[0]].astype(np.float32)
        places, (own, brought) = coordinates.places(patch, box), turned(patch.transform)
        at = pixel_map(places, brought.shape)
        brought = cv2.remap(brought, at, None, cv2.INTER_NEAREST, borderMode=cv2.BORDER_REFLECT)
        boxes.add(picture, box, sampled(own, places) * mask[..., None])
        boxes.add(marks, box, brought * mask[..., None])
        shown.append((patch, box, mask))
    if (light := coordinates.relighting(shown)) is not None:
        picture[..., :3] += light * CHANNELS
    picture, marks, labels = (
        np.ascontiguousarray(x[::step, ::step]) for x in (picture, marks, labels)
    )

    numbers = np.rint(marks[..., 3]).astype(int)
    loose = _loose(numbers, labels < plan.scenery.originals, things)
    loose |= _in_mid_air(numbers, things, layers)
    seams, left = seams_of(labels), np.where(grown(numbers > 0, 2), 1, LEFT_BY_A_BLEND)
    clear = ~grown(numbers > 0, round(LINE_LENGTH * side))  # A line may end behind a thing.
    return [
        worst_wall(picture, marks[..., :3], seams, side, left),
        worst_step(picture, seams & clear, side),
        largest_piece(loose, LEAST_PIECE * side**2),
    ]


def _things(layers: SceneLayers, size: tuple[int, int]) -> np.ndarray:
    """(y, x): a number for each, and 0 elsewhere."""
    if layers.things is None:
        return np.zeros(size[::-1], int)
    mask = cv2.resize(layers.things.mask.astype(np.float32), size) > 0.5
    return components(grown(mask, 1)) * mask


def _loose(shown: np.ndarray, original: np.ndarray, things: np.ndarray) -> np.ndarray:
    """The copies of only part of a thing. `shown` has the number of the one in each place."""
    pieces = components(grown(shown > 0, 1)) * (shown > 0)
    sizes, whole = (
        np.bincount(pieces.ravel()),
        np.bincount(things.ravel(), minlength=shown.max() + 1),
    )
    loose = (sizes[pieces] < WHOLE * whole[shown]) & (pieces > 0)
    edges = np.concatenate([pieces[:, [0, -1]].ravel(), pieces[original]])
    return loose & ~np.isin(pieces, edges)


def _in_mid_air(shown: np.ndarray, things: np.ndarray, layers: SceneLayers) -> np.ndarray:
    """What hung into the sky from a side of the source, and now reaches no edge of the frame."""
    if layers.lines is None or layers.things is None:
        return np.zeros(shown.shape, bool)
    rows = (np.arange(len(things)) + 0.5) / len(things)
    smooth = layers.things.smooth_rows
    sky = (rows < layers.lines[0].min()) & smooth[(rows * len(smooth)).astype(int)]
    grounded = footing(things.shape, layers.straight) | ~sky[:, None]
    hanging = np.setdiff1d(things[:, [0, -1]], [0, *things[grounded]])
    pieces = components(grown(shown > 0, 1))
    held = np.concatenate([pieces[:, [0, -1]].ravel(), pieces[0]])
    return np.isin(shown, hanging) & ~np.isin(pieces, held)
