"""Turn a solid part's schedule into a plan of its own, to lay over its ground."""

import math
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import pairwise

import cv2
import numpy as np

from videotex.plan.model import Inset, Morph, Passage, Patch, Plan, Softness
from videotex.synthesis.bounce import bounce_times, plan_times
from videotex.synthesis.joins.timeline import plan_jumps
from videotex.synthesis.schedules.model import Jump, Kind, Request, Schedule
from videotex.synthesis.schedules.poses import Poses

MORPH_KEY_FRAMES = 5
DISSOLVE_SHARE = 0.4  # of a morph, in which the two poses are nearest and are mixed
MAX_GROUND_RAMP_FRAMES = 24
MAX_EASED_SPEED_PX = 0.7  # a frame, on the proxy; new pictures would tear what is quicker
LIVELINESS_WEIGHT = 8.0  # of a part's usual movement, against calm turns


@dataclass(frozen=True)
class Stage:
    """Where the frames of a graph of jumps lie in the source, and what those are like."""

    first: int
    size: tuple[int, int]
    rate: Fraction


def plan_inset(schedule: Schedule, length: int, request: Request, stage: Stage) -> Inset:
    """For a result of `length` frames."""
    poses = schedule.poses
    assert poses is not None
    if schedule.kind is Kind.TURN:
        return _fit_to_length(poses, _plan_turns(poses, length, request, stage), length, stage)
    frames = sum(jump.transition.period for jump in schedule.jumps) if request.loops else length
    plan = _plan_morphs(poses, schedule.jumps, frames, request.loops, stage)
    inset = _fit_to_length(poses, plan, length, stage)
    if schedule.in_step:  # Before its window, which comes last, the part is the ground's own.
        opens = length - schedule.jumps[0].transition.window
        return replace(inset, phases=np.where(inset.phases < opens, -1, inset.phases))
    return inset


def _plan_passage(poses: Poses, jump: Jump) -> Passage:
    """The part glides through the window if it creeps, and changes sides in a short morph."""
    match, transition = jump.match, jump.transition
    assert match is not None
    morpher, reach, middle = poses.morpher, poses.reach, match.start - transition.start
    times = (
        np.linspace(-reach, reach, min(MORPH_KEY_FRAMES, 2 * reach + 1)).round().astype(int)
        + match.start
    )
    morph = Morph(range(middle - reach, middle + reach + 1), morpher.flows(match, times))
    room = min(middle, transition.window - 1 - middle, MAX_GROUND_RAMP_FRAMES)
    ramps = np.maximum(morpher.clearances(match, room), DISSOLVE_SHARE * (reach + 0.5))
    ramps = cv2.GaussianBlur(cv2.erode(ramps, np.ones((3, 3), np.uint8)), (0, 0), 1)[::2, ::2]
    return Passage(
        transition.window,
        np.full(ramps.shape, middle + 0.5, np.float32),
        ramps[None],
        None if match.creep is None else morpher.in_frame(match.creep)[None],
        morph=morph,
    ).as_stored()


def _plan_morphs(
    poses: Poses, jumps: tuple[Jump, ...], length: int, loops: bool, stage: Stage
) -> Plan:
    cuts = {}
    for jump in dict.fromkeys(jumps):
        assert jump.match is not None
        restarted = np.arange(jump.transition.window) > jump.match.start - jump.transition.start
        cuts[jump] = jump.transition, restarted[:, None, None], _plan_passage(poses, jump)
    spans = [jump.transition.frames for jump in cuts] if loops else [range(len(poses))]
    used = range(min(span.start for span in spans), max(span.stop for span in spans))
    return plan_jumps([cuts[jump] for jump in jumps], used, stage.first, length, loops, stage.size)


def _plan_turns(poses: Poses, length: int, request: Request, stage: Stage) -> Plan:
    """One cycle of as few as will fill `length` frames. It turns where the part rests."""
    period = length // math.ceil(request.min_speed * length / (2 * len(poses) - 2))
    if poses.morpher.speed < MAX_EASED_SPEED_PX or period > 2 * len(poses) - 2:
        times = bounce_times(period, stage.rate, period)
        times = (times * min((len(poses) - 1) / times.max(), 1)).round(3)
    else:
        times = np.minimum(np.arange(period), period - np.arange(period)).astype(float)
    span = math.ceil(times.max())
    speeds = np.convolve(np.pad(poses.speeds, 2, "edge"), np.ones(5) / 5, "valid")
    speeds /= speeds.mean() + 1e-6
    lively = np.convolve(speeds, np.ones(span + 1) / (span + 1), "valid")
    costs = speeds[: len(lively)] + speeds[span:] + LIVELINESS_WEIGHT * np.log(lively + 1e-3) ** 2
    return plan_times(times, stage.first + int(costs.argmin()), stage.size)


def _fit_to_length(poses: Poses, plan: Plan, length: int, stage: Stage) -> Inset:
    """A looping `plan`, played a whole number of times in `length` frames.

    It gains or loses single frames, evenly, where the part is at its calmest.
    """
    phases = np.tile(np.arange(len(plan)), max(round(length / len(plan)), 1))
    speeds = poses.speeds[_list_source_frames(plan) - stage.first][phases]
    counts, gained = np.ones(len(phases), int), length - len(phases)
    for part in np.array_split(np.arange(len(phases)), abs(gained)) if gained else ():
        inner = part[len(part) > 2 :]  # so that two never fall side by side
        counts[inner[speeds[inner].argmin()]] += np.sign(gained)
    return Inset(poses.morpher.part.zone, plan, phases.repeat(counts))


def plan_alone(inset: Inset, stage: Stage) -> Plan:
    """The plan of a part that is the whole frame."""
    plan, phases, length = inset.plan, inset.phases, len(inset.phases)
    if len(plan) == length and np.array_equal(phases[phases >= 0], np.flatnonzero(phases >= 0)):
        return plan
    if plan.times is not None:
        first = math.floor(plan.times.min())
        cycles = max(round(length / len(plan)), 1)
        return plan_times(plan.times[phases] - first, first, stage.size, cycles)
    # Plain copies of the same frames lie under it, and give the sound.
    offsets, used = np.arange(length) - _list_source_frames(plan)[phases], plan.source_frames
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


def _list_source_frames(plan: Plan) -> np.ndarray:
    """The one that each frame of a part's plan mainly shows."""
    if plan.times is not None:
        return plan.times.astype(int)
    frames = np.zeros(len(plan), int)
    for patch in plan.patches:
        shown = np.flatnonzero(patch.mask[:, 0, 0]) + patch.corner[0]
        frames[shown] = shown - patch.offset[0]
    return frames
