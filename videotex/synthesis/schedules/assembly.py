"""Join the candidate that won, and say what a viewer will see of it."""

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
    return replace(joined, verdict=_add_broken_solids(joined.verdict, solids, insets))


def plan_bounce(length: int, count: int, stage: Stage) -> Plan:
    """To and fro from the first of `count` frames."""
    return plan_times(bounce_times(length, stage.rate, count), stage.first, stage.size)


def describe_solids(candidate: Candidate) -> list[str]:
    """A note for each that is whole. One that breaks gets a warning instead."""
    notes = []
    for schedule in (candidate.ground, *candidate.parts):
        if schedule.poses is None or _find_worst_severity(schedule) > 1:
            continue
        area = schedule.poses.morpher.part.area
        y, x = (np.argwhere(area).mean(0) + 0.5) / area.shape
        subject = f"A subject {place_in_words((y, x))}"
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
    moving = np.any([graph.parts.moving, *(part.area for part in graph.parts.solids)], axis=0)
    return 0.5 * float(np.any(turning, axis=0)[moving].mean())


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


def _add_broken_solids(verdict: Verdict, solids: list[Schedule], insets: list[Inset]) -> Verdict:
    """A solid that breaks is the worst of a result's flaws, however small it is."""
    breaks = []
    for schedule, inset in zip(solids, insets, strict=True):
        assert schedule.poses is not None
        share = BROKEN_SHARE_OF_PATH * float(schedule.poses.morpher.part.area.mean())
        taken = dict(reversed(list(zip(schedule.jumps, inset.plan.joins, strict=False))))
        for jump, join in taken.items():
            if jump.match is not None and jump.match.severity > 1:
                middle = join.start + jump.match.start - jump.transition.start
                frame = int(np.argmax(inset.phases >= middle))
                breaks.append((share * jump.match.severity, frame, jump.match.place))
    if not breaks:
        return verdict
    _, frame, place = max(breaks)
    total = verdict.breaks + sum(share for share, *_ in breaks)
    return replace(verdict, breaks=total, frame=frame, place=place, morphs=True)
