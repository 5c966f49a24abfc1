"""What the patches of a larger frame are cut from: where it can be, a loop of the source.

Any moment of a loop fits beside any other, so that copies need not move in step.
"""

from dataclasses import replace

from videotex.analysis.camera.steadying import only_the_steadiest, standing_share, steadied
from videotex.analysis.findings import Findings
from videotex.analysis.footage import FEWEST_FRAMES, owed_period
from videotex.errors import InputError
from videotex.media.source import Source
from videotex.media.views.spooled import SpooledClip
from videotex.progress import Progress
from videotex.recipes.scheduled import solve_schedules
from videotex.recipes.solved import SolvedJob
from videotex.rendering.rendered import RenderedClip
from videotex.synthesis.scenery.request import Material, Request
from videotex.synthesis.schedules import model
from videotex.synthesis.schedules.graph import MAX_SPAN_FRAMES, JumpGraph
from videotex.synthesis.schedules.view import choose_view
from videotex.synthesis.settings import PatchSettings, Settings

MOST_FRAMES = 3600  # A canvas has at most this many frames.
LONGEST_SPOOLED = 900  # A loop that outlasts its source and this many frames is closed by patches.
RING_SOURCE_FRAMES = 300  # Those patches draw on at most this many frames.
PANNING = 25  # A loop with this percentage of its picture flawed may be of a pan.
LOCKED = 0.6  # This share of the picture stands still once locked, if it was the camera that moved.


def material_of(
    source: Source, request: Request, settings: Settings, patches: PatchSettings, progress: Progress
) -> tuple[Source, Material, SolvedJob | None]:
    """The source as it is then seen, the material, and the loop that this is, if it is one."""
    if source.still:
        return source, Material(source.clip, range(1), 1), None
    graph = choose_view(source, settings, request.length, progress)
    source, material, loop = _prepare(graph, request, patches, progress)
    span = graph.span if loop else range(len(graph.found.proxy))
    if request.finds_subjects and source is graph.found.source and len(span) <= MAX_SPAN_FRAMES:
        material = replace(material, parts=graph.found.find_parts(span))
    return source, material, loop


def _prepare(
    graph: JumpGraph, request: Request, patches: PatchSettings, progress: Progress
) -> tuple[Source, Material, SolvedJob | None]:
    found, settings = graph.found, graph.settings
    source, clip, proxy, asked = found.source, found.source.clip, found.proxy, request.length
    frames = range(proxy.first, proxy.first + len(proxy))
    length = asked or len(frames)
    if request.keep != "none" and not request.loops and length > len(frames):
        raise InputError(
            f"duration is {length} frames, but a kept source has only {len(frames)}. "
            "Ask for less, or extend it first."
        )
    may_stay_as_it_is = not request.loops and length <= len(frames)
    in_step = request.keep != "none" or (request.axes != "auto" and "t" not in request.axes)
    if may_stay_as_it_is and (in_step or len(frames) < 2 * FEWEST_FRAMES):
        return source, Material(clip, frames[:length], _checked(length)), None

    footage, period = found.footage, asked if request.loops else None
    if period and len(frames) <= LONGEST_SPOOLED and found.own_loop:
        period = period if period % found.own_loop.period else None
    by_source = patches.closure == "source" or request.keep != "none"
    too_long = (period or 0) > max(footage.longest_period, LONGEST_SPOOLED)
    if patches.on_a_ring or (too_long and not by_source):
        used = footage.longest[:RING_SOURCE_FRAMES]
        frames = range(proxy.first + used.start, proxy.first + used.stop)
        length = _checked(asked or len(frames))
        return (
            source,
            Material(SpooledClip(clip, frames, progress), frames, length, ring=True),
            None,
        )

    loop = _loop(graph, period and _checked(period), patches.seed, progress)
    if loop.scores["flaws"] > PANNING and settings.stabilize == "auto":
        period = period or owed_period(len(frames), clip.format.rate)
        loop = _from_a_tripod(found, period, settings, patches.seed, progress) or loop
    if may_stay_as_it_is and loop.warnings and loop.source is source:
        return source, Material(clip, frames[:length], _checked(length)), None
    cycle = range(_checked(len(loop.solution.plan)))
    rendered = RenderedClip(loop.solution.plan, loop.clip, settings.blend)
    shown = None if request.loops and asked in (None, len(cycle)) else length
    material = Material(SpooledClip(rendered, cycle, progress), cycle, len(cycle), True, shown)
    return loop.source, material, loop


def _loop(graph: JumpGraph, period: int | None, seed: int, progress: Progress) -> SolvedJob:
    own, kinds = graph.found.own_loop, set(model.Kind)
    if not own or own.period > LONGEST_SPOOLED or period not in (None, own.period):
        kinds.remove(model.Kind.OWN)
    if model.Kind.OWN not in kinds and graph.whole is None:  # Copies would all turn at once.
        kinds.remove(model.Kind.TURN)
    walks = (period or 0) > graph.found.footage.longest_period
    request = model.Request(period, True, walks, frozenset(kinds), seed=seed)
    return solve_schedules(graph, request, progress)


def _from_a_tripod(
    found: Findings, period: int, settings: Settings, seed: int, progress: Progress
) -> SolvedJob | None:
    """Copies of a pan would slide past one another, so even a second of it that holds is better."""
    source = found.source
    if source.lock or (locked := steadied(found, "on", None, progress)).lock is None:
        return None
    count = len(proxy := locked.proxy(progress))
    if standing_share(proxy) < LOCKED or count > len(found.proxy) / 2:
        return None
    locked = replace(locked, warnings=(only_the_steadiest(source, count),), chosen_frames=None)
    loop = _loop(JumpGraph(Findings(locked, proxy), settings, period), period, seed, progress)
    return loop if loop.scores["flaws"] <= PANNING else None


def _checked(length: int) -> int:
    if length > MOST_FRAMES:
        raise InputError(
            f"This would enlarge {length} different frames, and the limit is {MOST_FRAMES}. "
            "Give a shorter --duration."
        )
    return length
