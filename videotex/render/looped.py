"""A rendered loop as a source, so that every patch cut from it loops too."""

from collections.abc import Generator

import numpy as np

from videotex.media.clip import Clip, Frame
from videotex.plan import Plan
from videotex.render.renderer import render
from videotex.render.weights import Blend


class LoopedClip:
    """One cycle of `plan`."""

    def __init__(self, plan: Plan, clip: Clip, blend: Blend) -> None:
        self._plan, self._clip, self._blend = plan, clip, blend
        self.name, self.notes, self.format = clip.name, clip.notes, clip.format
        self.expected_frames = len(plan)

    def frames(self, start: int = 0, stop: int | None = None) -> Generator[Frame, None, None]:
        return render(self._plan, self._clip, self._blend, range(len(self._plan))[start:stop])

    def to_array(self, frame: Frame) -> np.ndarray:
        return self._clip.to_array(frame)
