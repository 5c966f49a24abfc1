"""Plans on disk: a ZIP of one JSON document and one file of bits. docs/plans.md has the format."""

import copyreg
import json
import math
import zipfile
import zlib
from collections.abc import Callable
from dataclasses import asdict, replace
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from videotex.errors import InputError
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
    rounded,
    stands,
)

FORMAT, VERSION = "videotex plan", 3
DOCUMENT, MASKS = "plan.json", "masks.bin"
FIELD_TYPES = {"moments": "<f2", "ramps": "<f2", "flow": "<f2", "held": "u1"}  # of a passage
SCENERY_MASKS = "barred", "removed", "held"
MOST_BYTES = 2**28  # in either member, unpacked
LONGEST_SIDE = 16384
MOST_LINES, MOST_INSETS, LARGEST_NUMBER = 16, 16, 2**31
DAMAGE = (
    *(ArithmeticError, AttributeError, EOFError, LookupError, OSError, RuntimeError, TypeError),
    *(ValueError, zipfile.BadZipFile, zlib.error),
)
Value = TypeVar("Value")


def save_plan(path: Path, plan: Plan, job: dict[str, Any]) -> None:
    """`job` holds, as JSON values, what else it takes to render the plan."""
    masks = _Masks()
    document = {"format": FORMAT, "version": VERSION, "job": job, "plan": _encode(plan, masks)}
    with zipfile.ZipFile(path, "w") as archive:
        for name, data in ((DOCUMENT, json.dumps(document).encode()), (MASKS, masks.bits)):
            archive.writestr(zipfile.ZipInfo(name), bytes(data), zipfile.ZIP_DEFLATED)


def load_plan(path: Path) -> tuple[Plan, dict[str, Any]]:
    if not path.is_file():
        raise InputError(f"{path} does not exist. Give a plan that was saved with --plan.")
    try:
        with zipfile.ZipFile(path) as archive:
            _require(all(member.file_size <= MOST_BYTES for member in archive.infolist()))
            document = json.loads(archive.read(DOCUMENT))
            _require(document["format"] == FORMAT)
            if document["version"] > VERSION:
                raise InputError(
                    f"{path} is a plan of version {document['version']}, and this videotex reads "
                    f"up to {VERSION}. Upgrade videotex."
                )
            return _decode(document["plan"], archive.read(MASKS), {}), dict(document["job"])
    except DAMAGE as error:
        raise damaged(path) from error


def _pickled(plan: Plan) -> tuple[Any, ...]:
    """As it is stored. Left to itself, pickle would write out every mask that patches share."""
    masks = _Masks()
    return _unpickled, (_encode(plan, masks), zlib.compress(masks.bits, 1))


def _unpickled(stored: dict[str, Any], bits: bytes) -> Plan:
    return _decode(stored, zlib.decompress(bits), {})


copyreg.pickle(Plan, _pickled)


def damaged(path: Path) -> InputError:
    return InputError(f"{path} is not a plan, or is damaged. Save it again with --plan.")


class _Masks:
    """Packed masks. A long plan uses few, each many times, and each is stored once."""

    def __init__(self) -> None:
        self.bits = bytearray()
        self._starts: dict[tuple[Any, ...], int] = {}

    def add(self, mask: np.ndarray) -> int:
        key = mask.__array_interface__["data"][0], mask.shape, mask.strides
        if key not in self._starts:
            self._starts[key] = len(self.bits)
            changes = mask.copy()
            changes[1:] ^= mask[:-1]  # few cells change from one frame to the next
            self.bits += np.packbits(changes).tobytes()
        return self._starts[key]

    def add_field(self, field: np.ndarray, kind: str) -> dict[str, Any]:
        entry = {"size": field.shape, "at": len(self.bits)}
        self.bits += field.astype(kind).tobytes()
        return entry


