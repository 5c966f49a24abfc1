"""Fill a larger frame (sections 6 and 7E): loop the source, decide how its patches may move,
fill a canvas with them, and align them at full size."""

import math
from dataclasses import dataclass, replace

import numpy as np

from videotex.analysis.footage import FEWEST_FRAMES, footage_of
from videotex.analysis.stationarity import TREND, regularity, stillness, trend
from videotex.errors import InputError
from videotex.media.clip import Clip, VideoFormat
from videotex.media.proxy import read_proxy
from videotex.media.source import Source
from videotex.media.views.spooled import SpooledClip
from videotex.progress import Progress
from videotex.recipes.loop import by_transition
from videotex.recipes.solved import Solved
from videotex.rendering.rendered import RenderedClip
from videotex.seams.costs import COST_POWER, Cost
from videotex.synthesis.effort import Effort
from videotex.synthesis.larger import (
    LARGE_PATCHES,
    LATTICE,
    SMALL_PATCHES,
    Frame,
    enlarged_layout,
    stationary_axes,
)
from videotex.synthesis.patches.alignment import aligned
from videotex.synthesis.patches.canvas import Sheet
from videotex.synthesis.patches.layout import synthesise, to_plan
from videotex.synthesis.patches.placing import Style
from videotex.synthesis.patches.variants import Variants
from videotex.synthesis.scoring import VISIBLE_SCORE, Solution
from videotex.synthesis.settings import PatchSettings, Settings
from videotex.synthesis.steadiness import steadied_if_better

# Blending: the finest band's width in cells, and the bands. Video needs a very wide band to hide
# seams across sky and water; in a still of many small patches that would drain the contrast.
STILL_BLEND = 0.6, 3
VIDEO_BLEND = 1.0, 5
SMALL_CELL = 2.5  # pixels; such a small picture has no detail to spare for a wider blend
REGULAR = 0.25  # a still that correlates so well with itself has a lattice to keep
STILL_LANDMARKS = 0.25  # a still is usually many like things, where a good fit matters more
STILL_POWER = 3  # of seam costs; the eye has time to find the worst edge in a still
LATTICE_RANDOMNESS = 0.001  # a pixel out would show
TRIALS = 4  # the best match is often not the best seam
CROWD, CROWD_TRIALS = 32, 2  # in so many times the area, no one seam draws the eye
LEVEL_TRIALS = 24  # a level canvas has few seams and few offsets, so each can be tried
MANY_COPIES, MOSTLY_STILL = 2.5, 0.45  # past both, the repeats cannot be hidden
RANDOMNESS = 0.01  # among so many offsets, a little is plenty
AXIS_NAMES = ("time", "height", "width")
# The most voxels in the proxies of the source and of the canvas.
STILL_VOXELS = 400 * 400, 4_000_000
LOOSE_VOXELS = 64 * 64, 500_000  # a still with no lattice needs no more than the larger of these
VIDEO_VOXELS = 4_000_000, 24_000_000
MOST_FRAMES = 3600  # of a canvas
RING_SOURCE_FRAMES = 300  # the most that are used where patches end in time


@dataclass(frozen=True)
class Request:
    """The frame that is asked for."""

    size: tuple[int, int]  # height and width
    length: int | None = None
    loops: bool = False
    tile: bool = False
    keep: str | tuple[int, int] = "none"  # or "center", or the source's corner as (x, y)
    axes: str = "auto"  # or the letters of those along which patches may move
    variants: Variants = Variants()
    perspective: float | None = None


@dataclass(frozen=True)
class Material:
    """What patches are cut from: `frames` of `clip`, which may be a loop of the source."""

    clip: Clip
    frames: range
    length: int  # of the canvas
    loop: Solved | None = None
    shown: int | None = None  # the output's length, if it plays the canvas round and round


def solve_enlarge(
    source: Source, request: Request, settings: Settings, patches: PatchSettings, progress: Progress
) -> Solved:
    request.variants.transforms()  # refuses too many, before any work
    source = steadied_if_better(source, settings, request.length, progress)
    size, effort = request.size, settings.effort
    material = _material(source, request, settings, patches, progress)
    sheet, shape = _sheet(material, source.still, size, effort, patches, progress)
    regular = source.still and regularity(sheet.colours) > REGULAR
    if source.still and not regular:
        sheet, shape = _sheet(material, True, size, effort, patches, progress, loose=True)
    cell = np.divide(size, shape[1:])
    free, warnings = _free_axes(sheet.colours, shape, request, patches.on_a_ring)
    stride = SMALL_PATCHES if source.still else LARGE_PATCHES
    stride = LATTICE if regular else stride
    pixels = _corner(source.clip.format, size, request.keep)
    room = np.subtract(shape[1:], sheet.shape[1:])
    y, x = np.minimum(np.rint(pixels / cell), room).astype(int).tolist()
    closure = None
    if request.loops and material.loop is None:
        closure = patches.closure_of(shape[0], sheet.shape[0])
    frame = Frame(
        shape,
        (y, x),
        free,
        stride,
        request.keep != "none",
        request.tile,
        closure,
        patches.patch_size and int(patches.patch_size / cell.max()),
        request.variants,
        request.perspective or 1,
    )

    style, growth = _style(sheet, free, regular), math.prod(shape[1:]) / math.prod(sheet.shape[1:])
    if source.still and growth > CROWD:
        style = replace(style, trials=min(style.trials, CROWD_TRIALS))
    cost = Cost(settings.equation, STILL_POWER if source.still else COST_POWER)
    tools = patches.tools(style, cost, effort, progress)
    layout = enlarged_layout(sheet, frame)
    filled = synthesise(layout, tools)
    spread, bands = STILL_BLEND if source.still else VIDEO_BLEND
    if cell.max() < SMALL_CELL:
        spread = STILL_BLEND[0]
    if any(zone.backdrop for zone in layout.zones):  # the widest band would reach past the edge
        bands = min(bands, VIDEO_BLEND[1] - 1)
    plan, score = to_plan(filled, size, material.frames, spread, bands)
    # The source lies where it was asked to, to the pixel, and so does all that is level with it.
    nudge = (0, *(pixels - np.rint((y, x) * cell).astype(int)).tolist())
    nudged = tuple(
        replace(patch, offset=tuple(np.add(patch.offset, nudge).tolist())) for patch in plan.patches
    )
    plan = aligned(replace(plan, patches=nudged), material.clip, free, tools.rng)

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
        source,
        Solution(plan, material.frames, score),
        material.clip,
        tools.style.method,
        reason + ("; the picture has a lattice" if regular else ""),
        request.loops,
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
        notes=material.loop.notes,
        scores={"loop": base.seam_score, **material.loop.scores},
    )


