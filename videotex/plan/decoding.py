"""A plan from its stored form. Every field is bounded, and so is the work that it can ask for."""

import math
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from videotex.plan.bounds import (
    LONGEST_SIDE,
    Store,
    array,
    array_of,
    optional,
    require,
    span,
    triple,
    whole,
)
from videotex.plan.encoding import FIELD_TYPES, SCENERY_MASKS
from videotex.plan.model import (
    CameraPath,
    Continued,
    Drift,
    Easing,
    Frozen,
    Inset,
    Join,
    Kept,
    Morph,
    Panorama,
    Passage,
    Patch,
    Plan,
    Reflection,
    Scenery,
    Softness,
    Surface,
    Transform,
)

MOST_PATCHES, MOST_LINES, MOST_INSETS = 500_000, 16, 16
MOST_LAYERS = 64  # On average a cell lies in the boxes of at most this many patches.
MOST_OPEN = 32  # At most this many joins are under way in one frame.
LONGEST_PASSAGE, MOST_BANDS = 3600, 8


def decode(stored: dict[str, Any], store: Store) -> Plan:
    shape, grid = triple(stored["shape"]), triple(stored["grid"])
    require(shape[0] == grid[0] and max(shape[1:]) <= LONGEST_SIDE)
    require(all(0 < cells <= pixels for cells, pixels in zip(grid, shape, strict=True)))
    softness, wrap = Softness(**stored["softness"]), frozenset(stored["wrap"])
    require(
        0 <= softness.pace <= 10 and 0 <= softness.spread <= 10 and softness.bands in range(1, 6)
    )

    require(isinstance(softness.bands, int) and wrap <= {0, 1, 2})

    require(len(stored["patches"]) <= MOST_PATCHES)
    patches, counts, covered = [], {}, 0
    for entry in stored["patches"]:
        mask = store.mask(entry)
        if id(mask) not in counts:
            counts[id(mask)] = int(np.count_nonzero(mask))
        covered += counts[id(mask)] * entry.get("lasts", 1)
        if "lasts" in entry:
            require(len(mask) == 1 and 0 < whole(entry["lasts"]) <= shape[0])
            mask = np.broadcast_to(mask, (entry["lasts"], *mask.shape[1:]))
        frames = optional(entry["frames"], span)
        transform = Transform(**entry["transform"])
        require(0.01 <= transform.scale <= 16 and 0 <= transform.angle <= 360)
        require(isinstance(transform.mirror_x, bool) and isinstance(transform.mirror_y, bool))
        require("held" not in entry or transform == Transform())
        held = store.mask(entry["held"])[0] if "held" in entry else None
        offset, corner = triple(entry["offset"]), triple(entry["corner"])
        reflection = optional(entry.get("reflection"), _reflection)
        mirrors = Transform(mirror_x=True), Transform(mirror_y=True)
        require(reflection is None or (transform in mirrors and stored.get("scenery") is not None))
        patch = Patch(offset, frames, corner, mask, transform, held, reflection)
        inside = (s.start >= 0 and s.stop <= n for s, n in zip(patch.box, grid, strict=True))
        require(all(fits or axis in wrap for axis, fits in enumerate(inside)))
        patches.append(patch)
    require(covered == math.prod(grid))
    require(sum(patch.mask.size for patch in patches) <= MOST_LAYERS * covered)
    for inner in filter(None, (stored["base"], stored.get("mend"))):
        require(not any(inner.get(name) for name in ("base", "mend", "panorama")))

    kept = optional(stored["kept"], partial(_kept, grid))
    base = optional(stored["base"], lambda base: decode(base, store))
    frozen = optional(
        stored["frozen"],
        lambda still: Frozen(whole(still["frame"]), store.mask(still)[0]),
    )
    easing = optional(stored["easing"], lambda easing: _easing(easing, softness.bands))
    drift = optional(stored["drift"], _drift)
    plan = Plan(shape, grid, tuple(patches), softness, wrap, kept, base, frozen, easing, drift)
    # Version 1 has none of the rest.
    passages = [_passage(entry, store) for entry in stored.get("passages", [])]
    require(len(stored.get("joins", [])) <= len(patches) and len(passages) <= len(patches))
    joins = tuple(_join(entry, plan, passages) for entry in stored.get("joins", []))
    opens, closes = (np.sort([j.start + n * j.passage.length for j in joins]) for n in (0, 1))
    require(bool((opens[MOST_OPEN:] >= closes[:-MOST_OPEN]).all()))
    times = None
    if stored.get("times") is not None:
        times, frames = np.array(stored["times"], float), patches[0].frames
        require(
            times.shape == shape[:1]
            and frames is not None
            and frames[0] <= times.min() <= times.max() <= frames[-1]
        )
    for patch in patches if times is None else ():
        shown = patch.box[0][0] - patch.offset[0], patch.box[0][-1] - patch.offset[0]
        require(patch.frames is None or all(frame in patch.frames for frame in shown))
    scenery = optional(stored.get("scenery"), lambda entry: _scenery(entry, plan, store))
    mend = optional(stored.get("mend"), lambda mend: decode(mend, store))
    require(mend is None or len(mend) == 1)
    require(len(stored.get("insets", [])) <= MOST_INSETS)  # Version 2 has none.
    insets = tuple(_inset(entry, plan, store) for entry in stored.get("insets", []))
    plan = replace(plan, joins=joins, times=times, scenery=scenery, mend=mend, insets=insets)
    panorama = optional(stored.get("panorama"), lambda entry: _panorama(entry, plan, store))
    return replace(plan, panorama=panorama)


