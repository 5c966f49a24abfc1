"""Take what is painted out of a source, before any other work.

A logo stands still on the screen and a timestamp changes, so both would mislead steadying and
looping. The fill comes from elsewhere in the same frame, and so shakes and loops with the rest.
"""

from dataclasses import replace

import numpy as np

from videotex.media.proxy import fit
from videotex.media.source import Source
from videotex.plan.model import Plan
from videotex.progress import Progress
from videotex.recipes.growing import grown
from videotex.rendering.blending.weights import Blend
from videotex.rendering.rendered import MendedClip
from videotex.synthesis.scenery.decomposition import SAMPLE_PIXELS
from videotex.synthesis.scenery.request import Material, Request
from videotex.synthesis.scoring import VISIBLE_SCORE
from videotex.synthesis.settings import PatchSettings, Settings


def without(
    source: Source, mask: np.ndarray, settings: Settings, seed: int, progress: Progress
) -> tuple[Source, list[str]]:
    """`mask` lies over the original's frame. With the source come any warnings."""
    clip = source.original
    frames = range(source.start, min(source.stop or clip.expected_frames, clip.expected_frames))
    if not list(clip.frames(frames.start, frames.start + 1)):
        return source, []  # the recipe will say that it is too short
    request = Request(clip.format.shape, once=_cropped_away(source), removed=mask)
    material = Material(clip, frames, len(frames))
    result = grown(material, request, settings, PatchSettings(seed=seed), progress)
    warnings = result.warnings
    if result.score > VISIBLE_SCORE:
        warnings.append(
            f"The fill may show: nothing else in {source.name} resembles what lies round the part "
            "that is removed. Paint less, or --crop it away."
        )
    return with_mend(source, _one_frame(result.plan), settings.blend), warnings


def with_mend(source: Source, plan: Plan, blend: Blend) -> Source:
    return replace(source, mend=plan, mended=MendedClip(plan, source.original, blend))


def _cropped_away(source: Source) -> np.ndarray | None:
    """What is cropped away must not come back as fill."""
    if source.crop is None:
        return None
    shape = source.original.format.shape
    outside = np.ones(fit(shape, SAMPLE_PIXELS), bool)
    width, height, x, y = (round(n * outside.shape[1] / shape[1]) for n in source.crop)
    outside[y : y + height, x : x + width] = False
    return outside if outside.any() else None


def _one_frame(plan: Plan) -> Plan:
    patches = tuple(
        replace(patch, offset=(0, *patch.offset[1:]), frames=range(1), mask=patch.mask[:1])
        for patch in plan.patches
    )
    return replace(plan, shape=(1, *plan.shape[1:]), grid=(1, *plan.grid[1:]), patches=patches)
