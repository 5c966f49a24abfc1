"""From the strokes of a brush to masks."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import cv2
import numpy as np

from videotex.boxes import Box, corner_of, size_of

FARTHEST, WIDEST = 10**6, 8192  # pixels
ROLES = "mask", "once", "remove", "subjects"  # the options that a brush paints


@dataclass(frozen=True, eq=False)
class Stroke:
    source: int
    points: np.ndarray  # (n, 2) as x, y in the source's pixels
    radius: int
    erases: bool
    role: str
    frame: int = 0  # of the source, on show when it was painted


def read_stroke(given: dict[str, Any], sources: int) -> Stroke:
    points = np.array(given["points"], float).reshape(-1, 2)
    source, radius = int(given["source"]), round(given["radius"])
    role = given.get("role", "mask")
    inside = source in range(sources) and 0 <= radius <= WIDEST and abs(points).max() < FARTHEST
    frame = int(given.get("frame", 0))
    if not (inside and role in ROLES and 0 <= frame < FARTHEST):
        raise ValueError("not a stroke")
    return Stroke(
        source, np.rint(points).astype(np.int32), radius, bool(given.get("erases")), role, frame
    )


def masks_of(strokes: Sequence[Stroke], places: Sequence[Box]) -> list[np.ndarray | None]:
    """Each source's mask, or None. A stroke wipes out what others had painted under it."""
    masks = [np.zeros(size_of(place), np.uint8) for place in places]
    for stroke in strokes:
        for number, (mask, place) in enumerate(zip(masks, places, strict=True)):
            own = number == stroke.source
            if own or not stroke.erases:
                shift = np.subtract(corner_of(places[stroke.source]), corner_of(place))[::-1]
                line = (np.vstack([stroke.points, stroke.points[-1:]]) + shift).astype(np.int32)
                width = 2 * stroke.radius + (1 if own else 5)  # rounding differs near an edge
                cv2.polylines(mask, [line], False, int(own and not stroke.erases), width)
    return [mask.view(bool) if mask.any() else None for mask in masks]
