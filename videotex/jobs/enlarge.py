"""Solve an enlarge job: prepare the source, decide how patches may move, fill the frame."""

import math
from dataclasses import dataclass, replace

import numpy as np

from videotex.errors import InputError
from videotex.jobs.loop import by_transition
from videotex.jobs.options import EnlargeOptions
from videotex.jobs.patching import cell_size, make_closure, make_tools, wants_pins
from videotex.jobs.solved import Solved
from videotex.jobs.source import Source
from videotex.matching.stationarity import regularity, stillness, trend
from videotex.media.clip import Clip
from videotex.media.proxy import read_proxy
from videotex.media.spool import SpooledClip
from videotex.progress import Progress
from videotex.render.looped import LoopedClip
from videotex.synthesis import enlarge
from videotex.synthesis.alignment import aligned
from videotex.synthesis.canvas import Sheet
from videotex.synthesis.effort import EFFORTS
from videotex.synthesis.enlarge import Frame, enlarged_layout, stationary_axes
from videotex.synthesis.footage import FEWEST_FRAMES, usable_footage
from videotex.synthesis.patchwork import synthesise, to_plan
from videotex.synthesis.placing import Style
from videotex.synthesis.scoring import VISIBLE_SCORE, Solution
from videotex.synthesis.transition import COST_POWER
from videotex.synthesis.variants import Variants

# The most voxels in the proxies of the source and of the canvas.
STILL_VOXELS = 400 * 400, 4_000_000
VIDEO_VOXELS = 4_000_000, 24_000_000
# Blending: the finest band's width in cells, and the bands. Video needs a very wide band to hide
# seams across sky and water; in a still of many small patches that would drain the contrast.
STILL_BLEND = 0.6, 3
VIDEO_BLEND = 1.0, 5
SMALL_CELL = 2.5  # pixels; such a small picture has no detail to spare for a wider blend
REGULAR = 0.25  # a still that correlates so well with itself has a lattice to keep
STILL_LANDMARKS = 0.25  # a still is usually many like things, where a good fit matters more
STILL_POWER = 3  # of seam costs; the eye has time to find the worst edge in a still
LEVEL_TRIALS = 24  # a level canvas has few seams and few offsets, so each can be tried
MANY_COPIES, MOSTLY_STILL = 2.5, 0.45  # past both, the repeats cannot be hidden
RANDOMNESS = 0.01  # among so many offsets, a little is plenty
MOST_FRAMES = 3600  # of a canvas
RING_SOURCE_FRAMES = 300  # the most that are used where patches end in time
AXIS_NAMES = ("time", "height", "width")


@dataclass(frozen=True)
class Material:
    """What patches are cut from: `frames` of `clip`, which may be a loop of the source."""

    clip: Clip
    frames: range
    length: int  # of the canvas
    loop: Solved | None = None
    shown: int | None = None  # the output's length, if it plays the canvas round and round


def solve_enlarge(source: Source, options: EnlargeOptions, progress: Progress) -> Solved:
    variants = Variants(options.mirror or "", options.rotate or (), options.zoom or ())
    variants.transforms()  # refuses too many, before any work
    material = _material(source, options, progress)
    sheet, shape = _sheet(material, source.still, options, progress)
    size = options.size[::-1]
    cell = np.divide(size, shape[1:])
    free, warnings = _free_axes(sheet.colours, shape, variants, options)
    regular = source.still and regularity(sheet.colours) > REGULAR
    stride = enlarge.SMALL_PATCHES if source.still else enlarge.LARGE_PATCHES
    stride = enlarge.LATTICE if regular else stride
    pixels = _corner(source, options)
    room = np.subtract(shape[1:], sheet.shape[1:])
    y, x = np.minimum(np.rint(pixels / cell), room).astype(int).tolist()
    closure = None
    if options.loop and material.loop is None:
        closure = make_closure(options, shape[0], sheet.shape[0], wants_pins(options))
    frame = Frame(
        shape,
        (y, x),
        free,
        stride,
        options.keep != "none",
        options.tile,
        closure,
        options.patch_size and int(options.patch_size / cell.max()),
        variants,
        options.perspective or 1,
    )

    style = _style(sheet, free, regular)
    tools = make_tools(options, style, progress, STILL_POWER if source.still else COST_POWER)
    layout = enlarged_layout(sheet, frame)
    work = synthesise(layout, tools)
    spread, bands = STILL_BLEND if source.still else VIDEO_BLEND
    if cell.max() < SMALL_CELL:
        spread = STILL_BLEND[0]
    if any(zone.backdrop for zone in layout.zones):  # the widest band would reach past the edge
        bands = min(bands, VIDEO_BLEND[1] - 1)
    plan, score = to_plan(work, size, material.frames, spread, bands)
    # The source lies where it was asked to, to the pixel, and so does all that is level with it.
    nudge = (0, *(pixels - np.rint((y, x) * cell).astype(int)).tolist())
    patches = tuple(
        replace(patch, offset=tuple(np.add(patch.offset, nudge).tolist())) for patch in plan.patches
    )
    plan = aligned(replace(plan, patches=patches), material.clip, free, tools.rng)

    growth = math.prod(shape[1:]) / math.prod(sheet.shape[1:])
    if not source.still and growth > MANY_COPIES and stillness(sheet.colours) > MOSTLY_STILL:
        warnings.append(
            f"Things that stand still in {source.name} will each appear about {growth:.0f} times. "
            "Ask for a smaller size, or --crop to the part that moves."
        )
    if score > VISIBLE_SCORE:
        warnings.append(
            f"The seams may show: the parts of {source.name} do not resemble one another. "
            "--crop to one even texture, or try --mirror x."
        )
    moves = [name for axis, name in enumerate("tyx") if axis in free and shape[axis] > 1]
    reason = f"patches move along {', '.join(moves) or 'no axis'}"
    solved = Solved(
        Solution(plan, material.frames, score),
        material.clip,
        tools.style.method,
        reason + ("; the picture has a lattice" if regular else ""),
        options.loop,
        warnings,
        material.shown,
    )
    if material.loop is None:
        return solved
    base = material.loop.solution
    return replace(
        solved,
        solution=Solution(replace(plan, base=base.plan), base.source_frames, score),
        reason=reason + ", cut from a loop of the source",
        warnings=[*material.loop.warnings, *warnings],
        scores={"loop": base.seam_score},
    )


