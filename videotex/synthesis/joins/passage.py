"""Join two moments of one view: by a cut, a warp or a slow blend, chosen place by place.

Each of the three harms what another suits, so each is tried on the proxy, and a place takes the
one that strays least from what the source does there.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import cv2
import numpy as np

from videotex.analysis.scene import Scene
from videotex.matching.transitions import Transition
from videotex.media.proxy import Proxy, fit
from videotex.plan.model import Passage
from videotex.rendering.weights import blur
from videotex.synthesis.joins.gliding import direct_flow, followed_flow
from videotex.synthesis.joins.objects import Holding
from videotex.synthesis.joins.sides import Cut, Look, Sides
from videotex.synthesis.joins.verdict import Verdict, worst_of
from videotex.synthesis.settings import Settings

VOXELS = 300_000  # in the graph of a cut
BARE = 5  # times as many, for one that no blend will soften
CUT_RAMP, SOFT_RAMP = 1.75, 4.5  # times a band's pace, on each side of a cut
OUTLINED, TOGETHER = 0.3, 1.5  # at such outlines, no band is slower than so many times the finest
UNSEEN, WORST = 0.2, 2.0  # the range of excess that tells one way from another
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
SPEEDS = (0.0, 0.5, 1.0)
LOST = 2e-4  # of the picture: the outline of something large that comes or goes


@dataclass(frozen=True, eq=False)
class Joined:
    passage: Passage | None  # None where the cut is left as it is
    cut: Cut
    verdict: Verdict
    flawed: np.ndarray  # (y, x) places
    ways: tuple[float, float]  # the shares of the picture that are warped, and blended


@dataclass(frozen=True, eq=False)
class _Trial:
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


def solve_join(
    proxy: Proxy,
    scene: Scene,
    transition: Transition,
    grid: tuple[int, int],
    settings: Settings,
    area: np.ndarray | None = None,
) -> Joined:
    """Pass from the end of `transition` to its start. Only the cells `area` of `grid` count."""
    sides, detail = Sides(proxy, scene, transition, area), settings.effort.detail
    rough = window_shape(proxy, sides.length, detail)
    nowhere = 0 * sides.counts
    if settings.blend == "none":
        cut = sides.cut(None, window_shape(proxy, sides.length, BARE * detail), settings)
        hard = Passage(sides.length, cut.moments, np.zeros((1, 1, 1), np.float32))
        trial = _Trial(hard, cut.on(grid), nowhere, sides.look(hard, nowhere), nowhere, nowhere)
        return replace(_judged(trial, None, sides), passage=None)

    # Try each speed of crossing, and then each with a warp.
    holding = sides.holding(None)
    held = holding.held if holding else None
    cut = sides.cut(None, rough, settings)
    trials = list(_trials(sides, cut, None, held, SPEEDS))
    if settings.warps and cut.score > SAME and _room_to_improve(trials, sides) > WORTH_WARPING:
        warped = _warped_trials(sides, scene, transition, rough, held, settings)
        # A thing that the warp brings together would otherwise have to jump, however well hidden.
        jumps = np.maximum(trials[0].outlines - 2 * warped[0].outlines - CHANCE, 0)
        trials = [replace(trial, jumps=jumps) for trial in trials] + warped

    # Give each place its best, and keep that if it beats one way for all.
    if len(trials) > 1:
        trials.append(_mixed(trials, sides, held))
    best = min(trials, key=lambda trial: float((trial.costs * sides.counts).sum()))

    if holding and best.passage.flow is not None:  # the warp moves objects too
        holding = sides.holding(best.passage.flow)
        passage = replace(best.passage, held=holding.held if holding else None)
        best = replace(best, passage=passage, look=sides.look(passage, best.outlines))
    return _judged(
        replace(best, passage=best.passage.as_stored(), cut=best.cut.on(grid)), holding, sides
    )


def _trials(
    sides: Sides,
    cut: Cut,
    flow: np.ndarray | None,
    held: np.ndarray | None,
    speeds: Sequence[float],
) -> Iterator[_Trial]:
    outlines, nowhere = sides.outlines(flow), 0 * sides.counts
    for slowness in speeds:
        passage = replace(_passage(cut, flow, nowhere + slowness, outlines), held=held)
        yield _Trial(
            passage,
            cut,
            outlines,
            sides.look(passage, outlines),
            nowhere + (flow is not None),
            nowhere + slowness,
        )


def _room_to_improve(trials: Sequence[_Trial], sides: Sides) -> float:
    """What is left, if each place took its best."""
    left = np.min([blur(trial.costs, REGION) for trial in trials], axis=0)
    return float((np.maximum(left, blur(trials[0].outlines, REGION)) * sides.counts).max())


def _warped_trials(
    sides: Sides,
    scene: Scene,
    transition: Transition,
    shape: tuple[int, int],
    held: np.ndarray | None,
    settings: Settings,
) -> list[_Trial]:
    """With the flow that matching finds, or the one that following does, if that is better."""
    passing = None if sides.tracks is None else np.any(sides.tracks, axis=0)
    flow = direct_flow(sides.greys[0], sides.greys[1], passing)
    left = sides.apart(flow)
    if left > WORTH_FOLLOWING:
        followed = followed_flow(scene, transition)
        flow = followed if sides.apart(followed) < FOLLOWED_SLACK * left else flow
    return list(_trials(sides, sides.cut(flow, shape, settings), flow, held, SPEEDS))


def _mixed(trials: Sequence[_Trial], sides: Sides, held: np.ndarray | None) -> _Trial:
    """Whether to warp is chosen first, and over a wider region, or straight things would bend."""
    costs = np.array([blur(trial.costs, REGION) for trial in trials])
    plain, warped = costs[: len(SPEEDS)], costs[len(SPEEDS) :]
    share, flow = 0 * sides.counts, None
    if len(warped):
        gains = blur(plain.min(0) - warped.min(0), REGION) > WARP_HANDICAP
        share = blur(cv2.dilate(gains.astype(np.float32), np.ones((3, 3), np.uint8)), WARP_BORDER)
        plain = plain + share * (warped - plain)
    slowness = blur(np.array(SPEEDS, np.float32)[plain.argmin(0)], BORDER)
    if share.any():
        whole = trials[-1].passage.flow
        assert whole is not None
        flow = whole * cv2.resize(share, whole.shape[2:0:-1])[..., None]
    cut = _between(trials[0].cut, trials[-1].cut, share)
    outlines = sides.outlines(flow)
    passage = replace(_passage(cut, flow, slowness, outlines), held=held)
    jumps = trials[0].jumps * (1 - share)
    return _Trial(passage, cut, outlines, sides.look(passage, outlines), share, slowness, jumps)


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
    cut: Cut, flow: np.ndarray | None, slowness: np.ndarray, outlines: np.ndarray
) -> Passage:
    paces, longest = cut.easing.paces, len(cut.restarted) / 2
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


def _judged(trial: _Trial, holding: Holding | None, sides: Sides) -> Joined:
    look, counts, breaks = trial.look, sides.counts, holding.breaks if holding else 0
    lost = sides.lost(trial.passage.flow).astype(np.float32)
    if holding and breaks:
        frame, place = worst_of(holding.broken)
    elif lost.mean() > LOST:
        frame, place, breaks = sides.length // 2, worst_of(lost)[1], float(lost.mean())
    else:
        moment, place = worst_of(np.clip(look.excess, 0, WORST) * counts)
        frame = int(look.times[moment])
    flawed, ghosts = (look.excess.max(0) > 1) * counts, 100 * float((look.ghosts * counts).mean())
    verdict = Verdict(100 * float(flawed.mean()), ghosts, breaks, frame, place)
    blended = np.maximum(2 * trial.slowness - 1, 0)
    ways = float((trial.warped * counts).mean()), float((blended * counts).mean())
    return Joined(trial.passage, trial.cut, verdict, flawed, ways)


def ways_in_words(ways: np.ndarray) -> str:
    """From the shares of the picture that are warped, and blended."""
    warped, blended = ways
    shares = {"cut": 1 - blended, "blended": blended}
    words = " and ".join(f"{share:.0%} {way}" for way, share in shares.items() if share > 0.005)
    return words + f", {warped:.0%} warped" * bool(warped > 0.005)


def grid_for(
    proxy: Proxy, window: int, size: tuple[int, int], settings: Settings
) -> tuple[int, int]:
    """The cells of a plan whose frames have `size`."""
    rows, columns = map(min, window_shape(proxy, window, BARE * settings.effort.detail), size)
    return rows, columns


def window_shape(proxy: Proxy, window: int, detail: float) -> tuple[int, int]:
    return fit(proxy.shape, int(detail * VOXELS / window))
