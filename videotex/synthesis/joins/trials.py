"""Try each way of joining on the proxy, and give each place its best.

Each way harms what another suits. A place takes the one that strays least from what the source
does there.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import cv2
import numpy as np

from videotex.plan.model import Passage
from videotex.rendering.splicing.weights import blur
from videotex.synthesis.joins.gliding import direct_flow, followed_flow
from videotex.synthesis.joins.sides import WORST, Cut, Look, Sides
from videotex.synthesis.settings import Settings

CUT_RAMP, SOFT_RAMP = 1.75, 4.5  # times a band's pace, on each side of a cut
OUTLINED, TOGETHER = 0.3, 1.5  # at such outlines, no band is slower than so many times the finest
UNSEEN = 0.2  # Any excess below this is as good as none.
GHOST = 0.8  # the excess that an outline seen through counts as
# Where it makes no difference a cut wins, since it leaves real pixels in their real places.
BLEND_HANDICAP, WARP_HANDICAP = 0.04, 0.04
REGION, BORDER = 1.6, 1.0  # places, as sigmas: over which one way is chosen, and gives way
SAME = 0.25  # a seam score below which there is nothing to hide
WORTH_WARPING = 0.15  # the cost of the worst region
WORTH_FOLLOWING = 0.2  # of the sides' strong detail, that matching has not brought together
FOLLOWED_SLACK = 1.05  # following finds the true pairs, where matching may find look-alikes
CHANCE = 0.1  # of a place's outlines are brought together by any flow
WARP_BORDER = 1.5  # places, as a sigma
LOCAL = 0.5  # of the picture; a warp of less follows no camera or current, and pairs up strangers
SPEEDS = (0.0, 0.5, 1.0)  # a cut, a soft cut, and a blend over the whole window


@dataclass(frozen=True, eq=False)
class Trial:
    passage: Passage
    cut: Cut
    outlines: np.ndarray
    look: Look
    warped: np.ndarray  # (y, x) places, from 0 to 1
    slowness: np.ndarray  # likewise: 0 for a cut, a half for a soft one, and 1 for a slow blend
    jumps: np.ndarray | float = 0  # likewise: things that are in two places

    @cached_property
    def costs(self) -> np.ndarray:
        strays = np.clip(self.look.excess.max(0), UNSEEN, WORST) - UNSEEN
        handicap = BLEND_HANDICAP * self.slowness + WARP_HANDICAP * self.warped
        return strays + GHOST * (self.look.ghosts + self.jumps) + handicap


def best_trial(
    sides: Sides, shape: tuple[int, int], held: np.ndarray | None, settings: Settings
) -> Trial:
    """Cuts are made on a grid of `shape`. `held` keeps objects whole in every trial."""
    cut = sides.cut(None, shape, settings)
    trials = _trials(sides, cut, None, held)
    if settings.warps and cut.score > SAME and _room_to_improve(trials, sides) > WORTH_WARPING:
        flow = sides.anchored(sides.unstrained(_flow(sides)))
        warped = _trials(sides, sides.cut(flow, shape, settings), flow, held)
        # A thing that the warp brings together would otherwise have to jump, however well hidden.
        jumps = np.maximum(trials[0].outlines - 2 * warped[0].outlines - CHANCE, 0)
        trials = [replace(trial, jumps=jumps) for trial in trials] + warped
    trials.append(_mixed(trials, sides, held))
    return min(trials, key=lambda trial: float((trial.costs * sides.counts).sum()))


def _trials(
    sides: Sides, cut: Cut, flow: np.ndarray | None, held: np.ndarray | None
) -> list[Trial]:
    """One for each speed, over the whole picture."""
    outlines, nowhere = sides.outlines(flow), 0 * sides.counts
    warped = nowhere + (flow is not None)

    def trial(slowness: np.ndarray) -> Trial:
        passage = replace(_passage(sides, cut, flow, slowness, outlines), held=held)
        return Trial(passage, cut, outlines, sides.look(passage, outlines), warped, slowness)

    return [trial(nowhere + speed) for speed in SPEEDS]


def _flow(sides: Sides) -> np.ndarray:
    """The one that matching finds; or that following does, if that is as good."""
    passing = None if sides.tracks is None else np.any(sides.tracks, axis=0)
    if sides.spared is not None:
        zones = np.broadcast_to(sides.spared.zones, (sides.length, *sides.shape))
        passing = zones.copy() if passing is None else passing | zones
    flow = direct_flow(sides.greys[0], sides.greys[1], passing)
    left = sides.apart(flow)
    if left <= WORTH_FOLLOWING:
        return flow
    followed = followed_flow(sides.scene, sides.transition)
    return followed if sides.apart(followed) < FOLLOWED_SLACK * left else flow


def _room_to_improve(trials: Sequence[Trial], sides: Sides) -> float:
    """What is left, if each place took its best."""
    left = np.min([blur(trial.costs, REGION) for trial in trials], axis=0)
    return float((np.maximum(left, blur(trials[0].outlines, REGION)) * sides.counts).max())


def _mixed(trials: Sequence[Trial], sides: Sides, held: np.ndarray | None) -> Trial:
    """Whether to warp is chosen first, and over a wider region, or straight things would bend."""
    costs = np.array([blur(trial.costs, REGION) for trial in trials])
    plain, warped = costs[: len(SPEEDS)], costs[len(SPEEDS) :]
    share, flow = 0 * sides.counts, None
    if len(warped):
        gains = blur(plain.min(0) - warped.min(0), REGION) > WARP_HANDICAP
        wanted = cv2.dilate(gains.astype(np.float32), np.ones((3, 3), np.uint8))
        if wanted.mean() < LOCAL:
            wanted *= ~_crossed(sides)
        share = blur(wanted, WARP_BORDER)
        plain = plain + share * (warped - plain)
    slowness = blur(np.array(SPEEDS, np.float32)[plain.argmin(0)], BORDER)
    if share.any():
        whole = trials[-1].passage.flow
        assert whole is not None
        flow = sides.unstrained(whole * cv2.resize(share, whole.shape[2:0:-1])[..., None])
    cut = _between(trials[0].cut, trials[-1].cut, share)
    outlines = sides.outlines(flow)
    passage = replace(_passage(sides, cut, flow, slowness, outlines), held=held)
    jumps = trials[0].jumps * (1 - share)
    return Trial(passage, cut, outlines, sides.look(passage, outlines), share, slowness, jumps)


def _crossed(sides: Sides) -> np.ndarray:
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


def _passage(
    sides: Sides, cut: Cut, flow: np.ndarray | None, slowness: np.ndarray, outlines: np.ndarray
) -> Passage:
    paces = cut.easing.paces
    longest = sides.longest_ramps(paces.shape[1:])
    size = paces.shape[:0:-1]
    # A thing whose coarse bands came long before its outline would show as a smudge.
    outlined = cv2.resize(
        np.minimum(cv2.dilate(outlines, np.ones((3, 3), np.uint8)) / OUTLINED, 1), size
    )
    paces = paces - outlined * np.maximum(paces - TOGETHER * paces[0], 0)
    quick, soft = (np.clip(ramp * paces, 0.5, longest) for ramp in (CUT_RAMP, SOFT_RAMP))
    share = 2 * cv2.resize(slowness, size)
    ramps = (
        quick + np.minimum(share, 1) * (soft - quick) + np.maximum(share - 1, 0) * (longest - soft)
    )
    return Passage(len(cut.restarted), cut.moments, ramps, flow)
