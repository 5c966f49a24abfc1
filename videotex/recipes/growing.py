"""Fill a frame with patches that move in space (sections 6 and 7E), to enlarge or to remove.

Survey the source, bare its texture, decide how patches may move, fill a canvas with them, align
them at full size, and put the scenery back.
"""

import math
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np

from videotex import boxes
from videotex.analysis.scenery.lines import long_lines
from videotex.analysis.scenery.subjects import edge_held, find_subjects, places_in_words
from videotex.analysis.stationarity import TREND, regularity, stillness, trend
from videotex.errors import InputError
from videotex.media.clip import Clip, VideoFormat
from videotex.media.proxy import Proxy, evenly, fit, read_proxy
from videotex.media.reading.masks import distance_from, touched
from videotex.media.views.framed import shrink
from videotex.plan.model import Plan
from videotex.progress import Progress
from videotex.recipes.solved import Solved
from videotex.seams.costs import COST_POWER, Cost
from videotex.synthesis.larger import (
    LARGE_PATCHES,
    LATTICE,
    LOOSE,
    SCENE,
    Frame,
    enlarged_layout,
    kept_box,
    patch_sizes,
)
from videotex.synthesis.patches.alignment import aligned
from videotex.synthesis.patches.canvas import Sheet
from videotex.synthesis.patches.layout import synthesise, to_plan
from videotex.synthesis.patches.placing import Style
from videotex.synthesis.patches.strata import Strata, level_strata, strata_of
from videotex.synthesis.patches.variants import Variants
from videotex.synthesis.scenery.continuing import Site
from videotex.synthesis.scenery.dressing import dressed
from videotex.synthesis.scenery.survey import (
    SAMPLES,
    SURVEYED_PIXELS,
    Survey,
    bare_sheet,
    light_of,
    painted_out,
)
from videotex.synthesis.settings import PatchSettings, Settings

# Blending: the finest band's width in cells, and the bands. In a still of many small patches the
# eye has time to find a doubled edge.
STILL_BLEND = 0.6, 3
SCENE_BLEND = 1.0, 4
SMALL_CELL = 2.5  # pixels; such a small picture has no detail to spare for a wider blend
REGULAR = 0.25  # a still that correlates so well with itself has a lattice to keep
STILL_LANDMARKS = 0.25  # a still is usually many like things, where a good fit matters more
STILL_POWER = 3  # of seam costs; the eye has time to find the worst edge in a still
LATTICE_RANDOMNESS = 0.001  # a pixel out would show
TRIALS = 4  # the best match is often not the best seam
CROWD, CROWD_TRIALS = 32, 2  # in so many times the area, no one seam draws the eye
RANDOMNESS = 0.01  # among so many offsets, a little is plenty
AXIS_NAMES = ("time", "height", "width")
SLIGHT_TREND = 0.02  # as TREND, for a height that need not grow, where strata cost nothing
# The most voxels in the proxies of the source and of the canvas.
STILL_VOXELS = 400 * 400, 4_000_000
LOOSE_VOXELS = 64 * 64, 500_000  # a still with no lattice needs no more than the larger of these
VIDEO_VOXELS = 4_000_000, 24_000_000
STANDING_CELLS = 300_000  # in a frame of the canvas, where seams stand still
FOLLOWED = 900, 160 * 90  # the most frames, and their pixels, in which subjects are followed
LITTLE_LEFT, NOTHING_LEFT = 0.3, 0.03  # of the source, to copy from
MENDING_REACH = 0.06  # of the source's mean side, round what is removed, where the seam may run


@dataclass(frozen=True, eq=False)
class Request:
    """The frame that is asked for. Masks cover the source's frame, at any size."""

    size: tuple[int, int]  # height and width
    length: int | None = None
    loops: bool = False
    tiled: frozenset[int] = frozenset()  # axes
    keep: str | tuple[int, int] = "none"  # or "center", or the source's corner as (x, y)
    axes: str = "auto"  # or the letters of those along which patches may move
    variants: Variants = Variants()
    perspective: float | None = None
    finds_subjects: bool = True
    once: np.ndarray | None = None  # besides those
    removed: np.ndarray | None = None


