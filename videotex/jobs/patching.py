"""From options to the settings of the synthesis loop, for all the jobs that use it."""

import math
from dataclasses import replace

import numpy as np

from videotex.errors import InputError
from videotex.jobs.options import JobOptions, PatchOptions, SolveOptions
from videotex.progress import Progress
from videotex.seams.costs import COST_POWER, Cost
from videotex.synthesis.effort import EFFORTS, Effort
from videotex.synthesis.looping import Looper
from videotex.synthesis.patchwork import Tools
from videotex.synthesis.placing import Style
from videotex.synthesis.timeline import Closure

PIN_FRAMES = 10  # as in the paper
SMALLEST_SOURCE = 16  # cells a side
SMALLEST_PATCH = 6  # cells


def effort_for(options: SolveOptions) -> Effort:
    return replace(EFFORTS[options.quality], minimax=options.cut == "minimax")


def levels(options: JobOptions) -> bool:
    """Whether drift is taken out. Without blending, every pixel is a plain copy."""
    return options.drift == "auto" and options.blend != "none"


def make_looper(options: JobOptions) -> Looper:
    cost = Cost(options.cost, COST_POWER)
    return Looper(cost, effort_for(options), levels(options), options.regions == "auto")


def make_tools(
    options: PatchOptions, style: Style, progress: Progress, power: float = COST_POWER
) -> Tools:
    """`style` is what suits the source; the options overrule it."""
    if options.placement != "auto":
        style = replace(style, method=options.placement)
    style = replace(style, randomness=options.randomness or style.randomness)
    return Tools(
        style,
        Cost(options.cost, power),
        effort_for(options),
        options.refine,
        np.random.default_rng(options.seed),
        progress,
    )


def cell_size(shape: tuple[int, int], pixels: float, options: PatchOptions) -> int:
    """Pixels to a cell's side, for about `pixels` cells in a source frame of `shape`."""
    wanted = math.ceil(math.sqrt(math.prod(shape) / pixels) - 0.01)
    most = min(shape) // SMALLEST_SOURCE
    if options.patch_size:
        most = min(most, options.patch_size // SMALLEST_PATCH)
    return max(min(wanted, most), 1)


def wants_pins(options: PatchOptions) -> bool:
    return options.closure == "pin" or options.pin_frames is not None


def make_closure(options: PatchOptions, length: int, have: int, pinned: bool) -> Closure:
    """How a canvas of `length` frames, from a source that has `have`, comes back to its start."""
    most = min(length, have) // 3
    if options.pin_frames and options.pin_frames > most:
        raise InputError(
            f"pin_frames is {options.pin_frames}, but {length} frames from a source of {have} "
            f"allow at most {most}. Give fewer."
        )
    return Closure(options.pin_frames or min(PIN_FRAMES, most) if pinned else 0)
