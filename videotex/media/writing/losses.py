"""Warnings of what a source has and its output lacks."""

from videotex.media.clip import Clip, VideoFormat
from videotex.media.colour.floats import range_losses
from videotex.media.depth import bits_used
from videotex.media.headers import extras


def losses(video: VideoFormat, stored: VideoFormat, source: Clip | None, asked: bool) -> list[str]:
    """If 8 bits are `asked` for, they are no loss."""
    lost = [] if stored.depth == 32 else range_losses(video)
    if video.alpha and not stored.alpha:
        lost.append(
            "This format holds no transparency, so the picture lies on black. "
            "A .webm, .mov, .webp, .avif or .png keeps it."
        )
    if video.colour.is_hdr and not (stored.colour.is_hdr or asked):
        lost.append(
            "This format holds no HDR, so the picture was tone-mapped for an ordinary screen. "
            "HEVC in an .mp4 keeps it."
        )
    elif video.depth > stored.depth == 8 and not asked:
        bits = bits_used(source) if source else video.depth
        if bits == 32:
            lost.append("This file has 8 bits, not floats. Frames in .exr or .tif keep them.")
        elif bits > 8:
            lost.append(f"This file has 8 bits, not {bits}. A lossless .mkv keeps them all.")
    if extras.SPHERICAL in dict(video.extras).keys() - dict(stored.extras).keys():
        lost.append(_lost_projection(video))
    return lost


def _lost_projection(video: VideoFormat) -> str:
    if extras.is_reshaped(video):
        return (
            "The source is a 360-degree video, but the result is cropped, steadied or enlarged and "
            "no longer shows the whole sphere, so players will show it flat."
        )
    if extras.sphere(video):
        cause = "only an .mp4, .mov, .mkv or .webm can say so"
    else:
        cause = "its projection is neither equirectangular nor a cube map"
    return (
        f"The source is a 360-degree video, but {cause}, so players will show this file flat. "
        "To tag an .mp4 again, use Google's Spatial Media Metadata Injector "
        "(python spatialmedia -i in.mp4 out.mp4)."
    )
