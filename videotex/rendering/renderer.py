"""Render a plan at full size, one frame at a time."""

from collections.abc import Generator
from contextlib import closing
from dataclasses import replace

from videotex.media.clip import Clip, Frame, VideoFormat
from videotex.plan import Patch, Plan, Transform
from videotex.rendering.blending import Target, select, spline
from videotex.rendering.sources import Sources
from videotex.rendering.weights import REACH, Blend, bands_for, frame_layers


def output_format(plan: Plan, source: VideoFormat) -> VideoFormat:
    return replace(source, height=plan.shape[1], width=plan.shape[2])


def render(
    plan: Plan, clip: Clip, blend: Blend, frames: range | None = None
) -> Generator[Frame, None, None]:
    """The plan's frames, in the planes and depth of `clip`. Past its end it starts again."""
    video, bands = output_format(plan, clip.format), bands_for(plan, blend)
    wrap = frozenset(axis - 1 for axis in plan.wrap)
    steps = (1, 1), video.chroma_step, video.chroma_step
    targets = [
        Target(shape, step, plan.grid[1:], wrap, video.peak)
        for shape, step in zip(video.plane_shapes, steps, strict=True)
    ]
    with closing(Sources(clip)) as sources:
        for frame in range(len(plan)) if frames is None else frames:
            frame %= len(plan)
            alone = _only_patch(plan, frame, int(REACH * bands[-1].time))
            if alone and video == clip.format:
                yield sources.read([alone])[0]
                continue
            layers = frame_layers(plan, frame, bands)
            read = sources.read([(layer.patch, layer.source_frame) for layer in layers])
            yield tuple(
                select(layers, planes, target)
                if blend == "none"
                else spline(layers, planes, bands, target)
                for planes, target in zip(zip(*read, strict=True), targets, strict=True)
            )


def _only_patch(plan: Plan, frame: int, reach: int) -> tuple[Patch, int] | None:
    """The patch and source frame, where `frame` is a plain copy of one."""
    shown = []
    for number, time in plan.near(frame, reach):
        patch = plan.patches[number]
        index = time - patch.offset[0]
        if any(patch.offset[1:]) or patch.transform != Transform():
            return None
        if patch.frames is None or index in patch.frames:
            shown.append((patch, index))
    return shown[0] if len({index for _, index in shown}) == 1 else None
