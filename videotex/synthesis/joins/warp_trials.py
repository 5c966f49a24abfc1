"""Join two sides as they are, or warped, and give each place the better of the two.

How slowly a place crosses follows from its mismatch. Whether a warp helps has to be seen: it may
pair up things that only look alike.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import cast

import cv2
import numpy as np

from videotex.plan.model import Passage
from videotex.rendering.blending.weights import blur
from videotex.synthesis.joins.flow_estimation import direct_flow, followed_flow
from videotex.synthesis.joins.sides import WORST, Cut, JoinSides, Look
from videotex.synthesis.settings import Settings

CUT_RAMP = 1.75  # A band takes at least this many times its pace, on each side of a cut.
OUTLINED, TOGETHER = 0.3, 1.5  # At such outlines, no band is over so many times the finest's pace.
UNSEEN = 0.2  # Any excess below this is as good as none.
GHOST = 0.8  # An outline that is seen through counts as this much excess.
WARP_HANDICAP = 0.04  # A warp pays this much excess, so that a tie leaves pixels in their places.
REGION = 1.6  # Costs and ramps are smoothed over this many places, as a sigma.
WARP_BORDER = 1.5  # A warp dies away over this many places, as a sigma.
SAME = 0.25  # Under this seam score there is nothing to hide.
ALIGNED = 0.45  # A warp that leaves this share of the sides' lasting difference needs no trial.
MISALIGNED = 0.15  # With less lasting difference than this, the sides are aligned already.
BLENDED = 8.0  # A blend of more frames than this would soften sides that are misaligned.
USELESS = 0.92  # A warp that leaves this share of it, and of their outlines, gets no trial.
WORTH_WARPING = 0.15  # A join is good enough if its worst region costs less than this.
WORTH_FOLLOWING = 0.2  # Things are followed if matching leaves this much lasting difference.
FOLLOWED_SLACK = 1.05  # Following may leave so many times more, since it finds the true pairs.
CHANCE_OVERLAP = 0.1  # Even a random flow aligns this share of a place's outlines.
LOCAL = 0.5  # A warp of under this share of the picture follows no camera or current.


@dataclass(frozen=True, eq=False)
class JoinTrial:
    passage: Passage
    cut: Cut
    outlines: np.ndarray
    look: Look
    warped: np.ndarray  # (y, x) places, from 0 to 1
    jumps: np.ndarray | float = 0  # likewise: things that are in two places

    @cached_property
    def costs(self) -> np.ndarray:
        strays = np.clip(self.look.excess.max(0), UNSEEN, WORST) - UNSEEN
        return strays + GHOST * (self.look.ghosts + self.jumps) + WARP_HANDICAP * self.warped


def best_trial(sides: JoinSides, shape: tuple[int, int], settings: Settings) -> JoinTrial:
    """Cuts are made on a grid of `shape`."""

    def tried(flow: np.ndarray | None) -> JoinTrial:
        return _trial(
            sides, sides.cut(flow, shape, settings), flow, 0 * sides.counts + (flow is not None)
        )

    if not settings.warps:
        return tried(None)

    @cache
    def matched() -> tuple[np.ndarray, float]:
        flow = direct_flow(sides.greys[0], sides.greys[1], sides.passing)
        return flow, sides.apart(flow)

    before, ramps = sides.apart(None), np.median(sides.shortest_ramps(None))
    if (
        before > MISALIGNED
        and ramps > BLENDED
        and matched()[1] < min(ALIGNED * before, WORTH_FOLLOWING)
    ):
        return tried(sides.tamed(matched()[0]))
    plain = tried(None)
    worst = np.maximum(blur(plain.costs, REGION), blur(plain.outlines, REGION)) * sides.counts
    if plain.cut.score < SAME or worst.max() < WORTH_WARPING:
        return plain
    flow, left = matched()
    if left > WORTH_FOLLOWING:
        followed = followed_flow(sides.scene, sides.transition)
        if (then := sides.apart(followed)) < FOLLOWED_SLACK * left:
            flow, left = followed, then
    flow = sides.tamed(flow)
    # A thing that the warp brings together would otherwise have to jump, however well hidden.
    jumps = np.maximum(plain.outlines - 2 * sides.outlines(flow) - CHANCE_OVERLAP, 0)
    if left > USELESS * before and blur(jumps, REGION).max() < WORTH_WARPING:
        return plain
    trials = replace(plain, jumps=jumps), tried(flow)
    return min(
        (*trials, *_mixed(*trials, sides)), key=lambda x: float((x.costs * sides.counts).sum())
    )


def _trial(sides: JoinSides, cut: Cut, flow: np.ndarray | None, warped: np.ndarray) -> JoinTrial:
    outlines = sides.outlines(flow)
    passage = _passage(sides, cut, flow, outlines)
    return JoinTrial(passage, cut, outlines, sides.look(passage, outlines), warped)


def _mixed(plain: JoinTrial, warped: JoinTrial, sides: JoinSides) -> Iterator[JoinTrial]:
    """Warped in part, if that may be better. The part is wide, or straight things would bend."""
    gains = blur(blur(plain.costs - warped.costs, REGION), REGION) > WARP_HANDICAP
    wanted = cv2.dilate(gains.astype(np.float32), np.ones((3, 3), np.uint8))
    if wanted.mean() < LOCAL:
        wanted *= ~_crossed(sides)
    if wanted.any() and not wanted.all():
        share, whole = blur(wanted, WARP_BORDER), cast(np.ndarray, warped.passage.flow)
        flow = sides.tamed(whole * cv2.resize(share, whole.shape[2:0:-1])[..., None])
        trial = _trial(sides, _between(plain.cut, warped.cut, share), flow, share)
        yield replace(trial, jumps=plain.jumps * (1 - share))


def _crossed(sides: JoinSides) -> np.ndarray:
    """The (y, x) places beside an object's path, where the border of a warp would twist it."""
    if sides.tracks is None:
        return np.zeros(sides.counts.shape, bool)
    paths = np.any(sides.tracks, axis=(0, 1)).astype(np.float32)
    places = cv2.resize(paths, sides.counts.shape[::-1], interpolation=cv2.INTER_AREA)
    return cv2.dilate(places, np.ones((3, 3), np.uint8)) > 0


def _between(plain: Cut, warped: Cut, share: np.ndarray) -> Cut:
    """Both follow one front, so they agree roughly where they meet."""
    paces = plain.easing.paces
    paces = paces + cv2.resize(share, paces.shape[:0:-1]) * (warped.easing.paces - paces)
    chosen = cv2.resize(share, plain.restarted.shape[:0:-1]) > 0.5
    score = plain.score + float(share.mean()) * (warped.score - plain.score)
    return Cut(
        np.where(chosen, warped.restarted, plain.restarted),
        replace(plain.easing, paces=paces),
        score,
    )


def _passage(sides: JoinSides, cut: Cut, flow: np.ndarray | None, outlines: np.ndarray) -> Passage:
    paces, near = cut.easing.paces, np.ones((3, 3), np.uint8)
    size = paces.shape[:0:-1]
    # A thing whose coarse bands came long before its outline would show as a smudge.
    outlined = cv2.resize(np.minimum(cv2.dilate(outlines, near) / OUTLINED, 1), size)
    paces = paces - outlined * np.maximum(paces - TOGETHER * paces[0], 0)
    needed = cv2.resize(blur(sides.shortest_ramps(flow).clip(0, sides.length), REGION), size)
    ramps = np.clip(np.maximum(CUT_RAMP * paces, needed), 0.5, sides.longest_ramps(needed.shape))
    return Passage(sides.length, cut.moments, ramps, flow)
