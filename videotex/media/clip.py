"""What the rest of videotex knows of a source: its format, and its frames as planes."""

from collections.abc import Generator
from dataclasses import dataclass
from fractions import Fraction
from typing import Literal, Protocol

import numpy as np

Frame = tuple[np.ndarray, ...]
"""Three (y, x) planes of uint8 or uint16: Y, U and V, or R, G and B."""

Layout = Literal["420", "422", "444", "rgb"]

# FFmpeg's numbers for colour tags.
UNSPECIFIED = 2
MATRIX_RGB = 0
BT709 = 1
RANGE_UNSPECIFIED, RANGE_LIMITED, RANGE_FULL = 0, 1, 2


@dataclass(frozen=True)
class Colour:
    """The tags that tell a player how to show the samples."""

    matrix: int = UNSPECIFIED
    range: int = RANGE_UNSPECIFIED
    primaries: int = UNSPECIFIED
    transfer: int = UNSPECIFIED


@dataclass(frozen=True)
class VideoFormat:
    """The shape and meaning of a clip's frames, upright as a player shows them."""

    width: int
    height: int
    rate: Fraction
    layout: Layout
    depth: int = 8
    colour: Colour = Colour()
    pixel_aspect: Fraction = Fraction(1)

    @property
    def shape(self) -> tuple[int, int]:
        return self.height, self.width

    @property
    def chroma_step(self) -> tuple[int, int]:
        """How many pixels share a chroma sample, along y and x."""
        return (2 if self.layout == "420" else 1, 2 if self.layout in ("420", "422") else 1)

    @property
    def plane_shapes(self) -> list[tuple[int, int]]:
        down, across = self.chroma_step
        chroma = (-(-self.height // down), -(-self.width // across))
        return [(self.height, self.width), chroma, chroma]

    @property
    def peak(self) -> int:
        """The largest value of a sample."""
        return 2**self.depth - 1


class Clip(Protocol):
    """A source whose frames can be read any number of times, and from any frame."""

    @property
    def name(self) -> str: ...

    @property
    def format(self) -> VideoFormat: ...

    @property
    def expected_frames(self) -> int:
        """The frame count as far as it is known without decoding."""

    @property
    def notes(self) -> tuple[str, ...]:
        """Warnings about what the source holds and its frames do not."""

    def frames(self, start: int = 0, stop: int | None = None) -> Generator[Frame, None, None]:
        """Frames `start` to `stop`, or fewer where the clip ends first. Do not write to them."""

    def to_array(self, frame: Frame) -> np.ndarray:
        """A frame of this format as Python callers get it."""
