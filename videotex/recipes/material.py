"""What the patches of a larger frame are cut from."""

from dataclasses import replace

from videotex.analysis.footage import FEWEST_FRAMES, footage_of
from videotex.errors import InputError
from videotex.media.source import Source
from videotex.media.views.spooled import SpooledClip
from videotex.progress import Progress
from videotex.recipes.extend import new_timeline
from videotex.recipes.growing import Material, Request
from videotex.recipes.loop import by_transition
from videotex.rendering.rendered import RenderedClip
from videotex.synthesis.settings import PatchSettings, Settings

MOST_FRAMES = 3600  # of a canvas
LONGEST_SPOOLED = (
    900  # frames of a loop that is longer than its source; past that, patches close it
)
RING_SOURCE_FRAMES = 300  # the most that are used where they do


def material_of(
    source: Source, request: Request, settings: Settings, patches: PatchSettings, progress: Progress
) -> Material:
    """Loop the source first where that can be done: any moment then fits beside any other."""
    clip = source.clip
    if source.still:
        return Material(clip, range(1), 1)
    asked, proxy = request.length, source.proxy(progress)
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
        return _checked(Material(clip, frames[:length], length))

    footage = footage_of(source, progress)
    period = asked if request.loops else None
    fits = (period or 0) <= footage.longest_period
    by_source = patches.closure == "source" or request.keep != "none"
    if patches.on_a_ring or not (fits or by_source or length <= LONGEST_SPOOLED):
        used = footage.longest[:RING_SOURCE_FRAMES]
        frames = range(proxy.first + used.start, proxy.first + used.stop)
        material = _checked(Material(clip, frames, asked or len(frames), ring=True))
        return replace(material, clip=SpooledClip(clip, frames, progress))
    if fits:
        loop = by_transition(source, footage, period, settings, progress)
    else:
        _checked(Material(clip, frames, length))
        jumps = PatchSettings(seed=patches.seed)
        loop = new_timeline(source, footage, length, True, "auto", settings, jumps, progress)
    if may_stay_as_it_is and loop.warnings:
        return _checked(Material(clip, frames[:length], length))
    cycle = range(len(loop.solution.plan))
    looped = SpooledClip(
        RenderedClip(loop.solution.plan, loop.clip, settings.blend), cycle, progress
    )
    return _checked(Material(looped, cycle, len(cycle), loop, None if request.loops else length))


def _checked(material: Material) -> Material:
    if material.length > MOST_FRAMES:
        raise InputError(
            f"This would enlarge {material.length} different frames, and the limit is "
            f"{MOST_FRAMES}. Give a shorter --duration."
        )
    return material
