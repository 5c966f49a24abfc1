"""A source as it was given, whatever kind of file or array it is."""

from fractions import Fraction
from pathlib import Path
from typing import Protocol

import numpy as np

from videotex.errors import InputError
from videotex.files.sequences import is_sequence
from videotex.media.clip import Clip, Frame
from videotex.media.reading import motion_photo
from videotex.media.reading.animations import SequenceClip, WebpClip, is_animated_webp
from videotex.media.reading.arrays import ArrayClip
from videotex.media.reading.sound import SoundTrack
from videotex.media.reading.stills import read_still
from videotex.media.reading.video import FileClip

DEFAULT_RATE = Fraction(30)  # of sources that have none


class Original(Clip, Protocol):
    @property
    def codec(self) -> str: ...

    @property
    def profile(self) -> bytes | None:
        """ICC."""

    @property
    def notes(self) -> tuple[str, ...]:
        """What is done to the stored frames to show them."""

    @property
    def warnings(self) -> tuple[str, ...]:
        """What is wrong with the frames that have been read so far."""

    def to_array(self, frame: Frame) -> np.ndarray:
        """A frame of this format, of any size, as Python callers get it."""

    def sound(self) -> SoundTrack | None: ...


def open_original(
    origin: Path | np.ndarray,
    rate: Fraction | None = None,
    name: str = "the array",
    moving: bool = False,
) -> tuple[Original, bool]:
    """The source, and whether it is a still. `rate` is for one that has no rate of its own.

    A motion photo is its photo, unless the source is wanted `moving`.
    """
    if isinstance(origin, np.ndarray):
        still = origin.ndim == 2 or (origin.ndim == 3 and origin.shape[-1] <= 4)
        return ArrayClip(origin[None] if still else origin, rate or DEFAULT_RATE, name), still
    if is_sequence(origin):
        return SequenceClip(origin, rate or DEFAULT_RATE), False
    if rate is not None:
        raise InputError(
            f"fps is for image sequences and arrays, and {origin} is neither. To write another "
            f"rate, give --output-fps {float(rate):.5g}; to play it slower or faster, --speed."
        )
    if moving and motion_photo.embedded_video(origin):
        return FileClip(origin, motion_photo.NOTE), False
    if picture := read_still(origin):
        return ArrayClip(picture.picture[None], Fraction(1), str(origin), picture), True
    return WebpClip(origin) if is_animated_webp(origin) else FileClip(origin), False
