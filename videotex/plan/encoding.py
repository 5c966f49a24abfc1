"""A plan as JSON values, and one run of bytes for its masks and fields."""

from dataclasses import asdict
from typing import Any

import numpy as np

from videotex.plan.model import (
    Continued,
    Morph,
    Panorama,
    Plan,
    stands,
)

FIELD_TYPES = {"moments": "<f2", "ramps": "<f2", "flow": "<f2", "held": "u1"}  # of a passage
SCENERY_MASKS = "barred", "removed", "held"


class Masks:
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


def encode(plan: Plan, masks: Masks) -> dict[str, Any]:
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
        "backdrop": plan.scenery.backdrop,
    }
    kept = plan.kept and {"box": list(map(span, plan.kept.box)), "patches": plan.kept.patches}
    passages = list(dict.fromkeys(join.passage for join in plan.joins))
    return {
        "shape": plan.shape,
        "grid": plan.grid,
        "wrap": sorted(plan.wrap),
        "softness": asdict(plan.softness),
        "kept": kept,
        "base": None if plan.base is None else encode(plan.base, masks),
        "mend": None if plan.mend is None else encode(plan.mend, masks),
        "scenery": scenery,
        "insets": [
            {
                "area": flat(inset.area),
                "plan": encode(inset.plan, masks),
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


def _encoded_panorama(panorama: Panorama, masks: Masks) -> dict[str, Any]:
    camera = panorama.camera
    return {
        "surface": asdict(camera.surface),
        "first": camera.first,
        "views": masks.add_field(camera.views, "<f4"),
        "meshes": masks.add_field(camera.meshes, "<f2"),
        "light": masks.add_field(camera.light, "<f4"),
        "window": panorama.window,
        "strips": [encode(strip, masks) for strip in panorama.strips],
    }


def _listed(values: np.ndarray) -> list[Any]:
    return values.astype(float).round(3).tolist()
