"""Solve an enlarge job: decide how patches may move, and fill the frame."""

import math
from dataclasses import replace

import numpy as np

from videotex.errors import InputError
from videotex.jobs.material import prepare_material, proxy_sheet
from videotex.jobs.options import EnlargeOptions
from videotex.jobs.patching import make_closure, make_tools, wants_pins
from videotex.jobs.solved import Solved
from videotex.jobs.source import Source
from videotex.matching.stationarity import regularity, stillness, trend
from videotex.progress import Progress
from videotex.seams.costs import COST_POWER
from videotex.synthesis import enlarge
from videotex.synthesis.alignment import aligned
from videotex.synthesis.canvas import Sheet
from videotex.synthesis.enlarge import Frame, enlarged_layout, stationary_axes
from videotex.synthesis.patchwork import synthesise, to_plan
from videotex.synthesis.placing import Style
from videotex.synthesis.scoring import VISIBLE_SCORE, Solution
from videotex.synthesis.variants import Variants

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


def solve_enlarge(source: Source, options: EnlargeOptions, progress: Progress) -> Solved:
    variants = Variants(options.mirror or "", options.rotate or (), options.zoom or ())
    variants.transforms()  # refuses too many, before any work
    material = prepare_material(source, options, progress)
    sheet, shape = proxy_sheet(material, source.still, options, progress)
    regular = source.still and regularity(sheet.colours) > REGULAR
    if source.still and not regular:
        sheet, shape = proxy_sheet(material, True, options, progress, loose=True)
    size = options.size[::-1]
    cell = np.divide(size, shape[1:])
    free, warnings = _free_axes(sheet.colours, shape, variants, options)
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

    style, growth = _style(sheet, free, regular), math.prod(shape[1:]) / math.prod(sheet.shape[1:])
    if source.still and growth > CROWD:
        style = replace(style, trials=min(style.trials, CROWD_TRIALS))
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
        notes=material.loop.notes,
        scores={"loop": base.seam_score},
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
