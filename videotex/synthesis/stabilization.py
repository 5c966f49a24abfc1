"""Steady a source only where that gives a better result than leaving it alone."""

from dataclasses import replace

import numpy as np

from videotex.analysis.camera.steadying import (
    TOO_FAST,
    not_steadied,
    only_the_steadiest,
    standing_share,
    steadied,
)
from videotex.analysis.findings import Findings, findings_of
from videotex.analysis.footage import BRIEFEST_SECONDS, ROOMY, owed_period
from videotex.media.headers import extras
from videotex.media.source import Source
from videotex.progress import Progress
from videotex.synthesis.joins.loop_point import left_to_hide, likely_transitions
from videotex.synthesis.settings import Settings

WORTH_A_CROP = 0.7  # For each share of a side that is lost, so much must come to stand still.
SURELY_STANDING = 0.25  # With so much of the picture held, the lock is on the scene itself.
TIGHT = 0.93  # A lock that keeps less of each side than this may cut into a large subject.
DESPITE_SHAKE = 1.1  # A lock may leave so many times more to hide, since it ends the shake.
DESPITE_SHORTENING = 0.5  # One that shortens the loop must leave only this share to hide.


def analysed(
    source: Source, settings: Settings, length: int | None, progress: Progress
) -> Findings:
    """Steadied, if that is better. `length` is that of the result, if one is asked for."""
    loose = findings_of(source, progress)
    if settings.stabilize == "auto" and loose.own_loop:
        return loose  # A loop keeps its camera's sway.
    video = source.clip.format
    if settings.stabilize == "auto" and extras.sphere(video) and not extras.is_reshaped(video):
        return loose  # Steadying crops, and would leave only part of the sphere.
    locked = steadied(loose, settings.stabilize, length, progress)
    if locked is source:
        return loose
    held, source = findings_of(locked, progress), replace(source, pans=locked.pans)
    loose = replace(loose, source=source)
    if locked.lock is None or settings.stabilize == "on":
        return held
    rate, standing = source.clip.format.rate, standing_share(held.proxy)
    if standing < WORTH_A_CROP * (1 - locked.lock.scale):  # It has followed a cloud or an animal.
        return loose
    if source.mask is not None:  # A cinemagraph slides unless it is locked, however brief that is.
        return held
    room = ROOMY * len(held.proxy)
    short = room < min(owed_period(len(loose.proxy), rate), loose.footage.periods.start)
    if short and room < BRIEFEST_SECONDS * rate:
        return replace(loose, source=replace(source, warnings=(not_steadied(source, TOO_FAST),)))
    if locked.lock.scale < TIGHT and settings.finds_subjects and held.subjects().fill_the_frame:
        # The subject's morph takes the camera along, and a crop would cost it its paws.
        everything = np.ones(source.original.format.shape, bool)
        return Findings(replace(source, subject_mask=everything), loose.proxy)
    if not short and standing > SURELY_STANDING:
        return held
    slack = DESPITE_SHORTENING if short else DESPITE_SHAKE
    if _loop_cost(held) > slack * _loop_cost(loose):
        return loose
    warnings = (only_the_steadiest(source, len(held.proxy)),) if short else locked.warnings
    return replace(held, source=replace(locked, warnings=warnings))


def _loop_cost(found: Findings) -> float:
    transition = likely_transitions(found.proxy.thumbnails, found.footage, 1)[0]
    return left_to_hide(found.proxy, transition, Settings())
