"""Which container, codec and pixel format an output gets."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from pathlib import Path

from videotex.errors import InputError
from videotex.files.sequences import is_pattern
from videotex.media.clip import BT709, RANGE_LIMITED, SRGB, UNSPECIFIED, Colour, VideoFormat
from videotex.media.colour.pixels import pixel_format
from videotex.media.colour.tone import needs_mapping
from videotex.media.writing import codecs
from videotex.media.writing.codecs import CODECS, Wishes
from videotex.media.writing.stills import StillFormat, still_format

CONTAINERS = {
    ".mp4": "mp4",
    ".m4v": "mp4",
    ".mov": "mov",
    ".mkv": "matroska",
    ".webm": "webm",
    ".gif": "gif",
    ".webp": "webp",
    ".png": "apng",
    ".apng": "apng",
}
CARRIES = {
    "mp4": ("h264", "hevc", "av1", "vp9"),
    "mov": ("h264", "hevc", "prores"),
    "matroska": tuple(CODECS),
    "webm": ("vp9", "av1"),
}
WEBP_QUALITY = 85


@dataclass(frozen=True)
class FileFormat:
    """How a clip is stored. `warnings` tell the user what the format made us change."""

    container: str  # FFmpeg's name, or "sequence"
    encoder: str
    video: VideoFormat
    pixel_format: str
    options: Mapping[str, str] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()
    sound: str | None = None  # the encoder, if the container holds sound
    still: StillFormat | None = None  # of each file in a sequence
    sound_bits: int | None = None  # a second, where the sound is lossy


def choose_format(path: Path, video: VideoFormat, wishes: Wishes = Wishes()) -> FileFormat:  # noqa: B008
    """Refuses what cannot be written."""
    container = "sequence" if is_pattern(path) else CONTAINERS.get(path.suffix.lower())
    if container is None:
        raise InputError(
            f"{path} has no extension that videotex writes video to. End it in one of "
            f"{', '.join(CONTAINERS)}, or name a sequence such as frame%04d.png."
        )
    if wishes.codec and wishes.codec not in CARRIES.get(container, ()):
        homes = [suffix for suffix, c in CONTAINERS.items() if wishes.codec in CARRIES.get(c, ())]
        raise InputError(
            f"codec is {wishes.codec}, which a {path.suffix} file cannot hold. "
            f"Write a {' or '.join(homes)}, or leave codec out."
        )
    if container in CARRIES:
        file_format = _movie(container, video, wishes)
    else:
        file_format = _images(path, container, video, wishes)
    warnings = (*file_format.warnings, *_losses(video, file_format.video))
    return replace(file_format, warnings=warnings, sound_bits=wishes.sound_bits)


def _movie(container: str, video: VideoFormat, wishes: Wishes) -> FileFormat:
    name = wishes.codec or _usual_codec(container, video, wishes.lossless)
    codec, warnings = CODECS[name], []
    exact = wishes.lossless or name == "ffv1"
    stored = video if exact else _lossy_format(container, name, video)
    encoder, pixels = codec.encoder, pixel_format(stored.layout, stored.depth, stored.alpha)
    if pixels in codec.packed:
        encoder, pixels = codec.packed[pixels]
    options = codecs.settings(name, stored, wishes)
    if exact:
        down, across = video.chroma_step
        odd = codec.even and (video.height % down or video.width % across)
        alpha = video.alpha and name != "ffv1" and (container, pixels) not in codecs.VP9_ALPHA
        if odd or alpha or not codecs.takes(encoder, pixels):
            raise InputError(
                f"{codec.title} cannot hold {video.width}x{video.height} {pixels} frames without "
                "loss here. Write a .mkv, and leave codec out."
            )
    if not wishes.codec and name == "av1":
        warnings.append("This VP9 encoder has 8 bits, so the file is AV1, which keeps 10.")
    if not wishes.codec and name == "h264" and stored.depth > 8 and not exact:
        warnings.append("Few browsers and phones play 10-bit H.264. More play --codec hevc.")
    if stored.pixel_aspect != 1 and container in ("matroska", "webm") and not codec.tags_aspect:
        warnings.append(
            f"The source's pixels are {video.pixel_aspect} as wide as they are high, and this file "
            "does not say so. A lossless .mp4 or .mov does."
        )
    if stored.shape != video.shape and stored.pixel_aspect == video.pixel_aspect:
        warnings.append(
            f"{codec.title} needs an even size, so {video.width}x{video.height} was cropped to "
            f"{stored.width}x{stored.height}. VP9 in a .webm keeps every pixel."
        )
    codecs.check_opens(name, encoder, stored, pixels, options)
    sound = {"matroska": "flac", "webm": "libopus"}.get(container, "alac" if exact else "aac")
    sound = "pcm_s24le" if (container, name) == ("mov", "prores") else sound
    return FileFormat(container, encoder, stored, pixels, options, tuple(warnings), sound)


def _usual_codec(container: str, video: VideoFormat, lossless: bool) -> str:
    """The container's usual codec, unless another keeps more of the source."""
    if container == "matroska" and lossless:
        return "ffv1"
    if video.alpha and container != "mp4" and not lossless:
        return "prores" if container == "mov" else "vp9"
    if container != "webm":
        return "h264"
    deep = video.depth > 8 and (video.layout != "rgb" or video.colour.is_hdr) and not lossless
    return "av1" if deep and not codecs.takes("libvpx-vp9", "yuv420p10le") else "vp9"


