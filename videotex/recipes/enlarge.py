"""Fill a larger frame (sections 6 and 7E): steady the source, loop it, and grow it."""

from dataclasses import replace

from videotex.media.proxy import fit
from videotex.media.source import Source
from videotex.plan.model import Plan
from videotex.progress import Progress
from videotex.recipes.growing import grown
from videotex.recipes.material import material_of
from videotex.recipes.solved import SolvedJob
from videotex.synthesis.faults import Kind, fault_scores, fault_warnings, worst_spot
from videotex.synthesis.scenery.decomposition import SAMPLE_PIXELS
from videotex.synthesis.scenery.request import Request
from videotex.synthesis.scoring import VISIBLE_SCORE, ScoredPlan
from videotex.synthesis.settings import PatchSettings, Settings

REMEDIES: dict[Kind, str] = {
    "wall": "Try another --seed, --crop away what is cut off there, or put that side of the "
    "source at the frame's edge with --keep X,Y.",
    "loose piece": "Paint all of that thing in a mask for --once, or --crop it away.",
    "stepped line": "Try another --seed, or --crop to a part where the line is in clear view.",
}


def solve_enlarge(
    source: Source, request: Request, settings: Settings, patches: PatchSettings, progress: Progress
) -> SolvedJob:
    """The request's mask lies over the original's frame."""
    source, material, loop = material_of(source, request, settings, patches, progress)
    if request.once is not None:
        grid = fit(source.clip.format.shape, SAMPLE_PIXELS)
        request = replace(request, once=source.swept(request.once, grid))
    result = grown(material, request, settings, patches, progress)
    warnings = [*result.warnings, *fault_warnings(result.faults, REMEDIES)]
    if result.score > VISIBLE_SCORE:
        warnings.append(
            f"The seams may show: the parts of {source.name} do not resemble one another. "
            "--crop to one even texture, or try --mirror x."
        )
    solved = SolvedJob(
        source,
        ScoredPlan(result.plan, material.frames, result.score),
        material.clip,
        result.method,
        result.reason,
        request.loops,
        warnings,
        material.shown,
        fault_scores(result.faults),
        notes=result.notes,
        worst=worst_spot(result.faults),
    )
    if loop is None:
        return solved
    base = loop.solution
    return replace(
        solved,
        solution=ScoredPlan(replace(result.plan, base=base.plan), base.source_frames, result.score),
        reason=f"{result.reason}; the source is looped first",
        warnings=[*loop.warnings, *warnings],
        notes=[*loop.notes, *result.notes],
        backward=0.5 if loop.method == "bounce" else None,
        scores={"loop": base.seam_score, **loop.scores, **solved.scores},
        worst=solved.worst or (loop.worst and _in_the_frame(loop.worst, source, result.plan)),
    )


def _in_the_frame(
    spot: tuple[float, float, float], source: Source, plan: Plan
) -> tuple[float, float, float]:
    """A spot of the source, where that lies in the larger frame."""
    assert plan.scenery is not None
    (time, x, y), (top, left), video = spot, plan.scenery.home, source.clip.format
    return time, (left + x * video.width) / plan.shape[2], (top + y * video.height) / plan.shape[1]
