"""A job that is solved and not yet rendered."""

from collections.abc import Generator, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

from videotex.analysis.camera.steadying import camera_moves
from videotex.analysis.findings import Findings
from videotex.analysis.light import LEVELLED
from videotex.media.clip import Clip, Frame
from videotex.media.source import Source
from videotex.media.views.barred import BarredClip
from videotex.progress import Progress
from videotex.rendering.blending.weights import Blend
from videotex.rendering.overlay import overlay_format, with_seams
from videotex.rendering.rendered import RenderedClip
from videotex.rendering.renderer import output_format, render
from videotex.synthesis.cinemagraph import frozen_outside
from videotex.synthesis.joins.verdict import Verdict, flaw_warnings
from videotex.synthesis.scoring import ScoredPlan

SLIDES = (
    "The camera moves and is not steadied, so the painted part will slide about inside the frozen "
    "picture. Pick a part in which the camera rests (--start, --end), or try --stabilize on."
)
CROSSING = "What crosses the frame is shown whole, or left out. --subjects none blends it."


@dataclass(frozen=True)
class SolvedJob:
    source: Source  # as the plan sees it
    solution: ScoredPlan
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
    worst: tuple[float, float, float] | None = None  # as a verdict's spot
    backward: float | None = None  # the share of the moving picture and time, where it is known

    @property
    def numbers(self) -> range:
        """The frames of the output, or of one cycle of it."""
        return range(self.length or len(self.solution.plan))

    @property
    def rendered(self) -> Clip:
        """Those frames, inside any bars."""
        clip = RenderedClip(self.solution.plan, self.clip, self.blend, len(self.numbers))
        bars, first = self.source.bars, self.solution.source_frames.start
        return BarredClip(clip, bars, bars.colour(first)) if bars else clip

    def frames(self, numbers: range | None = None) -> Generator[Frame, None, None]:
        numbers = numbers or self.numbers
        return self.rendered.frames(numbers.start, numbers.stop)

    def seamed(self, numbers: range) -> Iterator[Frame]:
        """The same in 8-bit RGB, with the seams drawn."""
        plan, bars = self.solution.plan, self.source.bars
        video = output_format(plan, self.clip.format)
        drawn = with_seams(plan, numbers, render(plan, self.clip, self.blend, numbers), video)
        return map(bars.framer(overlay_format(video), [0, 0, 0]), drawn) if bars else drawn


def add_verdict(solved: SolvedJob, verdict: Verdict, may_bounce: bool = False) -> SolvedJob:
    """With all that the `verdict` on its joins has to say, and a note if its light is levelled."""
    rate, plan = solved.clip.format.rate, solved.solution.plan
    notes = [CROSSING] * any(join.passage.held is not None for join in plan.joins)
    return replace(
        solved,
        warnings=[*solved.warnings, *flaw_warnings(verdict, rate, may_bounce)],
        scores=verdict.scores,
        worst=verdict.spot(rate),
        notes=[*solved.notes, *notes, *[LEVELLED] * (plan.drift is not None)],
    )


def freeze_unmasked(solved: SolvedJob, progress: Progress) -> SolvedJob:
    """A cinemagraph, if the source has a mask."""
    source, solution = solved.source, solved.solution
    if source.mask is None:
        return solved
    proxy = source.proxy(progress)
    frozen = frozen_outside(
        proxy, source.painted(proxy.shape), solution.source_frames, source.mask_at
    )
    slides = source.lock is None and camera_moves(Findings(source, proxy), solution.source_frames)
    return replace(
        solved,
        solution=replace(solution, plan=replace(solution.plan, frozen=frozen)),
        warnings=[*[SLIDES] * slides, *solved.warnings],
    )
