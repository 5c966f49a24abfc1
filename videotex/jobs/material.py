"""What an enlarge job cuts its patches from: the source or a loop of it, and its proxy."""

import math
from dataclasses import dataclass, replace

from videotex.errors import InputError
from videotex.jobs.loop import by_transition
from videotex.jobs.options import EnlargeOptions
from videotex.jobs.patching import cell_size, wants_pins
from videotex.jobs.solved import Solved
from videotex.jobs.source import Source
from videotex.media.clip import Clip
from videotex.media.proxy import read_proxy
from videotex.media.spool import SpooledClip
from videotex.progress import Progress
from videotex.rendering.looped import LoopedClip
from videotex.synthesis.canvas import Sheet
from videotex.synthesis.effort import EFFORTS
from videotex.synthesis.footage import FEWEST_FRAMES, usable_footage

# The most voxels in the proxies of the source and of the canvas.
STILL_VOXELS = 400 * 400, 4_000_000
LOOSE_VOXELS = 64 * 64, 500_000  # a still with no lattice needs no more than the larger of these
VIDEO_VOXELS = 4_000_000, 24_000_000
MOST_FRAMES = 3600  # of a canvas
RING_SOURCE_FRAMES = 300  # the most that are used where patches end in time


@dataclass(frozen=True)
class Material:
    """What patches are cut from: `frames` of `clip`, which may be a loop of the source."""

    clip: Clip
    frames: range
    length: int  # of the canvas
    loop: Solved | None = None
    shown: int | None = None  # the output's length, if it plays the canvas round and round


def prepare_material(source: Source, options: EnlargeOptions, progress: Progress) -> Material:
    """Loop the source first where that can be done: any moment then fits beside any other."""
    clip, rate = source.clip, source.clip.format.rate
    if source.still:
        return Material(clip, range(1), 1)
    asked = options.duration.frames(rate) if options.duration else None
    proxy = source.proxy(options, progress)
    frames = range(proxy.first, proxy.first + len(proxy))
    length = asked or len(frames)
    if options.keep != "none" and not options.loop and length > len(frames):
        raise InputError(
            f"duration is {length} frames, but a kept source has only {len(frames)}. "
            "Ask for less, or extend it first."
        )
    may_stay_as_it_is = not options.loop and length <= len(frames)
    in_step = options.keep != "none" or (options.axes != "auto" and "t" not in options.axes)
    if may_stay_as_it_is and (in_step or len(frames) < 2 * FEWEST_FRAMES):
        return _checked(Material(clip, frames[:length], length))

    footage = usable_footage(proxy.thumbnails, rate, source.name)
    period = asked if options.loop else None
    fits = (period or 0) <= footage.longest_period
    by_ring = wants_pins(options) or options.closure == "wrap"
    if by_ring or not (fits or options.closure == "source" or options.keep != "none"):
        used = footage.longest[:RING_SOURCE_FRAMES]
        frames = range(proxy.first + used.start, proxy.first + used.stop)
        material = _checked(Material(clip, frames, asked or len(frames)))
        return replace(material, clip=SpooledClip(clip, frames, progress))
    loop = by_transition(source, proxy, footage, period, options, progress)
    if may_stay_as_it_is and loop.warnings:
        return _checked(Material(clip, frames[:length], length))
    cycle = range(len(loop.solution.plan))
    looped = SpooledClip(LoopedClip(loop.solution.plan, clip, options.blend), cycle, progress)
    return _checked(Material(looped, cycle, len(cycle), loop, None if options.loop else length))


def _checked(material: Material) -> Material:
    if material.length > MOST_FRAMES:
        raise InputError(
            f"This would enlarge {material.length} different frames, and the limit is "
            f"{MOST_FRAMES}. Give a shorter --duration."
        )
    return material


def proxy_sheet(
    material: Material,
    still: bool,
    options: EnlargeOptions,
    progress: Progress,
    loose: bool = False,
) -> tuple[Sheet, tuple[int, ...]]:
    """The source's proxy, and the shape of a canvas with cells of the same size."""
    effort, have, size = EFFORTS[options.quality], material.clip.format.shape, options.size[::-1]
    in_source, in_canvas = STILL_VOXELS if still else VIDEO_VOXELS
    pixels = effort.detail * min(
        in_source / len(material.frames),
        in_canvas / material.length * math.prod(have) / math.prod(size),
    )
    if loose:
        in_source, in_canvas = LOOSE_VOXELS
        enough = max(in_source, in_canvas * math.prod(have) / math.prod(size))
        pixels = min(pixels, effort.detail * enough)
    if not still:
        pixels = min(pixels, effort.proxy_pixels, math.prod(have) / effort.least_cell**2)
    cell = cell_size(have, pixels, options)
    grid = [round(side / cell) for side in size]
    rows, columns = (round(h * g / s) for h, g, s in zip(have, grid, size, strict=True))
    start, stop = material.frames.start, material.frames.stop
    proxy = read_proxy(material.clip, start, stop, (rows, columns), progress)
    periodic = frozenset([0] if material.loop else [])
    return Sheet(proxy.read(0, len(proxy)), (0, 0, 0), periodic), (material.length, *grid)
