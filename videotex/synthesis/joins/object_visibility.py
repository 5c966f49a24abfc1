"""Keep objects whole: each one is shown for as long as it is in view, or is never shown.

This is a minimum cut of two layers, the old side's objects and the new side's. Cutting a track
costs what would be seen to change there, so one that cannot be kept whole goes where it is small,
or behind another. Two objects in one place may both be shown, but not both hidden, since each side
is all that there is to hide the other's with.
"""

from collections.abc import Iterable
from dataclasses import dataclass

import cv2
import numpy as np

from videotex.seams.graph import FREE, NEW, OLD, Graph
from videotex.seams.mincut import exact_cut

CELL = 2  # A node of the graph is this many pixels of the proxy a side.
MOST_NODES, LONGEST_STRIDE = 80_000, 5  # Past so many nodes, up to so many frames share each.
ACROSS = 3.0  # An edge in space weighs this much, since an object that is split stays so.
BOTH_SHOWN, BOTH_HIDDEN = 0.04, 1.0  # Two objects in one place cost so many full changes a frame.
CLASH = np.float32(0.25)  # Each frame of a glimpse of a hidden object counts as this much of a cut.
BRUSHING = np.float32(0.05)  # Parting two tracks that touch costs this share of cutting one.
DEEP = 7  # A pixel lies deep in a shape that holds a square of this side round it.
UNCHANGED = np.float32(0.01)  # A cut costs this much even where the sides are the same.
AT_THE_ENDS = 5.0  # A cut costs this many times more at a window's ends, where it cannot fade.
FEWEST_SHOWN = 0.4  # A scene with less than this share of its usual objects is another scene.
PLAIN = 0.5  # Under this share of a full change, one object only takes over from its like.
FULL = 100.0  # A full change is this many grey levels. All larger ones are as plain to see.
FADE = 0.2  # An object that must go fades over this share of the window, as a pop draws the eye.
LONGEST_FADE = 17  # That fade has at most this many frames.
# What covers more of the frame than this is better dissolved slowly than lost at once.
LARGE = 0.015
NOTICED = 4e-4  # A break is noticed if it equals a full change of this share of the frame.


@dataclass(frozen=True, eq=False)
class Visibility:
    held: np.ndarray | None  # as a `Passage` holds it
    broken: np.ndarray  # (t, y, x) from 0 to 1: where an object comes or goes in plain view

    @property
    def breaks(self) -> float:
        """The share of the frame in which that happens, if it would be noticed."""
        total = float(self.broken.sum()) / self.broken[0].size
        return total if total > NOTICED else 0


