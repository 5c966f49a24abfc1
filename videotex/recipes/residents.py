"""Loop or extend footage that has subjects living in it: each keeps whole, over its own ground."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from videotex.analysis.findings import Findings
from videotex.analysis.footage import Footage
from videotex.analysis.scene import Scene
from videotex.analysis.subjects.finder import frames_of
from videotex.analysis.subjects.model import Subjects
from videotex.matching.transitions import Transition
from videotex.media.proxy import Proxy
from videotex.media.reading.masks import distance_from, touched
from videotex.plan.model import Inset, Plan
from videotex.progress import Progress, track
from videotex.synthesis.joins.loop_point import ground_transition
from videotex.synthesis.joins.looper import Loop, Looper
from videotex.synthesis.joins.sides import JoinSides, Spared
from videotex.synthesis.joins.verdict import Verdict, place_in_words, worst
from videotex.synthesis.scoring import ScoredPlan
from videotex.synthesis.settings import Settings
from videotex.synthesis.subjects.insets import (
    Stage,
    alone,
    bouncing,
    fitted,
    in_step,
    jumping,
)
from videotex.synthesis.subjects.morphing import Morpher
from videotex.synthesis.subjects.poses import Poses
from videotex.synthesis.subjects.timing import OWN_WINDOW, Timing, around, time_subjects, wandering

MORPH_SECONDS = 0.36  # A subject changes sides in about this long.
REACHES = 2, 8  # That is at least and at most so many frames on each side of its middle.
MOST_OF = 0.9  # A loop of up to this share of the frames that were searched is taken from them.
BOUNCED = 0.75  # A subject that fills the frame plays to and fro through this share of them.
IN_TIME_WITH = 0.25  # Ground within this share of the frame from a zone crosses with its subject.
CREEPING_GROUND = 12.0  # Ground that changes by so many levels for good cannot keep its own time.
BROKEN_SHARE = 0.25  # A subject covers about this share of its path at any one moment.


def loop_with_residents(
    found: Findings,
    footage: Footage,
    looper: Looper,
    subjects: Subjects,
    settings: Settings,
    progress: Progress,
) -> tuple[Loop, list[str]]:
    """The loop, and its notes."""
    proxy, span = found.proxy, subjects.frames
    cast, stage = cast_of(found, subjects, settings, progress)
    zones = zones_of(cast)
    if footage.periods.start < MOST_OF * len(span):
        footage = replace(footage, stretches=(span,))
    ground = ground_transition(ground_of(proxy, zones), footage, subjects, stage.rate, settings)
    main, timings = time_subjects(cast, ground.shifted(-span.start), footage.periods, stage.rate)
    period, transition = main.period, main.shifted(span.start)
    if zones.all() and timings[0].match is None and len(footage.periods) > 1:
        period = max(min(2 * int(BOUNCED * len(span)), footage.periods[-1]) // 2 * 2, period)
    insets = [_inset(timing, main, period, stage) for timing in timings]

    if zones.all():
        drift = looper.levelled(transition).drift if timings[0].in_step else None
        plan = replace(alone(insets[0], stage), drift=drift)
        verdict = judged_alone(replace(proxy, drift=drift), span, insets[0])
        loop = Loop(ScoredPlan(plan, plan.source_frames, 0), verdict, [], alone_in_words(plan))
    else:
        loop = looper.loop(transition, spared=spared_by(timings, main))
        plan = replace(loop.solution.plan, insets=tuple(insets))
        solution = replace(loop.solution, plan=plan, source_frames=plan.source_frames)
        loop = replace(loop, solution=solution)
    verdict = with_broken(loop.verdict, timings, insets)
    return replace(loop, verdict=verdict), subject_notes(timings)


def wandering_residents(
    found: Findings,
    subjects: Subjects,
    length: int,
    loops: bool,
    settings: Settings,
    rng: np.random.Generator,
    progress: Progress,
) -> tuple[list[Timing], list[Inset], Stage]:
    """Each takes its own way through a long result."""
    cast, stage = cast_of(found, subjects, settings, progress)
    timings, insets = [], []
    for poses in cast:
        if jumps := wandering(poses, length, loops, stage.rate, rng):
            frames = sum(match.period for match, _ in jumps) if loops else length
            insets.append(fitted(poses, jumping(poses, jumps, frames, loops, stage), length, stage))
        else:
            insets.append(bouncing(poses, length, stage))
        timings.append(Timing(poses, jumps[0][0] if jumps else None, False, 0))
    if len(cast) == 1 and cast[0].morpher.border_change > CREEPING_GROUND:
        insets = [replace(insets[0], area=np.ones_like(insets[0].area))]
    return timings, insets, stage


def judged_alone(proxy: Proxy, span: range, inset: Inset) -> Verdict:
    """The morphs of a subject that fills the frame. To and fro, it shows only real frames."""
    plan = inset.plan
    if not plan.joins:
        return Verdict(0)
    scene, verdicts, flawed = Scene(proxy, span, None), [], []
    for passage, join in {join.passage: join for join in reversed(plan.joins)}.items():
        old, new = (join.start - plan.patches[n].offset[0] for n in (join.old, join.new))
        sides = JoinSides(proxy, scene, Transition(new - proxy.first, old - new, passage.length, 0))
        look = sides.look(passage, 0 * sides.counts)
        frame, place = look.worst(sides.counts)
        frame = int(np.argmax(inset.phases >= join.start + frame))
        verdicts.append(Verdict(0, frame=frame, place=place))
        flawed.append(look.flawed)
    return worst(verdicts, flawed)


def alone_in_words(plan: Plan) -> str:
    """How a result is made whose subject fills the frame."""
    if plan.times is not None:
        return "forwards and then backwards, since the subject never comes back to a pose"
    return "the whole picture jumps back in time, in a short morph"


def cast_of(
    found: Findings, subjects: Subjects, settings: Settings, progress: Progress
) -> tuple[list[Poses], Stage]:
    """The poses of each resident. Those that fill the frame are given all of it, as one."""
    proxy, video, residents = found.proxy, found.source.clip.format, subjects.residents
    if subjects.fill_the_frame:
        largest = max(residents, key=lambda resident: resident.area.sum())
        area = np.any([resident.area for resident in residents], axis=0)
        residents = (replace(largest, area=area, zone=np.ones_like(area)),)
    frames = frames_of(proxy, subjects.frames)
    reach = min(int(np.clip(round(MORPH_SECONDS * video.rate / 2), *REACHES)), len(frames) // 10)
    cast = (Poses(Morpher(resident, frames, settings.warps), reach) for resident in residents)
    stage = Stage(proxy.first + subjects.frames.start, video.shape, video.rate)
    return list(track(cast, progress, "Matching poses", len(residents))), stage


def zones_of(cast: Iterable[Poses]) -> np.ndarray:
    return np.any([poses.morpher.subject.zone for poses in cast], axis=0)


def ground_of(proxy: Proxy, zones: np.ndarray) -> Proxy:
    """With thumbnails in which the subjects do not show."""
    if proxy.focus is not None or zones.all():
        return proxy
    ground = ~touched(zones, proxy.thumbnails.shape[1:3])
    return replace(proxy, thumbnails=proxy.thumbnails * ground[..., None])


def with_broken(verdict: Verdict, timings: Sequence[Timing], insets: Sequence[Inset]) -> Verdict:
    """A subject that breaks is the worst of a result's flaws, however small it is."""
    for timing, inset in zip(timings, insets, strict=True):
        if timing.match is not None and timing.shows and inset.plan.joins:
            join, area = inset.plan.joins[0], timing.poses.morpher.subject.area
            assert join.passage.morph is not None
            middle = join.start + join.passage.morph.frames[timing.poses.reach]
            verdict = replace(
                verdict,
                breaks=verdict.breaks + BROKEN_SHARE * float(area.mean()) * timing.match.leftover,
                frame=int(np.argmax(inset.phases >= middle)),
                place=timing.match.place,
                morphs=True,
            )
    return verdict