def _style(sheet: Sheet, free: frozenset[int], regular: bool) -> Style:
    if regular:
        return Style("entire", LATTICE_RANDOMNESS, 0, lattice=True)
    if not free >= {1, 2}:  # a scene with a horizon is recognised as a whole
        return Style("subpatch", RANDOMNESS, 1, trials=LEVEL_TRIALS)
    if len(sheet.colours) == 1:
        return Style("subpatch", RANDOMNESS, STILL_LANDMARKS, trials=TRIALS)
    # Where copies move in step, everything in them is a landmark.
    landmarks = stillness(sheet.colours) if sheet.periodic and 0 in free else 1
    return Style("subpatch", RANDOMNESS, landmarks, trials=TRIALS)


def _corner(video: VideoFormat, size: tuple[int, int], keep: str | tuple[int, int]) -> np.ndarray:
    """Where the source's top left lies, as (y, x) pixels."""
    if isinstance(keep, tuple):
        corner = np.array(keep[::-1])
    else:
        corner = np.subtract(size, video.shape) // 2
    return corner - corner % video.chroma_step


def _free_axes(
    colours: np.ndarray, shape: tuple[int, ...], request: Request, on_a_ring: bool
) -> tuple[frozenset[int], list[str]]:
    """The axes along which patches may move, and warnings where that cannot look right."""
    needed = request.variants.axes | ({1, 2} if request.tile or request.perspective else set())
    if request.axes == "auto":
        free = stationary_axes(colours, shape) | needed
    else:
        free = frozenset("tyx".index(name) for name in request.axes)
        if on_a_ring or shape[0] > len(colours):
            needed |= {0}
        if missing := ",".join("tyx"[axis] for axis in sorted(needed - free)):
            raise InputError(
                f"axes is {request.axes}, but the other options move patches along {missing}. "
                f"Add {missing}, or use auto."
            )
    warnings = []
    for axis in (1, 2):
        change = "from top to bottom" if axis == 1 else "from side to side"
        if axis in free and trend(colours, axis) >= TREND:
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


def _material(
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
    if patches.on_a_ring or not (fits or patches.closure == "source" or request.keep != "none"):
        used = footage.longest[:RING_SOURCE_FRAMES]
        frames = range(proxy.first + used.start, proxy.first + used.stop)
        material = _checked(Material(clip, frames, asked or len(frames)))
        return replace(material, clip=SpooledClip(clip, frames, progress))
    loop = by_transition(source, footage, period, settings, progress)
    if may_stay_as_it_is and loop.warnings:
        return _checked(Material(clip, frames[:length], length))
    cycle = range(len(loop.solution.plan))
    looped = SpooledClip(RenderedClip(loop.solution.plan, clip, settings.blend), cycle, progress)
    return _checked(Material(looped, cycle, len(cycle), loop, None if request.loops else length))


def _checked(material: Material) -> Material:
    if material.length > MOST_FRAMES:
        raise InputError(
            f"This would enlarge {material.length} different frames, and the limit is "
            f"{MOST_FRAMES}. Give a shorter --duration."
        )
    return material


def _sheet(
    material: Material,
    still: bool,
    size: tuple[int, int],
    effort: Effort,
    patches: PatchSettings,
    progress: Progress,
    loose: bool = False,
) -> tuple[Sheet, tuple[int, ...]]:
    """The source's proxy, and the shape of a canvas with cells of the same size."""
    have = material.clip.format.shape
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
    cell = patches.cell_size(have, pixels)
    grid = [round(side / cell) for side in size]
    rows, columns = (round(h * g / s) for h, g, s in zip(have, grid, size, strict=True))
    start, stop = material.frames.start, material.frames.stop
    proxy = read_proxy(material.clip, start, stop, (rows, columns), progress)
    periodic = frozenset([0] if material.loop else [])
    return Sheet(proxy.read(0, len(proxy)), (0, 0, 0), periodic), (material.length, *grid)
