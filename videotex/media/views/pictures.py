"""An edited source as it was filmed: each picture once, and with no bars round it."""

from collections.abc import Generator
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from videotex.media.clip import Clip, Frame
from videotex.media.reading.original import Original
from videotex.media.reading.sound import SoundTrack
from videotex.media.views.deflickered import DeflickeredClip, Flicker
from videotex.media.views.framed import Crop, FramedClip
from videotex.media.views.resampled import ResampledClip


@dataclass(frozen=True, eq=False)
class Cadence:
    """How pictures are repeated to fill a higher rate."""

    share: Fraction  # their own rate, over that one
    picks: np.ndarray  # the frame at which each first shows

    def picture_at(self, frame: int) -> int:
        """The first that is new at or after `frame`."""
        return int(np.searchsorted(self.picks, frame))


@dataclass(frozen=True, eq=False)
class Treatment:
    """What is done to the pictures before any other work."""

    speed: Fraction = Fraction(1)
    flicker: Flicker | None = None
    pixel_art: bool = False


class Pictures:
    """The part `inside` the bars of the frames that a `cadence` picks."""

    def __init__(
        self,
        edited: Original,
        cadence: Cadence | None,
        inside: Crop | None,
        treatment: Treatment = Treatment(),
    ) -> None:
        self.edited, self.cadence, self.inside, self.treatment = edited, cadence, inside, treatment
        self.name, self.codec, self.profile = edited.name, edited.codec, edited.profile
        self.with_bars: Clip = ResampledClip(edited, cadence.picks) if cadence else edited
        self._clip: Clip = FramedClip(self.with_bars, inside, 1) if inside else self.with_bars
        if treatment.flicker is not None:
            self._clip = DeflickeredClip(self._clip, treatment.flicker)
        self.expected_frames = self._clip.expected_frames
        rate = edited.format.rate * (cadence.share if cadence else 1) * treatment.speed
        self.format = replace(self._clip.format, rate=rate, pixel_art=int(treatment.pixel_art))

    @property
    def notes(self) -> tuple[str, ...]:
        if self.cadence is None:
            return self.edited.notes
        stored = float(self.edited.format.rate)
        own = stored * self.cadence.share
        return (
            *self.edited.notes,
            f"Frames are repeated to show {own:.4g} pictures a second at {stored:.4g} fps. "
            f"Each picture is used once, so the result has {own:.4g} fps and the same speed.",
        )

    @property
    def warnings(self) -> tuple[str, ...]:
        return self.edited.warnings

    def frames(self, start: int = 0, stop: int | None = None) -> Generator[Frame, None, None]:
        return self._clip.frames(start, stop)

    def to_array(self, frame: Frame) -> np.ndarray:
        return self.edited.to_array(frame)

    def sound(self) -> SoundTrack | None:
        return self.edited.sound()