def _encode(plan: Plan, masks: _Masks) -> dict[str, Any]:
    def span(side: range) -> list[int]:
        return [side.start, side.stop]

    def flat(mask: np.ndarray) -> dict[str, Any]:
        return {"size": (1, *mask.shape), "mask": masks.add(mask[None])}

    def cells(mask: np.ndarray) -> dict[str, Any]:
        if len(mask) > 1 and stands(mask):
            return {**flat(mask[0]), "lasts": len(mask)}
        return {"size": mask.shape, "mask": masks.add(mask)}

    def continued(field: Continued | None) -> dict[str, Any] | None:
        if field is None:
            return None
        return {name: masks.add_field(part, "<f4") for name, part in vars(field).items()}

    def morph(quick: Morph) -> dict[str, Any]:
        return {"frames": span(quick.frames), "flow": masks.add_field(quick.flow, "<f2")}

    scenery = plan.scenery and {
        "home": plan.scenery.home,
        "originals": plan.scenery.originals,
        **{
            name: None if (mask := getattr(plan.scenery, name)) is None else flat(mask)
            for name in SCENERY_MASKS
        },
        "lines": continued(plan.scenery.lines),
        "light": continued(plan.scenery.light),
        "by_rows": plan.scenery.by_rows,
    }
    kept = plan.kept and {"box": list(map(span, plan.kept.box)), "patches": plan.kept.patches}
    passages = list(dict.fromkeys(join.passage for join in plan.joins))
    return {
        "shape": plan.shape,
        "grid": plan.grid,
        "wrap": sorted(plan.wrap),
        "softness": asdict(plan.softness),
        "kept": kept,
        "base": None if plan.base is None else _encode(plan.base, masks),
        "mend": None if plan.mend is None else _encode(plan.mend, masks),
        "scenery": scenery,
        "insets": [
            {
                "area": flat(inset.area),
                "plan": _encode(inset.plan, masks),
                "phases": masks.add_field(inset.phases, "<i4"),
            }
            for inset in plan.insets
        ],
        "panorama": plan.panorama and _encoded_panorama(plan.panorama, masks),
        "frozen": plan.frozen and {"frame": plan.frozen.frame, **flat(plan.frozen.moving)},
        "easing": plan.easing
        and {"paces": _listed(plan.easing.paces), "limits": _listed(plan.easing.limits)},
        "drift": plan.drift
        and {
            "frames": span(plan.drift.frames),
            "period": plan.drift.period,
            "change": _listed(plan.drift.change),
        },
        "times": None if plan.times is None else _listed(plan.times),
        "passages": [
            {"length": passage.length}
            | {
                name: None
                if (field := getattr(passage, name)) is None
                else masks.add_field(field, kind)
                for name, kind in FIELD_TYPES.items()
            }
            | {"morph": passage.morph and morph(passage.morph)}
            for passage in passages
        ],
        "joins": [[j.old, j.new, j.start, passages.index(j.passage)] for j in plan.joins],
        "patches": [
            {
                "offset": patch.offset,
                "frames": None if patch.frames is None else span(patch.frames),
                "corner": patch.corner,
                **cells(patch.mask),
                "transform": asdict(patch.transform),
                **({} if patch.held is None else {"held": flat(patch.held)}),
                **({"reflection": asdict(patch.reflection)} if patch.reflection else {}),
            }
            for patch in plan.patches
        ],
    }


def _encoded_panorama(panorama: Panorama, masks: _Masks) -> dict[str, Any]:
    camera = panorama.camera
    return {
        "surface": asdict(camera.surface),
        "first": camera.first,
        "views": masks.add_field(camera.views, "<f4"),
        "meshes": masks.add_field(camera.meshes, "<f2"),
        "light": masks.add_field(camera.light, "<f4"),
        "window": panorama.window,
        "strips": [_encode(strip, masks) for strip in panorama.strips],
    }


