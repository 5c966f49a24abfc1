"""A rendered plan as a clip. If the plan is a loop, every patch cut from it loops too."""

from collections.abc import Generator

from videotex.media.clip import Clip, Frame
from videotex.plan.model import Plan
from videotex.rendering.renderer import output_format, render
from videotex.rendering.weights import Blend


class RenderedClip:
    """One cycle of `plan`, or `length` frames of it."""

    def __init__(self, plan: Plan, clip: Clip, blend: Blend, length: int | None = None) -> None:
        self._plan, self._clip, self._blend = plan, clip, blend
        self.name, self.format = clip.name, output_format(plan, clip.format)
        self.expected_frames = length or len(plan)

    def frames(self, start: int = 0, stop: int | None = None) -> Generator[Frame, None, None]:
        return render(self._plan, self._clip, self._blend, range(self.expected_frames)[start:stop])
