"""The video codecs that can be asked for, and how each encoder is set."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field

import av
from av.video.codeccontext import VideoCodecContext

from videotex.errors import InputError
from videotex.media.clip import VideoFormat
from videotex.media.headers import extras
from videotex.media.threads import encoder_threads, ordinary_priority

# Left to itself, x264 gives other frames on other thread counts, and with AVX-512 on each run.
REPEATABLE = "lookahead-threads=1:mvrange-thread=96:cpu-independent=1"
# No frame is predicted from the last ones, so an encoder starves them, and the picture snaps back
# into focus at the wrap. These give them so many times the bits.
CLOSING = (1.3, 1.6, 2, 2.6, 3.5, 5)
LONGEST_GOP = 900  # frames; a loop up to this long has no key frame but its first to pulse at
# Past so many pixels a side, x264 looks only so many frames ahead, which nearly halves its memory.
WIDEST_UHD, SHORT_LOOKAHEAD = 4096, 10
HDR_PARAMETERS = {
    "h264": ("mastering-display", "cll"),
    "hevc": ("master-display", "max-cll"),
    "av1": ("mastering-display", "content-light"),
}
WEB_CRFS = {"libx264": 26, "libx265": 27, "libvpx-vp9": 36, "libsvtav1": 36}
THEORA_BEST = 1180  # the top of FFmpeg's scale of quality
VP9_ALPHA = (("webm", "yuva420p"), ("matroska", "yuva420p"))


@dataclass(frozen=True)
class Wishes:
    """What the user asks of an output, besides its extension."""

    lossless: bool = False
    codec: str | None = None
    crf: int | None = None
    draft: bool = False  # speed before size
    colours: int = 256  # in a GIF's palette
    sound_bits: int | None = None  # a second, for all channels of lossy sound
    lossy_sound: bool = False  # even where the format usually keeps it whole
    depth: int | None = None  # bits a sample; at 8 there is no HDR
    web: bool = False  # ordinary colours, and a smaller file


@dataclass(frozen=True)
class Codec:
    title: str
    encoder: str
    crf: int | None = None  # the default
    worst_crf: int = 0
    even: bool = False  # it needs whole chroma samples
    tags_aspect: bool = False  # its own stream can say that pixels are not square
    packed: Mapping[str, tuple[str, str]] = field(default_factory=dict)
    """For planes that it does not take, the encoder and the pixel format that stand in."""
    instead: str = "Choose another codec."  # where FFmpeg was built without the encoder


CODECS = {
    "h264": Codec("H.264", "libx264", 18, 51, True, True, {"gbrp": ("libx264rgb", "rgb24")}),
    "hevc": Codec("HEVC", "libx265", 20, 51, True, True),
    "vp9": Codec("VP9", "libvpx-vp9", 24, 63),
    "av1": Codec("AV1", "libsvtav1", 24, 63, True),
    "prores": Codec("ProRes", "prores_ks"),
    "ffv1": Codec("FFV1", "ffv1", packed={"gbrp": ("ffv1", "bgr0"), "gbrap": ("ffv1", "bgra")}),
    "hap": Codec(
        "HAP",
        "hap",
        packed={"gbrp": ("hap", "rgba"), "gbrap": ("hap", "rgba")},
        instead="The nearest is ProRes in a .mov (--codec prores), which media servers play and "
        "which keeps alpha. For HAP itself, convert that: ffmpeg -i loop.mov -c:v hap hap.mov",
    ),
    "theora": Codec(
        "Theora",
        "libtheora",
        20,
        63,
        instead="The nearest is VP9 in a .webm, which is as free. Where only Theora plays, as in "
        "Godot, write a lossless .mkv and convert that: ffmpeg -i loop.mkv -q:v 7 -q:a 6 loop.ogv",
    ),
}


def settings(name: str, video: VideoFormat, wishes: Wishes) -> dict[str, str]:
    """The encoder's options."""
    codec, lossless = CODECS[name], wishes.lossless
    if lossless and name in ("av1", "prores", "hap", "theora"):
        raise InputError(f"lossless is given, but {codec.title} is lossy. Use ffv1 in a .mkv.")
    if wishes.crf is not None and codec.crf is None:
        raise InputError(f"crf is given, but {codec.title} has no such setting. Leave crf out.")
    if (wishes.crf or 0) > codec.worst_crf:
        raise InputError(f"crf is {wishes.crf}. Give 0 to {codec.worst_crf} for {codec.title}.")
    usual = WEB_CRFS.get(codec.encoder, codec.crf) if wishes.web else codec.crf
    crf = str(usual if wishes.crf is None else wishes.crf)
    if name == "h264":
        quality = {"qp": "0"} if lossless else {"crf": crf, "x264-params": REPEATABLE}
        if hdr := _hdr_parameters(name, video):
            quality["x264-params"] = quality.get("x264-params", REPEATABLE) + hdr
        if max(video.shape) > WIDEST_UHD:
            quality["rc-lookahead"] = str(SHORT_LOOKAHEAD)
        return quality | {"preset": "veryfast" if wishes.draft else "medium"}
    if name == "hevc":  # a closed GOP, so that cycles can be copied
        parameters = "log-level=none:open-gop=0:frame-threads=1" + ":lossless=1" * lossless
        parameters += _hdr_parameters(name, video)
        preset = "superfast" if wishes.draft else "fast"
        return {"crf": crf, "preset": preset, "x265-params": parameters}
    if name == "vp9":  # libvpx's default effort is several times slower, for little to see
        quality = {"lossless": "1"} if lossless else {"crf": crf, "b": "0"}
        return quality | {"cpu-used": "5" if wishes.draft else "4", "row-mt": "1"}
    if name == "av1":
        os.environ.setdefault("SVT_LOG", "0")  # the only way to quieten it
        options = {"crf": str(max(int(crf), 1)), "preset": "10" if wishes.draft else "8"}
        hdr = _hdr_parameters(name, video)
        return options | ({"svtav1-params": hdr[1:]} if hdr else {})
    if name == "hap":
        return {"format": "hap_alpha" if video.alpha else "hap"}
    if name == "theora":
        level = round(THEORA_BEST * (1 - int(crf) / codec.worst_crf))
        return {"flags": "+qscale", "global_quality": str(level)}
    if name == "prores":
        return {"profile": "4444" if video.layout == "444" else "hq"}
    return {"level": "3", "g": "1"}