def solve_visibility(tracks: np.ndarray, apart: np.ndarray, ring: bool) -> Visibility:
    """`tracks` are (side, t, y, x) numbers, and `apart` the (t, y, x) difference of the sides.

    In a `ring` the window is the whole loop, so the old side begins where the new one ends. An
    object that outlasts the window can then be left out altogether.
    """
    count, size = len(apart), apart.shape[:0:-1]
    cells = -(-size[0] // CELL), -(-size[1] // CELL)

    def coarse(frames: Iterable[np.ndarray]) -> np.ndarray:
        return np.stack([cv2.resize(f, cells, interpolation=cv2.INTER_AREA) for f in frames])

    def fine(frames: np.ndarray) -> np.ndarray:
        return np.stack([cv2.resize(f, size, interpolation=cv2.INTER_NEAREST) for f in frames])

    covers = (tracks > 0).view(np.uint8) * np.uint8(255)
    owners = np.stack([_owners(side) for side in tracks])
    there = owners > 0
    deep = np.ones((DEEP, DEEP), np.uint8)
    cores = np.stack([coarse(cv2.erode(frame, deep) for frame in side) > 127 for side in covers])
    change = np.minimum(coarse(apart) / np.float32(FULL), 1)

    stride = max(min(int(there.sum()) // MOST_NODES + 1, LONGEST_STRIDE, count // 8), 1)

    def labelled(left_out: np.ndarray | None) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        pooled = _pooled(owners, stride, 1), _pooled(cores, stride, 1), _pooled(change, stride, 0)
        graph = _graph(*pooled, left_out, stride, _fade(count))
        new = exact_cut(graph).repeat(stride, 1)[:, :count]
        switches = (new != np.roll(new, 1, 1)) & np.roll(_one_thing(owners, cores, 1), 1, 1)
        clashes = cores.all(0) & new[0] & ~new[1]  # Both are hidden, so one shows for a moment.
        return new, switches, switches.any(0) * change**2 * (change > PLAIN) + clashes * CLASH

    new, switches, broken = labelled(None)
    if ring and broken.any():
        other = labelled(_outlasting(tracks))
        shown = (there[0] & ~other[0][0]).sum() + (there[1] & other[0][1]).sum()
        if other[2].sum() < broken.sum() / 2 and shown > FEWEST_SHOWN * there.sum() / 2:
            new, switches, broken = other
    for side, time in np.argwhere(switches.mean((2, 3)) > LARGE):
        _, blobs, stats, _ = cv2.connectedComponentsWithStats(switches[side, time].view(np.uint8))
        large = (stats[:, cv2.CC_STAT_AREA] > LARGE * blobs.size)[blobs] & (blobs > 0)
        lost = tracks[side, time][fine(large[None].view(np.uint8))[0] > 0]
        covers[side][np.isin(tracks[side], lost[lost > 0])] = 0

    # For each side's objects: how far the new side has taken over there.
    taken = [fine(_eased(new[n], there[n] * (change**2 + UNCHANGED), switches[n])) for n in (0, 1)]
    held = np.zeros((2, count, *apart.shape[1:]), np.uint8)
    for time in range(count):
        held[:, time] = _shares(covers[:, time], taken[0][time], taken[1][time])
    return Visibility(held if held.any() else None, broken)


def _owners(tracks: np.ndarray) -> np.ndarray:
    """The number of a track in each cell of (t, y, x) `tracks` that one touches."""
    square = np.ones((CELL, CELL), np.uint8)
    return np.stack([cv2.dilate(frame, square, anchor=(0, 0))[::CELL, ::CELL] for frame in tracks])


def _one_thing(owners: np.ndarray, cores: np.ndarray, axis: int) -> np.ndarray:
    """Whether each cell and the next along `axis` are of one track, or lie deep in one shape."""
    same = (owners > 0) & (owners == np.roll(owners, -1, axis)) | cores & np.roll(cores, -1, axis)
    np.moveaxis(same, axis, 0)[-1] = False
    return same


def _pooled(array: np.ndarray, stride: int, axis: int) -> np.ndarray:
    return np.maximum.reduceat(array, np.arange(0, array.shape[axis], stride), axis)


def _outlasting(tracks: np.ndarray) -> np.ndarray:
    """The numbers of the tracks that span the whole of either side of a ring."""
    return np.setdiff1d(np.hstack([np.intersect1d(side[0], side[-1]) for side in tracks]), [0])


def _graph(
    owners: np.ndarray,
    cores: np.ndarray,
    change: np.ndarray,
    left_out: np.ndarray | None,
    stride: int,
    fade: int,
) -> Graph:
    there = owners > 0
    pins = np.where(there, FREE, OLD).astype(np.int8)
    pins[:, 0], pins[:, -1] = OLD, NEW
    if left_out is not None:
        hidden = np.isin(owners, left_out)
        pins[0][hidden[0]], pins[1][hidden[1]] = NEW, OLD
    edges = [np.zeros(there.shape, np.float32) for _ in range(4)]
    cost = change**2 + UNCHANGED
    for axis, weight in ((1, 1 / stride), (2, ACROSS), (3, ACROSS)):
        linked = there & np.roll(there, -1, axis)
        np.moveaxis(linked, axis, 0)[-1] = False
        ties = np.where(_one_thing(owners, cores, axis), np.float32(1), BRUSHING)
        edges[axis] = linked * ties * (cost + np.roll(cost, -1, axis - 1)) * np.float32(weight / 2)
    margin = fade // 2 // stride + 1  # a fade there would have no room
    edges[1][:, :margin] *= AT_THE_ENDS
    edges[1][:, -margin - 1 :] *= AT_THE_ENDS
    both = there.all(0)
    back = np.zeros_like(edges[0])
    edges[0][0], back[0] = both * BOTH_SHOWN, both * BOTH_HIDDEN
    nothing = np.zeros(there.shape, np.float32)
    return Graph(pins, nothing, nothing, tuple(edges), (back, *edges[1:]), frozenset())


def _fade(window: int) -> int:
    return min(int(FADE * window), LONGEST_FADE) // 2 * 2 + 1


def _eased(new: np.ndarray, weights: np.ndarray, switches: np.ndarray) -> np.ndarray:
    """Labels as 255ths, with each switch drawn out, and carried a little past the objects."""

    def summed(mask: np.ndarray, frames: int) -> np.ndarray:
        flat = cv2.blur(mask.astype(np.float32).reshape(len(mask), -1), (1, frames))
        return np.stack([cv2.blur(frame, (3, 3)) for frame in flat.reshape(mask.shape)])

    def mean(frames: int) -> np.ndarray:
        return summed(new * weights, frames) / (summed(weights, frames) + 1e-7)

    shares, fade = np.where(weights > 0, new, mean(1)), _fade(len(new))
    if switches.any():  # Elsewhere, a fade would mix in the label of what passes there later.
        shares = np.where(summed(switches, fade) > 0.3 / fade, mean(fade), shares)
    return np.rint(255 * shares.clip(0, 1)).astype(np.uint8)


def _shares(covers: np.ndarray, old_taken: np.ndarray, new_taken: np.ndarray) -> np.ndarray:
    """One frame of `held`. An object's own pixels come before the margin of another."""
    old_side, new_side = np.zeros((2, *old_taken.shape), np.float32)
    wide = [cv2.dilate(cover, np.ones((3, 3), np.uint8)) for cover in covers]
    inner = [[cv2.erode(cover, np.ones((n, n), np.uint8)) for cover in covers] for n in (3, 5)]
    taken = [side / np.float32(255) for side in (old_taken, new_taken)]
    shown = 1 - taken[0], taken[1]
    # Each layer is laid over those before it: what is hidden first, then what is shown.
    depths = [wide, list(covers), *inner]
    layers = [(masks[s], 1 - shown[s], 1 - s) for masks in depths for s in (0, 1)]
    layers += [(masks[s], shown[s], s) for masks in depths for s in (0, 1)]
    anywhere = np.zeros(old_taken.shape, bool)
    for mask, strength, side in layers:
        share = (mask > 0) * strength
        old_side += share * ((side == 0) - old_side)
        new_side += share * ((side == 1) - new_side)
        anywhere |= mask > 0
    total = np.maximum(old_side + new_side, 1e-6)
    return np.rint(255 * anywhere * np.stack([old_side, new_side]) / total)
