"""A job that is solved and not yet rendered."""

from collections.abc import Generator, Mapping, Sequence
from dataclasses import dataclass, field, replace

from videotex.media.clip import Clip, Frame
from videotex.media.source import Source
from videotex.progress import Progress
from videotex.rendering.renderer import render
from videotex.rendering.splicing.weights import Blend
from videotex.synthesis.cinemagraph import frozen_outside
from videotex.synthesis.scoring import Solution


@dataclass(frozen=True)
class Solved:
    source: Source  # as the plan sees it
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


def with_still(solved: Solved, progress: Progress) -> Solved:
    """A cinemagraph, if the source has a mask."""
    source, solution = solved.source, solved.solution
    if source.mask is None:
        return solved
    proxy = source.proxy(progress)
    frozen = frozen_outside(proxy, source.painted(proxy.shape), solution.source_frames)
    return replace(solved, solution=replace(solution, plan=replace(solution.plan, frozen=frozen)))
