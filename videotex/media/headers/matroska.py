"""The elements that describe a video track in an MKV or a WebM."""

import struct
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from itertools import islice
from mmap import mmap

from videotex.media.clip import VideoFormat
from videotex.media.headers import extras
from videotex.media.views.framed import Crop

SEGMENT, TRACKS, TRACK, NAME, VIDEO, VOID = 0x18538067, 0x1654AE6B, 0xAE, 0x536E, 0xE0, 0xEC
CROPS = (0x54CC, 0x54BB, 0x54DD, 0x54AA)  # left, top, right and bottom
DISPLAY = (0x54B0, 0x54BA, 0x54B2)  # width, height and unit
COLOUR, MASTERING, LIGHT_LEVELS = 0x55B0, 0x55D0, (0x55BC, 0x55BD)
MASTERING_VALUES = range(0x55D1, 0x55DB)  # x and y of red, green, blue and white; most; least
PROJECTION, KIND, DETAILS, POSE = 0x7670, 0x7671, 0x7672, (0x7673, 0x7674, 0x7675)
STEREO = 0x53B8
STEREO_MODES = {
    (extras.SIDE_BY_SIDE, False): 1,
    (extras.SIDE_BY_SIDE, True): 11,
    (extras.TOP_BOTTOM, False): 3,
    (extras.TOP_BOTTOM, True): 2,
}


@dataclass(frozen=True)
class Element:
    kind: int
    start: int
    body: int
    stop: int


def aperture(data: mmap, index: int, width: int, height: int) -> Crop | None:
    """What the track in this place is to be cropped to."""
    video = next(_within(data, _track(data, index), VIDEO))
    found = {e.kind: data[e.body : e.stop] for e in _within(data, video) if e.kind in CROPS}
    left, top, right, bottom = (int.from_bytes(found.get(kind, b""), "big") for kind in CROPS)
    return width - left - right, height - top - bottom, left, top


def additions(video: VideoFormat) -> dict[int, bytes]:
    """The bodies of the elements for what FFmpeg was not told of `video`."""
    added: dict[int, bytes] = {}
    colour = b""
    if video.pixel_aspect != 1 or extras.eyes(video):
        packing, _ = extras.eyes(video) or (None, False)  # the display size is that of one eye
        across = video.pixel_aspect * video.width / (2 if packing == extras.SIDE_BY_SIDE else 1)
        down = Fraction(video.height, 2 if packing == extras.TOP_BOTTOM else 1)
        whole = across.denominator == down.denominator == 1
        width, height = (int(across), int(down)) if whole else (across / down).as_integer_ratio()
        unit = 0 if whole else 3  # pixels, or only a ratio
        added |= dict(zip(DISPLAY, map(_number, (width, height, unit)), strict=True))
    if levels := extras.light_levels(video):
        colour += b"".join(map(_element, LIGHT_LEVELS, map(_number, levels)))
    if mastering := extras.mastering(video):
        values = map(_real, (*mastering.xy, mastering.most, mastering.least))
        colour += _element(MASTERING, b"".join(map(_element, MASTERING_VALUES, values)))
    if colour:
        added[COLOUR] = colour
    if eyes := extras.eyes(video):
        added[STEREO] = _number(STEREO_MODES[eyes])
    if sphere := extras.sphere(video):
        pose = (_real(angle / 65536) for angle in sphere.pose)
        bodies = _number(2 if sphere.cubemap else 1), sphere.details, *pose
        added[PROJECTION] = b"".join(map(_element, (KIND, DETAILS, *POSE), bodies))
    return added


def add(data: mmap, added: dict[int, bytes]) -> None:
    """Describe the first track with `added` too, in the room that its title took."""
    track = _track(data, 0)
    own = _within(data, next(_within(data, track, VIDEO)))
    video = {e.kind: data[e.body : e.stop] for e in own}
    for kind, body in added.items():
        video[kind] = video.get(kind, b"") + body if kind == COLOUR else body
    kept = (e for e in _within(data, track) if e.kind not in (NAME, VIDEO))
    body = b"".join(data[e.start : e.stop] for e in kept)
    body += _element(VIDEO, b"".join(map(_element, video, video.values())))
    spare = track.stop - track.body - len(body) - len(_element(VOID, b""))
    data[track.body : track.stop] = body + _element(VOID, bytes(spare))


def _track(data: mmap, index: int) -> Element:
    segment = next(_within(data, Element(0, 0, 0, len(data)), SEGMENT))
    return next(islice(_within(data, next(_within(data, segment, TRACKS)), TRACK), index, None))


def _within(data: mmap, parent: Element, wanted: int | None = None) -> Iterator[Element]:
    """An ID or a size has one byte more than it has leading zeros."""
    start = parent.body
    while start < parent.stop and data[start]:
        middle = start + 9 - data[start].bit_length()
        length = 9 - data[middle].bit_length()
        size = int.from_bytes(data[middle : middle + length], "big") % 128**length
        kind, body = int.from_bytes(data[start:middle], "big"), middle + length
        stop = parent.stop if size == 128**length - 1 else min(body + size, parent.stop)
        if wanted in (None, kind):
            yield Element(kind, start, body, stop)
        start = stop


def _element(kind: int, body: bytes) -> bytes:
    return _number(kind) + (0x4000 | len(body)).to_bytes(2, "big") + body


def _number(value: int) -> bytes:
    return value.to_bytes(max(-(-value.bit_length() // 8), 1), "big")


def _real(value: float) -> bytes:
    return struct.pack(">d", value)