@dataclass(frozen=True)
class Material:
    """What patches are cut from: `frames` of `clip`, which may be a loop of the source."""

    clip: Clip
    frames: range
    length: int  # of the canvas
    loop: Solved | None = None
    shown: int | None = None  # the output's length, if it plays the canvas round and round
    ring: bool = False  # it is no loop, and the patches are to make one


@dataclass(frozen=True)
class Grown:
    plan: Plan
    score: float
    method: str
    reason: str
    warnings: list[str]
    notes: list[str]


def grown(
    material: Material,
    request: Request,
    settings: Settings,
    patches: PatchSettings,
    progress: Progress,
) -> Grown:
    video, size, still = material.clip.format, request.size, len(material.frames) == 1
    proxy, grid, cells, regular = _proxy(material, size, settings, patches, progress)
    numbers = evenly(range(len(proxy)), SAMPLES)
    samples = np.concatenate([proxy.read(n, n + 1) for n in numbers])
    survey, warnings, notes = _survey(proxy, samples, request, regular, grid)
    light = None if settings.blend == "none" else light_of(samples, survey)
    frames = proxy.read(0, len(proxy), grid) if material.ring else _shrunk(samples, grid)
    sheet = bare_sheet(frames, survey, light, material.loop is not None)
    shape = (material.length if material.ring else len(frames), *cells)

    cell, home = np.divide(size, shape[1:]), _corner(video, request, survey.once)
    y, x = np.minimum(np.rint(home / cell), np.subtract(shape[1:], grid)).astype(int).tolist()
    free, strata = _freedom(sheet, shape, y, request, material.ring, survey, warnings)
    scene = not still or strata is not None or request.removed is not None
    stride = LATTICE if regular else LARGE_PATCHES if material.ring else SCENE if scene else LOOSE
    patch_size = patches.patch_size and int(patches.patch_size / cell.max())
    by_grain = stride is SCENE and not patch_size
    frame = Frame(
        shape,
        (y, x),
        free,
        stride,
        patch_sizes(sheet, shape) if by_grain else (patch_size, patch_size),
        strata,
        request.keep != "none",
        request.tiled,
        patches.closure_of(shape[0], sheet.shape[0]) if material.ring else None,
        patch_size,
        request.variants,
        request.perspective or 1,
        removed=survey.with_berth(survey.removed, grid),
    )
    frame = replace(frame, stays=_stays(frame, survey, grid))

    style, growth = _style(sheet, regular, scene), math.prod(shape[1:]) / math.prod(grid)
    if growth > CROWD:
        style = replace(style, trials=min(style.trials, CROWD_TRIALS))
    cost = Cost(settings.equation, STILL_POWER if still else COST_POWER)
    tools = patches.tools(style, cost, settings.effort, progress)
    layout = enlarged_layout(sheet, frame)
    filled = synthesise(replace(layout, length=None if material.ring else material.length), tools)
    spread, bands = SCENE_BLEND if scene and not regular else STILL_BLEND
    if cell.max() < SMALL_CELL or still:
        spread = STILL_BLEND[0]
    plan, score = to_plan(filled, size, material.frames, spread, bands)

    # The source lies where it was asked to, to the pixel, and so does all that is level with it.
    nudge = (0, *(home - np.rint((y, x) * cell).astype(int)).tolist())
    nudged = (replace(p, offset=tuple(np.add(p.offset, nudge).tolist())) for p in plan.patches)
    plan, originals = replace(plan, patches=tuple(nudged)), filled.left_of(filled.home_patches)
    if not survey.bends:
        plan = aligned(plan, material.clip, free, tools.rng, originals)
    site = Site(video.shape, size, (int(home[0]), int(home[1])), request.tiled, frame.keep)
    plan = dressed(plan, originals, filled.canvas.held, site, survey, light)

    moves = [name for axis, name in enumerate("tyx") if axis in free and shape[axis] > 1]
    reason = [f"patches move along {', '.join(moves) or 'no axis'}"]
    reason += ["the picture has a lattice"] * regular
    reason += ["its long lines are carried on"] * survey.bends
    return Grown(plan, score, tools.style.method, "; ".join(reason), warnings, notes)


def _shrunk(frames: np.ndarray, shape: tuple[int, ...]) -> np.ndarray:
    return np.stack([shrink(frame, shape) for frame in frames])