def _decode(stored: dict[str, Any], bits: bytes, masks: dict[tuple[int, ...], np.ndarray]) -> Plan:
    shape, grid = _triple(stored["shape"]), _triple(stored["grid"])
    _require(shape[0] == grid[0] and max(shape[1:]) <= LONGEST_SIDE)
    _require(all(0 < cells <= pixels for cells, pixels in zip(grid, shape, strict=True)))
    softness, wrap = Softness(**stored["softness"]), frozenset(stored["wrap"])
    _require(
        0 <= softness.pace <= 10 and 0 <= softness.spread <= 10 and softness.bands in range(1, 6)
    )

    _require(isinstance(softness.bands, int) and wrap <= {0, 1, 2})

    patches, counts, covered = [], {}, 0
    for entry in stored["patches"]:
        mask = _unpacked(entry, bits, masks)
        if id(mask) not in counts:
            counts[id(mask)] = int(np.count_nonzero(mask))
        covered += counts[id(mask)] * entry.get("lasts", 1)
        if "lasts" in entry:
            _require(len(mask) == 1 and 0 < _whole(entry["lasts"]) <= shape[0])
            mask = np.broadcast_to(mask, (entry["lasts"], *mask.shape[1:]))
        frames = _optional(entry["frames"], _span)
        transform = Transform(**entry["transform"])
        _require(0.01 <= transform.scale <= 16 and 0 <= transform.angle <= 360)
        _require(isinstance(transform.mirror_x, bool) and isinstance(transform.mirror_y, bool))
        _require("held" not in entry or transform == Transform())
        held = _unpacked(entry["held"], bits, masks)[0] if "held" in entry else None
        offset, corner = _triple(entry["offset"]), _triple(entry["corner"])
        reflection = _optional(entry.get("reflection"), _reflection)
        mirrors = Transform(mirror_x=True), Transform(mirror_y=True)
        _require(reflection is None or (transform in mirrors and stored.get("scenery") is not None))
        patch = Patch(offset, frames, corner, mask, transform, held, reflection)
        inside = (s.start >= 0 and s.stop <= n for s, n in zip(patch.box, grid, strict=True))
        _require(all(fits or axis in wrap for axis, fits in enumerate(inside)))
        patches.append(patch)
    _require(covered == math.prod(grid))

    kept = _optional(stored["kept"], partial(_kept, grid))
    base = _optional(stored["base"], lambda base: _decode(base, bits, masks))
    frozen = _optional(
        stored["frozen"],
        lambda still: Frozen(_whole(still["frame"]), _unpacked(still, bits, masks)[0]),
    )
    easing = _optional(stored["easing"], lambda easing: _easing(easing, softness.bands))
    drift = _optional(stored["drift"], _drift)
    plan = Plan(shape, grid, tuple(patches), softness, wrap, kept, base, frozen, easing, drift)
    # Version 1 has none of the rest.
    passages = [_passage(entry, bits) for entry in stored.get("passages", [])]
    joins = tuple(_join(entry, plan, passages) for entry in stored.get("joins", []))
    times = None
    if stored.get("times") is not None:
        times, frames = np.array(stored["times"], float), patches[0].frames
        _require(
            times.shape == shape[:1]
            and frames is not None
            and frames[0] <= times.min() <= times.max() <= frames[-1]
        )
    for patch in patches if times is None else ():
        shown = patch.box[0][0] - patch.offset[0], patch.box[0][-1] - patch.offset[0]
        _require(patch.frames is None or all(frame in patch.frames for frame in shown))
    scenery = _optional(stored.get("scenery"), lambda entry: _scenery(entry, plan, bits, masks))
    mend = _optional(stored.get("mend"), lambda mend: _decode(mend, bits, masks))
    _require(mend is None or len(mend) == 1)
    _require(len(stored.get("insets", [])) <= MOST_INSETS)  # Version 2 has none.
    insets = tuple(_inset(entry, plan, bits, masks) for entry in stored.get("insets", []))
    plan = replace(plan, joins=joins, times=times, scenery=scenery, mend=mend, insets=insets)
    panorama = _optional(stored.get("panorama"), lambda entry: _panorama(entry, plan, bits, masks))
    return replace(plan, panorama=panorama)


def _in_time_only(
    stored: dict[str, Any], bits: bytes, masks: dict[tuple[int, ...], np.ndarray]
) -> Plan:
    """A plan that only jumps or bounces."""
    _require(not any(stored.get(name) for name in ("base", "mend", "scenery", "panorama")))
    plan = _decode(stored, bits, masks)
    _require(not plan.merges and all(p.frames and not any(p.offset[1:]) for p in plan.patches))
    _require(all(p.transform == Transform() for p in plan.patches))
    return plan


