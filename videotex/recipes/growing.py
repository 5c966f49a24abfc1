"""Fill a frame with patches that move in space (sections 6 and 7E), to enlarge or to remove.

Detect the source's layers, extract its texture, decide how patches may move, fill a canvas with
them, align them at full size, and put the scenery back.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from videotex import boxes
from videotex.analysis.stationarity import stillness
from videotex.media.proxy import fit
from videotex.media.reading.masks import distance_from
from videotex.plan.model import Patch, Plan, Scenery, Softness
from videotex.progress import Progress
from videotex.seams.costs import COST_POWER, Cost
from videotex.synthesis.faults import Fault
from videotex.synthesis.patches.alignment import aligned
from videotex.synthesis.patches.canvas import Exemplar
from videotex.synthesis.patches.layout import synthesise, to_plan
from videotex.synthesis.patches.placing import PlacementStyle
from videotex.synthesis.scenery.activity import find_usual_activity, measure_activity
from videotex.synthesis.scenery.cell_size import choose_grid
from videotex.synthesis.scenery.continuation import continuations, symmetry_remarks
from videotex.synthesis.scenery.decomposition import (
    SAMPLE_PIXELS,
    SAMPLES,
    SceneLayers,
    light_of,
    texture_of,
)
from videotex.synthesis.scenery.detection import detect_layers, without_scraps
from videotex.synthesis.scenery.extrapolation import Framing
from videotex.synthesis.scenery.inspection import faults_of
from videotex.synthesis.scenery.offset_constraints import offset_constraints, source_corner
from videotex.synthesis.scenery.recomposition import with_scenery
from videotex.synthesis.scenery.request import Material, Request
from videotex.synthesis.settings import PatchSettings, Settings
from videotex.synthesis.spatial_layout import (
    LATTICE_STRIDE,
    LOOSE_STRIDE,
    MOVING_SEAM_STRIDE,
    SCENE_STRIDE,
    CanvasSpec,
    enlarged_layout,
    kept_box,
    patch_sizes,
)

STILL_BLEND = 0.6, 3  # A still blends with this finest sigma and so many bands; more would ghost.
SCENE_BLEND = 1.0, 4  # A clip or a landscape blends with this finest sigma, in cells, and bands.
FLOWING_SPREAD = 2.5  # Where the picture flows, a blend widens by up to this many times its width.
SOLID_STILLNESS = 0.8  # A clip with this share of its detail standing still gets no wider blend.
SMALL_CELL = 2.5  # With cells of fewer pixels, a picture has no detail to spare for a wide blend.
STILL_LANDMARKS = 0.25  # In a still of many like things, repeats matter this much, from 0 to 1.
STILL_POWER = 3  # A still's seam costs take this power, as the eye has time to find the worst edge.
LATTICE_RANDOMNESS = 0.001  # A lattice gets this small a k in equation 3: one pixel out would show.
TRIALS = 4  # This many matches get a trial cut, as the best match is often not the best seam.
LARGE_GROWTH = 32  # In over this many times the source's area, no one seam draws the eye.
LARGE_GROWTH_TRIALS = 2  # So large a frame gets only this many trial cuts for each patch.
RANDOMNESS = 0.01  # This is k in equation 3; among so many offsets, a little is plenty.
REMOVAL_REACH = 0.06  # A seam may run this share of the frame's side from what is removed.
UNEVEN_ALPHA = 16  # Where alpha varies by more levels, the proxy shows its shape and not the light.


@dataclass(frozen=True)
class Grown:
    plan: Plan
    score: float
    method: str
    reason: str
    warnings: list[str]
    notes: list[str]
    faults: list[Fault]


def grown(
    material: Material,
    request: Request,
    settings: Settings,
    patches: PatchSettings,
    progress: Progress,
) -> Grown:
    video, size, still = material.clip.format, request.size, len(material.frames) == 1
    proxy, grid, cells, regular = choose_grid(material, size, settings, patches, progress)
    layers, warnings, notes = detect_layers(proxy, material.parts, request, regular, grid)
    if layers is None:
        how = "the source, on a soft blur of itself"
        return Grown(_plan_backdrop(material, request), 0, "backdrop", how, warnings, notes, [])
    home = source_corner(video, request, layers.once)
    layers = without_scraps(layers, (home[1] > 0, home[1] + video.width < size[1]), grid)
    samples = proxy.samples(SAMPLES)
    cut_out = video.alpha and samples[..., 3].std() > UNEVEN_ALPHA
    light = None if settings.blend == "none" or cut_out else light_of(samples, layers)
    frames = proxy.read(0, len(proxy), grid) if material.ring else proxy.samples(SAMPLES, grid)
    exemplar = texture_of(frames, layers, light, material.loops)
    shape = (material.length if material.ring else len(frames), *cells)

    cell = np.divide(size, shape[1:])
    y, x = np.minimum(np.rint(home / cell), np.subtract(shape[1:], grid)).astype(int).tolist()
    free, row_costs = offset_constraints(
        exemplar, shape, y, request, material.ring, regular, layers, warnings
    )
    usual = None
    if len(proxy) > 1 and request.removed is None:
        activity = measure_activity(material, proxy, layers, grid)
        usual = find_usual_activity(
            activity, exemplar.barred, range(-y, cells[0] - y), 1 not in free
        )
        exemplar = replace(exemplar, activity=activity)
    scene = not still or row_costs is not None or request.removed is not None
    irregular = MOVING_SEAM_STRIDE if material.ring else SCENE_STRIDE if scene else LOOSE_STRIDE
    stride = LATTICE_STRIDE if regular else irregular
    patch_size = patches.patch_size and int(patches.patch_size / cell.max())
    by_grain = stride is SCENE_STRIDE and not patch_size
    spec = CanvasSpec(
        shape,
        (y, x),
        free,
        stride,
        patch_sizes(exemplar, shape) if by_grain else (patch_size, patch_size),
        row_costs,
        request.keep != "none",
        request.tiled,
        patches.closure_of(shape[0], exemplar.shape[0]) if material.ring else None,
        patch_size,
        request.variants,
        request.perspective or 1,
        removed=layers.with_margin(layers.removed, grid),
    )
    rooms = np.array([(y, cells[0] - grid[0] - y), (x, cells[1] - grid[1] - x)])
    spec = replace(
        spec,
        stays=_stays(spec, layers, grid, request.removed is not None),
        continuations=continuations(layers, grid, rooms, request.tiled),
    )

    style, growth = _style(exemplar, regular, scene), math.prod(shape[1:]) / math.prod(grid)
    if growth > LARGE_GROWTH:
        style = replace(style, trials=min(style.trials, LARGE_GROWTH_TRIALS))
    cost = Cost(settings.equation, STILL_POWER if still else COST_POWER)
    context = patches.context(style, cost, settings.effort, progress)
    layout = replace(enlarged_layout(exemplar, spec), activity=usual)
    filled = synthesise(replace(layout, length=None if material.ring else material.length), context)
    spread, bands = SCENE_BLEND if scene and not regular else STILL_BLEND
    if cell.max() < SMALL_CELL or still:
        spread = STILL_BLEND[0]
    if not still and not material.ring:  # what flows through a standing seam must not stop there
        flowing = max(1 - stillness(exemplar.colours[..., :3]) / SOLID_STILLNESS, 0)
        spread *= 1 + FLOWING_SPREAD * flowing
    plan, score = to_plan(filled, size, material.frames, spread, bands)

    # The source lies where it was asked to, to the pixel, and so does all that is level with it.
    nudge = home - np.rint((y, x) * cell).astype(int)
    nudged = (_nudged(patch, nudge, home, video.shape) for patch in plan.patches)
    plan, originals = replace(plan, patches=tuple(nudged)), filled.left_of(filled.home_patches)
    if not layers.bends and len(proxy) == len(material.frames):  # a header may promise more
        plan = aligned(plan, material.clip, free, context.rng, originals)
    framing = Framing(video.shape, size, (int(home[0]), int(home[1])), request.tiled, spec.keep)
    plan = with_scenery(plan, originals, filled.canvas.held, framing, layers, light)

    ways = "in time", "up and down", "sideways"
    moves = [way for axis, way in enumerate(ways) if axis in free and shape[axis] > 1]
    reason = [f"pieces of the source, moved {', '.join(moves) or 'nowhere'}"]
    reason += ["its pattern is kept in line"] * regular
    reason += ["its horizon is carried on"] * layers.bends
    samples = proxy.samples(SAMPLES, fit(proxy.shape, SAMPLE_PIXELS))
    faults = faults_of(plan, video.shape, samples, layers) if request.removed is None else []
    evident, slight = symmetry_remarks(spec.continuations)
    method, warnings, notes = context.style.method, warnings + evident, notes + slight
    return Grown(plan, score, method, "; ".join(reason), warnings, notes, faults)


def _plan_backdrop(material: Material, request: Request) -> Plan:
    y, x = source_corner(material.clip.format, request, None).tolist()
    count = min(material.length, len(material.frames))
    everywhere = np.broadcast_to(True, (count, 1, 1))
    patch = Patch((-material.frames.start, 0, 0), material.frames, (0, 0, 0), everywhere)
    scenery, shape = Scenery((y, x), 1, backdrop=True), (count, *request.size)
    return Plan(shape, everywhere.shape, (patch,), Softness(0), request.tiled, scenery=scenery)


def _nudged(patch: Patch, nudge: np.ndarray, home: np.ndarray, shape: tuple[int, int]) -> Patch:
    """By (y, x) pixels. A reflection meets the source, of this `shape`, exactly at its edge."""
    offset = patch.offset[1:] + nudge
    if patch.reflection is not None:
        axes = np.array([patch.transform.mirror_y, patch.transform.mirror_x])
        offset = home + axes * shape * (1 - 2 * patch.reflection.edge)
    return replace(patch, offset=(patch.offset[0], *offset.tolist()))


def _stays(
    spec: CanvasSpec, layers: SceneLayers, grid: tuple[int, int], mends: bool
) -> np.ndarray | None:
    """The cells of the exemplar that must show in their own place."""
    stays = layers.with_margin(layers.once, grid)
    stays = np.zeros(grid, bool) if stays is None else stays
    if spec.keep and layers.bends:
        kept = np.zeros(grid, bool)
        box = kept_box((1, *grid), spec)[1:]
        kept[boxes.within(box, boxes.box_at(spec.corner, grid))] = True
        stays |= layers.levelled(kept)
    if spec.removed is not None:
        reach = max(REMOVAL_REACH * math.sqrt(stays.size), 3)
        stays |= mends & (distance_from(spec.removed) > reach)
        stays &= ~spec.removed
    return stays if stays.any() else None


def _style(exemplar: Exemplar, regular: bool, scene: bool) -> PlacementStyle:
    if regular:
        return PlacementStyle("entire", LATTICE_RANDOMNESS, 0, lattice=True)
    if not scene:
        return PlacementStyle("subpatch", RANDOMNESS, STILL_LANDMARKS, trials=TRIALS)
    # Where copies move in step, everything in them is a landmark.
    colours = exemplar.colours[..., :3]
    landmarks = max(stillness(colours), STILL_LANDMARKS) if exemplar.periodic else 1
    return PlacementStyle("subpatch", RANDOMNESS, landmarks, trials=TRIALS, uneven=True)
