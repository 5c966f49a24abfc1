"""Render a plan at full size, one frame at a time."""

from collections.abc import Generator, Sequence
from contextlib import closing
from dataclasses import replace

import cv2
import numpy as np

from videotex.media.clip import Clip, Frame, VideoFormat
from videotex.media.levelling import LevelledClip
from videotex.plan import Plan, Transform
from videotex.rendering.blending import Target, select, spline
from videotex.rendering.freezing import with_frozen
from videotex.rendering.mixing import mixed
from videotex.rendering.sources import Sources
from videotex.rendering.weights import Blend, Layer, Weigher


def output_format(plan: Plan, source: VideoFormat) -> VideoFormat:
    return replace(source, height=plan.shape[1], width=plan.shape[2])


def render(
    plan: Plan, clip: Clip, blend: Blend, frames: range | None = None
) -> Generator[Frame, None, None]:
    """The plan's frames, in the planes and depth of `clip`. Past its end it starts again."""
    numbers = range(len(plan)) if frames is None else frames
    if plan.drift is not None:
        clip = LevelledClip(clip, plan.drift)
    with closing(_patched(plan, clip, blend, numbers)) as patched:
        yield from (
            patched if plan.frozen is None else with_frozen(patched, plan.frozen, clip, blend)
        )


def _patched(plan: Plan, clip: Clip, blend: Blend, frames: range) -> Generator[Frame, None, None]:
    video, weigher = output_format(plan, clip.format), Weigher(plan, blend)
    bands = weigher.bands
    wrap = frozenset(axis - 1 for axis in plan.wrap)
    limits = None
    if plan.easing is not None:
        limits = cv2.resize(plan.easing.limits, plan.grid[:0:-1]) * np.float32(video.peak / 255)
    targets = [
        Target(shape, step, plan.grid[1:], wrap, video.peak, limits)
        for shape, step in zip(video.plane_shapes, video.plane_steps, strict=True)
    ]
    with closing(Sources(clip)) as sources:
        for frame in frames:
            frame %= len(plan)
            layers = weigher.layers(frame)
            if _is_plain_copy(layers) and video == clip.format:
                yield sources.read([(layers[0].patch, layers[0].source_frame)])[0]
                continue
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


def _is_plain_copy(layers: list[Layer]) -> bool:
    unmoved = all(not any(x.patch.offset[1:]) and x.patch.transform == Transform() for x in layers)
    return unmoved and len({layer.source_frame for layer in layers}) == 1
