"""A clip whose frames are unevenly spaced, shown at an even rate."""

from collections.abc import Generator
from contextlib import closing

import numpy as np

from videotex.media.clip import Clip, Frame


class ResampledClip:
    """Frame `picks[i]` of `clip` as frame i."""

    def __init__(self, clip: Clip, picks: np.ndarray) -> None:
        self._clip, self._picks = clip, picks
        self.name, self.format, self.expected_frames = clip.name, clip.format, len(picks)

    @property
    def note(self) -> str:
        shown = len(np.unique(self._picks))
        repeated, dropped = len(self._picks) - shown, self._clip.expected_frames - shown
        return (
            f"Unevenly timed frames are resampled to {float(self.format.rate):.4g} fps: "
            f"{repeated} repeated, {dropped} dropped."
        )

    def frames(self, start: int = 0, stop: int | None = None) -> Generator[Frame, None, None]:
        picks = self._picks[start:stop]
        if len(picks) == 0:
            return
        last = None if stop is None else int(picks[-1]) + 1
        with closing(self._clip.frames(int(picks[0]), last)) as stored:
            for count, frame in zip(np.bincount(picks - picks[0]), stored, strict=False):
                yield from [frame] * count
