"""Check a saved plan's sizes against the limits of a job, before anything is allocated."""

import math
from pathlib import Path

import numpy as np

from videotex.errors import InputError
from videotex.jobs.checks.limits import LARGEST_STILL, LARGEST_VIDEO, check_length
from videotex.media.reading.container import MOST_PIXELS
from videotex.media.views.collage import Collage
from videotex.plan.file import damaged
from videotex.plan.model import Plan
from videotex.recipes.material import MOST_FRAMES
from videotex.recipes.solved import SolvedJob
from videotex.rendering.strips import strip_shape

SLACK = 0.15, 4  # of the source's side, and pixels: how far a patch's cells may overhang it


def check_plan_limits(path: Path, solved: SolvedJob) -> None:
    """`solved` is fitted to the source that it will be rendered from."""
    plan, source = solved.solution.plan, solved.source
    video, (height, width) = source.clip.format, plan.shape[1:]
    side, pixels = LARGEST_STILL[0], LARGEST_STILL[1] if source.still else MOST_PIXELS
    growth = (LARGEST_STILL if source.still else LARGEST_VIDEO)[2]
    if max(height, width) > side or height * width > min(
        pixels, 1.1 * growth * math.prod(video.shape)
    ):
        raise InputError(
            f"{path} would make frames of {width}x{height}, past the limit of {side} pixels a "
            f"side, {pixels / 1e6:.0f} megapixels and {growth} times the source's area. Give a "
            "smaller --source or --scale; if it has neither, the plan is damaged."
        )
    used, base = solved.solution.source_frames, plan.base
    length = solved.length or len(plan)
    parts = source.original.parts if isinstance(source.original, Collage) else ()
    sound = [
        solved.repeat >= 1 and length >= 1,
        all(cells <= pixels for cells, pixels in zip(plan.grid, plan.shape, strict=True)),
        not plan.merges or plan.shape[1:] == video.shape,
        all(abs(at) <= 2 * side for part in parts for at in part.corner),
        not source.still or length * solved.repeat == 1,
        0 <= used.start < used.stop and used.step == 1,
        _patches_fit(plan, strip_shape(plan) if plan.panorama else video.shape),
        base is None or (base.base is None and len(base) <= MOST_FRAMES),
        base is None or (base.shape[1:] == video.shape and _patches_fit(base, video.shape)),
        all(inset.plan.shape[1:] == video.shape for inset in (base or plan).insets),
        base is None or not plan.insets,
        plan.mend is None or _patches_fit(plan.mend, plan.mend.shape[1:]),
        source.lock is None or bool(np.isfinite(source.lock.views).all()),
        source.lock is None or used.stop <= source.lock.first + len(source.lock.views),
    ]
    if not all(sound):
        raise damaged(path)
    check_length(length * solved.repeat, video.rate, str(path))


def _patches_fit(plan: Plan, source: tuple[int, ...]) -> bool:
    """Whether every patch lies in a source of this shape. With a false size, they cannot."""
    if plan.scenery is not None and plan.scenery.backdrop:
        return True
    cell = np.divide(plan.shape, plan.grid)[1:]
    first = np.array([patch.corner[1:] for patch in plan.patches], float) * cell
    first -= np.array([patch.offset[1:] for patch in plan.patches], float)
    last = first + np.array([patch.mask.shape[1:] for patch in plan.patches]) * cell
    sides = np.array(
        [
            np.multiply(
                [max(source)] * 2 if patch.transform.angle else source, patch.transform.scale
            )
            for patch in plan.patches
        ]
    )
    slack = SLACK[0] * np.maximum(sides, source) + SLACK[1]
    if plan.scenery is not None and plan.scenery.lines is not None:
        slack[:, 0] += source[0]  # it is bent
    return bool(((first >= -slack) & (last <= sides + slack)).all())