def _hdr_parameters(name: str, video: VideoFormat) -> str:
    """Televisions look for these in the stream itself. Each starts with a colon."""
    display, light = HDR_PARAMETERS[name]
    parameters = ""
    if mastering := extras.mastering(video):
        units = [50_000] * 8 + [10_000] * 2
        real = [f"{n / unit:.5f}" for n, unit in zip(mastering.coded, units, strict=True)]
        values = real if name == "av1" else mastering.coded
        parameters += ":{}=G({},{})B({},{})R({},{})WP({},{})L({},{})".format(display, *values)
    if levels := extras.light_levels(video):
        parameters += ":{}={},{}".format(light, *levels)
    return parameters


def for_a_loop(options: Mapping[str, str], count: int) -> dict[str, str]:
    """An encoder's `options`, for `count` frames that will play round and round."""
    if "crf" not in options:
        return dict(options)
    added = {"g": str(count)} if count <= LONGEST_GOP else {}
    last = zip(range(count - 1, 0, -1), reversed(CLOSING), strict=False)
    zones = "/".join(f"{frame},{frame},b={bits}" for frame, bits in reversed(list(last)))
    for key in options.keys() & {"x264-params", "x265-params"} if zones else ():
        added[key] = f"{options[key]}:zones={zones}"
    return {**options, **added}


def check_available(name: str) -> None:
    codec = CODECS[name]
    try:
        av.Codec(codec.encoder, "w")  # the list of codecs has decoders too
    except ValueError as error:
        raise InputError(
            f"The FFmpeg in this build of PyAV has no {codec.title} encoder. {codec.instead}"
        ) from error


def takes(encoder: str, pixel_format: str) -> bool:
    if encoder not in av.codecs_available:
        raise InputError(f"This build of PyAV has no {encoder} encoder. Choose another codec.")
    return any(pixels.name == pixel_format for pixels in av.Codec(encoder, "w").video_formats or ())


def configure(codec: VideoCodecContext, video: VideoFormat, pixel_format: str) -> None:
    codec.width, codec.height, codec.pix_fmt = video.width, video.height, pixel_format
    codec.time_base, codec.framerate = 1 / video.rate, video.rate
    codec.sample_aspect_ratio = video.pixel_aspect
    codec.colorspace, codec.color_range = video.colour.matrix, video.colour.range
    codec.color_primaries, codec.color_trc = video.colour.primaries, video.colour.transfer
    codec.thread_type = "AUTO"  # PyAV's default, slices, is slower and compresses less
    codec.thread_count = encoder_threads()


@ordinary_priority()
def check_opens(
    name: str, encoder: str, video: VideoFormat, pixel_format: str, options: dict[str, str]
) -> None:
    """HEVC and AV1 have limits of size and rate that differ from build to build, so ask."""
    if name not in ("hevc", "av1"):
        return
    codec = av.CodecContext.create(encoder, "w")
    assert isinstance(codec, VideoCodecContext)
    configure(codec, video, pixel_format)
    codec.options = dict(options)
    try:
        codec.open()
        codec.encode(None)
    except av.FFmpegError as error:
        raise InputError(
            f"{CODECS[name].title} cannot encode {video.width}x{video.height} at "
            f"{float(video.rate):.4g} fps. Choose another codec, such as h264 or vp9."
        ) from error
