"""Join the candidate that won, and say what a viewer will see of it."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from videotex.analysis.light import find_drift
from videotex.analysis.scene import Scene
from videotex.matching.transitions import Transition
from videotex.media.proxy import Proxy
from videotex.plan.model import Inset, Plan
from videotex.progress import Progress
from videotex.synthesis.bounce import bounce_times, plan_times
from videotex.synthesis.joins.sides import JoinSides
from videotex.synthesis.joins.verdict import Verdict, place_in_words, worst
from videotex.synthesis.schedules.graph import JumpGraph
from videotex.synthesis.schedules.ground_plan import Joined, join_cycle, join_walk
from videotex.synthesis.schedules.insets import Stage, plan_alone, plan_inset
from videotex.synthesis.schedules.model import Candidate, Kind, Request, Schedule
from videotex.synthesis.scoring import ScoredPlan

BROKEN_SHARE_OF_PATH = 0.1  # of all the area that a part sweeps
NOTICED_DOUBLING = 0.6  # times the part's certainty and salience
BOUNCED = "forwards and then backwards"


def join_candidate(
    graph: JumpGraph, candidate: Candidate, request: Request, progress: Progress
) -> Joined:
    proxy, ground, length = graph.found.proxy, candidate.ground, candidate.length
    stage = Stage(proxy.first + graph.span.start, graph.found.source.clip.format.shape, graph.rate)
    solids = [schedule for schedule in (ground, *candidate.parts) if schedule.poses]
    insets = [plan_inset(schedule, length, request, stage) for schedule in solids]
    if ground.kind is Kind.SLOW:
        joined = (
            join_walk(graph, candidate, request, progress)
            if request.walks
            else join_cycle(graph, candidate, progress)
        )
        plan = replace(joined.solution.plan, insets=tuple(insets))
        joined = replace(
            joined, solution=ScoredPlan(plan, plan.source_frames, joined.solution.seam_score)
        )
    elif ground.kind is Kind.MORPH:
        plan = plan_alone(insets[0], stage)
        if graph.settings.levels and not request.walks and not plan.insets:
            jump = ground.jumps[0].transition.shifted(graph.span.start)
            plan = replace(plan, drift=find_drift(proxy, jump.frames, jump.period))
        verdict = _judge_morphs(replace(proxy, drift=plan.drift), graph.span, insets[0])
        reason = "the whole picture jumps back in time, in a short morph"
        joined = Joined(ScoredPlan(plan, plan.source_frames, 0), verdict, reason)
    else:
        plan = (
            plan_alone(insets[0], stage) if insets else plan_bounce(length, len(graph.span), stage)
        )
        joined = Joined(ScoredPlan(plan, plan.source_frames, 0), Verdict(0), BOUNCED)
    breaks = [*_find_broken_morphs(solids, insets), *_find_broken_riders(graph, candidate, plan)]
    if not breaks:
        return joined
    # A solid that breaks is the worst of a result's flaws, however small it is.
    total = joined.verdict.breaks + sum(one.breaks for one in breaks)
    verdict = max(breaks, key=lambda one: one.breaks)
    return replace(joined, verdict=replace(verdict, share=joined.verdict.share, breaks=total))


def plan_bounce(length: int, count: int, stage: Stage) -> Plan:
    """To and fro from the first of `count` frames."""
    return plan_times(bounce_times(length, stage.rate, count), stage.first, stage.size)


def describe_solids(candidate: Candidate) -> list[str]:
    """A note for each that is whole. One that breaks gets a warning instead."""
    notes = []
    for schedule in (candidate.ground, *candidate.parts):
        if schedule.poses is None or _find_worst_severity(schedule) > 1:
            continue
        subject = f"A subject {place_in_words(_find_centre(schedule.poses.morpher.part.area))}"
        if schedule.kind is Kind.TURN:
            notes.append(f"{subject} never comes back to the same pose, so it plays to and fro.")
        elif any(jump.match and jump.match.creep is not None for jump in schedule.jumps):
            notes.append(f"{subject} creeps, and glides back to meet itself in the same pose.")
        else:
            notes.append(f"{subject} is kept whole: it loops where its pose comes round again.")
    if notes:
        notes[-1] += " --subjects none blends it like the rest instead."
    return notes


def measure_backward(graph: JumpGraph, candidate: Candidate) -> float:
    """The share of the moving picture and time that runs backwards."""
    if candidate.ground.kind is Kind.TURN:
        return 0.5
    turning = [
        one.poses.morpher.part.zone for one in candidate.parts if one.poses and not one.jumps
    ]
    if not turning:
        return 0
    return 0.5 * float(np.average(np.any(turning, axis=0), weights=graph.moving))


def _find_worst_severity(schedule: Schedule) -> float:
    return max((jump.match.severity for jump in schedule.jumps if jump.match), default=0)


def _judge_morphs(proxy: Proxy, span: range, inset: Inset) -> Verdict:
    """Those of the whole frame, as any join is judged."""
    plan, scene, verdicts, flawed = inset.plan, Scene(proxy, span, None), [], []
    for passage, join in {join.passage: join for join in reversed(plan.joins)}.items():
        old, new = (join.start - plan.patches[n].offset[0] for n in (join.old, join.new))
        sides = JoinSides(proxy, scene, Transition(new - proxy.first, old - new, passage.length, 0))
        look = sides.look(passage, 0 * sides.counts)
        frame, place = look.worst(sides.counts)
        frame = int(np.argmax(inset.phases >= join.start + frame))
        verdicts.append(Verdict(0, frame=frame, place=place))
        flawed.append(look.flawed)
    return worst(verdicts, flawed) if verdicts else Verdict(0)


def _find_broken_morphs(solids: list[Schedule], insets: list[Inset]) -> Iterator[Verdict]:
    for schedule, inset in zip(solids, insets, strict=True):
        share = BROKEN_SHARE_OF_PATH * float(inset.area.mean())
        first_taken = dict(reversed(list(zip(schedule.jumps, inset.plan.joins, strict=False))))
        for jump, join in first_taken.items():
            if (match := jump.match) is not None and match.severity > 1:
                middle = join.start + match.start - jump.transition.start
                frame = int(np.argmax(inset.phases >= middle))
                yield Verdict(0, 0, share * match.severity, frame, match.place, morphs=True)


def _find_broken_riders(graph: JumpGraph, candidate: Candidate, plan: Plan) -> Iterator[Verdict]:
    """Likely solids that go through the ground's slow join in two poses."""
    if candidate.ground.kind is not Kind.SLOW or not plan.joins:
        return
    own = [schedule.poses.morpher.part for schedule in candidate.parts if schedule.poses]
    jump, join = candidate.ground.jumps[0].transition, plan.joins[0]
    for solid in graph.solids:
        part, moments = solid.part, join.passage.moments
        shown = part.weight * solid.measure_doubling(jump)
        if part not in own and shown > NOTICED_DOUBLING:
            place = _find_centre(part.area)
            moment = moments[int(place[0] * len(moments)), int(place[1] * moments.shape[1])]
            share = BROKEN_SHARE_OF_PATH * float(part.area.mean())
            yield Verdict(0, 0, share, (join.start + int(moment)) % len(plan), place)


def _find_centre(area: np.ndarray) -> tuple[float, float]:
    y, x = (np.argwhere(area).mean(0) + 0.5) / area.shape
    return float(y), float(x)
