"""A NumPy array as a clip."""

from collections.abc import Generator, Iterable, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from videotex.errors import InputError
from videotex.media.clip import LINEAR, Frame, VideoFormat
from videotex.media.colour.floats import measured
from videotex.media.reading.pictures.still import UNTAGGED, Still, has_alpha
from videotex.media.reading.stills import LARGEST_FLOAT

SAMPLES = 8  # frames that stand for all

PLAIN_MODES = "L", "LA", "RGB", "RGBA", "I", "I;16", "F"  # of Pillow; their samples are as ours


def as_array(picture: Any) -> np.ndarray:
    """A Pillow image's numbers may be those of a palette, or of inks."""
    if getattr(picture, "mode", "RGB") not in PLAIN_MODES and hasattr(picture, "convert"):
        picture = picture.convert("RGBA" if picture.has_transparency_data else "RGB")
    return np.asarray(picture)


class ArrayClip:
    """Frames of uint8, uint16 or floats: grey or RGB, with or without alpha."""

    codec = "array"
    profile: bytes | None = None
    notes = ()
    warnings: tuple[str, ...] = ()

    def __init__(
        self, array: np.ndarray, rate: Fraction, name: str = "the array", still: Still | None = None
    ) -> None:
        """`still` is the file's picture that the array holds."""
        self.name = name
        if array.ndim not in (3, 4) or array.shape[3:] > (4,) or array.size == 0:
            raise InputError(
                f"The array's shape is {array.shape}. Give (frames, height, width) for grey, "
                "(frames, height, width, 3) for RGB, or 4 channels for RGBA."
            )
        if array.dtype.kind != "f" and array.dtype not in (np.uint8, np.uint16):
            raise InputError(f"The array's type is {array.dtype}. Give uint8, uint16 or floats.")
        self._array, self.expected_frames = array, len(array)
        others = _telling_frames(array) if array.dtype.kind == "f" else []
        self.format = format_of(still or Still(array[0], self.codec), others, rate)
        self.form = array.dtype, array.shape[3:]
        if still:
            self.codec, self.profile = still.kind, still.profile
            self.warnings = tuple(f"{name} {warning}" for warning in still.warnings)

    def frames(self, start: int = 0, stop: int | None = None) -> Generator[Frame, None, None]:
        for picture in self._array[start:stop]:
            yield split(picture, self.format)

    def sound(self) -> None:
        return None

    def to_array(self, frame: Frame) -> np.ndarray:
        picture = np.stack(frame[2:] if self._array.shape[3:] < (3,) else frame, axis=-1)
        picture = picture.reshape(*frame[0].shape, *self._array.shape[3:])
        if self.format.depth != 32:
            return picture
        most = min(float(np.finfo(self._array.dtype).max), LARGEST_FLOAT)  # a half soon overflows
        bounds = (0, 1) if self.format.floats.is_bounded else (-most, most)
        return picture.clip(*bounds).astype(self._array.dtype)


def format_of(first: Still, others: Iterable[np.ndarray], rate: Fraction) -> VideoFormat:
    """Of a clip that begins with a picture. `others` show its range, and whether it has alpha."""
    picture, alphas = first.picture, [has_alpha(first.picture)]
    grey, depth = picture.shape[2:] < (3,), min(8 * picture.itemsize, 16)

    def pictures() -> Iterable[np.ndarray]:
        yield picture
        for other in others:
            alphas.append(has_alpha(other))
            if other.dtype.kind == "f":
                yield other

    # A profile overrules the tags.
    colour = (
        replace(UNTAGGED, profile=first.profile) if first.profile and not grey else first.colour
    )
    height, width = picture.shape[:2]
    video = VideoFormat(width, height, rate, "rgb", depth, colour, first.pixel_aspect)
    if picture.dtype.kind != "f":
        return replace(video, alpha=alphas[0] or any(map(has_alpha, others)))
    floats = replace(
        measured(pictures(), colour.transfer == LINEAR),
        chromaticities=first.chromaticities,
        channel=first.channel if grey else None,
    )
    return replace(video, depth=32, floats=floats, alpha=any(alphas))


def split(picture: np.ndarray, video: VideoFormat) -> Frame:
    """The planes of a grey or RGB picture, with alpha if it has any."""
    channels = np.atleast_3d(picture).transpose(2, 0, 1)
    planes = [np.ascontiguousarray(plane, video.sample) for plane in channels]
    return (*planes[:1] * 2, *planes) if len(planes) < 3 else tuple(planes)


def _telling_frames(array: np.ndarray) -> Sequence[np.ndarray]:
    """A few frames of floats, with the least and the greatest value among them."""
    axes = tuple(range(1, array.ndim))
    least, most = array.min(axes).astype(float), array.max(axes).astype(float)
    if not (least.min() > -LARGEST_FLOAT and most.max() < LARGEST_FLOAT):
        raise InputError(
            f"The array's values run from {least.min():g} to {most.max():g}. "
            "Replace any that are infinite, huge or no number, as with numpy.nan_to_num."
        )
    if has_alpha(array[0]) and not 0 <= array[..., -1].min() <= array[..., -1].max() <= 1:
        raise InputError("The array's last channel is alpha, so scale it to run from 0 to 1.")
    numbers = {*range(0, len(array), len(array) // SAMPLES + 1), least.argmin(), most.argmax()}
    return [array[number] for number in sorted(numbers - {0})]
