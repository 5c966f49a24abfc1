"""Every job that only moves in time: choose a candidate, join it, and report on it."""

from dataclasses import replace

from videotex.analysis.camera.steadying import relocked
from videotex.analysis.findings import Findings
from videotex.errors import InputError
from videotex.media.clip import Clip
from videotex.media.views.spooled import SpooledClip, fits_in_memory
from videotex.progress import Progress
from videotex.recipes.solved import SolvedJob, add_verdict
from videotex.recipes.whole import play_round
from videotex.synthesis.schedules.assembly import describe_solids, join_candidate, measure_backward
from videotex.synthesis.schedules.graph import JumpGraph
from videotex.synthesis.schedules.model import Candidate, Jump, Kind, Request
from videotex.synthesis.schedules.solver import choose_candidate

MIN_RECROP_GAIN_SHARE = 0.005  # of the width
LEFT_OUT = "Something passes through the frame, and is left out. --regions off keeps it."


def solve_schedules(
    graph: JumpGraph, request: Request, progress: Progress, recrop: bool = False
) -> SolvedJob:
    """With `recrop`, a steadied source is cropped for only the frames that a loop shows."""
    _check_length(graph, request)
    candidate, warnings = choose_candidate(graph, request), graph.found.footage.warnings
    if candidate.ground.kind is Kind.OWN:
        others = replace(request, kinds=request.kinds - {Kind.OWN})

        def fill(rest: int) -> SolvedJob:
            unlevelled = replace(graph, settings=replace(graph.settings, levels=False))
            return solve_schedules(unlevelled, replace(others, length=rest), progress)

        solved = play_round(graph, candidate.length, request.loops, fill, progress)
        return solved or solve_schedules(graph, others, progress, recrop)

    notes = [*describe_solids(candidate), *[LEFT_OUT] * _leaves_out_passers(graph, candidate)]
    backward = measure_backward(graph, candidate)
    if recrop and not request.walks:
        graph, candidate = _recrop(graph, candidate, progress)
    joined, source = join_candidate(graph, candidate, request, progress), graph.found.source
    clip: Clip = source.clip
    frames, bounces = joined.solution.source_frames, candidate.ground.kind is Kind.TURN
    if bounces or (request.walks and fits_in_memory(clip.format, len(frames))):
        clip = SpooledClip(clip, frames, progress)
    method = "bounce" if bounces else "random" if request.walks else "transition"
    solved = SolvedJob(
        source, joined.solution, clip, method, joined.reason, request.loops, warnings
    )
    solved = replace(solved, notes=notes, backward=backward)
    return add_verdict(solved, joined.verdict, may_bounce=not request.walks)


def _check_length(graph: JumpGraph, request: Request) -> None:
    found, length = graph.found, request.length
    if request.walks or length is None or length <= (most := found.footage.longest_period):
        return
    if not (Kind.OWN in request.kinds and found.own_loop and found.own_loop.period == length):
        why = " without a scene cut or a freeze" * (len(found.footage.longest) < len(found.proxy))
        raise InputError(
            f"duration is {length} frames, but one transition in {found.source.name} gives at most "
            f"{most} ({float(most / graph.rate):.2f} s){why}. Ask for less, or use --method random."
        )


def _leaves_out_passers(graph: JumpGraph, candidate: Candidate) -> bool:
    visits, jumps = graph.ground.visits, candidate.ground.jumps
    shown = any(visits[jump.transition.start : jump.transition.frames.stop].any() for jump in jumps)
    return bool(visits.any() and jumps and (candidate.ground.region is not None or not shown))


def _recrop(
    graph: JumpGraph, candidate: Candidate, progress: Progress
) -> tuple[JumpGraph, Candidate]:
    """Cut the source down to a plain loop's frames, if that spares it some of its crop."""
    source, ground, lock = graph.found.source, candidate.ground, graph.found.source.lock
    plain = ground.kind is Kind.SLOW and not graph.parts.solids and not candidate.parts
    if lock is None or not plain or source.mask_at is not None or graph.parts.crossing is not None:
        return graph, candidate
    jump = ground.jumps[0].transition
    used = jump.shifted(graph.found.proxy.first + graph.span.start).frames
    closer = relocked(source, lock.first, lock.views, used)
    if closer.lock is None or closer.lock.scale <= lock.scale + MIN_RECROP_GAIN_SHARE:
        return graph, candidate
    found, settings = (
        Findings(closer, closer.proxy(progress)),
        replace(graph.settings, subjects=False),
    )
    ground = replace(ground, jumps=(Jump(jump.shifted(-jump.start)),))
    return JumpGraph(found, settings, frames=range(len(used))), replace(candidate, ground=ground)
