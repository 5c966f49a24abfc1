"""Make a loop (section 7A): analyse the source, pick a transition, and join its two sides."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

from videotex.analysis.camera.steadying import relocked
from videotex.analysis.findings import Findings
from videotex.analysis.footage import Footage
from videotex.analysis.subjects.finder import SEARCHED
from videotex.analysis.subjects.model import Subjects
from videotex.errors import InputError
from videotex.matching.transitions import Transition
from videotex.media.clip import Clip
from videotex.media.proxy import Proxy
from videotex.media.source import Source
from videotex.media.views.spooled import SpooledClip
from videotex.progress import Progress
from videotex.recipes.extend import new_timeline
from videotex.recipes.residents import loop_with_residents
from videotex.recipes.solved import SolvedJob, judged, with_still
from videotex.recipes.whole import kept_whole
from videotex.synthesis.bounce import bounce_plan
from videotex.synthesis.joins.loop_point import (
    best_transition,
    between_passers,
    ground_transition,
    slowest_transition,
)
from videotex.synthesis.joins.looper import Loop, Looper
from videotex.synthesis.joins.regions import Region
from videotex.synthesis.scoring import ScoredPlan
from videotex.synthesis.settings import PatchSettings, Settings
from videotex.synthesis.stabilization import analysed

WORTH_RELOCKING = 0.005  # A crop is worked out again if that saves this share of the width.
GOOD_ENOUGH = 10.0  # A loop with less harm than this, in its verdict, ends the search.
CLEARLY = 1.5  # A later candidate must do this much less harm, as it keeps fewer real frames.
WORTH_OF_NO_PASSER = 5.0  # A loop may have this much more harm, to leave a passer-by out.
SLOWER = 1.2  # The slowest join is a candidate if its window is this many times longer.
DRIFTED = 12.0  # With more mismatch than this, two moments do not fit side by side as regions.
BOUNCED = "forwards and then backwards"
LEFT_OUT = "Something passes through the frame, and is left out. --regions off keeps it."


def solve_loop(
    source: Source,
    period: int | None,
    method: str,
    settings: Settings,
    patches: PatchSettings,
    progress: Progress,
) -> SolvedJob:
    found = analysed(source, settings, period, progress)
    footage, fits = found.footage, (period or 0) <= found.footage.longest_period
    in_one_piece = method in ("auto", "transition") and not patches.on_a_ring
    if in_one_piece and (whole := kept_whole(found, period, settings)):
        solved = whole
    elif method == "bounce":
        solved = by_bounce(found, period, progress)
    elif method == "transition" or (method == "auto" and fits and not patches.on_a_ring):
        solved = by_transition(found, period, settings, progress, recrop=True)
    else:
        length = period or min(len(footage.longest), 2 * footage.periods.start)
        solved = new_timeline(found, length, True, method, settings, patches, progress)
    return with_still(solved, progress)


def by_transition(
    found: Findings,
    period: int | None,
    settings: Settings,
    progress: Progress,
    recrop: bool = False,
) -> SolvedJob:
    """With `recrop`, a steadied source is cropped for only the frames that the loop shows."""
    source, proxy, footage = found.source, found.proxy, found.footage
    video = source.clip.format
    if period is not None and period > (most := footage.longest_period):
        why = "" if len(footage.longest) == len(proxy) else " without a scene cut or a freeze"
        raise InputError(
            f"duration is {period} frames, but one transition in {source.name} gives at most "
            f"{most} ({float(most / video.rate):.2f} s){why}. Ask for less, or use --method random."
        )
    if period is not None:
        footage = replace(footage, periods=range(period, period + 1))
    subjects = None
    if settings.subjects:
        footage = _searched_part(proxy, footage, settings)
        subjects = found.subjects(footage.longest)
        if settings.blend == "none":  # A plain cut can only keep clear of a passer-by.
            subjects = replace(subjects, residents=()) if subjects.visits() else None
    looper = Looper(proxy, footage, video.shape, settings, subjects, progress)
    if subjects and subjects.residents:
        loop, notes = loop_with_residents(found, footage, looper, subjects, settings, progress)
    else:
        candidates = _candidates(proxy, footage, looper, subjects, video.rate, settings)
        first = next(candidates)
        crossed = subjects and subjects.crossed_in(first.main.frames)
        if (
            recrop
            and source.mask_at is None
            and not (first.regions or crossed)
            and (closer := _relocked(found, first.main))
        ):
            main, source = first.main.shifted(-first.main.start), closer
            footage = replace(footage, stretches=(main.frames,))
            looper = Looper(source.proxy(progress), footage, video.shape, settings, None, progress)
            first, candidates = replace(first, main=main), iter(())
        loop, notes = _least_harmful(first, candidates, looper)
    return _solved(source, loop, footage.warnings, notes)


def _searched_part(proxy: Proxy, footage: Footage, settings: Settings) -> Footage:
    """Of long or edited footage, the part round its best transition. Subjects are sought there."""
    if len(footage.stretches) == 1 and len(footage.longest) <= SEARCHED:
        return footage
    best = best_transition(proxy, footage, settings).frames
    stretch = next(stretch for stretch in footage.stretches if best.start in stretch)
    count = min(max(SEARCHED, len(best)), len(stretch))
    start = min(max(best.start - (count - len(best)) // 2, stretch.start), stretch.stop - count)
    return replace(footage, stretches=(range(start, start + count),))


@dataclass(frozen=True)
class _Candidate:
    main: Transition
    regions: Sequence[Region] = ()  # none, unless parts of the frame take their own time
    avoids: bool = False  # it keeps clear of a passer-by


def _least_harmful(
    first: _Candidate, others: Iterator[_Candidate], looper: Looper
) -> tuple[Loop, list[str]]:
    """The loop, and its notes. No more are sought once one is good enough."""
    loop, notes = looper.loop(first.main, first.regions), [LEFT_OUT] * first.avoids
    while loop.verdict.harm > GOOD_ENOUGH and (other := next(others, None)):
        if loop.transitions != [other.main]:
            second, margin = looper.loop(other.main), WORTH_OF_NO_PASSER if notes else CLEARLY
            if second.verdict.harm < loop.verdict.harm - margin:
                loop, notes = second, []
    return loop, notes


def _candidates(
    proxy: Proxy,
    footage: Footage,
    looper: Looper,
    subjects: Subjects | None,
    rate: Fraction,
    settings: Settings,
) -> Iterator[_Candidate]:
    """The likeliest first. The others are plainer."""
    visits = subjects.visits() if subjects and settings.regions else []
    plain = main = ground_transition(proxy, footage, subjects, rate, settings)
    if subjects and subjects.crossing is not None and not visits:
        yield _Candidate(plain)  # The borders of regions would cut through the traffic.
        return
    clear, drifted = between_passers(footage, visits), plain.mismatch > DRIFTED
    if clear is None and not drifted:
        main = best_transition(proxy, footage, settings, dividing=True)
    elif clear and visits:
        main = ground_transition(proxy, clear, None, rate, settings)
    regions = [] if drifted else looper.regions(main)
    if [region.transition for region in regions] not in ([], [main]):
        yield _Candidate(main, regions, bool(visits))
    elif visits and clear:
        yield _Candidate(main, (), True)
    yield _Candidate(plain)
    slowest = slowest_transition(proxy, footage)
    if slowest.window > SLOWER * plain.window and settings.blend != "none":
        yield _Candidate(slowest)


def _relocked(found: Findings, transition: Transition) -> Source | None:
    """The source cut down to the transition's frames, if that spares it some of its crop."""
    if (lock := found.source.lock) is None:
        return None
    used = transition.shifted(found.proxy.first).frames
    closer = relocked(found.source, lock.first, lock.views, used)
    return closer if closer.lock and closer.lock.scale > lock.scale + WORTH_RELOCKING else None


