"""Lay a cinemagraph's still over its moving frames."""

from collections.abc import Callable, Sequence

import cv2
import numpy as np

from videotex.errors import InputError
from videotex.media.clip import Clip, Frame
from videotex.plan.model import Frozen
from videotex.rendering.blending.planes import mixed
from videotex.rendering.blending.weights import Blend, blur

FEATHER = 0.8  # The edge of the still is blurred by this many cells, as a sigma.


def freezer(frozen: Frozen, clip: Clip, blend: Blend) -> Callable[[Frame], Frame]:
    stills = list(clip.frames(frozen.frame, frozen.frame + 1))
    if not stills:
        raise InputError(f"{clip.name} has no frame {frozen.frame}. Run the job again.")
    cells = blur(frozen.moving.astype(np.float32), FEATHER)
    weights = [cv2.resize(cells, shape[::-1]) for shape in clip.format.plane_shapes]
    if blend == "none":
        weights = [np.rint(weight) for weight in weights]

    def mix(planes: Sequence[np.ndarray], index: int) -> np.ndarray:
        moving, still = planes
        return still + weights[index] * np.subtract(moving, still, dtype=np.float32)

    return lambda frame: mixed([frame, stills[0]], mix, clip.format)
