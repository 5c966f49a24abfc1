"""The answer to every job: which patch each output voxel is copied from. A plan holds no pixels.

Axes are (t, y, x); a still has one frame. Seams are known on a grid of cells, each one frame long
and a few pixels wide.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from videotex.boxes import Box, box_at, pieces


@dataclass(frozen=True)
class Transform:
    """What is done to each source frame before it is placed, in the order of these fields."""

    scale: float = 1
    mirror_x: bool = False
    mirror_y: bool = False
    angle: float = 0  # degrees anticlockwise; the result is cropped to have no empty corners


@dataclass(frozen=True)
class Reflection:
    """A warp of a mirror image that meets the source's edge, which hides their symmetry."""

    edge: int  # the end of its mirrored axis at which it meets the source: 0 or 1
    pace: float  # it is read this many times as fast, away from that edge
    sag: float  # what rests on a long line sinks by about this share of its height
    reach: float  # most of that is within this share of the source from the edge


@dataclass(frozen=True, eq=False)
class Patch:
    """A piece of the source. On an axis that wraps, its box may run past the output's ends."""

    offset: tuple[int, ...]  # output position minus source position, in frames and pixels
    frames: range | None  # the source frames that it may show; None if the source is a loop
    corner: tuple[int, ...]  # the cell at which `mask` starts
    mask: np.ndarray  # the cells that are its own
    transform: Transform = Transform()
    held: np.ndarray | None = None  # in a merge, the (y, x) pixels that are plain copies of it
    reflection: Reflection | None = None

    @property
    def box(self) -> Box:
        return box_at(self.corner, self.mask.shape)


def stands(mask: np.ndarray) -> bool:
    """Whether a (t, y, x) mask is a single frame, however long it is shown."""
    return len(mask) == 1 or mask.strides[0] == 0


@dataclass(frozen=True)
class Softness:
    """How gently seams are crossed."""

    pace: float = 1  # frames, as a Gaussian's sigma, for the finest detail
    spread: float = 1  # cells, likewise
    bands: int = 4
    contrast: bool = False  # each band keeps its contrast across a seam in space


@dataclass(frozen=True, eq=False)
class Easing:
    """How gently seams are crossed, place by place, on a grid of its own."""

    paces: np.ndarray  # (band, y, x) frames
    limits: np.ndarray  # (y, x) grey levels that a patch may give to the coarse bands of another


@dataclass(frozen=True, eq=False)
class Drift:
    """A change of light that grows steadily over `frames` of the source, and is taken out."""

    frames: range
    period: int
    change: np.ndarray  # (y, x, 4) over one period: a gain, and offsets of luma and chroma

    def share(self, frame: int) -> float:
        """How much of the change a frame has, beside the middle one."""
        first, last = self.frames[0], self.frames[-1]
        return (min(max(frame, first), last) - (first + last) / 2) / self.period


def rounded(values: np.ndarray) -> np.ndarray:
    """To thousandths, as a plan is stored."""
    return (np.rint(values.astype(float) * 1000) / 1000).astype(np.float32)


def in_half_floats(values: np.ndarray) -> np.ndarray:
    """As a plan is stored, so that a saved one renders the very same frames."""
    return values.astype(np.float16).astype(np.float32)


@dataclass(frozen=True, eq=False)
class Morph:
    """A quick warp within a passage, which takes a subject from one pose to another."""

    frames: range  # of the passage
    flow: np.ndarray  # as a passage's, and between its sides once that has moved them


@dataclass(frozen=True, eq=False)
class Passage:
    """How the picture passes from one moment of the source to another, over `length` frames.

    Each field covers the whole frame, on a grid of its own. A cut has short ramps round its
    moments, and a slow blend has ramps that fill the window.
    """

    length: int
    moments: np.ndarray  # (y, x) the frame of the window at which each place changes sides
    ramps: np.ndarray  # (band, y, x) the frames that this takes on each side; finest band first
    flow: np.ndarray | None = None  # (key, y, x, 2) from the old side to the new, in frame sizes
    held: np.ndarray | None = None  # (2, t, y, x) 255ths in which only the old side shows; the new
    morph: Morph | None = None

    def as_stored(self) -> "Passage":
        fields = {name: getattr(self, name) for name in ("moments", "ramps", "flow")}
        halved: dict[str, Any] = {n: in_half_floats(f) for n, f in fields.items() if f is not None}
        morph = self.morph and replace(self.morph, flow=in_half_floats(self.morph.flow))
        return replace(self, morph=morph, **halved)


@dataclass(frozen=True)
class Join:
    """A passage from one patch to another. Over its frames it overrules the seam between them."""

    old: int
    new: int
    start: int  # the output frame at which the window opens
    passage: Passage


@dataclass(frozen=True)
class Kept:
    """Cells that only the first few patches may touch, even by blending."""

    box: Box
    patches: int


@dataclass(frozen=True, eq=False)
class Continued:
    """A field over the source's frame, and the same carried on over the output's."""

    source: np.ndarray
    output: np.ndarray


@dataclass(frozen=True, eq=False)
class Scenery:
    """What is more than texture, where patches move in space. Each field has a grid of its own."""

    home: tuple[int, int]  # the (y, x) pixel at which the source lies
    originals: int = 0  # the first so many patches are the source in that place
    barred: np.ndarray | None = None  # (y, x) of the source: what no other patch may show
    removed: np.ndarray | None = None  # the part of that which they may not show either
    held: np.ndarray | None = None  # (y, x) cells that they alone may touch, even by blending
    lines: Continued | None = None  # (line, x), in source heights below the source's top
    light: Continued | None = None  # (y, x, 3) luma and chroma, with the lines made level
    by_rows: bool = False  # a blend paints out what is barred from its own rows
    backdrop: bool = False  # the only patch is the source, and all round it is a blur of that


