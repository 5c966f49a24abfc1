"""What the rest of videotex knows of a source: its format, and its frames as planes."""

from collections.abc import Generator
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Literal, Protocol

import numpy as np

Frame = tuple[np.ndarray, ...]
"""(y, x) planes of uint8, uint16 or float32: Y, U and V, or R, G and B; then any straight alpha."""

Layout = Literal["420", "422", "444", "rgb"]

# FFmpeg's numbers for colour tags.
UNSPECIFIED = 2
MATRIX_RGB = 0
BT709 = 1
LINEAR, PQ, HLG = 8, 16, 18
RANGE_UNSPECIFIED, RANGE_LIMITED, RANGE_FULL = 0, 1, 2


@dataclass(frozen=True)
class Colour:
    """The tags that tell a player how to show the samples."""

    matrix: int = UNSPECIFIED
    range: int = RANGE_UNSPECIFIED
    primaries: int = UNSPECIFIED
    transfer: int = UNSPECIFIED
    profile: bytes | None = field(default=None, repr=False)  # ICC, for RGB; it overrules the tags

    @property
    def is_hdr(self) -> bool:
        return self.transfer in (PQ, HLG)


SRGB = Colour(MATRIX_RGB, RANGE_FULL, BT709, 13)


@dataclass(frozen=True)
class Floats:
    """What is known of samples in floats, which may have any value."""

    least: float = 0
    most: float = 1
    is_data: bool = False  # such as heights; a picture has black at 0 and white at 1
    black: float = 0  # what the solver sees as 0 and 255, once highlights are tamed
    white: float = 1
    chromaticities: tuple[float, ...] | None = None  # x and y of R, G, B and white, if not BT.709
    channel: str | None = None  # for grey, its name in an EXR

    @property
    def is_bounded(self) -> bool:
        return self.least >= 0 and self.most <= 1

    @property
    def has_highlights(self) -> bool:
        return self.most > 1 and not self.is_data


@dataclass(frozen=True)
class VideoFormat:
    """The shape and meaning of a clip's frames, upright as a player shows them."""

    width: int
    height: int
    rate: Fraction
    layout: Layout
    depth: int = 8  # 32 is RGB in floats
    colour: Colour = Colour()
    pixel_aspect: Fraction = Fraction(1)
    alpha: bool = False
    extras: tuple[tuple[str, bytes], ...] = ()  # side data that outputs carry over, by its name
    floats: Floats = Floats()
    pixel_art: int = 0  # if its colours must not be mixed: how many pixels wide a drawn one is

    @property
    def shape(self) -> tuple[int, int]:
        return self.height, self.width

    @property
    def chroma_step(self) -> tuple[int, int]:
        """How many pixels share a chroma sample, along y and x."""
        return (2 if self.layout == "420" else 1, 2 if self.layout in ("420", "422") else 1)

    @property
    def plane_steps(self) -> list[tuple[int, int]]:
        return [(1, 1), self.chroma_step, self.chroma_step, *[(1, 1)] * self.alpha]

    @property
    def plane_shapes(self) -> list[tuple[int, int]]:
        return [(-(-self.height // y), -(-self.width // x)) for y, x in self.plane_steps]

    @property
    def black(self) -> tuple[int, int, int]:
        if self.layout == "rgb":
            return 0, 0, 0
        middle = 2 ** (self.depth - 1)
        return 0 if self.colour.range == RANGE_FULL else middle // 8, middle, middle

    def fitted(self, frame: Frame) -> "VideoFormat":
        """The same, in the size of `frame`."""
        return replace(self, height=frame[0].shape[0], width=frame[0].shape[1])

    @property
    def peak(self) -> int:
        """The value of white, and of solid alpha. Only floats go past it."""
        return 1 if self.depth == 32 else 2**self.depth - 1

    @property
    def level(self) -> float:
        """One of the solver's 255 grey levels, in samples."""
        return (self.floats.white - self.floats.black if self.depth == 32 else self.peak) / 255

    @property
    def sample(self) -> np.dtype:
        return np.dtype({8: np.uint8, 32: np.float32}.get(self.depth, np.uint16))


class Clip(Protocol):
    """A source whose frames can be read any number of times, and from any frame."""

    @property
    def name(self) -> str: ...

    @property
    def format(self) -> VideoFormat: ...

    @property
    def expected_frames(self) -> int:
        """The frame count as far as it is known without decoding."""

    def frames(self, start: int = 0, stop: int | None = None) -> Generator[Frame, None, None]:
        """Frames `start` to `stop`, or fewer where the clip ends first. Do not write to them."""