def _proxy(
    material: Material,
    size: tuple[int, int],
    settings: Settings,
    patches: PatchSettings,
    progress: Progress,
) -> tuple[Proxy, tuple[int, int], tuple[int, int], bool]:
    """A proxy, the source and the frame in cells of one size, and whether it has a lattice."""
    have, effort, frames = material.clip.format.shape, settings.effort, material.frames
    share = math.prod(have) / math.prod(size)

    def grids(pixels: float) -> tuple[tuple[int, int], tuple[int, int]]:
        cell = patches.cell_size(have, pixels)
        height, width = (round(side / cell) for side in size)
        return (round(have[0] * height / size[0]), round(have[1] * width / size[1])), (
            height,
            width,
        )

    if len(frames) == 1:
        pixels = effort.detail * min(STILL_VOXELS[0], STILL_VOXELS[1] * share)
    else:
        pixels = min(effort.proxy_pixels, math.prod(have) / effort.least_cell**2)
        pixels = min(pixels, effort.detail * STANDING_CELLS * share)
    if material.ring:
        most = min(VIDEO_VOXELS[0] / len(frames), VIDEO_VOXELS[1] / material.length * share)
        pixels = min(pixels, effort.detail * most)
    grid, shape = grids(pixels)
    largest = max(grid, fit(have, SURVEYED_PIXELS))
    proxy = read_proxy(material.clip, frames.start, frames.stop, largest, progress)
    if len(frames) > 1:
        return proxy, grid, shape, False
    picture = proxy.read(0, 1, grid)
    if regularity(picture) > REGULAR and trend(picture, 1) < TREND:
        return proxy, grid, shape, True
    enough = effort.detail * max(LOOSE_VOXELS[0], LOOSE_VOXELS[1] * share)
    return proxy, *grids(min(pixels, enough)), False


def _survey(
    proxy: Proxy, samples: np.ndarray, request: Request, regular: bool, grid: tuple[int, int]
) -> tuple[Survey, list[str], list[str]]:
    """With warnings and notes."""
    shape = fit(proxy.shape, SURVEYED_PIXELS)
    survey, warnings, notes = Survey(request.once, request.removed), [], []
    samples = _shrunk(samples, shape)
    if request.finds_subjects:
        count = min(len(proxy), 4 * FOLLOWED[0])
        chosen = islice(proxy.each(0, count), 0, None, math.ceil(count / FOLLOWED[0]))
        frames = np.stack([shrink(frame, fit(shape, FOLLOWED[1])) for frame in chosen])
        found = find_subjects(painted_out(samples, survey), frames, regular)
        survey = replace(survey, rarity=found.rarity, oddities=found.oddities)
        if found.mask.any():
            places = places_in_words(found.mask)
            what = "1 subject appears" if len(places) == 1 else f"{len(places)} subjects appear"
            notes.append(f"{what} only once ({', '.join(places)}). --once none allows copies.")
            painted = request.once is not None and touched(request.once, shape)
            survey = replace(survey, once=found.mask | painted)

    def left() -> float:
        barred = survey.with_berth(survey.barred(grid), grid)
        return 1 if barred is None else 1 - float(barred.mean())

    if survey.once is not None and left() < NOTHING_LEFT:
        survey, notes = replace(survey, once=None), []
        warnings.append(
            "Too little of the picture is left to copy from beside its subject, so that is copied "
            "too. Mark less of it with --once, or use a wider shot."
        )
    if left() < LITTLE_LEFT:
        warnings.append(
            f"Too little of the picture is left to copy from ({left():.0%}), so the new part will "
            "look repetitive. Mark less of it, or use a wider shot."
        )

    level = 1 not in request.variants.axes | request.tiled and not request.perspective
    if level and not regular and (request.axes == "auto" or set("xy") & set(request.axes) == {"x"}):
        barred = survey.barred(shape)
        lines = long_lines(samples.mean(0), np.zeros(shape, bool) if barred is None else barred)
        even = request.size[0] > proxy.clip.format.height and trend(samples, 1) < TREND
        if any(not (line.ragged and even) for line in lines):
            heights = np.array([line.heights / shape[0] for line in lines], np.float32)
            survey = replace(survey, lines=heights, ragged=tuple(line.ragged for line in lines))
    if len(proxy) == 1 and survey.lines is None:  # of many like things, some are always odd
        survey = replace(survey, oddities=None)
    return survey, warnings, notes