@dataclass(frozen=True, eq=False)
class Frozen:
    """One source frame, which stands in for the patches wherever nothing is to move."""

    frame: int
    moving: np.ndarray  # (y, x), on a grid of its own


@dataclass(frozen=True, eq=False)
class Inset:
    """A part of the frame that follows a plan of its own, over the patches: a subject's."""

    area: np.ndarray  # (y, x), on a grid of its own
    plan: "Plan"  # for the whole frame
    phases: np.ndarray  # for each output frame: the frame of that plan, or -1 to show none


@dataclass(frozen=True)
class Surface:
    """What a panorama is drawn on. Lengths are in half widths of the source's frame."""

    focal: float
    axis: int  # 0 if the camera pans along x, and 1 if it tilts along y
    curved: bool  # it is a cylinder round the camera, and otherwise a plane
    # A cylinder may bend to follow a camera that dips. It then has rows at even angles, and these
    # are pairs of angles in radians: along the pan, and across it to the middle row.
    bend: tuple[tuple[float, float], ...] = ()


@dataclass(frozen=True, eq=False)
class CameraPath:
    """How the frames from `first` on lie on a surface. A frame's x runs from -1 to 1."""

    surface: Surface
    first: int
    views: np.ndarray  # (t, 3, 3) from the surface's rays to the frame
    meshes: np.ndarray  # (knot, y, x, 2): parallax and the lens move a frame's points so much more
    light: np.ndarray  # (t, 3): a gain, and offsets of chroma, which even out the exposure


@dataclass(frozen=True, eq=False)
class Panorama:
    """Strips of a surface, each a loop of its own. Patch n copies from strip n, in its place."""

    camera: CameraPath
    window: tuple[float, ...]  # the left, top, width and height of the output, on the surface
    strips: tuple["Plan", ...]


@dataclass(frozen=True, eq=False)
class Plan:
    """Patches whose masks cover each cell of the output once."""

    shape: tuple[int, ...]  # frames and pixels
    grid: tuple[int, ...]  # frames and cells
    patches: tuple[Patch, ...]
    softness: Softness
    wrap: frozenset[int] = frozenset()
    kept: Kept | None = None
    base: "Plan | None" = None  # a loop of the source, which the patches copy from in its place
    frozen: Frozen | None = None
    easing: Easing | None = None  # overrules softness.pace
    drift: Drift | None = None
    joins: tuple[Join, ...] = ()
    times: np.ndarray | None = None  # for a bounce: the source frame that each frame shows
    scenery: Scenery | None = None
    mend: "Plan | None" = None  # of one frame; it is applied to every frame of the source first
    insets: tuple[Inset, ...] = ()
    panorama: Panorama | None = None

    def __len__(self) -> int:
        return self.shape[0]

    @property
    def merges(self) -> bool:
        """Whether each patch is a source of its own."""
        return self.patches[0].held is not None

    @property
    def source_frames(self) -> range:
        """Those that a plan which only jumps or bounces may show, with its insets."""
        plans = [self, *(inset.plan for inset in self.insets)]
        spans = [patch.frames for plan in plans for patch in plan.patches if patch.frames]
        return range(min(span.start for span in spans), max(span.stop for span in spans))

    @cached_property
    def stands(self) -> bool:
        """Whether every seam stays where it is, from the first frame to the last."""
        return all(len(patch.mask) == len(self) and stands(patch.mask) for patch in self.patches)

    def at_size(self, size: tuple[int, int]) -> "Plan":
        """The same jumps and bounces, for frames of another height and width."""
        insets = tuple(replace(inset, plan=inset.plan.at_size(size)) for inset in self.insets)
        return replace(self, shape=(len(self), *size), insets=insets)

    def near(self, frame: int, reach: int = 0) -> Iterator[tuple[int, int]]:
        """Each patch with cells within `reach` frames: its number, and `frame` on its time line."""
        starts, stops = self._lifetimes
        turns = 1 + reach // len(self) if 0 in self.wrap else 0
        for time in range(frame - turns * len(self), frame + turns * len(self) + 1, len(self)):
            for number in np.flatnonzero((starts <= time + reach) & (stops > time - reach)):
                yield int(number), time

    def joins_at(self, frame: int) -> Iterator[tuple[Join, int]]:
        """Each join whose window holds `frame`, and `frame` on its patches' time line."""
        starts, stops = self._windows
        for time in (frame, frame + len(self)) if 0 in self.wrap else (frame,):
            for number in np.flatnonzero((starts <= time) & (stops > time)):
                yield self.joins[number], time

    def labels(self, frame: int) -> np.ndarray:
        """The (y, x) patch numbers of one frame."""
        labels = np.full(self.grid[1:], -1, np.int32)
        for number, time in self.near(frame):
            patch = self.patches[number]
            for outer, inner in pieces(patch.box[1:], labels.shape):
                labels[outer][patch.mask[time - patch.corner[0]][inner]] = number
        return labels

    @cached_property
    def _lifetimes(self) -> np.ndarray:
        return np.array([(p.corner[0], p.corner[0] + len(p.mask)) for p in self.patches]).T

    @cached_property
    def _windows(self) -> np.ndarray:
        return (
            np.array([(j.start, j.start + j.passage.length) for j in self.joins]).reshape(-1, 2).T
        )
