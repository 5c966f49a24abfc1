"""Make a loop (section 7A): steady the camera, pick a transition, level the light, and join its
two sides. Where that would show, try a slower join, or regions with their own timing."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

from videotex.analysis.camera.steadying import relocked
from videotex.analysis.footage import Footage, footage_of
from videotex.analysis.light import LEVELLED
from videotex.analysis.subjects.finder import SEARCHED, find_crossing, subjects_of
from videotex.analysis.subjects.model import Subjects
from videotex.errors import InputError
from videotex.matching.transitions import Transition
from videotex.media.clip import Clip
from videotex.media.proxy import Proxy
from videotex.media.source import Source
from videotex.media.views.spooled import SpooledClip
from videotex.progress import Progress
from videotex.recipes.extend import new_timeline
from videotex.recipes.residents import CROSSING, keeps_a_subject, loop_with_residents
from videotex.recipes.solved import Solved, with_still
from videotex.recipes.whole import kept_whole
from videotex.synthesis.bounce import bounce_plan
from videotex.synthesis.joins.choice import (
    best_transition,
    between_passers,
    ground_transition,
    slowest_transition,
)
from videotex.synthesis.joins.cycles import Loop, Looper
from videotex.synthesis.joins.verdict import flaw_warnings
from videotex.synthesis.scoring import Solution
from videotex.synthesis.settings import PatchSettings, Settings
from videotex.synthesis.steadiness import steadied_if_better

WORTH_RELOCKING = 0.005  # of the width
# These are in a verdict's harm.
GOOD_ENOUGH = 10.0
WORTH_SLOWING = 1.5  # a slower join leaves fewer real frames
WORTH_OF_NO_PASSER = 5.0


def solve_loop(
    source: Source,
    period: int | None,
    method: str,
    settings: Settings,
    patches: PatchSettings,
    progress: Progress,
) -> Solved:
    source = steadied_if_better(source, settings, period, progress)
    footage = footage_of(source, progress)
    fits = (period or 0) <= footage.longest_period
    in_one_piece = method in ("auto", "transition") and not patches.on_a_ring
    if in_one_piece and (whole := kept_whole(source, period, settings, progress)):
        solved = whole
    elif method == "bounce":
        solved = by_bounce(source, footage, period, progress)
    elif method == "transition" or (method == "auto" and fits and not patches.on_a_ring):
        solved = by_transition(source, footage, period, settings, progress)
        solved = _cropped_less(solved, settings, progress)
    else:
        length = period or min(len(footage.longest), 2 * footage.periods.start)
        solved = new_timeline(source, footage, length, True, method, settings, patches, progress)
    return with_still(solved if method == "auto" else replace(solved, reason="as asked"), progress)


def by_transition(
    source: Source, footage: Footage, period: int | None, settings: Settings, progress: Progress
) -> Solved:
    video, proxy = source.clip.format, source.proxy(progress)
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
        subjects = subjects_of(source, footage.longest, progress, len(footage.longest))
        if settings.blend == "none":  # A plain cut can only keep clear of a passer-by.
            subjects = replace(subjects, residents=()) if subjects.visits() else None
    looper = Looper(proxy, footage, video.shape, settings, subjects, progress)
    if subjects and subjects.residents:
        loop, notes = loop_with_residents(source, footage, looper, subjects, settings, progress)
    else:
        loop, notes = _loop_of_texture(proxy, footage, looper, subjects, video.rate, settings)
    notes += [CROSSING] * any(join.passage.held is not None for join in loop.solution.plan.joins)
    notes += [LEVELLED] * (loop.solution.plan.drift is not None)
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


def _loop_of_texture(
    proxy: Proxy,
    footage: Footage,
    looper: Looper,
    subjects: Subjects | None,
    rate: Fraction,
    settings: Settings,
) -> tuple[Loop, list[str]]:
    """The loop and its notes, where any subjects only pass through."""
    # Pick a transition that no one passes through, or else regions that keep clear of them.
    visits = subjects.visits() if subjects and settings.regions else []
    if (clear := between_passers(footage, visits)) is None:
        main = best_transition(proxy, footage, settings, dividing=True)
    else:
        main = ground_transition(proxy, clear, None if visits else subjects, rate, settings)
    traffic = subjects is not None and subjects.crossing is not None and not visits
    regions = [] if traffic else looper.regions(main)  # Their borders would cut through it.
    loop = looper.loop(main, regions)

    # Each of those choices stands only if it beats the loop without it.
    avoids = clear != footage and (clear is not None or len(regions) > 1)
    if avoids and loop.verdict.harm > WORTH_OF_NO_PASSER:
        whole = looper.loop(ground_transition(proxy, footage, subjects, rate, settings))
        if whole.verdict.harm < loop.verdict.harm - WORTH_OF_NO_PASSER:
            loop, avoids = whole, False
    elif not avoids and loop.transitions != [main]:
        loop = min(loop, looper.loop(main), key=lambda x: x.verdict.harm + x.solution.seam_score)

    # If it would show, try the slowest join that there is room for.
    flawed = loop.verdict.share > GOOD_ENOUGH or loop.verdict.breaks
    if flawed and not avoids and settings.blend != "none":
        slowest = slowest_transition(proxy, footage, subjects)
        if slowest.window > loop.transitions[0].window:
            slower = looper.loop(slowest)
            loop = slower if slower.verdict.harm < loop.verdict.harm - WORTH_SLOWING else loop
    return loop, ["Frames with a passer-by are left out. --regions off allows them."] * avoids


def by_bounce(source: Source, footage: Footage, period: int | None, progress: Progress) -> Solved:
    first, rate = source.proxy(progress).first, source.clip.format.rate
    frames = range(first + footage.longest.start, first + footage.longest.stop)
    plan, used = bounce_plan(frames, period, rate, source.clip.format.shape, source.name)
    clip = SpooledClip(source.clip, used, progress)
    return Solved(source, Solution(plan, used, 0), clip, "bounce", "", True, footage.warnings)


def _solved(source: Source, loop: Loop, warnings: Sequence[str], notes: Sequence[str]) -> Solved:
    reason = "one jump back in time"
    if loop.solution.plan.wrap:
        periods = ", ".join(str(transition.period) for transition in loop.transitions)
        reason = f"jumps back in time by region, of {periods} frames"
    warnings = [*warnings, *flaw_warnings(loop.verdict, source.clip.format.rate)]
    clip: Clip = source.clip
    if loop.solution.plan.times is not None:  # It plays backwards, so its frames are kept.
        clip = SpooledClip(clip, loop.solution.source_frames)
    return Solved(
        source,
        loop.solution,
        clip,
        "transition",
        f"{reason}; {loop.ways}" if loop.transitions else loop.ways,
        True,
        warnings,
        scores=loop.verdict.scores,
        worst=loop.verdict.spot(source.clip.format.rate),
        notes=notes,
    )


def _cropped_less(solved: Solved, settings: Settings, progress: Progress) -> Solved:
    """A handheld source, cropped for just the frames that the loop shows."""
    source, used = solved.source, solved.solution.source_frames
    plan = solved.solution.plan
    if source.lock is None or plan.wrap or keeps_a_subject(plan):
        return solved
    closer = relocked(source, source.lock.first, source.lock.views, used)
    assert closer.lock is not None
    if closer.lock.scale < source.lock.scale + WORTH_RELOCKING:
        return solved
    period = len(solved.numbers)
    transition = Transition(0, period, len(used) - period, 0)
    footage = Footage((transition.frames,), range(period, period + 1), ())
    proxy, subjects = closer.proxy(progress), None
    if any(join.passage.held is not None for join in plan.joins):
        subjects = find_crossing(proxy, transition.frames[: 2 * SEARCHED])
    looper = Looper(proxy, footage, closer.clip.format.shape, settings, subjects, progress)
    return _solved(
        closer, looper.loop(transition), footage_of(source, progress).warnings, solved.notes
    )
