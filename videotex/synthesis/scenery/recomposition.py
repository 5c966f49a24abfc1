"""Give a plan of bare texture its scenery back."""

from dataclasses import replace

import numpy as np

from videotex import boxes
from videotex.media.clip import Clip
from videotex.media.proxy import fit, read_samples
from videotex.media.reading.masks import touched
from videotex.plan.model import Patch, Plan, Scenery, Transform, stands
from videotex.rendering.blending.source_coordinates import SourceCoordinates
from videotex.synthesis.scenery.decomposition import SAMPLE_PIXELS, SAMPLES, SceneLayers, light_of
from videotex.synthesis.scenery.extrapolation import Framing, extended_light, extended_lines


def with_scenery(
    plan: Plan,
    originals: int,
    held: np.ndarray | None,
    framing: Framing,
    layers: SceneLayers,
    light: np.ndarray | None,
) -> Plan:
    """`plan` was solved with its lines level, and the (y, x) cells `held` for its `originals`."""
    lines = layers.lines
    scenery = Scenery(
        framing.home,
        originals,
        lines=None if lines is None else extended_lines(framing, lines, layers.ragged),
        light=None if light is None else extended_light(framing, light),
        by_rows=layers.by_rows,
    )
    plan = replace(plan, scenery=scenery)
    coordinates = SourceCoordinates(plan, framing.source)
    if layers.bends:
        level = coordinates.levelled(*coordinates.centres(boxes.whole(plan.grid[1:])))
        rows = np.clip(level // coordinates.cell[0], 0, plan.grid[1] - 1).astype(int)
        bent = [_bent(patch, rows) for patch in plan.patches]
        originals, kept = (
            sum(patch is not None for patch in bent[:count])
            for count in (originals, plan.kept.patches if plan.kept else 0)
        )
        plan = replace(
            plan,
            patches=tuple(filter(None, bent)),
            kept=plan.kept and replace(plan.kept, patches=kept),
        )
        held = None if held is None else np.take_along_axis(held, rows, 0)
    grid = coordinates.grid_of(Transform())
    removed = None if layers.removed is None else touched(layers.removed, grid)
    scenery = replace(scenery, originals=originals, held=held)
    return replace(plan, scenery=replace(scenery, barred=layers.hidden(grid), removed=removed))


def with_light_from(plan: Plan, clip: Clip, frames: range) -> Plan:
    """The plan with the light of another version of its source: a new grade's, or a matte's."""
    scenery = plan.scenery
    if scenery is None or scenery.light is None:
        return plan
    samples = read_samples(clip, frames, SAMPLES, fit(clip.format.shape, SAMPLE_PIXELS))
    lines = None if scenery.lines is None else scenery.lines.source
    light = light_of(samples, SceneLayers(scenery.barred, lines=lines))
    kept = plan.kept is not None and len(plan.kept.box[0]) == len(plan)
    framing = Framing(clip.format.shape, plan.shape[1:], scenery.home, plan.wrap, kept)
    lit = None if light is None else extended_light(framing, light)
    return replace(plan, scenery=replace(scenery, light=lit))


def _bent(patch: Patch, rows: np.ndarray) -> Patch | None:
    """`rows` has, for each cell of the output, the row that it was solved in."""
    frames, down, across = patch.box
    own = boxes.take(rows, (range(len(rows)), across)) - down.start
    solved = patch.mask[:1] if stands(patch.mask) else patch.mask
    mask = solved[:, np.clip(own, 0, len(down) - 1), np.arange(len(across))]
    mask &= (own >= 0) & (own < len(down))
    if not mask.any():
        return None
    box = boxes.bounds(np.asarray(mask.any(0)), (range(len(rows)), across))
    mask = mask[:, *boxes.within(box, (range(len(rows)), across))].copy()
    return replace(
        patch,
        corner=(frames.start, *boxes.corner_of(box)),
        mask=np.broadcast_to(mask, (len(frames), *mask.shape[1:])),
    )
