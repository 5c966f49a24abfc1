"""Render a plan at full size, frame by frame."""

import math
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import ExitStack, closing
from dataclasses import replace
from functools import cache, partial
from operator import call

import numpy as np

from videotex.media.clip import Clip, Frame, VideoFormat
from videotex.media.views.levelled import LevelledClip
from videotex.media.views.spooled import SpooledClip
from videotex.media.views.steadied import SteadiedClip
from videotex.parallel import in_parallel
from videotex.plan.model import Join, Patch, Plan
from videotex.rendering.backdrop import add_backdrop
from videotex.rendering.blending.crossfade import CrossFade
from videotex.rendering.blending.pinned_pixels import PinnedPixels
from videotex.rendering.blending.planes import mixed
from videotex.rendering.blending.source_coordinates import SourceCoordinates
from videotex.rendering.blending.splice import Splice
from videotex.rendering.blending.weights import Blend, Layer, Weigher
from videotex.rendering.cinemagraph import freezer
from videotex.rendering.insets import InsetBox
from videotex.rendering.retiming import retimed
from videotex.rendering.sources import Sources

Maker = Callable[[], Frame]
"""Mixes one frame, on any thread. Its sources have been read already, in order."""


def output_format(plan: Plan, source: VideoFormat) -> VideoFormat:
    return replace(source, height=plan.shape[1], width=plan.shape[2])


def render(
    plan: Plan, clip: Clip, blend: Blend, frames: range | None = None
) -> Generator[Frame, None, None]:
    """The plan's frames, in the planes and depth of `clip`. Past its end it starts again."""
    numbers = range(len(plan)) if frames is None else frames
    if plan.scenery is not None and plan.scenery.backdrop:
        alone = replace(plan, shape=(len(plan), *clip.format.shape), wrap=frozenset(), scenery=None)
        with closing(render(alone, clip, blend, numbers)) as shown:
            yield from in_parallel(
                partial(add_backdrop, plan, output_format(plan, clip.format)), shown
            )
        return
    lock = None
    if isinstance(clip, SteadiedClip) and _only_jumps(plan, clip):
        lock, clip = clip, clip.handheld
    if plan.drift is not None:
        clip = LevelledClip(clip, plan.drift)
    with ExitStack() as stack:
        sources = stack.enter_context(closing(Sources(clip)))
        makers = _makers(plan, sources, blend, numbers, lock)
        for inset in plan.insets:
            box = InsetBox(inset, clip, blend)
            phases = inset.phases[np.asarray(numbers, int) % len(inset.phases)]
            own = stack.enter_context(closing(_sources_of(box, sources, phases)))
            makers = _with_inset(makers, box, own, phases, blend)
        if plan.frozen is not None:
            freeze = freezer(plan.frozen, clip, blend)
            makers = (partial(lambda make: freeze(make()), make) for make in makers)
        yield from in_parallel(call, makers)


def _only_jumps(plan: Plan, clip: Clip) -> bool:
    """Whether it only moves whole frames in time, so that steadying can wait for the mix."""
    in_place = SourceCoordinates(plan, clip.format.shape).lie_in_place(plan.patches)
    laid_on_the_steadied = plan.frozen or plan.drift or plan.insets
    return in_place and plan.times is None and not laid_on_the_steadied


def _sources_of(box: InsetBox, ground: Sources, phases: np.ndarray) -> Sources:
    """One that plays backwards has its frames kept. Any other shares the ground's where it can."""
    if box.plan.times is None or phases.max(initial=-1) < 0:
        return Sources(box, lambda index: (frame := ground.held(index)) and box.of(frame))
    times = box.plan.times[phases[phases >= 0]]
    return Sources(SpooledClip(box, range(math.floor(times.min()), math.ceil(times.max()) + 1)))


def _with_inset(
    grounds: Iterator[Maker], box: InsetBox, sources: Sources, phases: np.ndarray, blend: Blend
) -> Iterator[Maker]:
    def both(ground: Maker, own: Maker) -> Frame:
        return box.laid_over(ground(), own())

    owns = _makers(box.plan, sources, blend, phases[phases >= 0].tolist())
    for ground, phase in zip(grounds, phases, strict=True):
        yield ground if phase < 0 else partial(both, ground, next(owns))


