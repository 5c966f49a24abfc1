"""Find what a source holds besides texture, as far as the request has a use for it."""

import math
from dataclasses import replace
from functools import partial
from itertools import islice

import numpy as np

from videotex.analysis.parts.finder import find_parts
from videotex.analysis.parts.model import Parts
from videotex.analysis.parts.morphology import components, grown
from videotex.analysis.parts.rarity import (
    find_rare_things,
    margin_of,
    places_in_words,
    solid,
)
from videotex.analysis.scenery.lines import long_lines
from videotex.analysis.scenery.things import Things, find_things, painted_things
from videotex.analysis.stationarity import TREND, trend
from videotex.media.proxy import Proxy, fit
from videotex.media.reading.masks import touched
from videotex.media.views.framed import shrink
from videotex.rendering.blending.bending import levels_of
from videotex.synthesis.scenery.decomposition import (
    BARRED_MARGIN,
    SAMPLE_PIXELS,
    SAMPLES,
    SceneLayers,
    inpainted,
)
from videotex.synthesis.scenery.people import outline_figures, outline_paths
from videotex.synthesis.scenery.request import Request
from videotex.synthesis.spatial_layout import KEEP_BORDER

LEVEL_TOLERANCE = 0.002  # A line that strays less than this share of the height is level.
TRACKING_SIZE = 900, 160 * 90  # Subjects are tracked in up to this many frames, of so many pixels.
LITTLE_LEFT = 0.3  # The user is warned if less than this share of the source may be copied.
NOTHING_LEFT = 0.03  # If less than this share may be copied, there is nothing to work with.
BLURRED = (
    "Too little of the picture is left to copy from beside its subject, so the new part is a soft "
    "blur of the picture. Use a wider shot, or allow copies with --once none."
)


def detect_layers(
    proxy: Proxy, parts: Parts | None, request: Request, regular: bool, grid: tuple[int, int]
) -> tuple[SceneLayers | None, list[str], list[str]]:
    """With warnings and notes. There are no layers if too little is left to fill a frame from."""
    samples = proxy.samples(SAMPLES, fit(proxy.shape, SAMPLE_PIXELS))
    layers = SceneLayers(request.once, request.removed)
    notes: list[str] = []
    upright = 1 not in request.variants.axes | request.tiled and not request.perspective
    sideways = request.axes == "auto" or set("xy") & set(request.axes) == {"x"}
    even = request.size[0] > proxy.clip.format.height and trend(samples, 1) < TREND

    def with_lines(layers: SceneLayers) -> SceneLayers:
        return (
            _with_lines(layers, samples, even) if upright and sideways and not regular else layers
        )

    # A tilted line is unlike the rest of its rows, and a subject hides a line: so each goes first.
    layers = with_lines(layers)
    subjects = evident = np.zeros(samples.shape[1:3], bool)
    if request.finds_subjects:
        found = find_rare_things(inpainted(samples, layers), regular, layers.straight)
        subjects, evident = (layers.levelled(x, undo=True) for x in (found.mask, found.evident))
        rarity, oddities = (
            None if x is None else layers.levelled(x, undo=True)
            for x in (found.rarity, found.oddities)
        )
        layers = replace(layers, rarity=rarity, oddities=oddities)
    if request.removed is None and not regular:
        layers = replace(layers, things=_things(layers, samples, subjects, request.finds_subjects))
    figures = np.zeros_like(subjects)
    if request.finds_subjects:
        paths = figures
        if len(proxy) > 1:
            parts = parts or _find_parts(proxy, request.removed)
            figures = touched(outline_figures(parts), subjects.shape)
            paths = figures | touched(outline_paths(parts), subjects.shape)
        layers, notes = _with_once(layers, subjects, evident, paths)
        if layers.once is not request.once:
            layers = with_lines(layers)
    if len(proxy) == 1 and layers.lines is None:  # of many like things, some are always odd
        layers = replace(layers, oddities=None)

    if _left(layers, grid) < LITTLE_LEFT:
        layers = replace(layers, oddities=None)
    # Scraps of a room, copied over and over, draw the eye from the person in it.
    least = LITTLE_LEFT if figures.any() else NOTHING_LEFT
    if layers.once is not None and request.removed is None and _left(layers, grid) < least:
        return None, [BLURRED], []
    if layers.once is not None and _left(layers, grid) < NOTHING_LEFT:
        warning = (
            "Too little of the picture is left to copy from beside its subject, so that is copied "
            "too. Mark less of it with --once, or use a wider shot."
        )
        return replace(layers, once=None), [warning], []
    warning = (
        f"Too little of the picture is left to copy from ({_left(layers, grid):.0%}), so the new "
        "part will look repetitive. Mark less of it, or use a wider shot."
    )
    return layers, [warning] * (_left(layers, grid) < LITTLE_LEFT), notes