def _in_time_only(stored: dict[str, Any], store: Store) -> Plan:
    """A plan that only jumps or bounces."""
    require(not any(stored.get(name) for name in ("base", "mend", "scenery", "panorama")))
    plan = decode(stored, store)
    require(not plan.merges and all(p.frames and not any(p.offset[1:]) for p in plan.patches))
    require(all(p.transform == Transform() for p in plan.patches))
    return plan


def _panorama(stored: dict[str, Any], plan: Plan, store: Store) -> Panorama:
    surface, window = Surface(**stored["surface"]), array_of(stored["window"], (4,), 1e4)
    bend = array_of(surface.bend, (len(surface.bend), 2), 1e3) if surface.bend else np.zeros((0, 2))
    require(0.01 <= surface.focal <= 1e3 and surface.axis in (0, 1) and min(window[2:]) > 0)
    require(surface.curved or not surface.bend)
    surface = replace(surface, axis=int(surface.axis), bend=tuple((a, b) for a, b in bend))
    views = store.field(stored["views"], "<f4", (None, 3, 3), -1e4, 1e4).astype(float)
    meshes = store.field(stored["meshes"], "<f2", (None, None, None, 2), -2, 2)
    light = store.field(stored["light"], "<f4", (len(views), 3), -1e3, 1e3)
    require(bool((np.abs(np.linalg.det(views)) > 1e-6).all()))
    camera = CameraPath(surface, whole(stored["first"]), views, meshes, light)

    require(len(stored["strips"]) == len(plan.patches) and plan.stands and not plan.merges)
    require(plan.base is None and plan.times is None and not (plan.insets or plan.joins))
    require(plan.scenery is None and plan.frozen is None and plan.drift is None)
    strips = tuple(_in_time_only(strip, store) for strip in stored["strips"])
    for number, (strip, patch) in enumerate(zip(strips, plan.patches, strict=True)):
        used, first = strip.source_frames, number * len(plan)
        require(len(strip) == len(plan) and patch.frames == range(first, first + len(plan)))
        require(camera.first <= used.start and used.stop <= camera.first + len(views))
        require(patch.transform == Transform() and strip.frozen is None)
    return Panorama(camera, tuple(window.tolist()), strips)


def _inset(stored: dict[str, Any], plan: Plan, store: Store) -> Inset:
    require(not stored["plan"]["insets"])
    own, area = (
        _in_time_only(stored["plan"], store),
        store.mask(stored["area"])[0],
    )
    require(own.shape[1:] == plan.shape[1:] and bool(area.any()))
    require(list(stored["phases"]["size"]) == [len(plan)])
    phases = store.values(stored["phases"]["at"], "<i4", len(plan))
    require(phases.min() >= -1 and phases.max() < len(own))
    return Inset(area, own, phases)


