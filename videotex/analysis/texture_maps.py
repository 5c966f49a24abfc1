"""Know the pictures that game artists bring: pixel art, and normal maps."""

import numpy as np

from videotex.media.clip import Clip
from videotex.media.colour.conforming import preview

SAMPLES = 3  # So many frames stand for a clip.
FEW, SOME = 32, 200  # Pixel art has so few colours, or up to so many if it is mostly flat.
FLAT = 0.6  # It is flat if this share of its pixels are the same as the next.
HARD = 20  # Where neighbours differ, it is usually by this many levels.
DETAILED = (
    0.02  # At least this share of neighbours differ, as those of a few shapes on black do not.
)
LARGEST = 1920 * 1080
UNIT, NORMALS = 0.12, 0.9  # In a normal map, vectors are this near to unit length: this share.


def is_pixel_art(clip: Clip, start: int) -> bool:
    """By its frames from `start` on."""
    video = clip.format
    if (video.layout, video.depth) != ("rgb", 8) or video.width * video.height > LARGEST:
        return False
    pictures = np.array([np.dstack(frame) for frame in clip.frames(start, start + SAMPLES)])
    if (
        not len(pictures)
        or len(np.unique(pictures[0, ::4, ::4] @ 256 ** np.arange(pictures.shape[-1]))) > SOME
    ):
        return False
    count = len(np.unique(pictures @ 256 ** np.arange(pictures.shape[-1])))
    steps = np.abs(np.diff(pictures.astype(np.int16), axis=2)).max(-1)
    edges = np.count_nonzero(steps) / steps.size
    if count > (SOME if edges < 1 - FLAT else FEW) or edges < DETAILED:
        return False
    return bool(np.median(steps[steps > 0]) >= HARD)


def is_normal_map(clip: Clip, number: int) -> bool:
    """By that frame. Its colours are unit vectors that mostly point out of the picture."""
    for frame in clip.frames(number, number + 1):
        vectors = preview(frame, clip.format)[::3, ::3] / 127.5 - 1
        unit = np.abs(np.linalg.norm(vectors, axis=-1) - 1) < UNIT
        upright = np.abs(vectors.mean((0, 1))[:2]).max() < UNIT
        return bool(upright and (unit & (vectors[..., 2] > 0)).mean() > NORMALS)
    return False