def _panorama(
    stored: dict[str, Any], plan: Plan, bits: bytes, masks: dict[tuple[int, ...], np.ndarray]
) -> Panorama:
    surface, window = Surface(**stored["surface"]), _array_of(stored["window"], (4,), 1e4)
    bend = (
        _array_of(surface.bend, (len(surface.bend), 2), 1e3) if surface.bend else np.zeros((0, 2))
    )
    _require(0.01 <= surface.focal <= 1e3 and surface.axis in (0, 1) and min(window[2:]) > 0)
    _require(surface.curved or not surface.bend)
    surface = replace(surface, axis=int(surface.axis), bend=tuple((a, b) for a, b in bend))
    views = _field(stored["views"], bits, "<f4", (None, 3, 3), -1e4, 1e4).astype(float)
    meshes = _field(stored["meshes"], bits, "<f2", (None, None, None, 2), -2, 2)
    light = _field(stored["light"], bits, "<f4", (len(views), 3), -1e3, 1e3)
    _require(bool((np.abs(np.linalg.det(views)) > 1e-6).all()))
    camera = CameraPath(surface, _whole(stored["first"]), views, meshes, light)

    _require(len(stored["strips"]) == len(plan.patches) and plan.stands and not plan.merges)
    _require(plan.base is None and plan.times is None and not (plan.insets or plan.joins))
    _require(plan.scenery is None and plan.frozen is None and plan.drift is None)
    strips = tuple(_in_time_only(strip, bits, masks) for strip in stored["strips"])
    for number, (strip, patch) in enumerate(zip(strips, plan.patches, strict=True)):
        used, first = strip.source_frames, number * len(plan)
        _require(len(strip) == len(plan) and patch.frames == range(first, first + len(plan)))
        _require(camera.first <= used.start and used.stop <= camera.first + len(views))
        _require(patch.transform == Transform() and strip.frozen is None)
    return Panorama(camera, tuple(window.tolist()), strips)


def _array_of(values: Any, shape: tuple[int, ...], most: float) -> np.ndarray:
    array = np.array(values, float)
    _require(array.shape == shape and np.abs(array).max() <= most)
    return array


def _inset(
    stored: dict[str, Any], plan: Plan, bits: bytes, masks: dict[tuple[int, ...], np.ndarray]
) -> Inset:
    _require(not stored["plan"]["insets"])
    own, area = (
        _in_time_only(stored["plan"], bits, masks),
        _unpacked(stored["area"], bits, masks)[0],
    )
    _require(own.shape[1:] == plan.shape[1:] and bool(area.any()))
    _require(list(stored["phases"]["size"]) == [len(plan)])
    phases = np.frombuffer(bits, "<i4", len(plan), _whole(stored["phases"]["at"]))
    _require(phases.min() >= -1 and phases.max() < len(own))
    return Inset(area, own, phases)


def _reflection(stored: dict[str, Any]) -> Reflection:
    warp = Reflection(**stored)
    _require(warp.edge in (0, 1) and 0.1 <= warp.pace <= 10)
    _require(0 <= warp.sag < 1 and 0 < warp.reach <= 1)
    return warp


def _scenery(
    stored: dict[str, Any], plan: Plan, bits: bytes, masks: dict[tuple[int, ...], np.ndarray]
) -> Scenery:
    def continued(name: str, form: tuple[int | None, ...], most: float) -> Continued | None:
        if stored[name] is None:
            return None
        sides = stored[name]["source"], stored[name]["output"]
        return Continued(*(_field(x, bits, "<f4", form, -most, most) for x in sides))

    barred, removed, held = (
        _optional(stored[name], lambda mask: _unpacked(mask, bits, masks)[0])
        for name in SCENERY_MASKS
    )
    _require(held is None or held.shape == plan.grid[1:])
    lines, light = continued("lines", (None, None), 1), continued("light", (None, None, 3), 1000)
    if lines is not None:
        _require(len(lines.source) == len(lines.output) <= MOST_LINES)
        _require(
            all((np.diff(x, axis=0, prepend=0, append=1) > 0).all() for x in vars(lines).values())
        )
    y, x = map(_whole, stored["home"])
    originals, by_rows = int(stored["originals"]), stored.get("by_rows") is True
    return Scenery((y, x), originals, barred, removed, held, lines, light, by_rows)