def _reflection(stored: dict[str, Any]) -> Reflection:
    warp = Reflection(**stored)
    require(warp.edge in (0, 1) and 0.1 <= warp.pace <= 10)
    require(0 <= warp.sag < 1 and 0 < warp.reach <= 1)
    return warp


def _scenery(stored: dict[str, Any], plan: Plan, store: Store) -> Scenery:
    def continued(name: str, form: tuple[int | None, ...], most: float) -> Continued | None:
        if stored[name] is None:
            return None
        sides = stored[name]["source"], stored[name]["output"]
        return Continued(*(store.field(x, "<f4", form, -most, most) for x in sides))

    barred, removed, held = (
        optional(stored[name], lambda mask: store.mask(mask)[0]) for name in SCENERY_MASKS
    )
    require(held is None or held.shape == plan.grid[1:])
    lines, light = continued("lines", (None, None), 1), continued("light", (None, None, 3), 1000)
    if lines is not None:
        require(len(lines.source) == len(lines.output) <= MOST_LINES)
        require(
            all((np.diff(x, axis=0, prepend=0, append=1) > 0).all() for x in vars(lines).values())
        )
    y, x = map(whole, stored["home"])
    require(max(y, x) <= LONGEST_SIDE and stored["originals"] <= len(plan.patches))
    originals, by_rows = whole(stored["originals"]), stored.get("by_rows") is True
    if backdrop := stored.get("backdrop") is True:
        (patch,) = plan.patches
        require(patch.frames is not None and not any(patch.offset[1:]))
        require(y < plan.shape[1] and x < plan.shape[2])
    return Scenery((y, x), originals, barred, removed, held, lines, light, by_rows, backdrop)


def _passage(stored: dict[str, Any], store: Store) -> Passage:
    length = whole(stored["length"])
    require(0 < length <= LONGEST_PASSAGE and stored["ramps"]["size"][0] <= MOST_BANDS)

    def field(name: str, form: tuple[int | None, ...], least: float, most: float) -> np.ndarray:
        return store.field(stored[name], FIELD_TYPES[name], form, least, most)

    def morph(quick: dict[str, Any]) -> Morph:
        frames = span(quick["frames"])
        require(len(frames) > 0 and frames.stop <= length)
        return Morph(frames, store.field(quick["flow"], "<f2", (None, None, None, 2), -2, 2))

    return Passage(
        length,
        field("moments", (None, None), 0, length),
        field("ramps", (None, None, None), 0, length),
        optional(stored["flow"], lambda _: field("flow", (None, None, None, 2), -2, 2)),
        optional(stored["held"], lambda _: field("held", (2, length, None, None), 0, 255)),
        optional(stored.get("morph"), morph),
    )


def _join(stored: list[int], plan: Plan, passages: list[Passage]) -> Join:
    old, new, start, number = map(whole, stored)
    require(start < len(plan))
    for patch in (plan.patches[old], plan.patches[new]):
        require(not any(patch.offset[1:]) and patch.transform == Transform())
        require(patch.frames is not None and start - patch.offset[0] in patch.frames)
        require(passages[number].length <= len(patch.frames or ()))
    return Join(old, new, start, passages[number])


def _easing(stored: dict[str, Any], bands: int) -> Easing:
    paces, limits = array(stored["paces"], 3, 0, 100), array(stored["limits"], 2, 0, 10_000)
    require(max(bands, 2) <= len(paces) <= MOST_BANDS)
    return Easing(paces, limits)


def _drift(stored: dict[str, Any]) -> Drift:
    frames, period = span(stored["frames"]), whole(stored["period"])
    change = array(stored["change"], 3, -1000, 1000)
    require(0 < period < len(frames) and change.shape[2] == 4)
    return Drift(frames, period, change)


def _kept(grid: tuple[int, ...], stored: dict[str, Any]) -> Kept:
    box = tuple(map(span, stored["box"]))
    require(all(side.stop <= length for side, length in zip(box, grid, strict=True)))
    return Kept(box, whole(stored["patches"]))
