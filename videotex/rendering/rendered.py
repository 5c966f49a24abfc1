"""Rendered plans as clips, for other plans to copy from."""

from collections.abc import Generator
from contextlib import closing

from videotex.media.clip import Clip, Frame
from videotex.parallel import in_parallel
from videotex.plan.model import Plan
from videotex.rendering.blending.source_coordinates import SourceCoordinates
from videotex.rendering.blending.splice import Splice
from videotex.rendering.blending.weights import Blend, Weigher
from videotex.rendering.renderer import output_format, render


class RenderedClip:
    """One cycle of `plan`, or `length` frames of it. Every patch cut from a loop loops too."""

    def __init__(self, plan: Plan, clip: Clip, blend: Blend, length: int | None = None) -> None:
        self._plan, self._clip, self._blend = plan, clip, blend
        self.name, self.format = clip.name, output_format(plan, clip.format)
        self.expected_frames = length or len(plan)

    def frames(self, start: int = 0, stop: int | None = None) -> Generator[Frame, None, None]:
        return render(self._plan, self._clip, self._blend, range(self.expected_frames)[start:stop])


class MendedClip:
    """`clip`, with each of its frames patched from itself by a `plan` of one frame."""

    def __init__(self, plan: Plan, clip: Clip, blend: Blend) -> None:
        self._plan, self._clip, self._blend = plan, clip, blend
        self.name, self.format, self.expected_frames = clip.name, clip.format, clip.expected_frames

    def frames(self, start: int = 0, stop: int | None = None) -> Generator[Frame, None, None]:
        coordinates = SourceCoordinates(self._plan, self.format.shape)
        weigher = Weigher(self._plan, self._blend, coordinates)
        layers = weigher.layers(0)
        splice = Splice(self._plan, layers, weigher.bands, coordinates, self.format)
        mend = splice.cut if self._blend == "none" else splice.blended
        with closing(self._clip.frames(start, stop)) as frames:
            yield from in_parallel(lambda frame: mend([frame] * len(layers)), frames)
