"""Find the subjects of some footage: those that live in it, and those that pass through."""

from dataclasses import replace

import numpy as np

from videotex.analysis.subjects.background import background_of
from videotex.analysis.subjects.candidates import Candidate, candidates_in
from videotex.analysis.subjects.model import Subject, Subjects
from videotex.analysis.subjects.morphology import closed, components, grown
from videotex.analysis.subjects.sightings import FOLLOWED, Sighting, rarity_in, sighting
from videotex.analysis.subjects.tracks import Tracks, find_tracks, told_apart
from videotex.analysis.subjects.zones import (
    MARGIN,
    MOST_RESIDENTS,
    paths_of,
    subject_in,
    zones_round,
)
from videotex.media.proxy import Proxy
from videotex.media.source import Source
from videotex.parallel import all_of, both

BACKGROUND_SAMPLES, SIGHTINGS = 32, 10  # So many frames stand for the footage.
SEARCHED = 1200  # Subjects are looked for in this many frames, or up to twice as many.
FEWEST_FRAMES = 30  # In fewer frames than this, nothing can be told from its ground.
SMALLEST_SIDE = 32  # A frame with fewer pixels than this along a side has no room for a subject.


def subjects_of(source: Source, proxy: Proxy, span: range) -> Subjects:
    """In some frames of its proxy. What a mask freezes is left out."""
    painted = (
        None if source.subject_mask is None else source.swept(source.subject_mask, proxy.shape)
    )
    found = find_subjects(frames_of(proxy, span), span.start, painted)
    if (focus := proxy.focus) is None:
        return found
    residents = tuple(
        replace(one, area=one.area & focus, zone=one.zone & grown(focus, MARGIN))
        for one in found.residents
        if (one.area & focus).any()
    )
    crossing = None if found.crossing is None else found.crossing * focus
    return Subjects(span, residents, crossing if crossing is not None and crossing.any() else None)


def frames_of(proxy: Proxy, span: range) -> np.ndarray:
    """Whole, in colour alone, and in the light that they were filmed in."""
    frames = np.empty((len(span), *proxy.shape, 3), np.uint8)
    for place, frame in zip(
        frames, replace(proxy, focus=None).each(span.start, span.stop), strict=True
    ):
        place[:] = frame[..., :3]
    return frames


def find_crossing(proxy: Proxy, span: range) -> Subjects:
    return replace(find_subjects(frames_of(proxy, span), span.start), residents=())


def find_subjects(
    frames: np.ndarray, first: int = 0, painted: np.ndarray | None = None
) -> Subjects:
    """In (t, y, x, 3) `frames`, from a proxy's frame `first`. `painted` overrules the search."""
    span = range(first, first + len(frames))
    if len(frames) < FEWEST_FRAMES or (painted is None and min(frames.shape[1:3]) < SMALLEST_SIDE):
        return Subjects(span)
    sample = frames[np.linspace(0, len(frames) - 1, BACKGROUND_SAMPLES).astype(int)]
    times = np.linspace(0, len(frames) - FOLLOWED - 1, 2 * SIGHTINGS + 1).astype(int)[1::2]
    background, rarities = both(
        lambda: background_of(sample), lambda: {time: rarity_in(frames[time]) for time in times}
    )
    if painted is not None:
        parts = components(grown(painted, MARGIN))
        count = int(parts.max())
        zones = [parts == n + 1 for n in range(count)] if count <= MOST_RESIDENTS else [parts > 0]
        return Subjects(span, tuple(subject_in(painted & z, z, sample, background) for z in zones))

    burning = np.zeros(frames.shape[1:3], bool)

    def searched() -> tuple[Tracks, list[Candidate]]:
        tracks = find_tracks(frames, background, visitors=not burning.any())

        def seen(time: int) -> Sighting:
            run, passing = frames[time : time + FOLLOWED + 1], tracks.crosses[tracks.labels[time]]
            return sighting(run, background, rarities[time], grown(passing, 2), burning)

        return tracks, candidates_in(all_of(seen, times))

    tracks, found = searched()
    if flames := [candidate for candidate in found if candidate.is_flame]:
        for flame in flames:
            area = closed(grown(flame.area, 6), 8)
            background = background.with_flames(area, flame.differences)
            burning |= area
        tracks, found = searched()
    if tracks.sparks:
        return Subjects(span)
    residents: tuple[Subject, ...] = ()
    if tracks.crowd:  # Its colours would pass for the ground's, and a knot of it for a resident.
        background = replace(background, discounts=None)
        tracks = find_tracks(frames, background)
    else:
        paths, tracks = paths_of([one.area for one in found if one.is_subject], tracks)
        pairs = zip(paths, zones_round(paths, sample, background, burning), strict=True)
        residents = tuple(subject_in(path, zone, sample, background) for path, zone in pairs)
    crossing = told_apart(tracks.crossing(), frames, background) if tracks.crosses.any() else None
    return Subjects(span, residents, crossing if crossing is not None and crossing.any() else None)