def _field(
    stored: dict[str, Any],
    bits: bytes,
    kind: str,
    form: tuple[int | None, ...],
    least: float,
    most: float,
) -> np.ndarray:
    """`form` has the length of each axis, or None where any will do."""
    size = [int(side) for side in stored["size"]]
    _require(all(0 < n <= LONGEST_SIDE and m in (None, n) for n, m in zip(size, form, strict=True)))
    values = np.frombuffer(bits, kind, math.prod(size), int(stored["at"]))
    _require(least <= float(values.min()) and float(values.max()) <= most)
    return values.reshape(size).astype(np.uint8 if kind == "u1" else np.float32)


def _passage(stored: dict[str, Any], bits: bytes) -> Passage:
    length = int(stored["length"])

    def field(name: str, form: tuple[int | None, ...], least: float, most: float) -> np.ndarray:
        return _field(stored[name], bits, FIELD_TYPES[name], form, least, most)

    def morph(quick: dict[str, Any]) -> Morph:
        frames = _span(quick["frames"])
        _require(len(frames) > 0 and frames.stop <= length)
        return Morph(frames, _field(quick["flow"], bits, "<f2", (None, None, None, 2), -2, 2))

    return Passage(
        length,
        field("moments", (None, None), 0, length),
        field("ramps", (None, None, None), 0, length),
        _optional(stored["flow"], lambda _: field("flow", (None, None, None, 2), -2, 2)),
        _optional(stored["held"], lambda _: field("held", (2, length, None, None), 0, 255)),
        _optional(stored.get("morph"), morph),
    )


def _join(stored: list[int], plan: Plan, passages: list[Passage]) -> Join:
    old, new, start, number = map(int, stored)
    _require(min(old, new, start, number) >= 0)
    for patch in (plan.patches[old], plan.patches[new]):
        _require(not any(patch.offset[1:]) and patch.transform == Transform())
        _require(patch.frames is not None and start - patch.offset[0] in patch.frames)
    return Join(old, new, start, passages[number])


def _easing(stored: dict[str, Any], bands: int) -> Easing:
    paces, limits = _array(stored["paces"], 3, 0, 100), _array(stored["limits"], 2, 0, 10_000)
    _require(len(paces) >= max(bands, 2))
    return Easing(paces, limits)


def _drift(stored: dict[str, Any]) -> Drift:
    frames, period = _span(stored["frames"]), _whole(stored["period"])
    change = _array(stored["change"], 3, -1000, 1000)
    _require(0 < period < len(frames) and change.shape[2] == 4)
    return Drift(frames, period, change)


def _listed(values: np.ndarray) -> list[Any]:
    return values.astype(float).round(3).tolist()


def _array(values: list[Any], axes: int, least: float, most: float) -> np.ndarray:
    array = np.array(values, float)
    _require(array.ndim == axes and least <= array.min() and array.max() <= most)
    return rounded(array)


def _unpacked(
    entry: dict[str, Any], bits: bytes, masks: dict[tuple[int, ...], np.ndarray]
) -> np.ndarray:
    key = (int(entry["mask"]), *_triple(entry["size"]))
    if key not in masks:
        _require(min(key[1:]) > 0)
        count = math.prod(key[1:])
        packed = np.frombuffer(bits, np.uint8, -(-count // 8), key[0])
        changes = np.unpackbits(packed, count=count).view(bool).reshape(key[1:])
        masks[key] = np.logical_xor.accumulate(changes)
    return masks[key]


def _kept(grid: tuple[int, ...], stored: dict[str, Any]) -> Kept:
    box = tuple(map(_span, stored["box"]))
    _require(all(side.stop <= length for side, length in zip(box, grid, strict=True)))
    return Kept(box, _whole(stored["patches"]))


def _optional(stored: Any, read: Callable[[Any], Value]) -> Value | None:
    return None if stored is None else read(stored)


def _span(stored: list[int]) -> range:
    start, stop = map(_whole, stored)
    return range(start, stop)


def _whole(value: int) -> int:
    _require(isinstance(value, int) and 0 <= value < LARGEST_NUMBER)
    return int(value)


def _triple(values: list[int]) -> tuple[int, ...]:
    _require(
        len(values) == 3 and all(isinstance(n, int) and abs(n) < LARGEST_NUMBER for n in values)
    )
    return tuple(map(int, values))


def _require(condition: bool) -> None:
    if not condition:
        raise ValueError("not a valid plan")
