"""Write a picture as OpenEXR, which holds linear light times its alpha."""

from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np
import OpenEXR

from videotex.media.clip import Floats
from videotex.media.colour.floats import as_light
from videotex.media.reading.pictures.still import has_alpha


def write_exr(path: Path, picture: np.ndarray, floats: Floats, aspect: Fraction) -> None:
    """(y, x, channel) floats are written as they are, and whole numbers are taken for sRGB."""
    light = picture.astype(np.float32) if picture.dtype.kind == "f" else as_light(picture)
    names = ["R", "G", "B"] if light.shape[2] > 2 else [floats.channel or "Y"]
    if has_alpha(light):
        light[..., :-1] *= light[..., -1:]
        names.append(names[0][: names[0].rfind(".") + 1] + "A")
    sample = np.float16 if picture.dtype == np.uint8 else np.float32  # the least that loses nothing
    channels = {name: np.ascontiguousarray(light[..., n], sample) for n, name in enumerate(names)}
    header: dict[str, Any] = {"compression": OpenEXR.ZIP_COMPRESSION, "type": OpenEXR.scanlineimage}
    if aspect != 1:
        header["pixelAspectRatio"] = float(aspect)
    if floats.chromaticities:
        header["chromaticities"] = floats.chromaticities
    try:
        OpenEXR.File(header, channels).write(str(path))
    except RuntimeError as error:  # its word for a full disk
        raise OSError(str(error)) from error
