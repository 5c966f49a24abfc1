"""Choose between a source as it was filmed and the same steadied, by what each one's loop costs."""

from dataclasses import replace

from videotex.analysis.camera.steadying import (
    TOO_FAST,
    not_steadied,
    only_the_steadiest,
    standing_share,
    steadied,
)
from videotex.analysis.findings import findings_of
from videotex.analysis.footage import ROOMY, owed_period
from videotex.media.headers import extras
from videotex.media.source import Source
from videotex.progress import Progress
from videotex.synthesis.schedules.graph import MAX_SWAYING_STEADINESS, JumpGraph
from videotex.synthesis.schedules.model import Kind, Request
from videotex.synthesis.schedules.solver import choose_candidate
from videotex.synthesis.settings import Settings

MIN_STANDING_PER_CROP = 0.7  # a lock that holds less still has followed a cloud or an animal
FOLLOWED_AREA_SHARE = 0.1  # a lock that stills so much of a person has followed them


def choose_view(
    source: Source, settings: Settings, length: int | None, progress: Progress
) -> JumpGraph:
    """`length` is that of the result, if one is asked for."""
    found, video, free = (
        findings_of(source, progress),
        source.clip.format,
        settings.stabilize == "auto",
    )
    # A clip that already loops keeps its camera's sway, and a crop would ruin a sphere.
    keeps = free and (found.own_loop or (extras.sphere(video) and not extras.is_reshaped(video)))
    locked = source if keeps else steadied(found, settings.stabilize, length, progress)
    if locked is source:
        return JumpGraph(found, settings, length)
    held = JumpGraph(findings_of(locked, progress), settings, length)
    if locked.lock is None or not free:
        return held

    loose = JumpGraph(replace(found, source=replace(source, pans=locked.pans)), settings, length)
    standing, cropped = standing_share(held.found.proxy), 1 - locked.lock.scale
    if standing < MIN_STANDING_PER_CROP * cropped:
        return loose
    if source.mask is not None:  # A cinemagraph slides unless it is locked, however brief that is.
        return held
    kept, owed = len(held.found.proxy), owed_period(len(found.proxy), video.rate)
    brief = ROOMY * kept < min(owed, found.footage.periods.start)
    # Both are priced with the same parts, or the view in which one is missed would look cheaper.
    seen, weights = loose if brief else held, held.weights
    covered = _measure_solids(seen, 1)
    if _measure_solids(loose, MAX_SWAYING_STEADINESS) > covered + FOLLOWED_AREA_SHARE:
        return loose
    crop = cropped * (weights.crop + weights.cropped_solid * covered)
    steady, shaky = (_price_ground(graph, seen.open_texture) for graph in (held, loose))
    holds = steady + crop < shaky + weights.shake * standing
    if not brief:
        return held if holds else loose
    if holds:
        return _warn(held, only_the_steadiest(source, kept))
    return loose if loose.whole else _warn(loose, not_steadied(source, TOO_FAST))


def _measure_solids(graph: JumpGraph, max_steadiness: float) -> float:
    """The share of the frame that they cover. Scenery under a loose camera goes steadily."""
    parts = (s.part for s in graph.solids if s.stakes.solid_steadiness <= max_steadiness)
    return sum(part.certainty * float(part.area.mean()) for part in parts)


def _price_ground(graph: JumpGraph, texture: float) -> float:
    """Its best slow join, if this share of the moving picture is texture."""
    plain = replace(graph, settings=replace(graph.settings, subjects=False, regions=False))
    cost = choose_candidate(plain, Request(kinds=frozenset([Kind.SLOW]))).cost
    return texture * cost.melt + cost.repeats


def _warn(graph: JumpGraph, warning: str) -> JumpGraph:
    source = replace(graph.found.source, warnings=(warning,))
    return replace(graph, found=replace(graph.found, source=source))
