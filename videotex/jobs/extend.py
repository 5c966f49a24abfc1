"""Solve a job that keeps the frame and makes a new time line from many patches."""

import math
from dataclasses import replace

import numpy as np

from videotex.errors import InputError
from videotex.jobs.options import ExtendOptions, PatchOptions
from videotex.jobs.patching import (
    SMALLEST_SOURCE,
    cell_size,
    levels,
    make_closure,
    make_tools,
    wants_pins,
)
from videotex.jobs.solved import Solved
from videotex.jobs.source import Source
from videotex.matching.stationarity import drift, stillness, trend
from videotex.media.clip import Clip
from videotex.media.proxy import Proxy
from videotex.media.spool import SpooledClip, fits_in_memory
from videotex.plan import Plan
from videotex.progress import Progress
from videotex.synthesis.alignment import aligned
from videotex.synthesis.canvas import Sheet
from videotex.synthesis.drift import find_drift
from videotex.synthesis.effort import EFFORTS
from videotex.synthesis.enlarge import TREND
from videotex.synthesis.footage import Footage, usable_footage
from videotex.synthesis.patchwork import synthesise, to_plan
from videotex.synthesis.placing import Style
from videotex.synthesis.scoring import VISIBLE_SCORE, Solution
from videotex.synthesis.timeline import (
    Closure,
    block_length,
    block_order,
    chained,
    seed_in_time,
    timeline_layout,
)

# By method: the most source frames that are used, and the voxels in their proxy.
BUDGETS = {"random": (1200, 2_000_000), "spacetime": (150, 700_000)}
# With few offsets to choose from, the best would come up again and again.
RANDOMNESS = {"random": 0.5, "spacetime": 0.05}
FEWEST_PIXELS = 80 * 45  # in a frame of the proxy, however long the source
DRIFT = 0.25  # of the change, that following the picture must remove
LANDMARKS = 0.3  # with more of its detail standing still, a clip cannot slide
LEVELLED = "A slow change of light is taken out. --drift keep leaves it in."


def solve_extend(source: Source, options: ExtendOptions, progress: Progress) -> Solved:
    rate = source.clip.format.rate
    length = options.duration.frames(rate)
    proxy = source.proxy(options, progress)
    if length <= len(proxy) and not options.loop:
        raise InputError(
            f"duration is {length} frames, but {source.name} has {len(proxy)} already. "
            "extend only lengthens a clip; give a longer duration."
        )
    footage = usable_footage(proxy.thumbnails, rate, source.name)
    method, loops = options.method, options.loop
    return by_patches(source, proxy, footage, length, method, loops, options, progress)


def by_patches(
    source: Source,
    proxy: Proxy,
    footage: Footage,
    length: int,
    method: str,
    loops: bool,
    options: PatchOptions,
    progress: Progress,
) -> Solved:
    """`length` frames by random temporal offsets (section 7B) or space-time matching (7C)."""
    reason = "as asked"
    if method == "auto" and drifts(proxy, footage):
        method, reason = "spacetime", "the picture drifts, so patches follow it"
    elif method == "auto":
        method, reason = "random", "the picture stays in place, so patches move only in time"
    most, voxels = BUDGETS[method]
    used, size = footage.longest[:most], source.clip.format.shape
    frames = range(proxy.first + used.start, proxy.first + used.stop)
    effort = EFFORTS[options.quality]
    pixels = min(max(effort.detail * voxels / len(used), FEWEST_PIXELS), effort.proxy_pixels)
    pixels = min(pixels, max(math.prod(size) / (2 * effort.least_cell) ** 2, FEWEST_PIXELS))
    cell = cell_size(size, pixels, options)
    grid = round(size[0] / cell), round(size[1] / cell)
    light = find_drift(proxy, used, len(used) * 2 // 3) if levels(options) else None
    sheet = Sheet(replace(proxy, drift=light).read(used.start, used.stop, grid), (0, 0, 0))

    clip: Clip = source.clip
    if method == "spacetime" or fits_in_memory(clip.format, len(frames)):
        clip = SpooledClip(clip, frames, progress)
    free, warnings = {0}, footage_warnings(source, proxy, footage)
    if method == "spacetime":
        free |= {axis for axis in (1, 2) if trend(sheet.colours, axis) < TREND}
        if stillness(sheet.colours) > 2 * LANDMARKS:
            warnings.append(
                f"Much of {source.name} stands still, and spacetime may move it about. "
                "--method random leaves everything in its place."
            )
    tools = make_tools(options, Style("subpatch", RANDOMNESS[method], 0), progress)
    patch_size = options.patch_size and options.patch_size // cell
    scores = []

    def solve(count: int, closure: Closure | None) -> Plan:
        work = synthesise(timeline_layout(sheet, count, free, closure, patch_size), tools)
        plan, score = to_plan(work, size, frames, spread=1, bands=4)
        scores.append(score)
        return aligned(plan, clip, free, tools.rng)

    block = block_length(len(used))
    if length < 1.5 * block:
        closure = make_closure(options, length, len(used), wants_pins(options))
        plan = solve(length, closure if loops else None)
    else:
        closure = make_closure(options, block // 2, len(used), pinned=True)
        lead_in = 0 if loops else -seed_in_time(len(used), len(used), closure)[0]
        order = block_order(length - lead_in, block, tools.rng)
        solved = {key: solve(key[1], closure) for key in dict.fromkeys(order)}
        plan = chained([solved[key] for key in order], lead_in, loops)
    score = float(np.mean(scores))
    warnings += seam_warnings(score)
    solution = Solution(replace(plan, drift=light), frames, score)
    notes = [LEVELLED] * (light is not None)
    return Solved(solution, clip, method, reason, loops, warnings, notes=notes)


def drifts(proxy: Proxy, footage: Footage) -> bool:
    """Whether the whole picture slides, as smoke and cloud do, with nothing to stay put."""
    if proxy.focus is not None:  # a mask stays put
        return False
    used = footage.longest[: BUDGETS["spacetime"][0]]
    frames = proxy.thumbnails[used.start : used.stop]
    if min(frames.shape[1:3]) < SMALLEST_SOURCE or stillness(frames) > LANDMARKS:
        return False
    return max(trend(frames, 1), trend(frames, 2)) < TREND and drift(frames) > DRIFT


def footage_warnings(source: Source, proxy: Proxy, footage: Footage) -> list[str]:
    warnings = []
    if footage.frozen:
        warnings.append(f"Almost nothing moves in {source.name}, so the result looks like a still.")
    if len(footage.longest) < len(proxy) / 2:
        warnings.append(
            f"Scene cuts or freezes leave only {len(footage.longest)} of {len(proxy)} frames in a "
            "row, and only those are used. One unbroken shot gives a better result."
        )
    return warnings


def seam_warnings(score: float) -> list[str]:
    if score <= VISIBLE_SCORE:
        return []
    return [
        "The seam may show as a dissolve: the picture never comes back close to where it was. "
        "Pick a part with a still camera and steady light (--start, --end), "
        "or --crop away what drifts."
    ]
