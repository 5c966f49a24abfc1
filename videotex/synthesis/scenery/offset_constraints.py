"""Where the source lies in a larger frame, and which ways its patches may move from there."""

import numpy as np

from videotex.analysis.parts.rarity import edge_held
from videotex.analysis.stationarity import TREND, changes_hue, trend
from videotex.errors import InputError
from videotex.media.clip import VideoFormat
from videotex.synthesis.patches.canvas import Exemplar
from videotex.synthesis.patches.row_costs import RowCosts, fixed_rows, row_costs_of
from videotex.synthesis.scenery.decomposition import SceneLayers
from videotex.synthesis.scenery.request import Request

AXIS_NAMES = ("time", "height", "width")
SLIGHT_TREND = 0.02  # If the height does not grow, even this much vertical trend constrains rows.


def source_corner(video: VideoFormat, request: Request, subjects: np.ndarray | None) -> np.ndarray:
    """Where the source's top left lies, as (y, x) pixels."""
    room = np.subtract(request.size, video.shape)
    corner = np.array(request.keep[::-1]) if isinstance(request.keep, tuple) else room // 2
    if request.keep == "none" and subjects is not None:
        for axis in {0, 1} - {axis - 1 for axis in request.tiled}:
            if (end := edge_held(subjects, axis)) is not None:
                corner[axis] = end * room[axis]
    return corner - corner % video.chroma_step


def offset_constraints(
    exemplar: Exemplar,
    shape: tuple[int, ...],
    top: int,
    request: Request,
    ring: bool,
    regular: bool,
    layers: SceneLayers,
    warnings: list[str],
) -> tuple[frozenset[int], RowCosts | None]:
    """The axes along which patches may move, and how they do along y if it is not one.

    Adds `warnings` where that cannot look right.
    """
    needed = request.variants.axes | request.tiled | ({1, 2} if request.perspective else set())
    needed |= {2} if request.removed is not None else set()
    colours = exemplar.colours[..., :3]
    trends = {axis: trend(colours, axis) for axis in (1, 2)}
    grows = {axis: shape[axis] > colours.shape[axis] for axis in (1, 2)}
    row_costs = None
    if request.axes == "auto":
        even = trends[1] < (TREND if grows[1] or regular else SLIGHT_TREND) and layers.lines is None
        free = frozenset({0} | needed | ({1} if even else set()))
        free |= {2} if trends[2] < TREND or exemplar.barred is not None else set()
        if 1 not in free:
            lines = np.empty(0) if layers.lines is None else layers.lines.mean(1)
            row_costs = row_costs_of(top, exemplar.colours, lines)
    else:
        free = frozenset("tyx".index(name) for name in request.axes)
        needed |= {0} if ring else set()
        if missing := ",".join("tyx"[axis] for axis in sorted(needed - free)):
            raise InputError(
                f"axes is {request.axes}, but the other options move patches along {missing}. "
                f"Add {missing}, or use auto."
            )
        if 1 not in free:
            row_costs = fixed_rows(top, colours.shape[1])
    for axis in (1, 2) if request.removed is None else ():
        change = "from top to bottom" if axis == 1 else "from side to side"
        layered = axis == 1 and axis in needed and changes_hue(colours, axis)
        if axis in free and (trends[axis] >= TREND or layered):
            fix = "--crop to one even texture"
            if axis in request.tiled and len(request.tiled) > 1:
                fix = f"Tile it the other way alone, with --tile-axes {'xy'[axis - 1]}, or {fix}"
            warnings.append(
                f"The picture changes {change}, and this request moves pieces of it that way, so "
                f"parts will land where they do not belong. {fix}."
            )
        elif axis not in free and grows[axis] and request.axes != "auto":
            warnings.append(
                f"--axes lets no piece move {change}, so the added {AXIS_NAMES[axis]} is filled "
                f"from the picture's edges and may look repetitive. Add {'tyx'[axis]} to it."
            )
        elif axis not in free and grows[axis]:
            warnings.append(
                f"The picture changes {change}, so the added {AXIS_NAMES[axis]} is filled from "
                "the picture's edges and may look repetitive. Grow the other way, or less."
            )
    return free, row_costs
