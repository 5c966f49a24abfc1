"""The graph whose minimum cut is the best seam between a canvas and a new patch (section 3)."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass

import numpy as np

from videotex.seams.costs import Cost, distance, edge_cost, normalise
from videotex.seams.grid import beside, face, following, neighbours
from videotex.seams.memory import check_arrays_fit

OLD, FREE, NEW = -1, 0, 1
"""The values of a pin: which side a voxel must come from."""

Places = tuple[np.ndarray, ...]  # an array of indices for each axis
Pair = tuple[np.ndarray, np.ndarray]


@dataclass(frozen=True)
class OldSeams:
    """The edges (s, t) of the old seams along one axis, at their true prices."""

    ends: np.ndarray  # (2, n) flat voxels
    prices: np.ndarray  # (3, n): if both stay old, if only t turns new, if only s does


@dataclass(frozen=True)
class Graph:
    """A choice of old or new for each voxel of a grid, and what each choice costs.

    Every array has the grid's shape. Along an axis, entry i is the edge from voxel i to voxel
    i + 1. The last entry leads back to voxel 0, and is zero unless the axis wraps.
    """

    pins: np.ndarray
    if_old: np.ndarray  # paid by a voxel that stays old
    if_new: np.ndarray
    old_new: tuple[np.ndarray, ...]  # for each axis: paid where i is old and i + 1 is new
    new_old: tuple[np.ndarray, ...]
    wrap: frozenset[int]
    old_seams: tuple[OldSeams, ...] = ()  # for each axis; the arrays above include them

    def cost(self, new: np.ndarray) -> float:
        """The capacity of the cut that gives the voxels in the mask `new` to the new patch."""
        total = np.where(new, self.if_new, self.if_old).sum(dtype=np.float64)
        for axis in range(new.ndim):
            ahead = following(new, axis)
            total += self.old_new[axis][ahead > new].sum(dtype=np.float64)
            total += self.new_old[axis][ahead < new].sum(dtype=np.float64)
        return float(total)


@dataclass(frozen=True)
class OldPatches:
    """Where the canvas's voxels came from, which is all that it takes to price its seams."""

    labels: np.ndarray  # a patch number for each voxel; negative where the canvas is empty
    colours: Callable[[np.ndarray, Places], np.ndarray]
    """Given n patch numbers and n positions: (n, channels) colours, NaN outside the patch."""


def build_graph(
    old: np.ndarray,
    new: np.ndarray,
    pins: np.ndarray,
    cost: Cost,
    *,
    wrap: Collection[int] = (),
    old_patches: OldPatches | None = None,
) -> Graph:
    """Price every seam between `old` and `new`, both (*grid, channels) with NaN where empty.

    A voxel that only one side covers goes to that side, whatever its pin says.
    """
    check_arrays_fit(pins.shape, old.shape[-1])
    old, new = np.asarray(old, np.float32), np.asarray(new, np.float32)
    pins = pins.astype(np.int8)
    no_old, no_new = np.isnan(old[..., 0]), np.isnan(new[..., 0])
    pins[no_old] = NEW
    pins[no_new] = OLD
    empty = no_old & no_new
    wrap = frozenset(axis for axis in wrap if pins.shape[axis] > 1)

    mismatch = distance(old, new)
    if_old = np.zeros(pins.shape, np.float32)
    old_new, new_old, seams = [], [], []
    for axis in range(pins.ndim):
        if pins.shape[axis] == 1:  # a still has no edges in time
            old_new.append(np.zeros_like(if_old))
            new_old.append(old_new[-1])
            seams += [OldSeams(np.empty((2, 0), int), np.empty((3, 0)))] * (old_patches is not None)
            continue
        forward = mismatch + following(mismatch, axis)
        if cost.equation == "gradient":
            steps = (distance(side, following(side, axis)) for side in (old, new))
            forward = normalise(forward, *steps)
        forward **= cost.power
        forward[empty | following(empty, axis)] = 0  # a seam needs a voxel on each side
        if axis not in wrap:
            forward[face(axis, -1)] = 0
        backward = forward
        if old_patches is not None:
            backward = forward.copy()
            seams.append(_price_old_seams(old, new, old_patches, axis, wrap, cost))
            _fold(seams[-1], if_old, forward, backward)
        old_new.append(forward)
        new_old.append(backward)
    if_new = np.zeros_like(if_old)
    return Graph(pins, if_old, if_new, tuple(old_new), tuple(new_old), wrap, tuple(seams))


