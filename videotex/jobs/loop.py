"""Solve a loop job: choose the method, and say how good the loop is."""

from dataclasses import replace

from videotex.errors import InputError
from videotex.jobs.extend import LEVELLED, by_patches, drifts, footage_warnings, seam_warnings
from videotex.jobs.options import JobOptions, LoopOptions
from videotex.jobs.patching import make_looper, wants_pins
from videotex.jobs.solved import Solved
from videotex.jobs.source import Source
from videotex.jobs.steadying import relocked
from videotex.matching.transitions import Transition
from videotex.media.proxy import Proxy
from videotex.progress import Progress
from videotex.synthesis.footage import Footage, usable_footage
from videotex.synthesis.looping import loop_at
from videotex.synthesis.scoring import VISIBLE_SCORE
from videotex.synthesis.transition import best_transition

WORTH_RELOCKING = 0.005  # of the width


def solve_loop(source: Source, options: LoopOptions, progress: Progress) -> tuple[Source, Solved]:
    """A handheld source comes back cropped for just the frames that the loop shows."""
    solved = _solve(source, options, progress)
    if source.lock is None or solved.method != "transition" or solved.solution.plan.wrap:
        return source, solved
    used = solved.solution.source_frames
    closer = relocked(source, source.lock.first, source.lock.views, used)
    assert closer.lock is not None
    if closer.lock.scale < source.lock.scale + WORTH_RELOCKING:
        return source, solved
    period = len(solved.numbers)
    transition = Transition(0, period, len(used) - period, 0)
    proxy, size = closer.proxy(options, progress), closer.clip.format.shape
    looper = replace(make_looper(options), regions=False)
    solution, _ = loop_at(proxy, size, transition, transition.frames, looper)
    return closer, replace(solved, solution=solution, clip=closer.clip)


def _solve(source: Source, options: LoopOptions, progress: Progress) -> Solved:
    rate, method = source.clip.format.rate, options.method
    period = options.duration.frames(rate) if options.duration else None
    closed_by_patches = wants_pins(options) or options.closure == "wrap"
    proxy = source.proxy(options, progress)
    footage = usable_footage(proxy.thumbnails, rate, source.name)
    fits = (period or 0) <= footage.longest_period
    if method == "transition" or (method == "auto" and fits and not closed_by_patches):
        solved = by_transition(source, proxy, footage, period, options, progress)
        if method == "transition":
            return replace(solved, reason="as asked")
        if solved.solution.seam_score <= VISIBLE_SCORE or not drifts(proxy, footage):
            return solved
    length = period or min(len(footage.longest), 2 * footage.periods.start)
    return by_patches(source, proxy, footage, length, method, True, options, progress)


def by_transition(
    source: Source,
    proxy: Proxy,
    footage: Footage,
    period: int | None,
    options: JobOptions,
    progress: Progress,
) -> Solved:
    video = source.clip.format
    if period is not None and period > (most := footage.longest_period):
        why = "" if len(footage.longest) == len(proxy) else " without a scene cut or a freeze"
        raise InputError(
            f"duration is {period} frames, but one transition in {source.name} gives at most "
            f"{most} ({float(most / video.rate):.2f} s){why}. Ask for less, or use --method random."
        )
    if period is not None:
        footage = replace(footage, periods=range(period, period + 1))
    looper = make_looper(options)
    main, avoids = best_transition(proxy, footage, looper, progress)
    stretch = next(stretch for stretch in footage.stretches if main.start in stretch)
    solution, transitions = loop_at(proxy, video.shape, main, stretch, looper)
    warnings = footage_warnings(source, proxy, footage) + seam_warnings(solution.seam_score)
    notes = [LEVELLED] * (solution.plan.drift is not None)
    notes += ["Frames with a passer-by are left out. --regions off allows them."] * avoids
    reason = "one jump back in time"
    if transitions != [main]:
        periods = ", ".join(str(transition.period) for transition in transitions)
        reason = f"jumps back in time by region, of {periods} frames"
    return Solved(solution, source.clip, "transition", reason, True, warnings, notes=notes)
