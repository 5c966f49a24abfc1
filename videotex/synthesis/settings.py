"""What the user may choose about how a plan is solved."""

import math
from dataclasses import dataclass, replace

import numpy as np

from videotex.errors import InputError
from videotex.progress import Progress
from videotex.rendering.blending.weights import Blend
from videotex.seams.costs import COST_POWER, Cost, Equation
from videotex.synthesis.effort import EFFORTS, Effort
from videotex.synthesis.patches.layout import FillContext
from videotex.synthesis.patches.placing import Method, PlacementStyle
from videotex.synthesis.temporal_layout import Closure

PIN_FRAMES = 10  # A pinned loop fixes this many frames at its join, as in Kwatra's section 7D.
FEWEST_SOURCE_CELLS = 16  # Cells are kept small enough for this many across the source.
FEWEST_PATCH_CELLS = 6  # Cells are kept small enough for this many across --patch-size.


@dataclass(frozen=True)
class Settings:
    """How footage is corrected, and how seams are found and mixed."""

    equation: Equation = "basic"
    effort: Effort = EFFORTS["standard"]
    blend: Blend = "multiband"
    stabilize: str = "auto"
    levels: bool = True  # a slow change of light is taken out
    regions: bool = True  # parts of the frame may loop in their own time
    warps: bool = True  # the sides of a seam in time may glide towards each other
    subjects: bool = True  # animals, machines and boats are kept whole across a join

    @property
    def finds_subjects(self) -> bool:
        """A plain cut cannot morph them."""
        return self.subjects and self.blend != "none"

    @property
    def cost(self) -> Cost:
        return Cost(self.equation, COST_POWER)


@dataclass(frozen=True)
class PatchSettings:
    """How patches are placed. None leaves a choice to the recipe."""

    placement: Method | None = None
    randomness: float | None = None
    refine: int | None = None
    patch_size: int | None = None
    closure: str = "auto"
    pin_frames: int | None = None
    seed: int = 0

    @property
    def pins(self) -> bool:
        return self.closure == "pin" or self.pin_frames is not None

    @property
    def on_a_ring(self) -> bool:
        """Whether a loop must be closed by its patches."""
        return self.pins or self.closure == "wrap"

    @property
    def are_chosen(self) -> bool:
        """Whether any is given that only a canvas of patches can follow."""
        return replace(self, seed=0) != PatchSettings()

    def context(
        self, style: PlacementStyle, cost: Cost, effort: Effort, progress: Progress
    ) -> FillContext:
        """`style` is what suits the source; these settings overrule it."""
        style = replace(
            style,
            method=self.placement or style.method,
            randomness=self.randomness or style.randomness,
        )
        rng = np.random.default_rng(self.seed)
        return FillContext(style, cost, effort, self.refine, rng, progress)

    def cell_size(self, shape: tuple[int, int], pixels: float) -> int:
        """Pixels to a cell's side, for about `pixels` cells in a source frame of `shape`."""
        wanted = math.ceil(math.sqrt(math.prod(shape) / pixels) - 0.01)
        most = min(shape) // FEWEST_SOURCE_CELLS
        if self.patch_size:
            most = min(most, self.patch_size // FEWEST_PATCH_CELLS)
        return max(min(wanted, most), 1)

    def closure_of(self, length: int, have: int, pinned: bool = False) -> Closure:
        """How a canvas of `length` frames, from a source that has `have`, returns to its start."""
        most = min(length, have) // 3
        if self.pin_frames and self.pin_frames > most:
            raise InputError(
                f"pin_frames is {self.pin_frames}, but {length} frames from a source of {have} "
                f"allow at most {most}. Give fewer."
            )
        return Closure(self.pin_frames or min(PIN_FRAMES, most) if pinned or self.pins else 0)