def _material(source: Source, options: EnlargeOptions, progress: Progress) -> Material:
    """Loop the source first where that can be done: any moment then fits beside any other."""
    clip, rate = source.clip, source.clip.format.rate
    if source.still:
        return Material(clip, range(1), 1)
    asked = options.duration.frames(rate) if options.duration else None
    with source.proxy(options, progress) as proxy:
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


def _sheet(
    material: Material, still: bool, options: EnlargeOptions, progress: Progress
) -> tuple[Sheet, tuple[int, ...]]:
    """The source's proxy, and the shape of a canvas with cells of the same size."""
    effort, have, size = EFFORTS[options.quality], material.clip.format.shape, options.size[::-1]
    in_source, in_canvas = STILL_VOXELS if still else VIDEO_VOXELS
    pixels = effort.detail * min(
        in_source / len(material.frames),
        in_canvas / material.length * math.prod(have) / math.prod(size),
    )
    if not still:
        pixels = min(pixels, effort.proxy_pixels, math.prod(have) / effort.least_cell**2)
    cell = cell_size(have, pixels, options)
    grid = [round(side / cell) for side in size]
    rows, columns = (round(h * g / s) for h, g, s in zip(have, grid, size, strict=True))
    start, stop = material.frames.start, material.frames.stop
    with read_proxy(material.clip, start, stop, (rows, columns), progress) as proxy:
        periodic = frozenset([0] if material.loop else [])
        return Sheet(proxy.read(0, len(proxy)), (0, 0, 0), periodic), (material.length, *grid)


def _style(sheet: Sheet, free: frozenset[int], regular: bool) -> Style:
    if regular:
        return Style("entire", RANDOMNESS, 0, lattice=True)
    if free >= {1, 2} and len(sheet.colours) == 1:
        return Style("subpatch", RANDOMNESS, STILL_LANDMARKS)
    # Where copies move in step, everything in them is a landmark.
    landmarks = stillness(sheet.colours) if sheet.periodic and 0 in free else 1
    return Style("subpatch", RANDOMNESS, landmarks, trials=1 if free >= {1, 2} else LEVEL_TRIALS)


def _corner(source: Source, options: EnlargeOptions) -> np.ndarray:
    """Where the source's top left lies, as (y, x) pixels."""
    if isinstance(options.keep, tuple):
        corner = np.array(options.keep[::-1])
    else:
        corner = np.subtract(options.size[::-1], source.clip.format.shape) // 2
    return corner - corner % source.clip.format.chroma_step


def _free_axes(
    colours: np.ndarray, shape: tuple[int, ...], variants: Variants, options: EnlargeOptions
) -> tuple[frozenset[int], list[str]]:
    """The axes along which patches may move, and warnings where that cannot look right."""
    needed = variants.axes | ({1, 2} if options.tile or options.perspective else set())
    if options.axes == "auto":
        free = stationary_axes(colours, shape) | needed
    else:
        free = frozenset("tyx".index(name) for name in options.axes)
        if wants_pins(options) or options.closure == "wrap" or shape[0] > len(colours):
            needed |= {0}
        if missing := ",".join("tyx"[axis] for axis in sorted(needed - free)):
            raise InputError(
                f"axes is {options.axes}, but the other options move patches along {missing}. "
                f"Add {missing}, or use auto."
            )
    warnings = []
    for axis in (1, 2):
        change = "from top to bottom" if axis == 1 else "from side to side"
        if axis in free and trend(colours, axis) >= enlarge.TREND:
            warnings.append(
                f"The picture changes {change}, and this request moves patches that way, so "
                "parts will land where they do not belong. --crop to one even texture."
            )
        elif axis not in free and shape[axis] > colours.shape[axis]:
            warnings.append(
                f"Patches may not move {change}, so the added {AXIS_NAMES[axis]} is filled from "
                "the picture's edges and may look repetitive. Grow the other way, or less."
            )
    return free, warnings
