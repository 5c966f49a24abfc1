"""Which container, codec and pixel format an output gets."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from pathlib import Path

import av

from videotex.errors import InputError
from videotex.files.sequences import is_pattern
from videotex.media.clip import BT709, RANGE_LIMITED, SRGB, UNSPECIFIED, Clip, Colour, VideoFormat
from videotex.media.colour.floats import integer_format
from videotex.media.colour.pixels import pixel_format
from videotex.media.colour.profile import changes_colours
from videotex.media.colour.tags import BT601, as_played
from videotex.media.colour.tone import needs_mapping
from videotex.media.headers import extras
from videotex.media.headers.track import MATROSKA, QUICKTIME
from videotex.media.writing import codecs
from videotex.media.writing.codecs import CODECS, Wishes
from videotex.media.writing.losses import losses
from videotex.media.writing.stills import StillFormat, still_format

CONTAINERS = {
    ".mp4": "mp4",
    ".m4v": "mp4",
    ".mov": "mov",
    ".mkv": "matroska",
    ".webm": "webm",
    ".ogv": "ogg",
    ".ogg": "ogg",
    ".gif": "gif",
    ".webp": "webp",
    ".avif": "avif",
    ".png": "apng",
    ".apng": "apng",
}
CARRIES = {
    "mp4": ("h264", "hevc", "av1", "vp9"),
    "mov": ("h264", "hevc", "prores", "hap"),
    "matroska": ("h264", "hevc", "vp9", "av1", "prores", "ffv1", "theora"),
    "webm": ("vp9", "av1"),
    "ogg": ("theora",),
}
ANIMATED_QUALITIES = {"webp": 85, "avif": 70}
HOLD_PROFILES = ("PNG", "TIFF", "JPEG", "WEBP", "AVIF")
STANDARD = Colour(BT709, RANGE_LIMITED, BT709, BT709)
TONE_MAPPED = "The footage is HDR, and is tone-mapped for an ordinary screen."
HAP_BLOCK = 4  # pixels a side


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
    exact: bool = False  # a movie that holds the very samples of its frames
    notes: tuple[str, ...] = ()


def choose_format(
    path: Path,
    video: VideoFormat,
    wishes: Wishes = Wishes(),  # noqa: B008
    source: Clip | None = None,
    stills: bool = False,
) -> FileFormat:
    """Refuses what cannot be written. With the `source`, no bits that it lacks are called lost.

    With `stills`, each frame is to be one, whatever the name.
    """
    container = "sequence" if stills or is_pattern(path) else CONTAINERS.get(path.suffix.lower())
    if container is None:
        raise InputError(
            f"{path} has no extension that videotex writes video to. End it in one of "
            f"{', '.join(CONTAINERS)}, or name a sequence such as frame%04d.png."
        )
    if wishes.codec:
        codecs.check_available(wishes.codec)
    if wishes.codec and wishes.codec not in CARRIES.get(container, ()):
        homes = [suffix for suffix, c in CONTAINERS.items() if wishes.codec in CARRIES.get(c, ())]
        raise InputError(
            f"codec is {wishes.codec}, which a {path.suffix} file cannot hold. "
            f"Write a {' or '.join(homes)}, or leave codec out."
        )
    if container in CARRIES:
        file_format = _movie(container, integer_format(video), wishes)
    else:
        file_format = _images(path, container, video, wishes)
    asked = wishes.depth == 8
    warnings = (*file_format.warnings, *losses(video, file_format.video, source, asked))
    if asked and video.colour.is_hdr:
        file_format = replace(file_format, notes=(TONE_MAPPED,))
    return replace(file_format, warnings=warnings, sound_bits=wishes.sound_bits)


def _movie(container: str, video: VideoFormat, wishes: Wishes) -> FileFormat:
    name = wishes.codec or _usual_codec(container, video, wishes)
    codecs.check_available(name)
    codec, warnings = CODECS[name], []
    exact = wishes.lossless or name == "ffv1"
    stored = (
        _exact_format(container, video) if exact else _lossy_format(container, name, video, wishes)
    )
    if wishes.depth not in (None, stored.depth) and not (wishes.web and (exact or wishes.codec)):
        fate = (
            f"lossless keeps the footage's {stored.depth}"
            if exact
            else f"{codec.title} has {stored.depth} here"
        )
        raise InputError(f"bit_depth is {wishes.depth}, but {fate}. Drop one.")
    stored = _with_extras_that_hold(container, stored, extras.is_reshaped(video))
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
    if name == "h264" and stored.depth > 8 and not exact:
        warnings.append(
            "Few browsers and phones play 10-bit H.264. More play --codec hevc, and all play --web."
        )
    notes = (
        "The file is HEVC, to keep 10 bits. Some browsers cannot play it; all play --web.",
    ) * (name == "hevc" and not wishes.codec)
    if exact and changes_colours(video.colour.profile):
        fate = "few players heed" if stored.colour.profile else "this file cannot hold"
        warnings.append(
            f"Lossless frames keep the source's samples, but {fate} its colour profile, so the "
            "colours may look wrong. A lossy file is converted to sRGB, and PNG or TIFF frames "
            "keep the profile."
        )
    if stored.shape != video.shape and stored.pixel_aspect == video.pixel_aspect:
        size = f"sides that {HAP_BLOCK} divides" if name == "hap" else "an even size"
        warnings.append(
            f"{codec.title} needs {size}, so {video.width}x{video.height} was cropped to "
            f"{stored.width}x{stored.height}. VP9 in a .webm keeps every pixel."
        )
    codecs.check_opens(name, encoder, stored, pixels, options)
    sound = _sound_encoder(container, name, exact)
    if wishes.lossy_sound and container == "matroska":
        sound = "libopus"
    return FileFormat(
        container,
        encoder,
        stored,
        pixels,
        options,
        tuple(warnings),
        sound,
        exact=exact,
        notes=notes,
    )


def _sound_encoder(container: str, name: str, exact: bool) -> str:
    if container == "ogg":
        return "libvorbis" if "libvorbis" in av.codecs_available else "libopus"
    if container == "mov" and name in ("prores", "hap"):
        return "pcm_s24le"
    return {"matroska": "flac", "webm": "libopus"}.get(container, "alac" if exact else "aac")


def _usual_codec(container: str, video: VideoFormat, wishes: Wishes) -> str:
    """The container's usual codec, unless another keeps more of the source."""
    lossless, deep = wishes.lossless, _lossy_depth(video, wishes) > 8 and not wishes.lossless
    if container == "ogg":
        return "theora"
    if container == "matroska" and lossless:
        return "ffv1"
    if video.alpha and container != "mp4" and not lossless:
        if container != "mov":
            return "vp9"
        if wishes.depth != 8:
            return "prores"
    if container != "webm":
        return "hevc" if deep and container in QUICKTIME else "h264"
    return "av1" if deep and not codecs.takes("libvpx-vp9", "yuv420p10le") else "vp9"


