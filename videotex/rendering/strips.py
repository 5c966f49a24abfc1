"""The loops of a panorama's strips, laid end to end as one clip for its patches to copy from."""

from collections.abc import Generator
from contextlib import closing
from dataclasses import replace

import cv2

from videotex import boxes
from videotex.errors import InputError
from videotex.media.clip import Clip, Frame
from videotex.media.views.spooled import IN_MEMORY_BYTES, Spool
from videotex.parallel import in_parallel
from videotex.plan.model import Plan
from videotex.progress import Progress, track
from videotex.rendering.blending.weights import Blend
from videotex.rendering.projection import ProjectedClip
from videotex.rendering.renderer import render


def with_size(plan: Plan, size: tuple[int, int]) -> Plan:
    """The panorama at an even height and width. Each strip lies on whole samples of chroma."""
    assert plan.panorama is not None
    patches, strips = [], []
    for patch, strip in zip(plan.patches, plan.panorama.strips, strict=True):
        pairs = boxes.scaled(patch.box[1:], plan.grid[1:], (size[0] // 2, size[1] // 2))
        (y, x), (rows, columns) = boxes.corner_of(pairs), boxes.size_of(pairs)
        patches.append(replace(patch, offset=(patch.offset[0], 2 * y, 2 * x)))
        strips.append(strip.at_size((2 * max(rows, 1), 2 * max(columns, 1))))
    panorama = replace(plan.panorama, strips=tuple(strips))
    return replace(plan, shape=(len(plan), *size), patches=tuple(patches), panorama=panorama)


def strip_shape(plan: Plan) -> tuple[int, int]:
    """The height and width that hold any strip of a panorama."""
    assert plan.panorama is not None
    height, width = (max(strip.shape[axis] for strip in plan.panorama.strips) for axis in (1, 2))
    return height, width


def strip_window(plan: Plan, number: int) -> tuple[float, ...]:
    """Where a strip lies on the surface."""
    assert plan.panorama is not None
    (left, top, width, height), (_, y, x) = plan.panorama.window, plan.patches[number].offset
    _, rows, columns = plan.panorama.strips[number].shape
    across, down = width / plan.shape[2], height / plan.shape[1]
    return left + x * across, top + y * down, columns * across, rows * down


class StripsClip:
    """The source is decoded once, and each strip's frames are kept in a temporary file."""

    def __init__(self, plan: Plan, clip: Clip, blend: Blend, progress: Progress) -> None:
        assert plan.panorama is not None
        self._plans, self._blend, self._period = plan.panorama.strips, blend, len(plan)
        height, width = strip_shape(plan)
        self.name, self.format = clip.name, replace(clip.format, height=height, width=width)
        self.expected_frames = len(plan) * len(self._plans)
        views = [
            ProjectedClip(clip, plan.panorama.camera, strip_window(plan, number), own.shape[1:])
            for number, own in enumerate(self._plans)
        ]
        spans = [own.source_frames for own in self._plans]
        self._spools = [
            Spool(clip.name, view.format, span.start, IN_MEMORY_BYTES // len(spans))
            for view, span in zip(views, spans, strict=True)
        ]

        def projected(numbered: tuple[int, Frame]) -> list[tuple[Spool, Frame]]:
            time, frame = numbered
            parts = zip(self._spools, views, spans, strict=True)
            return [(spool, view.of(frame, time)) for spool, view, span in parts if time in span]

        first, stop = min(span.start for span in spans), max(span.stop for span in spans)
        with closing(clip.frames(first, stop)) as frames:
            made = in_parallel(projected, enumerate(frames, first))
            for parts in track(made, progress, "Projecting", stop - first):
                for spool, frame in parts:
                    spool.append(frame)
        if (last := max(spool.expected_frames for spool in self._spools)) < stop:
            raise InputError(f"{clip.name} has changed: it has no frame {last}. Run the job again.")

    def frames(self, start: int = 0, stop: int | None = None) -> Generator[Frame, None, None]:
        numbers = range(self.expected_frames)[start:stop]
        for index, (plan, spool) in enumerate(zip(self._plans, self._spools, strict=True)):
            first = index * self._period
            if own := range(max(numbers.start - first, 0), min(numbers.stop - first, self._period)):
                with closing(render(plan, spool, self._blend, own)) as frames:
                    yield from map(self._padded, frames)

    def _padded(self, frame: Frame) -> Frame:
        return tuple(
            cv2.copyMakeBorder(p, 0, rows - len(p), 0, columns - p.shape[1], cv2.BORDER_REFLECT)
            for p, (rows, columns) in zip(frame, self.format.plane_shapes, strict=True)
        )