def by_bounce(found: Findings, period: int | None, progress: Progress) -> SolvedJob:
    source, footage = found.source, found.footage
    first, rate = found.proxy.first, source.clip.format.rate
    frames = range(first + footage.longest.start, first + footage.longest.stop)
    plan, used = bounce_plan(frames, period, rate, source.clip.format.shape, source.name)
    clip = SpooledClip(source.clip, used, progress)
    return SolvedJob(
        source, ScoredPlan(plan, used, 0), clip, "bounce", BOUNCED, True, footage.warnings
    )


def _solved(source: Source, loop: Loop, warnings: Sequence[str], notes: Sequence[str]) -> SolvedJob:
    reason = "one jump back in time"
    if loop.solution.plan.wrap:
        periods = " and ".join(str(transition.period) for transition in loop.transitions)
        reason = f"regions of the frame jump back on their own, every {periods} frames"
    reason = f"{reason}, {loop.ways}" if loop.transitions else loop.ways
    clip: Clip = source.clip
    if loop.solution.plan.times is not None:  # It plays backwards, so its frames are kept.
        clip = SpooledClip(clip, loop.solution.source_frames)
    solved = SolvedJob(source, loop.solution, clip, "transition", reason, True, warnings)
    return judged(replace(solved, notes=notes), loop.verdict, may_bounce=True)
