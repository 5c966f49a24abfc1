"""Read from a plan how each part of the frame plays, and how soon it repeats."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from videotex.jobs.results.result import Part
from videotex.plan.model import Inset, Patch, Plan
from videotex.recipes.solved import SolvedJob

FORWARDS, TO_AND_FRO = "forwards", "to and fro"


@dataclass(frozen=True)
class _Window:
    """Where a plan's frame lies in the result's, in shares of that, and how it is played."""

    corner: tuple[float, float]
    size: tuple[float, float]
    rate: float
    loops: bool


def list_parts(solved: SolvedJob) -> tuple[Part, ...]:
    """None in a still or a merge, which do not move in time."""
    plan, source = solved.solution.plan, solved.source
    if source.still or plan.merges:
        return ()
    window = _Window(
        (0, 0), (1, 1), float(source.clip.format.rate), solved.loops or bool(solved.length)
    )
    if plan.panorama is not None:
        parts = list(_read_strips(plan, window))
    elif plan.base is not None and plan.scenery is not None:
        frame = np.array(plan.shape[1:])
        y, x, height, width = np.append(plan.scenery.home / frame, plan.base.shape[1:] / frame)
        whole, *others = _read_plan(plan.base, _Window((y, x), (height, width), window.rate, True))
        rest = 1 - sum(part.share for part in others)
        parts = [whole._replace(x=0.5, y=0.5, share=round(rest, 3)), *others]
    else:
        parts = list(_read_plan(plan, window, regions=solved.method == "transition"))
    if (bars := source.bars) is not None:
        places = (bars.placed(solved.clip.format, part.x, part.y) for part in parts)
        parts = [
            p._replace(x=round(x, 3), y=round(y, 3))
            for p, (x, y) in zip(parts, places, strict=True)
        ]
    return tuple(parts)


def estimate_backward(parts: tuple[Part, ...]) -> float:
    """As if all of the picture moved."""
    return sum(part.share for part in parts if part.plays == TO_AND_FRO) / 2


def _read_strips(plan: Plan, window: _Window) -> Iterator[Part]:
    assert plan.panorama is not None
    grid = np.array(plan.grid[1:])
    for patch, strip in zip(plan.patches, plan.panorama.strips, strict=True):
        y, x, height, width = np.append(patch.corner[1:] / grid, patch.mask.shape[1:] / grid)
        shown = float(patch.mask[0].mean())  # Strips overlap.
        for part in _read_plan(strip, replace(window, corner=(y, x), size=(height, width))):
            kind = part.kind if part.kind == "subject" else "strip"
            yield part._replace(kind=kind, share=round(part.share * shown, 3))


def _read_plan(plan: Plan, window: _Window, regions: bool = True) -> Iterator[Part]:
    """The ground comes first. Its patches may be `regions`, each with frames of its own."""
    if whole := [inset for inset in plan.insets if inset.area.all() and inset.phases.min() >= 0]:
        yield _read_inset(whole[0], window)._replace(kind="picture")
        return
    groups: dict[range | None, list[Patch]] = {}
    for patch in plan.patches:
        groups.setdefault(patch.frames if regions and 0 in plan.wrap else None, []).append(patch)
    bare = max(1 - sum(float(inset.area.mean()) for inset in plan.insets), 0)
    for patches in groups.values():
        area = np.ones(plan.grid[1:], bool)
        if len(groups) > 1:
            area = np.any([patch.mask.any(0) for patch in patches], axis=0)
        kind = "region" if len(groups) > 1 else "ground" if plan.insets else "picture"
        part = _describe_part(kind, area, _trace_times(plan, area), plan.times is not None, window)
        yield part._replace(share=round(part.share * bare, 3))
    yield from (_read_inset(inset, window) for inset in plan.insets)


def _read_inset(inset: Inset, window: _Window) -> Part:
    phases = np.where(inset.phases < 0, np.arange(len(inset.phases)), inset.phases)
    times = _trace_times(inset.plan, np.ones(inset.plan.grid[1:], bool))[phases]
    return _describe_part("subject", inset.area, times, inset.plan.times is not None, window)


def _trace_times(plan: Plan, area: np.ndarray) -> np.ndarray:
    """The source frame that one cell of an `area` shows, in each frame."""
    if plan.times is not None:
        return plan.times
    cells, times = np.argwhere(area), np.zeros(len(plan))
    cell = cells[np.abs(cells - cells.mean(0)).sum(1).argmin()]
    for patch in plan.patches:
        y, x = (cell - patch.corner[1:]) % plan.grid[1:]
        if y < patch.mask.shape[1] and x < patch.mask.shape[2]:
            shown = np.flatnonzero(patch.mask[:, y, x]) + patch.corner[0]
            times[shown % len(plan)] = shown - patch.offset[0]
    return times


def _describe_part(
    kind: str, area: np.ndarray, times: np.ndarray, turns: bool, window: _Window
) -> Part:
    y, x = (window.corner + (np.argwhere(area).mean(0) + 0.5) / area.shape * window.size) % 1
    share, frames = float(area.mean() * np.prod(window.size)), _measure_return(times, window.loops)
    seconds = None if frames is None else round(frames / window.rate, 3)
    plays = TO_AND_FRO if turns else FORWARDS
    return Part(kind, round(float(x), 3), round(float(y), 3), round(share, 3), plays, seconds)


def _measure_return(times: np.ndarray, loops: bool) -> float | None:
    """The median number of frames until the same footage is shown again, going the same way."""
    times = np.tile(times, 1 + loops)
    backwards = np.diff(times, append=times[0] if loops else np.inf) < 0
    backwards &= np.abs(np.diff(times, append=times[0])) <= 2  # A jump is no turn.
    keys = 2 * np.rint(times).astype(int) + backwards
    arrivals = np.flatnonzero(np.diff(keys, prepend=-1))
    order = arrivals[np.argsort(keys[arrivals], kind="stable")]
    first_cycle = order[:-1] < len(times) // (1 + loops)
    gaps = np.diff(order)[(np.diff(keys[order]) == 0) & first_cycle]
    return float(np.median(gaps)) if len(gaps) else None
