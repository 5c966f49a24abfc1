"""What is asked of a frame that patches are to fill, and what they are cut from."""

from dataclasses import dataclass

import numpy as np

from videotex.analysis.parts.model import Parts
from videotex.media.clip import Clip
from videotex.synthesis.patches.variants import Variants


@dataclass(frozen=True, eq=False)
class Request:
    """The frame that is asked for. Masks cover the source's frame, at any size."""

    size: tuple[int, int]  # height and width
    length: int | None = None
    loops: bool = False
    tiled: frozenset[int] = frozenset()  # axes
    keep: str | tuple[int, int] = "none"  # or "center", or the source's corner as (x, y)
    axes: str = "auto"  # or the letters of those along which patches may move
    variants: Variants = Variants()
    perspective: float | None = None
    finds_subjects: bool = True
    once: np.ndarray | None = None  # besides those
    removed: np.ndarray | None = None


@dataclass(frozen=True)
class Material:
    """What patches are cut from: `frames` of `clip`, which may be a loop of the source."""

    clip: Clip
    frames: range
    length: int  # of the canvas
    loops: bool = False
    shown: int | None = None  # the output's length, if it plays the canvas round and round
    ring: bool = False  # it is no loop, and the patches are to make one
    parts: Parts | None = None  # of its source, if they have been found