def without_scraps(
    layers: SceneLayers, grows: tuple[bool, bool], grid: tuple[int, int]
) -> SceneLayers:
    """Remove what only just hangs in from a side that `grows`: it would be left in mid-air."""
    if layers.once is None or layers.things is None:
        return layers
    parts = components(layers.things.overhangs)
    width, reach = parts.shape[1], margin_of(parts.shape)
    border = max(int(width * (KEEP_BORDER - BARRED_MARGIN / grid[1])) - reach, 0)
    inner = parts[:, border * grows[0] : width - border * grows[1]]
    scraps = ~np.isin(parts, [0, *np.unique(inner)])
    if not scraps.any():
        return layers
    things, scraps = layers.things.without(scraps), grown(scraps, reach)
    once = touched(layers.once, parts.shape) & (things.mask | ~grown(scraps, reach))
    return replace(layers, once=once if once.any() else None, removed=scraps & ~once, things=things)


def _with_once(
    layers: SceneLayers, subjects: np.ndarray, evident: np.ndarray, paths: np.ndarray
) -> tuple[SceneLayers, list[str]]:
    """With a note that names the `evident` subjects and the travellers. A bank is kept unsaid."""
    things, reach = layers.things, margin_of(subjects.shape)
    standing = subjects if things is None else subjects | solid(things.mask, reach)
    if not (once := standing | solid(paths, reach)).any():
        return layers, []
    parts = components(once)
    named = once & np.isin(parts, parts[evident | ~np.isin(parts, parts[standing])])
    painted = layers.once is not None and touched(layers.once, once.shape)
    margin = None if things is None else once & things.plain & ~grown(paths | painted, 1)
    notes = [_once_in_words(named)] if named.any() else []
    return replace(layers, once=once | painted, margin=margin), notes


def _things(layers: SceneLayers, samples: np.ndarray, subjects: np.ndarray, seeks: bool) -> Things:
    """They are found with the straight lines level. What is painted is all, unless it `seeks`."""
    straight = [not ragged for ragged in layers.ragged]
    level = SceneLayers(
        lines=layers.lines[straight] if layers.lines is not None and any(straight) else None
    )
    if layers.once is not None:
        subjects = subjects | touched(layers.once, subjects.shape)
    find = find_things if seeks or layers.once is None else painted_things
    samples = np.stack([level.levelled(sample) for sample in samples])
    things = find(samples, level.levelled(subjects), layers.straight)
    return things.mapped(partial(level.levelled, undo=True))


def _with_lines(layers: SceneLayers, samples: np.ndarray, even: bool) -> SceneLayers:
    """In a picture that is `even`, and is to grow in height, a ragged line is just texture."""
    shape = samples.shape[1:3]
    picture, plain = samples.mean(0), replace(layers, oddities=None)
    barred = plain.barred(shape)
    lines = long_lines(picture, np.zeros(shape, bool) if barred is None else barred)
    if layers.margin is not None and all(line.ragged for line in lines):
        # A horizon may show only in the gaps between things.
        closer = long_lines(picture, np.asarray(plain.hidden(shape)))
        if straight := [line for line in closer if not line.ragged]:
            lines = straight
        elif all(layers.ragged):  # Things are part of a ragged line, which is lost without them.
            return layers
    if all(line.ragged and even for line in lines):
        return replace(layers, lines=None, ragged=())
    heights = np.array([line.heights / shape[0] for line in lines], np.float32)
    level = np.ptp(heights, 1, keepdims=True) < LEVEL_TOLERANCE
    heights = np.where(level, levels_of(heights), heights)
    return replace(layers, lines=heights, ragged=tuple(line.ragged for line in lines))


def _find_parts(proxy: Proxy, removed: np.ndarray | None) -> Parts:
    """In small frames, in which what is to be removed does not move."""
    count, shape = min(len(proxy), 4 * TRACKING_SIZE[0]), fit(proxy.shape, TRACKING_SIZE[1])
    step = math.ceil(count / TRACKING_SIZE[0])
    frames = np.stack(
        [shrink(f, shape)[..., :3] for f in islice(proxy.each(0, count), 0, None, step)]
    )
    if removed is not None:
        frames[:, touched(removed, shape)] = 0
    return find_parts(frames, float(proxy.clip.format.rate) / step)


def _once_in_words(subjects: np.ndarray) -> str:
    places = places_in_words(subjects)
    what = "1 subject appears" if len(places) == 1 else f"{len(places)} subjects appear"
    return f"{what} only once ({', '.join(places)}). --once none allows copies."


def _left(layers: SceneLayers, grid: tuple[int, int]) -> float:
    barred = layers.with_margin(layers.barred(grid), grid)
    return 1 if barred is None else 1 - float(barred.mean())