def _stays(frame: Frame, survey: Survey, grid: tuple[int, int]) -> np.ndarray | None:
    """The cells of the sheet that must show in their own place."""
    stays = survey.with_berth(survey.once, grid)
    stays = np.zeros(grid, bool) if stays is None else stays
    if frame.keep and survey.bends:
        kept = np.zeros(grid, bool)
        box = kept_box((1, *grid), frame)[1:]
        kept[boxes.within(box, boxes.box_at(frame.corner, grid))] = True
        stays |= survey.levelled(kept)
    if frame.removed is not None:
        stays |= distance_from(frame.removed) > max(MENDING_REACH * math.sqrt(stays.size), 3)
        stays &= ~frame.removed
    return stays if stays.any() else None


def _style(sheet: Sheet, regular: bool, scene: bool) -> Style:
    if regular:
        return Style("entire", LATTICE_RANDOMNESS, 0, lattice=True)
    if not scene:
        return Style("subpatch", RANDOMNESS, STILL_LANDMARKS, trials=TRIALS)
    # Where copies move in step, everything in them is a landmark.
    landmarks = max(stillness(sheet.colours[..., :3]), STILL_LANDMARKS) if sheet.periodic else 1
    return Style("subpatch", RANDOMNESS, landmarks, trials=TRIALS, uneven=True)


def _corner(video: VideoFormat, request: Request, subjects: np.ndarray | None) -> np.ndarray:
    """Where the source's top left lies, as (y, x) pixels."""
    room = np.subtract(request.size, video.shape)
    corner = np.array(request.keep[::-1]) if isinstance(request.keep, tuple) else room // 2
    if request.keep == "none" and subjects is not None:
        for axis in {0, 1} - {axis - 1 for axis in request.tiled}:
            if (end := edge_held(subjects, axis)) is not None:
                corner[axis] = end * room[axis]
    return corner - corner % video.chroma_step


def _freedom(
    sheet: Sheet,
    shape: tuple[int, ...],
    top: int,
    request: Request,
    ring: bool,
    survey: Survey,
    warnings: list[str],
) -> tuple[frozenset[int], Strata | None]:
    """The axes along which patches may move, and how they do along y if it is not one.

    Adds `warnings` where that cannot look right.
    """
    needed = request.variants.axes | request.tiled | ({1, 2} if request.perspective else set())
    needed |= {2} if request.removed is not None else set()
    colours = sheet.colours[..., :3]
    trends = {axis: trend(colours, axis) for axis in (1, 2)}
    grows = {axis: shape[axis] > colours.shape[axis] for axis in (1, 2)}
    strata = None
    if request.axes == "auto":
        even = trends[1] < (TREND if grows[1] else SLIGHT_TREND) and survey.lines is None
        free = frozenset({0} | needed | ({1} if even else set()))
        free |= {2} if trends[2] < TREND or sheet.barred is not None else set()
        if 1 not in free:
            lines = np.empty(0) if survey.lines is None else survey.lines.mean(1)
            strata = strata_of(top, sheet.colours, lines)
    else:
        free = frozenset("tyx".index(name) for name in request.axes)
        needed |= {0} if ring else set()
        if missing := ",".join("tyx"[axis] for axis in sorted(needed - free)):
            raise InputError(
                f"axes is {request.axes}, but the other options move patches along {missing}. "
                f"Add {missing}, or use auto."
            )
        if 1 not in free:
            strata = level_strata(top, colours.shape[1])
    for axis in (1, 2) if request.removed is None else ():
        change = "from top to bottom" if axis == 1 else "from side to side"
        if axis in free and trends[axis] >= TREND:
            fix = "--crop to one even texture"
            if axis in request.tiled and len(request.tiled) > 1:
                fix = f"Tile it the other way alone, with --tile-axes {'xy'[axis - 1]}, or {fix}"
            warnings.append(
                f"The picture changes {change}, and this request moves patches that way, so "
                f"parts will land where they do not belong. {fix}."
            )
        elif axis not in free and grows[axis]:
            warnings.append(
                f"Patches may not move {change}, so the added {AXIS_NAMES[axis]} is filled from "
                "the picture's edges and may look repetitive. Grow the other way, or less."
            )
    return free, strata
