"""Render a plan at full size, frame by frame."""

from collections.abc import Callable, Generator, Sequence
from contextlib import closing
from dataclasses import replace
from functools import cache, partial
from operator import call

import cv2
import numpy as np

from videotex.media.clip import Clip, Frame, VideoFormat
from videotex.media.views.levelled import LevelledClip
from videotex.parallel import in_parallel
from videotex.plan.model import Join, Patch, Plan
from videotex.rendering.freezing import with_frozen
from videotex.rendering.insets import with_inset
from videotex.rendering.mixing import mixed
from videotex.rendering.passing import Crossing
from videotex.rendering.retiming import retimed
from videotex.rendering.sources import Sources
from videotex.rendering.splicing.dissolving import Dissolve, lie_in_place
from videotex.rendering.splicing.footing import Footing
from videotex.rendering.splicing.holding import Holder
from videotex.rendering.splicing.splice import Splice
from videotex.rendering.splicing.weights import Blend, Layer, Weigher


def output_format(plan: Plan, source: VideoFormat) -> VideoFormat:
    return replace(source, height=plan.shape[1], width=plan.shape[2])


def render(
    plan: Plan, clip: Clip, blend: Blend, frames: range | None = None
) -> Generator[Frame, None, None]:
    """The plan's frames, in the planes and depth of `clip`. Past its end it starts again."""
    numbers = range(len(plan)) if frames is None else frames
    if plan.drift is not None:
        clip = LevelledClip(clip, plan.drift)
    pictures = _played(plan, clip, blend, numbers)
    for inset in plan.insets:
        pictures = with_inset(pictures, inset, clip, blend, numbers, _played)
    with closing(pictures) as patched:
        yield from (
            patched if plan.frozen is None else with_frozen(patched, plan.frozen, clip, blend)
        )


def _played(
    plan: Plan, clip: Clip, blend: Blend, frames: Sequence[int]
) -> Generator[Frame, None, None]:
    if (times := plan.times) is None:
        return _patched(plan, clip, blend, frames)
    return retimed(clip, (float(times[n % len(plan)]) for n in frames), blend != "none")


def _patched(
    plan: Plan, clip: Clip, blend: Blend, frames: Sequence[int]
) -> Generator[Frame, None, None]:
    with closing(_frame_makers(plan, clip, blend, frames)) as makers:
        yield from in_parallel(call, makers)


def _frame_makers(
    plan: Plan, clip: Clip, blend: Blend, frames: Sequence[int]
) -> Generator[Callable[[], Frame], None, None]:
    """Reads the sources of each frame in turn, and leaves their mixing to any thread."""
    video, footing = output_format(plan, clip.format), Footing(plan, clip.format.shape)
    weigher = Weigher(plan, blend, footing)
    limits = None
    if plan.easing is not None and not video.alpha:  # weighing by alpha needs a linear mix
        limits = cv2.resize(plan.easing.limits, plan.grid[:0:-1]) * np.float32(video.level)
    holder = Holder(plan, video)
    standing = weigher.layers(0) if plan.stands and len(frames) > 1 and not plan.joins else []
    same_frame = video == clip.format and plan.scenery is None

    def splice_of(layers: list[Layer]) -> Splice:
        return Splice(plan, layers, weigher.bands, footing, video, reused=bool(standing))

    standing_splice = cache(lambda: splice_of(standing))

    def spliced(layers: list[Layer], read: list[Frame]) -> Frame:
        in_place = same_frame and lie_in_place(layer.patch for layer in layers)
        if in_place and len({layer.source_frame for layer in layers}) == 1:
            return read[0]
        if in_place and blend != "none":
            return mixed(read, Dissolve(layers, weigher.bands, plan.grid[1:], limits).mix, video)
        splice = standing_splice() if standing else splice_of(layers)
        return splice.cut(read) if blend == "none" else splice.blended(read)

    def sides(join: Join, time: int) -> list[tuple[Patch, int]]:
        return [(plan.patches[n], time - plan.patches[n].offset[0]) for n in (join.old, join.new)]

    def passed(join: Join, time: int, read: list[Frame]) -> Frame:
        rgb, by_band = video.layout == "rgb", blend == "multiband"
        crossing = Crossing(
            join.passage, time - join.start, 255 * video.level, by_band, own_gains=rgb
        )
        return mixed(read, crossing.mix, video)

    def layered(layers: list[Layer], joins: list[tuple[Join, int]], read: list[Frame]) -> Frame:
        count, held = len(layers), read[len(layers) + 2 * len(joins) :]
        # Both patches of a join show its picture, and so are one layer to the others.
        for index, (join, time) in enumerate(joins):
            picture = passed(join, time, read[count + 2 * index :][:2])
            for place, layer in enumerate(layers):
                if layer.patch in (plan.patches[join.old], plan.patches[join.new]):
                    layers[place], read[place] = replace(layer, source_frame=-1 - index), picture
        return holder.laid_over(spliced(layers, read[:count]), held)

    with closing(Sources(clip)) as sources:
        for frame in frames:
            frame %= len(plan)
            joins = [] if blend == "none" else list(plan.joins_at(frame))
            near = list(plan.near(frame, 0 if joins else weigher.reach))
            if len(joins) == 1 and {n for n, _ in near} <= {joins[0][0].old, joins[0][0].new}:
                yield partial(passed, *joins[0], sources.read(sides(*joins[0])))
            elif len(near) == 1 and same_frame and lie_in_place([only := plan.patches[near[0][0]]]):
                yield sources.read([(only, near[0][1] - only.offset[0])]).pop
            else:
                layers = [replace(x, source_frame=x.source_frame + frame) for x in standing]
                layers = layers or weigher.layers(frame)
                wanted = [(layer.patch, layer.source_frame) for layer in layers]
                wanted += [side for join in joins for side in sides(*join)]
                wanted += [(patch, frame - patch.offset[0]) for patch in holder.patches]
                yield partial(layered, layers, joins, sources.read(wanted))