def subject_notes(timings: Sequence[Timing]) -> list[str]:
    notes = []
    for timing in timings:
        subject = f"A subject {place_in_words(timing.poses.morpher.subject.place)}"
        if timing.match is None:
            notes.append(f"{subject} never comes back to the same pose, so it plays to and fro.")
        elif timing.match.creep is not None:
            notes.append(f"{subject} creeps, and glides back to meet itself in the same pose.")
        elif not timing.shows:
            notes.append(f"{subject} is kept whole: it loops where its pose comes round again.")
    if notes:
        notes[-1] += " --subjects none blends it like the rest instead."
    return notes


def _inset(timing: Timing, main: Transition, period: int, stage: Stage) -> Inset:
    poses, match = timing.poses, timing.match
    if match is None:
        return bouncing(poses, period, stage)
    transition = main if timing.in_step else around(poses, match, OWN_WINDOW)
    plan = jumping(poses, [(match, transition)], match.period, True, stage)
    if timing.in_step:
        return in_step(poses, plan, main.window)
    return fitted(poses, plan, period, stage)


def spared_by(timings: Sequence[Timing], main: Transition) -> Spared:
    """What these subjects ask of the ground's join at the transition `main`."""
    zones = zones_of(timing.poses for timing in timings)
    flow, due = np.zeros((*zones.shape, 2), np.float32), np.zeros(zones.shape, np.float32)
    nearness = np.zeros_like(due)
    for timing in timings:
        morpher, match = timing.poses.morpher, timing.match
        if match is None or not timing.in_step:
            continue
        away = distance_from(morpher.subject.zone) / (IN_TIME_WITH * min(zones.shape))
        near = np.clip(1.5 - away, 0, 1)
        due[near > nearness] = match.start - main.start + 0.5
        nearness = np.maximum(nearness, near)
        if match.creep is not None:
            own = morpher.subject.zone | ~zones
            flow[own] = morpher.in_frame(match.creep)[own]
    return Spared(zones, flow, due, nearness)
