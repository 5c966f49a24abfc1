"""Find the parts of some footage: gather each cue's evidence, merge it, and outline what is left.

A part carries how certain it is, and the solver weighs that. So a wrong guess here is not final.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from operator import attrgetter

import numpy as np

from videotex.analysis.parts.background import Background, background_of
from videotex.analysis.parts.drifters import find_drifter
from videotex.analysis.parts.model import Evidence, Parts
from videotex.analysis.parts.morphology import closed, grown, split_mask
from videotex.analysis.parts.motion import measure_motion
from videotex.analysis.parts.outlines import Flame, judge_outlines
from videotex.analysis.parts.sightings import FOLLOWED, Sighting, rarity_in, sighting
from videotex.analysis.parts.solidity import find_lone_movers, find_solid_blobs
from videotex.analysis.parts.tracks import Tracks, find_tracks, told_apart
from videotex.analysis.parts.zones import MARGIN_PX, cut_zones, describe_part, follow_to_the_end
from videotex.media.proxy import Proxy
from videotex.parallel import all_of, both

BACKGROUND_SAMPLES, SIGHTINGS = 32, 10
MIN_FRAMES, MIN_SIDE_PX = 16, 32  # with less, nothing can be told from its ground
MIN_PIECE_WEIGHT, MIN_WEIGHT = 0.2, 0.55  # a weak piece counts only beside a stronger one
MAX_SOLIDS = 4  # more are a crowd or a texture


def find_parts(
    frames: np.ndarray, rate: float, first: int = 0, painted: np.ndarray | None = None
) -> Parts:
    """In (t, y, x, 3) `frames`, from a proxy's frame `first`. `painted` overrules the search."""
    span = range(first, first + len(frames))
    if len(frames) < MIN_FRAMES or (painted is None and min(frames.shape[1:3]) < MIN_SIDE_PX):
        return assume_texture(span, frames.shape[1:3])
    sample = frames[np.linspace(0, len(frames) - 1, BACKGROUND_SAMPLES).astype(int)]
    motion, background = both(
        lambda: measure_motion(frames[..., 0], rate), lambda: background_of(sample)
    )
    parts = Parts(span, motion.liveliness, motion.steadiness)
    if painted is not None:
        zones = split_mask(grown(painted, MARGIN_PX))
        zones = zones if len(zones) <= MAX_SOLIDS else [np.any(zones, axis=0)]
        solids = (describe_part(Evidence(painted & z, 9), z, sample, background) for z in zones)
        return replace(parts, solids=tuple(solids))

    outlined, drifter = both(
        partial(_find_outlined, frames, background), lambda: find_drifter(frames[..., 0], rate)
    )
    evidence, tracks, background, burning = outlined
    if tracks.sparks:
        return parts
    if tracks.crowd:  # Its colours would pass for the ground's, and a knot of it for a subject.
        background = replace(background, discounts=None)
        evidence, tracks = [], find_tracks(frames, background)
    else:
        evidence += [*find_solid_blobs(motion), *find_lone_movers(motion), drifter]
    things, tracks = follow_to_the_end(_merge_evidence(evidence), tracks, motion.visited)
    things = _merge_evidence(things)
    zones = cut_zones([thing.area for thing in things], sample, background, burning)
    solids = (describe_part(*pair, sample, background) for pair in zip(things, zones, strict=True))
    crossing = told_apart(tracks.crossing(), frames, background) if tracks.crosses.any() else None
    crossing = crossing if crossing is not None and crossing.any() else None
    return replace(parts, solids=tuple(solids), crossing=crossing)


def assume_texture(span: range, shape: tuple[int, ...]) -> Parts:
    """With no search: all moves, and flows one way."""
    return Parts(span, *np.ones((2, *shape), np.float32))


def keep_within(parts: Parts, focus: np.ndarray) -> Parts:
    """Without what a cinemagraph freezes."""
    solids = tuple(
        replace(part, area=part.area & focus, zone=part.zone & grown(focus, MARGIN_PX))
        for part in parts.solids
        if (part.area & focus).any()
    )
    crossing = None if parts.crossing is None else parts.crossing * focus
    crossing = crossing if crossing is not None and crossing.any() else None
    return replace(parts, liveliness=parts.liveliness * focus, solids=solids, crossing=crossing)


def read_colours(proxy: Proxy, span: range) -> np.ndarray:
    """Whole frames, without alpha, and in the light that they were filmed in."""
    frames = np.empty((len(span), *proxy.shape, 3), np.uint8)
    whole = replace(proxy, focus=None).each(span.start, span.stop)
    for place, frame in zip(frames, whole, strict=True):
        place[:] = frame[..., :3]
    return frames


def _find_outlined(
    frames: np.ndarray, background: Background
) -> tuple[list[Evidence], Tracks, Background, np.ndarray]:
    """If there are flames, the background learns them and the search is made again.

    That background is given back, with the (y, x) places that burn.
    """
    times = np.linspace(0, len(frames) - FOLLOWED - 1, 2 * SIGHTINGS + 1).astype(int)[1::2]
    burning = np.zeros(frames.shape[1:3], bool)
    tracks, rarities = both(
        lambda: find_tracks(frames, background), lambda: {t: rarity_in(frames[t]) for t in times}
    )

    def sight(time: int) -> Sighting:
        run, passing = frames[time : time + FOLLOWED + 1], tracks.crosses[tracks.labels[time]]
        return sighting(run, background, rarities[time], grown(passing, 2), burning)

    found = judge_outlines(all_of(sight, times))
    if flames := [one for one in found if isinstance(one, Flame)]:
        for flame in flames:
            area = closed(grown(flame.area, 6), 8)
            background = background.with_flames(area, flame.differences)
            burning |= area
        tracks = find_tracks(frames, background, visitors=False)
        found = judge_outlines(all_of(sight, times))
    return [one for one in found if isinstance(one, Evidence)], tracks, background, burning


def _merge_evidence(evidence: Sequence[Evidence]) -> list[Evidence]:
    """What touches is one thing, and is as sure as the weightiest cue for it."""
    likely = [one for one in evidence if one.weight > MIN_PIECE_WEIGHT]
    if not likely:
        return []
    things = []
    for area in split_mask(closed(np.any([one.area for one in likely], axis=0), MARGIN_PX)):
        cues = [one for one in likely if (one.area & area).any()]
        things.append(replace(max(cues, key=attrgetter("weight")), area=area))
    things = [thing for thing in things if thing.weight > MIN_WEIGHT]
    return things if len(things) <= MAX_SOLIDS else []
