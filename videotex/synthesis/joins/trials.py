"""Try the likely ways of joining on the proxy, and give each place its best.

Each way harms what another suits. A place takes the one that strays least from what the source
does there. Ways that cannot win are not tried.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import cast

import cv2
import numpy as np

from videotex.parallel import all_of
from videotex.plan.model import Passage
from videotex.rendering.blending.weights import blur
from videotex.synthesis.joins.flow_estimation import direct_flow, followed_flow
from videotex.synthesis.joins.sides import WORST, Cut, JoinSides, Look
from videotex.synthesis.settings import Settings

CUT_RAMP, SOFT_RAMP = 1.75, 4.5  # A band takes so many times its pace, on each side of a cut.
SPEEDS = 0.0, 0.5, 1.0  # These stand for a cut, a soft cut, and a blend over the whole window.
OUTLINED, TOGETHER = 0.3, 1.5  # At such outlines, no band is over so many times the finest's pace.
UNSEEN = 0.2  # Any excess below this is as good as none.
GHOST = 0.8  # An outline that is seen through counts as this much excess.
HANDICAP = 0.04  # A blend and a warp each pay this excess, so that a tie leaves real pixels.
REGION, BORDER = 1.6, 1.0  # One way is chosen over so many places, and gives way over so many.
WARP_BORDER = 1.5  # A warp dies away over this many places, as a sigma.
SAME = 0.25  # Under this seam score there is nothing to hide.
ALIGNED = 0.45  # A warp that leaves this share of the sides' lasting difference needs no trial.
BLENDED = 4.5  # Over this seam score, a blend would soften sides that are misaligned.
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
    slowness: np.ndarray  # likewise, as `SPEEDS` are
    jumps: np.ndarray | float = 0  # likewise: things that are in two places

    @cached_property
    def costs(self) -> np.ndarray:
        strays = np.clip(self.look.excess.max(0), UNSEEN, WORST) - UNSEEN
        handicap = HANDICAP * (self.slowness + self.warped)
        return strays + GHOST * (self.look.ghosts + self.jumps) + handicap


def best_trial(sides: JoinSides, shape: tuple[int, int], settings: Settings) -> JoinTrial:
    """Cuts are made on a grid of `shape`."""

    @cache
    def matched() -> tuple[np.ndarray, float]:
        flow = direct_flow(sides.greys[0], sides.greys[1], sides.passing)
        return flow, sides.apart(flow)

    def best(trials: list[JoinTrial]) -> JoinTrial:
        return min([*trials, *_mixed(trials, sides)], key=lambda x: (x.costs * sides.counts).sum())

    cut, before = sides.cut(None, shape, settings), sides.apart(None)
    warps = settings.warps and cut.score > SAME
    if warps and cut.score > BLENDED and matched()[1] < min(ALIGNED * before, WORTH_FOLLOWING):
        flow = sides.tamed(matched()[0])
        return best(_trials(sides, sides.cut(flow, shape, settings), flow))
    plain = _trials(sides, cut, None)
    outlines, least = plain[0].outlines, np.min([blur(x.costs, REGION) for x in plain], axis=0)
    if (
        not warps
        or (np.maximum(least, blur(outlines, REGION)) * sides.counts).max() < WORTH_WARPING
    ):
        return best(plain)
    flow, left = matched()
    if left > WORTH_FOLLOWING:
        followed = followed_flow(sides.scene, sides.transition)
        if (then := sides.apart(followed)) < FOLLOWED_SLACK * left:
            flow, left = followed, then
    flow = sides.tamed(flow)
    # A thing that the warp brings together would otherwise have to jump, however well hidden.
    jumps = np.maximum(outlines - 2 * sides.outlines(flow) - CHANCE_OVERLAP, 0)
    if left > USELESS * before and blur(jumps, REGION).max() < WORTH_WARPING:
        return best(plain)
    warped = _trials(sides, sides.cut(flow, shape, settings), flow)
    return best([*(replace(trial, jumps=jumps) for trial in plain), *warped])


def _trials(sides: JoinSides, cut: Cut, flow: np.ndarray | None) -> list[JoinTrial]:
    """One for each speed, over the whole picture."""
    outlines, nowhere = sides.outlines(flow), 0 * sides.counts

    def trial(speed: float) -> JoinTrial:
        passage = _passage(sides, cut, flow, nowhere + speed, outlines)
        look = sides.look(passage, outlines)
        return JoinTrial(
            passage, cut, outlines, look, nowhere + (flow is not None), nowhere + speed
        )

    return all_of(trial, SPEEDS)


def _mixed(trials: Sequence[JoinTrial], sides: JoinSides) -> Iterator[JoinTrial]:
    """If places differ in their best. A warp is chosen over a wide region, or lines would bend."""
    costs = np.array([blur(trial.costs, REGION) for trial in trials])
    plain, warped = costs[: len(SPEEDS)], costs[len(SPEEDS) :]
    cut, share, flow = trials[0].cut, trials[0].warped, trials[0].passage.flow
    if len(warped):
        gains = blur(plain.min(0) - warped.min(0), REGION) > HANDICAP
        wanted = cv2.dilate(gains.astype(np.float32), np.ones((3, 3), np.uint8))
        if wanted.mean() < LOCAL:
            wanted *= ~_crossed(sides)
        if wanted.any():
            share, whole = blur(wanted, WARP_BORDER), cast(np.ndarray, trials[-1].passage.flow)
            flow = sides.tamed(whole * cv2.resize(share, whole.shape[2:0:-1])[..., None])
            plain = plain + share * (warped - plain)
            cut = trials[-1].cut if share.mean() > 0.5 else cut  # Both follow one front.
    slowness = blur(np.array(SPEEDS, np.float32)[plain.argmin(0)], BORDER)
    if np.ptp(slowness) + np.ptp(share) > 0.01:
        outlines, jumps = sides.outlines(flow), trials[0].jumps * (1 - share)
        passage = _passage(sides, cut, flow, slowness, outlines)
        yield JoinTrial(
            passage, cut, outlines, sides.look(passage, outlines), share, slowness, jumps
        )


def _crossed(sides: JoinSides) -> np.ndarray:
    """The (y, x) places beside an object's path, where the border of a warp would twist it."""
    if sides.tracks is None:
        return np.zeros(sides.counts.shape, bool)
    paths = np.any(sides.tracks, axis=(0, 1)).astype(np.float32)
    places = cv2.resize(paths, sides.counts.shape[::-1], interpolation=cv2.INTER_AREA)
    return cv2.dilate(places, np.ones((3, 3), np.uint8)) > 0


def _passage(
    sides: JoinSides, cut: Cut, flow: np.ndarray | None, slowness: np.ndarray, outlines: np.ndarray
) -> Passage:
    paces, near = cut.easing.paces, np.ones((3, 3), np.uint8)
    size = paces.shape[:0:-1]
    # A thing whose coarse bands came long before its outline would show as a smudge.
    outlined = cv2.resize(np.minimum(cv2.dilate(outlines, near) / OUTLINED, 1), size)
    paces = paces - outlined * np.maximum(paces - TOGETHER * paces[0], 0)
    longest, share = sides.longest_ramps(paces.shape[1:]), 2 * cv2.resize(slowness, size)
    quick, soft = (np.clip(ramp * paces, 0.5, longest) for ramp in (CUT_RAMP, SOFT_RAMP))
    ramps = quick + np.minimum(share, 1) * (soft - quick)
    ramps += np.maximum(share - 1, 0) * (longest - soft)
    return Passage(sides.length, cut.moments, ramps, flow)
