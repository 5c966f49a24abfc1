"""A job that is solved and not yet rendered."""

from collections.abc import Generator, Mapping, Sequence
from dataclasses import dataclass, field

from videotex.media.clip import Clip, Frame
from videotex.rendering.renderer import render
from videotex.rendering.weights import Blend
from videotex.synthesis.scoring import Solution


@dataclass(frozen=True)
class Solved:
    solution: Solution
    clip: Clip  # what the plan's patches copy from
    method: str
    reason: str
    loops: bool
    warnings: Sequence[str] = ()
    length: int | None = None  # where the output plays a looping plan for some other time
    scores: Mapping[str, float] = field(default_factory=dict)  # besides the seam's
    blend: Blend = "multiband"
    repeat: int = 1
    draft: bool = False  # it is encoded for speed
    notes: Sequence[str] = ()

    @property
    def numbers(self) -> range:
        """The frames of the output, or of one cycle of it."""
        return range(self.length or len(self.solution.plan))

    def frames(self, numbers: range | None = None) -> Generator[Frame, None, None]:
        return render(self.solution.plan, self.clip, self.blend, numbers or self.numbers)
