"""Which container, codec and pixel format an output gets."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from pathlib import Path

import av

from videotex.errors import InputError
from videotex.media.clip import BT709, RANGE_LIMITED, UNSPECIFIED, Colour, VideoFormat
from videotex.media.pixels import pixel_format

CONTAINERS = {".mp4": "mp4", ".mov": "mov", ".mkv": "matroska", ".webm": "webm", ".gif": "gif"}
# Left to itself, x264 gives other frames on other thread counts, and with AVX-512 on each run.
REPEATABLE = "lookahead-threads=1:mvrange-thread=96:cpu-independent=1"
H264 = {"crf": "18", "preset": "medium", "x264-params": REPEATABLE}
# libvpx's default effort is several times slower for a gain that is hard to see.
VP9_EFFORT = {"cpu-used": "4", "row-mt": "1"}
VP9 = {"crf": "24", "b": "0", **VP9_EFFORT}


@dataclass(frozen=True)
class Encoding:
    """How a clip is stored. `notes` tell the user what the format made us change."""

    container: str
    codec: str
    video: VideoFormat
    pixel_format: str
    options: Mapping[str, str] = field(default_factory=dict)
    notes: tuple[str, ...] = ()


def container_for(path: Path, lossless: bool) -> str:
    """FFmpeg's name for the container that the extension of `path` asks for."""
    container = CONTAINERS.get(path.suffix.lower())
    if container is None:
        raise InputError(
            f"{path} has no extension that videotex writes. End it in one of "
            f"{', '.join(CONTAINERS)}."
        )
    if lossless and container == "gif":
        raise InputError("A GIF has 256 colours and cannot be lossless. Write a .mkv instead.")
    return container


def choose_encoding(path: Path, video: VideoFormat, lossless: bool) -> Encoding:
    container = container_for(path, lossless)
    if container == "gif":
        return _gif(video)
    return _lossless(container, video) if lossless else _lossy(container, video)


def _gif(video: VideoFormat) -> Encoding:
    return Encoding("gif", "gif", replace(_squared(video), layout="rgb", depth=8), "rgb24")


def _squared(video: VideoFormat) -> VideoFormat:
    """The same picture in square pixels. A GIF has no others, and PyAV cannot tag them in WebM."""
    return replace(video, width=round(video.width * video.pixel_aspect), pixel_aspect=Fraction(1))


def _lossy(container: str, video: VideoFormat) -> Encoding:
    """4:2:0, which is what browsers and phones play."""
    codec, options = ("libvpx-vp9", VP9) if container == "webm" else ("libx264", H264)
    notes = []
    stored = replace(video, layout="420", depth=min(video.depth, 10))
    if container == "webm":
        stored = _squared(stored)
    if video.layout == "rgb":
        colour = Colour(
            BT709,
            RANGE_LIMITED,
            *(BT709 if tag == UNSPECIFIED else tag
              for tag in (video.colour.primaries, video.colour.transfer)),
        )  # fmt: skip
        stored = replace(stored, colour=colour)
        if colour.transfer == BT709:  # deep RGB need not mean HDR, and 8 bits play everywhere
            stored = replace(stored, depth=8)
    if not _holds(codec, pixel_format("420", stored.depth)):
        stored = replace(stored, depth=8)
        notes.append(f"This {codec} writes 8 bits, not {video.depth}. An .mp4 or .mkv keeps 10.")
    if codec == "libx264" and (video.width % 2 or video.height % 2):
        stored = replace(stored, width=video.width // 2 * 2, height=video.height // 2 * 2)
        notes.append(
            f"H.264 needs an even size, so {video.width}x{video.height} was cropped to "
            f"{stored.width}x{stored.height}. A .webm keeps every pixel."
        )
    name = pixel_format("420", stored.depth)
    return Encoding(container, codec, stored, name, options, tuple(notes))


def _lossless(container: str, video: VideoFormat) -> Encoding:
    name = pixel_format(video.layout, video.depth)
    if container == "matroska":
        codec, options = "ffv1", {"level": "3", "g": "1"}
        name = "bgr0" if name == "gbrp" else name
    elif container == "webm":
        codec, options = "libvpx-vp9", {"lossless": "1", **VP9_EFFORT}
    else:
        codec, options = "libx264", {"qp": "0", "preset": "medium"}
        if name == "gbrp":
            codec, name = "libx264rgb", "rgb24"
    down, across = video.chroma_step
    odd = codec == "libx264" and (video.height % down or video.width % across)
    if odd or not _holds(codec, name):
        raise InputError(
            f"{codec} cannot hold {video.width}x{video.height} {name} frames without loss. "
            "Write a .mkv instead."
        )
    notes = []
    if video.pixel_aspect != 1 and container in ("matroska", "webm"):
        notes.append(
            f"The source's pixels are {video.pixel_aspect} as wide as they are high, and this file "
            "does not say so. A lossless .mp4 or .mov does."
        )
    return Encoding(container, codec, video, name, options, tuple(notes))


def _holds(codec: str, name: str) -> bool:
    return any(pixels.name == name for pixels in av.Codec(codec, "w").video_formats or ())
