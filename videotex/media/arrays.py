"""A NumPy array as a clip."""

from collections.abc import Generator
from fractions import Fraction

import numpy as np

from videotex.errors import InputError
from videotex.media.clip import MATRIX_RGB, RANGE_FULL, Colour, Frame, VideoFormat


class ArrayClip:
    """(t, y, x) grey or (t, y, x, 3) RGB frames of uint8, uint16, or floats from 0 to 1."""

    def __init__(
        self,
        array: np.ndarray,
        rate: Fraction,
        name: str = "the array",
        notes: tuple[str, ...] = (),
    ) -> None:
        self.name, self.notes = name, notes
        if array.ndim < 3 or array.shape[3:] not in ((), (1,), (3,)) or array.size == 0:
            raise InputError(
                f"The array's shape is {array.shape}. Give (frames, height, width) for grey or "
                "(frames, height, width, 3) for RGB."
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
        self.format = VideoFormat(width, height, rate, "rgb", depth, Colour(MATRIX_RGB, RANGE_FULL))

    def frames(self, start: int = 0, stop: int | None = None) -> Generator[Frame, None, None]:
        for picture in self._array[start:stop]:
            if self._floats:
                picture = np.rint(picture.astype(np.float32) * self.format.peak).astype(np.uint16)
            channels = np.broadcast_to(np.atleast_3d(picture), (*picture.shape[:2], 3))
            yield tuple(np.ascontiguousarray(channels[..., i]) for i in range(3))

    def to_array(self, frame: Frame) -> np.ndarray:
        channels = self._array.shape[3:]
        picture = np.stack(frame if channels == (3,) else frame[:1], axis=-1)
        picture = picture.reshape(*frame[0].shape, *channels)
        return (picture / self.format.peak).astype(self._array.dtype) if self._floats else picture
