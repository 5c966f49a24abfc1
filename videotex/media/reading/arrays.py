"""A NumPy array as a clip."""

from collections.abc import Generator
from fractions import Fraction

import numpy as np

from videotex.errors import InputError
from videotex.media.clip import MATRIX_RGB, RANGE_FULL, Colour, Frame, VideoFormat
from videotex.media.reading.stills import Still


class ArrayClip:
    """Frames of uint8, uint16, or floats from 0 to 1: grey or RGB, with or without alpha."""

    codec = "array"
    profile: bytes | None = None
    notes = warnings = ()

    def __init__(self, array: np.ndarray, rate: Fraction, name: str = "the array") -> None:
        self.name = name
        if array.ndim not in (3, 4) or array.shape[3:] > (4,) or array.size == 0:
            raise InputError(
                f"The array's shape is {array.shape}. Give (frames, height, width) for grey, "
                "(frames, height, width, 3) for RGB, or 4 channels for RGBA."
            )
        self._floats = array.dtype.kind == "f"
        if not self._floats and array.dtype not in (np.uint8, np.uint16):
            raise InputError(
                f"The array's type is {array.dtype}. Give uint8, uint16, or floats from 0 to 1."
            )
        if self._floats and not (array.min() >= 0 and array.max() <= 1):
            raise InputError(
                f"The array's values run from {array.min():g} to {array.max():g}. "
                "Scale or clip floats to run from 0 to 1."
            )
        self._array = array
        self.expected_frames, height, width = array.shape[:3]
        depth = 8 if array.dtype == np.uint8 else 16
        colour, alpha = Colour(MATRIX_RGB, RANGE_FULL), array.shape[3:] in ((2,), (4,))
        self.format = VideoFormat(width, height, rate, "rgb", depth, colour, alpha=alpha)
        self._grey = array.shape[3:] < (3,)
        self.form = array.dtype, array.shape[3:]

    @classmethod
    def of_still(cls, still: Still, name: str) -> "ArrayClip":
        clip = cls(still.picture[None], Fraction(1), name)
        clip.codec, clip.profile = still.kind, still.profile
        return clip

    def frames(self, start: int = 0, stop: int | None = None) -> Generator[Frame, None, None]:
        for picture in self._array[start:stop]:
            if self._floats:
                picture = np.rint(picture.astype(np.float32) * self.format.peak).astype(np.uint16)
            planes = [
                np.ascontiguousarray(plane) for plane in np.atleast_3d(picture).transpose(2, 0, 1)
            ]
            yield (*planes[:1] * 2, *planes) if self._grey else tuple(planes)

    def sound(self) -> None:
        return None

    def to_array(self, frame: Frame) -> np.ndarray:
        picture = np.stack(frame[2:] if self._grey else frame, axis=-1)
        picture = picture.reshape(*frame[0].shape, *self._array.shape[3:])
        return (picture / self.format.peak).astype(self._array.dtype) if self._floats else picture