def _lossy_format(container: str, name: str, video: VideoFormat) -> VideoFormat:
    """4:2:0, which is what browsers and phones play; ProRes is for editing, and keeps more."""
    codec, colour = CODECS[name], video.colour
    alpha = video.alpha and (name == "prores" or (name == "vp9" and container != "mp4"))
    # Deep RGB need not mean HDR, and 8 bits play everywhere.
    depth = 10 if video.depth > 8 and (video.layout != "rgb" or colour.is_hdr) else 8
    if video.layout == "rgb":
        tags = colour.primaries, colour.transfer
        primaries, transfer = (BT709 if tag == UNSPECIFIED else tag for tag in tags)
        colour = Colour(BT709, RANGE_LIMITED, primaries, transfer)
    stored = replace(video, layout="420", depth=depth, colour=colour, alpha=alpha)
    if name == "prores":
        full = alpha or video.layout in ("444", "rgb")
        colour = replace(colour, range=RANGE_LIMITED)  # it has no other
        stored = replace(stored, layout="444" if full else "422", depth=10, colour=colour)
    elif not codecs.takes(codec.encoder, pixel_format("420", depth, alpha)):
        standard = Colour(BT709, RANGE_LIMITED, BT709, BT709)
        stored = replace(stored, depth=8, colour=standard if colour.is_hdr else colour)
    if container in ("matroska", "webm") and not codec.tags_aspect:
        stored = _squared(stored)
    if codec.even:
        stored = replace(stored, width=stored.width // 2 * 2, height=stored.height // 2 * 2)
    return stored


def _images(path: Path, container: str, video: VideoFormat, wishes: Wishes) -> FileFormat:
    """GIF, WebP, APNG and sequences: RGB in square pixels, for an ordinary screen."""
    named = path.with_suffix(".png") if container == "apng" else path
    kind = still_format(named, _squared(video).shape, wishes.lossless, wishes.crf)
    depth = 16 if video.depth > 8 and kind.holds_16_bits else 8
    alpha = video.alpha and kind.holds_alpha
    colour = SRGB if needs_mapping(video.colour) else video.colour
    stored = replace(_squared(video), layout="rgb", depth=depth, colour=colour, alpha=alpha)
    if container == "gif":
        edges = ("A GIF's pixels are clear or solid, so soft edges turn hard. A .webp keeps them.",)
        options = {"colours": str(wishes.colours)}
        return FileFormat("gif", "gif", stored, "bgra", options, edges * alpha)
    if container == "webp":
        quality = WEBP_QUALITY if wishes.crf is None else kind.quality
        options = {"lossless": "1", "quality": "25"} if kind.lossless else {"quality": str(quality)}
        return FileFormat("webp", "libwebp_anim", stored, "bgra", options)
    if container == "apng":
        pixels = ("rgb24", "rgba", "rgb48be", "rgba64be")[2 * (depth > 8) + alpha]
        return FileFormat(
            "apng", "apng", stored, pixels, {"pred": "paeth", "compression_level": "3"}
        )
    return FileFormat("sequence", kind.name, stored, pixel_format("rgb", depth, alpha), still=kind)


def _squared(video: VideoFormat) -> VideoFormat:
    """The same picture in square pixels. PyAV cannot write Matroska's own tag for others."""
    width = max(round(video.width * video.pixel_aspect), 2)
    return replace(video, width=width, pixel_aspect=Fraction(1))


def _losses(video: VideoFormat, stored: VideoFormat) -> list[str]:
    losses = []
    if video.alpha and not stored.alpha:
        losses.append(
            "This format holds no transparency, so the picture lies on black. "
            "A .webm, .mov, .webp or .png keeps it."
        )
    if video.colour.is_hdr and not stored.colour.is_hdr:
        losses.append(
            "This format holds no HDR, so the picture was tone-mapped for an ordinary screen. "
            "HEVC in an .mp4 keeps it."
        )
    elif video.depth > stored.depth == 8:
        losses.append(f"This file has 8 bits, not {video.depth}. A lossless .mkv keeps them all.")
    return losses
