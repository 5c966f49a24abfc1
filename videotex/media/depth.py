"""How many bits a source's samples really have."""

import numpy as np

from videotex.media.clip import Clip, Frame, VideoFormat
from videotex.media.views.collage import Collage


def bits_used(clip: Clip) -> int:
    """8 for a deep file of 8-bit values, by three of its frames; otherwise its depth."""
    video, last = clip.format, clip.expected_frames - 1
    if isinstance(clip, Collage):  # HDR that it has tone-mapped is not there to be kept
        parts = (part.original for part in clip.parts)
        kept = (part for part in parts if part.format.colour.is_hdr == video.colour.is_hdr)
        return max(map(bits_used, kept), default=8)
    if video.depth in (8, 32):
        return video.depth
    frames = (frame for at in sorted({0, last // 2, last}) for frame in clip.frames(at, at + 1))
    return 8 if all(_is_padded(frame, video) for frame in frames) else video.depth


def _is_padded(frame: Frame, video: VideoFormat) -> bool:
    """8 bits are widened with zeros, with their own top bits, or by scaling."""
    spare, levels = video.depth - 8, np.arange(256)
    ways = (
        levels << spare,
        levels << spare | levels >> (8 - spare),
        np.rint(levels * video.peak / 255),
    )
    found = (np.flatnonzero(np.bincount(plane.ravel())) for plane in frame)
    return all(any(np.isin(values, way).all() for way in ways) for values in found)