def _lossy_depth(video: VideoFormat, wishes: Wishes) -> int:
    """Deep RGB need not mean HDR, and 8 bits play everywhere."""
    deep = video.depth > 8 and (video.layout != "rgb" or video.colour.is_hdr)
    return wishes.depth or (10 if deep else 8)


def _exact_format(container: str, video: VideoFormat) -> VideoFormat:
    kept = container in QUICKTIME and changes_colours(video.colour.profile)
    colour = as_played(video)
    return replace(video, colour=colour if kept else replace(colour, profile=None))


def _lossy_format(container: str, name: str, video: VideoFormat, wishes: Wishes) -> VideoFormat:
    """4:2:0, which is what browsers and phones play; ProRes is for editing, and keeps more."""
    codec, colour = CODECS[name], video.colour
    if name == "hap":
        square = _squared(video)  # it is shown as a texture
        width, height = (side - side % HAP_BLOCK for side in (square.width, square.height))
        return replace(square, width=width, height=height, layout="rgb", depth=8, colour=SRGB)
    alpha = video.alpha and (name == "prores" or (name == "vp9" and container != "mp4"))
    depth = _lossy_depth(video, wishes)
    if video.layout == "rgb":
        primaries, transfer = colour.primaries, colour.transfer
        if transfer == UNSPECIFIED or colour.profile:
            primaries = transfer = BT709
        colour = Colour(BT709, RANGE_LIMITED, primaries, transfer)
    elif changes_colours(colour.profile):  # few players would heed it
        colour = STANDARD
    colour = replace(as_played(replace(video, colour=colour)), profile=None)
    if wishes.depth == 8 and (colour.is_hdr or (wishes.web and needs_mapping(colour))):
        colour = STANDARD
    if wishes.web:  # Some browsers crush a full range.
        colour = replace(colour, range=RANGE_LIMITED)
    if name == "theora":  # it has no other
        colour = replace(STANDARD, matrix=BT601)
    stored = replace(video, layout="420", depth=depth, colour=colour, alpha=alpha)
    if name == "prores":
        full = alpha or video.layout in ("444", "rgb")
        colour = replace(colour, range=RANGE_LIMITED)  # it has no other
        stored = replace(stored, layout="444" if full else "422", depth=10, colour=colour)
    elif not codecs.takes(codec.encoder, pixel_format("420", depth, alpha)):
        stored = replace(stored, depth=8, colour=STANDARD if colour.is_hdr else colour)
    if container in MATROSKA and not codec.tags_aspect:  # not every player heeds its own tag
        stored = _squared(stored)
    if codec.even:
        stored = replace(stored, width=stored.width // 2 * 2, height=stored.height // 2 * 2)
    return stored


def _images(path: Path, container: str, video: VideoFormat, wishes: Wishes) -> FileFormat:
    """GIF, WebP, AVIF, APNG and sequences: RGB in square pixels, for an ordinary screen."""
    named = path.with_suffix(".png") if container == "apng" else path
    kind = still_format(named, _squared(video).shape, wishes)
    alpha = video.alpha and kind.holds_alpha
    stored = replace(_squared(video), layout="rgb", alpha=alpha, extras=())
    if container == "sequence" and video.depth == 32 and kind.holds_floats:
        return FileFormat("sequence", kind.name, stored, f"gbr{'a' * alpha}pf32le", still=kind)
    depth = 16 if (wishes.depth or video.depth) > 8 and kind.holds_16_bits else 8
    stored = integer_format(stored)
    kept = container == "sequence" and kind.name in HOLD_PROFILES
    stored = replace(
        stored, depth=depth, colour=replace(SRGB, profile=stored.colour.profile if kept else None)
    )
    if container == "gif":
        edges = ("A GIF's pixels are clear or solid, so soft edges turn hard. A .webp keeps them.",)
        options = {"colours": str(wishes.colours)}
        return FileFormat("gif", "gif", stored, "bgra", options, edges * alpha)
    quality = kind.quality if wishes.crf is not None else ANIMATED_QUALITIES.get(container)
    if container == "avif":
        return FileFormat(
            "avif", "AVIF", stored, "rgba" if alpha else "rgb24", {"quality": str(quality)}
        )
    if container == "webp":
        options = {"lossless": "1", "quality": "25"} if kind.lossless else {"quality": str(quality)}
        return FileFormat("webp", "libwebp_anim", stored, "bgra", options)
    if container == "apng":
        pixels = ("rgb24", "rgba", "rgb48be", "rgba64be")[2 * (depth > 8) + alpha]
        return FileFormat(
            "apng", "apng", stored, pixels, {"pred": "paeth", "compression_level": "3"}
        )
    return FileFormat("sequence", kind.name, stored, pixel_format("rgb", depth, alpha), still=kind)


def _squared(video: VideoFormat) -> VideoFormat:
    """The same picture in square pixels."""
    width = max(round(video.width * video.pixel_aspect), 2)
    return replace(video, width=width, pixel_aspect=Fraction(1))


def _with_extras_that_hold(container: str, stored: VideoFormat, reshaped: bool) -> VideoFormat:
    if not stored.colour.is_hdr:
        stored = extras.without(stored, extras.OF_HDR)
    if reshaped or container == "ogg":
        stored = extras.without(stored, extras.OF_VIEW)
    return stored if extras.sphere(stored) else extras.without(stored, (extras.SPHERICAL,))