def border_pins(
    filled: np.ndarray, covered: np.ndarray, wrap: Collection[int] = (), margins: Sequence[int] = ()
) -> np.ndarray:
    """Pins that keep the seam inside the overlap of a `filled` canvas and a `covered` patch.

    The patch's border stays old and the edge of the filled area turns new, to a depth of one voxel
    or of each axis's margin. The nearer decides, and old wins a tie.
    """
    old, new = filled & ~covered, covered & ~filled
    for depth in range(max([1, *margins])):
        axes = [axis for axis, margin in enumerate(margins) if margin > depth] if depth else None
        old = beside(old, wrap, axes) & ~new
        new = beside(new, wrap, axes) & ~old
    return new.astype(np.int8) - old


def seam_costs(
    colours: np.ndarray, patches: OldPatches, cost: Cost, wrap: Collection[int] = ()
) -> tuple[Places, np.ndarray]:
    """Where a canvas has seams, and what each edge of them costs. Their sum is its energy."""
    axes = [axis for axis, length in enumerate(patches.labels.shape) if length > 1] or [0]
    edges = [old_edges(colours, patches, axis, wrap) for axis in axes]
    places = tuple(np.concatenate(along) for along in zip(*(s for s, *_ in edges), strict=True))
    return places, np.concatenate([edge_cost(a, b, cost) for _, _, a, b in edges])


def old_edges(
    colours: np.ndarray, patches: OldPatches, axis: int, wrap: Collection[int]
) -> tuple[Places, Places, Pair, Pair]:
    """The edges (s, t) of seams along `axis`, and the colours at both ends of each side's patch."""
    labels = patches.labels
    ahead = following(labels, axis)
    differs = labels != ahead
    if axis not in wrap:
        differs[face(axis, -1)] = False
    first = np.flatnonzero(differs)
    first = first[(labels.take(first) >= 0) & (ahead.take(first) >= 0)]
    second = neighbours(first, labels.shape, axis)[1]
    s = np.unravel_index(first, labels.shape)
    t = (*s[:axis], (s[axis] + 1) % labels.shape[axis], *s[axis + 1 :])
    flat = colours.reshape(-1, colours.shape[-1])
    patch_s = flat.take(first, axis=0).astype(np.float32), patches.colours(labels.take(first), t)
    patch_t = patches.colours(ahead.take(first), s), flat.take(second, axis=0).astype(np.float32)
    return s, t, patch_s, patch_t


def _price_old_seams(
    old: np.ndarray,
    new: np.ndarray,
    patches: OldPatches,
    axis: int,
    wrap: frozenset[int],
    cost: Cost,
) -> OldSeams:
    s, t, patch_s, patch_t = old_edges(old, patches, axis, wrap)
    pairs = (patch_s, patch_t), (patch_s, (new[s], new[t])), (patch_t, (new[s], new[t]))
    ends = [np.ravel_multi_index(places, patches.labels.shape) for places in (s, t)]
    return OldSeams(np.stack(ends), np.stack([edge_cost(a, b, cost) for a, b in pairs]))


def _fold(seams: OldSeams, if_old: np.ndarray, old_new: np.ndarray, new_old: np.ndarray) -> None:
    """Write old seams into the three arrays (section 3.1).

    A seam node's three arcs become two terminal links and one edge, with the same cost for each
    of the four choices and no extra node.
    """
    s, t = (np.unravel_index(voxels, if_old.shape) for voxels in seams.ends)
    kept, only_t_new, only_s_new = seams.prices.copy()

    # Equation 5 is no metric, nor is a power or a cost with terms left out. Where the triangle
    # inequality fails, the two new seams are overpriced until it holds. The graph then never
    # understates a labelling and is exact for the present one, so its minimum cannot be worse.
    shortfall = np.maximum(kept - only_t_new - only_s_new, 0) / 2
    only_t_new += shortfall
    only_s_new += shortfall
    share = kept / np.maximum(only_t_new + only_s_new, np.finfo(np.float32).tiny)
    share = np.minimum(share, 1)
    if_old[s] += share * only_t_new
    if_old[t] += share * only_s_new
    old_new[s] = (1 - share) * only_t_new
    new_old[s] = (1 - share) * only_s_new