def _makers(
    plan: Plan,
    sources: Sources,
    blend: Blend,
    frames: Sequence[int],
    lock: SteadiedClip | None = None,
) -> Iterator[Maker]:
    """With a `lock`, the sources are its handheld frames."""
    clip = sources.clip
    if (times := plan.times) is not None:
        yield from (retimed(clip, float(times[n % len(plan)]), blend != "none") for n in frames)
        return
    video = output_format(plan, clip.format)
    coordinates = SourceCoordinates(plan, clip.format.shape)
    weigher, pinned = Weigher(plan, blend, coordinates), PinnedPixels(plan, video)
    standing = weigher.layers(0) if plan.stands and len(frames) > 1 and not plan.joins else []
    standing_splice = cache(lambda: Splice(plan, standing, weigher.bands, coordinates, video))

    def spliced(layers: list[Layer], read: list[Frame]) -> Frame:
        one_moment = len({layer.source_frame for layer in layers}) == 1
        if one_moment and coordinates.lie_in_place(layer.patch for layer in layers):
            return read[0]
        if standing:
            splice = standing_splice()
        else:
            splice = Splice(plan, layers, weigher.bands, coordinates, video)
        return splice.cut(read) if blend == "none" else splice.blended(read)

    def sides(join: Join, time: int) -> list[tuple[Patch, int]]:
        return [(plan.patches[n], time - plan.patches[n].offset[0]) for n in (join.old, join.new)]

    def passed(join: Join, time: int, read: list[Frame], views: Sequence[np.ndarray] = ()) -> Frame:
        rgb, by_band = video.layout == "rgb", blend == "multiband"
        fade = CrossFade(join.passage, time - join.start, 255 * video.level, by_band, rgb, views)
        return mixed(read, fade.mix, video)

    def steadied(read: list[Frame], wanted: list[tuple[Patch, int]]) -> list[Frame]:
        if lock is None:
            return read
        once = {number: frame for (_, number), frame in zip(wanted, read, strict=True)}
        once = {number: lock.steadied(frame, number) for number, frame in once.items()}
        return [once[number] for _, number in wanted]

    def layered(
        layers: list[Layer],
        joins: list[tuple[Join, int]],
        wanted: list[tuple[Patch, int]],
        read: list[Frame],
    ) -> Frame:
        read = steadied(read, wanted)
        count, held = len(layers), read[len(layers) + 2 * len(joins) :]
        # Both patches of a join show its picture, and so are one layer to the others.
        for index, (join, time) in enumerate(joins):
            picture = passed(join, time, read[count + 2 * index :][:2])
            for place, layer in enumerate(layers):
                if layer.patch in (plan.patches[join.old], plan.patches[join.new]):
                    layers[place], read[place] = replace(layer, source_frame=-1 - index), picture
        return pinned.laid_over(spliced(layers, read[:count]), held)

    for frame in frames:
        frame %= len(plan)
        joins = [] if blend == "none" else list(plan.joins_at(frame))
        near = list(plan.near(frame, 0 if joins else weigher.reach))
        if len(joins) == 1 and {n for n, _ in near} <= {joins[0][0].old, joins[0][0].new}:
            wanted = sides(*joins[0])
            views = [lock.view(number) for _, number in wanted] if lock else []
            yield partial(passed, *joins[0], sources.read(wanted), views)
        elif len(near) == 1 and coordinates.lie_in_place([only := plan.patches[near[0][0]]]):
            read = sources.read([(only, number := near[0][1] - only.offset[0])])
            yield partial(lock.steadied, read[0], number) if lock else read.pop
        else:
            layers = [replace(x, source_frame=x.source_frame + frame) for x in standing]
            layers = layers or weigher.layers(frame)
            wanted = [(layer.patch, layer.source_frame) for layer in layers]
            wanted += [side for join in joins for side in sides(*join)]
            wanted += [(patch, frame - patch.offset[0]) for patch in pinned.patches]
            yield partial(layered, layers, joins, wanted, sources.read(wanted))
