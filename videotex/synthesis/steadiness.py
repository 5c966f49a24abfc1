"""Steady a source only where that gives a better result than leaving it alone."""

from dataclasses import replace

from videotex.analysis.camera.steadying import (
    TOO_FAST,
    not_steadied,
    only_the_steadiest,
    standing_share,
    steadied,
)
from videotex.analysis.footage import BRIEFEST_SECONDS, ROOMY, footage_of, owed_period
from videotex.analysis.periodicity import find_own_loop
from videotex.analysis.scene import Scene
from videotex.analysis.subjects.finder import subjects_of
from videotex.media.source import Source
from videotex.progress import Progress
from videotex.synthesis.effort import EFFORTS
from videotex.synthesis.joins.choice import best_transition
from videotex.synthesis.joins.passage import solve_join
from videotex.synthesis.joins.sides import Sides
from videotex.synthesis.joins.verdict import Verdict
from videotex.synthesis.settings import Settings

WORTH_A_CROP = 0.7  # of the share of each side that is lost, must come to stand still
SURELY_STANDING = 0.25  # with so much of the picture held, the lock is on the scene itself
TIGHT = 0.93  # A lock that keeps less of each side than this may cut into a large subject.
# These are in a verdict's harm.
SHAKE = 5.0  # what a shake costs, though the source has it too
SHORTENING = 10.0  # what a loop costs that is shorter than the clip owes


def steadied_if_better(
    source: Source, settings: Settings, length: int | None, progress: Progress
) -> Source:
    """`length` is that of the result, if one is asked for. A loop keeps its camera's sway."""
    if settings.stabilize == "auto" and not source.still and find_own_loop(source.proxy(progress)):
        return source
    locked = steadied(source, settings.stabilize, length, progress)
    if locked.lock is None or settings.stabilize == "on":
        return locked
    rate, proxy = source.clip.format.rate, locked.proxy(progress)
    standing, room = standing_share(proxy), ROOMY * len(proxy)
    if standing < WORTH_A_CROP * (1 - locked.lock.scale):  # it has followed a cloud or an animal
        return source
    usual = footage_of(source, progress)
    short = room < min(owed_period(len(source.proxy(progress)), rate), usual.periods.start)
    if short and room < BRIEFEST_SECONDS * rate:
        return replace(source, warnings=(not_steadied(source, TOO_FAST),))
    if locked.lock.scale < TIGHT and _is_filled(locked, settings, progress):
        return source.all_subject()
    if not short and standing > SURELY_STANDING:
        return locked
    loose, held = (_trial(one, settings, progress) for one in (source, locked))
    if not short:
        return locked if held.harm < loose.harm + SHAKE else source
    if not loose.shows or held.harm > loose.harm - SHORTENING:
        return source
    return replace(locked, warnings=(only_the_steadiest(source, len(proxy)),))


def _is_filled(source: Source, settings: Settings, progress: Progress) -> bool:
    """By a subject. Its morph takes the camera along, and a crop would cost it its paws."""
    stretch = footage_of(source, progress).longest
    return settings.finds_subjects and subjects_of(source, stretch, progress).fill_the_frame


def _trial(source: Source, settings: Settings, progress: Progress) -> Verdict:
    """How a draft of its loop looks."""
    proxy, settings = (
        source.proxy(progress),
        replace(settings, effort=EFFORTS["draft"], blend="multiband"),
    )
    transition = best_transition(proxy, footage_of(source, progress), settings)
    scene = Scene(proxy, transition.frames, None)
    return solve_join(Sides(proxy, scene, transition), (1, 1), settings).verdict
