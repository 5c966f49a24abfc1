"""Render a plan at full size, one frame at a time."""

from collections.abc import Generator, Sequence
from contextlib import closing
from dataclasses import replace

import numpy as np

from videotex.media.clip import Clip, Frame, VideoFormat
from videotex.plan import Patch, Plan, Transform
from videotex.rendering.blending import Target, select, spline
from videotex.rendering.freezing import with_frozen
from videotex.rendering.mixing import mixed
from videotex.rendering.sources import Sources
from videotex.rendering.weights import REACH, Blend, Layer, bands_for, frame_layers


def output_format(plan: Plan, source: VideoFormat) -> VideoFormat:
    return replace(source, height=plan.shape[1], width=plan.shape[2])


def render(
    plan: Plan, clip: Clip, blend: Blend, frames: range | None = None
) -> Generator[Frame, None, None]:
    """The plan's frames, in the planes and depth of `clip`. Past its end it starts again."""
    numbers = range(len(plan)) if frames is None else frames
    with closing(_patched(plan, clip, blend, numbers)) as patched:
        yield from (
            patched if plan.frozen is None else with_frozen(patched, plan.frozen, clip, blend)
        )


def _patched(plan: Plan, clip: Clip, blend: Blend, frames: range) -> Generator[Frame, None, None]:
    video, bands = output_format(plan, clip.format), bands_for(plan, blend)
    wrap = frozenset(axis - 1 for axis in plan.wrap)
    targets = [
        Target(shape, step, plan.grid[1:], wrap, video.peak)
        for shape, step in zip(video.plane_shapes, video.plane_steps, strict=True)
    ]
    with closing(Sources(clip)) as sources:
        for frame in frames:
            frame %= len(plan)
            alone = _only_patch(plan, frame, int(REACH * bands[-1].time))
            if alone and video == clip.format:
                yield sources.read([alone])[0]
                continue
            layers = frame_layers(plan, frame, bands)
            read = sources.read([(layer.patch, layer.source_frame) for layer in layers])

            def mix(
                planes: Sequence[np.ndarray], index: int, layers: list[Layer] = layers
            ) -> np.ndarray:
                return spline(layers, planes, bands, targets[index])

            if blend == "none":
                planes = zip(*read, strict=True)
                yield tuple(select(layers, *pair) for pair in zip(planes, targets, strict=True))
            else:
                yield mixed(read, mix, video)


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
