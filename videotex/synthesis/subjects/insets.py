"""Turn a subject's timing into a plan of its own, to lay over its ground."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise

import cv2
import numpy as np

from videotex.matching.transitions import Transition
from videotex.plan.model import Inset, Morph, Passage, Patch, Plan, Softness
from videotex.synthesis.bounce import bounce_times, plan_of_times
from videotex.synthesis.joins.jumps import jumps_plan
from videotex.synthesis.subjects.morphing import Match
from videotex.synthesis.subjects.poses import Poses

KEYS = 5  # A morph's flow is found at this many of its frames.
DISSOLVE = 0.4  # The two poses are mixed for this share of a morph, when they are nearest.
SLOWEST_GROUND = 24  # The ground near a subject takes up to so many frames each way to cross.
SLOW = 0.7  # A subject that moves fewer pixels of the proxy a frame can be slowed into a turn.
LIVELINESS = 8.0  # A to-and-fro weighs the subject's usual movement this much against calm turns.


@dataclass(frozen=True)
class Stage:
    """Where the frames that subjects were found in lie in the source, and what those are like."""

    first: int
    size: tuple[int, int]
    rate: Fraction


def morph_passage(poses: Poses, match: Match, transition: Transition) -> Passage:
    """The subject glides through the window if it creeps, and changes sides in a short morph."""
    morpher, reach, middle = poses.morpher, poses.reach, match.start - transition.start
    times = np.linspace(-reach, reach, min(KEYS, 2 * reach + 1)).round().astype(int) + match.start
    morph = Morph(range(middle - reach, middle + reach + 1), morpher.flows(match, times))
    room = min(middle, transition.window - 1 - middle, SLOWEST_GROUND)
    ramps = np.maximum(morpher.clearances(match, room), DISSOLVE * (reach + 0.5))
    ramps = cv2.GaussianBlur(cv2.erode(ramps, np.ones((3, 3), np.uint8)), (0, 0), 1)[::2, ::2]
    return Passage(
        transition.window,
        np.full(ramps.shape, middle + 0.5, np.float32),
        ramps[None],
        None if match.creep is None else morpher.in_frame(match.creep)[None],
        morph=morph,
    ).as_stored()


def jumping(
    poses: Poses,
    jumps: Sequence[tuple[Match, Transition]],
    length: int,
    loops: bool,
    stage: Stage,
) -> Plan:
    """`length` frames. A loop is as long as the jumps' periods together."""
    joins = {}
    for match, transition in dict.fromkeys(jumps):
        restarted = np.arange(transition.window) > match.start - transition.start
        joins[match] = restarted[:, None, None], morph_passage(poses, match, transition)
    used = range(len(poses))
    if loops:
        used = range(min(t.start for _, t in jumps), max(t.frames.stop for _, t in jumps))
    cuts = [(transition, *joins[match]) for match, transition in jumps]
    return jumps_plan(cuts, used, stage.first, length, loops, stage.size)


def to_and_fro(poses: Poses, period: int, stage: Stage) -> Plan:
    """A cycle of `period` frames, which turns where the subject rests."""
    if poses.morpher.speed < SLOW:
        times = bounce_times(period, stage.rate, len(poses))
    else:  # New pictures between the frames would tear what is thin and quick.
        times = np.minimum(np.arange(period), period - np.arange(period)).astype(float)
    span = math.ceil(times.max())
    speeds = np.convolve(np.pad(poses.speeds, 2, "edge"), np.ones(5) / 5, "valid")
    speeds /= speeds.mean() + 1e-6
    lively = np.convolve(speeds, np.ones(span + 1) / (span + 1), "valid")
    costs = speeds[: len(lively)] + speeds[span:] + LIVELINESS * np.log(lively + 1e-3) ** 2
    return plan_of_times(times, stage.first + int(costs.argmin()), stage.size)


def fitted(poses: Poses, plan: Plan, length: int, stage: Stage) -> Inset:
    """A looping `plan`, played a whole number of times in `length` frames.

    It gains or loses single frames, evenly, where the subject is at its calmest.
    """
    phases = np.tile(np.arange(len(plan)), max(round(length / len(plan)), 1))
    speeds = poses.speeds[_source_frames(plan) - stage.first][phases]
    counts, gained = np.ones(len(phases), int), length - len(phases)
    for part in np.array_split(np.arange(len(phases)), abs(gained)) if gained else ():
        inner = part[len(part) > 2 :]  # so that two never fall side by side
        counts[inner[speeds[inner].argmin()]] += np.sign(gained)
    return Inset(poses.morpher.subject.zone, plan, phases.repeat(counts))


def bouncing(poses: Poses, length: int, stage: Stage) -> Inset:
    """To and fro, as few times as will make a loop of `length` frames."""
    turns = -(-length // (2 * len(poses) - 2))
    return fitted(poses, to_and_fro(poses, length // turns, stage), length, stage)


def in_step(poses: Poses, plan: Plan, window: int) -> Inset:
    """Before its window, which comes last, the subject is the ground's own."""
    phases = np.arange(len(plan))
    phases[:-window] = -1
    return Inset(poses.morpher.subject.zone, plan, phases)


def alone(inset: Inset, stage: Stage) -> Plan:
    """The plan of a subject that fills the frame."""
    plan, phases, length = inset.plan, inset.phases, len(inset.phases)
    if len(plan) == length and np.array_equal(phases[phases >= 0], np.flatnonzero(phases >= 0)):
        return plan
    if plan.times is not None:
        first = math.floor(plan.times.min())
        cycles = max(round(length / len(plan)), 1)
        return plan_of_times(plan.times[phases] - first, first, stage.size, cycles)
    # Plain copies of the same frames lie under it, and give the sound.
    offsets, used = np.arange(length) - _source_frames(plan)[phases], plan.source_frames
    ends = [0, *(np.flatnonzero(np.diff(offsets)) + 1).tolist(), length]
    patches = tuple(
        Patch(
            (int(offsets[start]), 0, 0),
            used,
            (start, 0, 0),
            np.broadcast_to(True, (stop - start, 1, 1)),
        )
        for start, stop in pairwise(ends)
    )
    return Plan((length, *stage.size), (length, 1, 1), patches, Softness(0), insets=(inset,))


def _source_frames(plan: Plan) -> np.ndarray:
    """The one that each frame of a subject's plan mainly shows."""
    if plan.times is not None:
        return plan.times.astype(int)
    frames = np.zeros(len(plan), int)
    for patch in plan.patches:
        shown = np.flatnonzero(patch.mask[:, 0, 0]) + patch.corner[0]
        frames[shown] = shown - patch.offset[0]
    return frames
