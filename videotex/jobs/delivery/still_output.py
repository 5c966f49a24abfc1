"""A result that is one picture: checked before it is solved, and written after."""

from pathlib import Path

from videotex.errors import InputError
from videotex.files.whole import written_whole
from videotex.media.clip import Frame, VideoFormat
from videotex.media.colour.floats import range_losses
from videotex.media.depth import bits_used
from videotex.media.reading.original import Original
from videotex.media.writing.codecs import Wishes
from videotex.media.writing.stills import StillFormat, still_format, write_frame


def still_output(
    path: Path, original: Original, video: VideoFormat, wishes: Wishes
) -> tuple[StillFormat, tuple[str, ...]]:
    """The format, and warnings of what it loses."""
    if wishes.codec:
        raise InputError(f"codec is for video, and {original.name} is a still. Leave codec out.")
    kind, warnings = still_format(path, video.shape, wishes), []
    if video.alpha and not kind.holds_alpha:
        warnings.append(
            "A JPEG holds no transparency, so the picture lies on black. A .png keeps it."
        )
    if video.colour.is_hdr:
        warnings.append("The source is HDR, and was tone-mapped for an ordinary screen.")
    if video.pixel_aspect != 1 and kind.name != "EXR":
        warnings.append(
            f"Pixels are {float(video.pixel_aspect):.3g} times as wide as high, but most viewers "
            f"show those of a {kind.name} as square. An .exr keeps their shape."
        )
    if not kind.holds_floats:
        warnings += range_losses(video)
    if wishes.depth == 8:
        return kind, tuple(warnings)
    if video.depth == 32 and not kind.holds_16_bits:
        warnings.append(f"A {kind.name} has 8 bits, not floats. A .tif or .exr keeps them.")
    elif not (kind.holds_16_bits or video.colour.is_hdr) and (bits := bits_used(original)) > 8:
        warnings.append(f"A {kind.name} has 8 bits, not {bits}. A .png or .tif keeps them.")
    return kind, tuple(warnings)


def write_picture(
    path: Path, frame: Frame, original: Original, kind: StillFormat, overwrite: bool
) -> None:
    grey = original.to_array(tuple(plane[:2, :2] for plane in frame)).shape[2:] < (3,)
    with written_whole(path, overwrite) as partial:
        write_frame(partial, frame, original.format.fitted(frame), kind, original.profile, grey)
