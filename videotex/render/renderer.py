"""Render a plan at full size, holding one source frame for each patch in view."""

from collections.abc import Generator, Iterator
from contextlib import ExitStack, closing

from videotex.errors import InputError
from videotex.media.clip import Clip, Frame
from videotex.plan import Plan
from videotex.render.blending import select, spline
from videotex.render.weights import BANDS, Blend, frame_weights


def render(plan: Plan, clip: Clip, blend: Blend) -> Generator[Frame, None, None]:
    """The plan's frames in order, in the planes and depth of `clip`."""
    bands = BANDS[blend]
    readers: dict[int, Iterator[tuple[int, Frame]]] = {}
    with ExitStack() as stack:

        def read(number: int, frame: int) -> Frame:
            patch = plan.patches[number]
            wanted = frame + patch.shift
            if number not in readers:
                frames = stack.enter_context(closing(clip.frames(wanted, patch.frames.stop)))
                readers[number] = enumerate(frames, wanted)
            for index, planes in readers[number]:
                if index == wanted:
                    return planes
            raise InputError(
                f"{clip.name} has changed: it has no frame {wanted}. Run the job again."
            )

        for frame in range(len(plan)):
            shown = frame_weights(plan, frame, bands)
            patches = [read(number, frame) for number in shown]
            weights = list(shown.values())
            if len(patches) == 1:
                yield patches[0]
            elif blend == "none":
                yield tuple(select(planes, weights) for planes in zip(*patches, strict=True))
            else:
                yield tuple(
                    spline(planes, weights, bands, clip.format.peak)
                    for planes in zip(*patches, strict=True)
                )
