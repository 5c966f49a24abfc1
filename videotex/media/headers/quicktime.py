"""The boxes that describe a video track in an MP4 or a MOV, and those of their relatives."""

import struct
from collections.abc import Iterator
from dataclasses import dataclass
from mmap import mmap

from videotex.media.clip import VideoFormat
from videotex.media.headers import extras
from videotex.media.views.framed import Crop

TO_DESCRIPTIONS = (b"mdia", b"minf", b"stbl", b"stsd")
# Bytes before the first box within a stsd, and within its entry for video.
DESCRIPTIONS_FIELDS, ENTRY_FIELDS = 8, 78
ALPHA_TYPES = b"auxiliary:alpha", b"hevc:2015:auxid:1"  # Other auxiliary tracks hold depth.


@dataclass(frozen=True)
class Box:
    kind: bytes
    start: int
    body: int
    stop: int
    cut: bool = False  # it claims to be longer than what holds it


def aperture(data: mmap, track: int, width: int, height: int) -> Crop | None:
    """The clean aperture of the track with this ID."""
    for trak in _within(data, _movie(data), b"trak"):
        if _id_of(data, trak) != track:
            continue
        for clap in _within(data, _down_to_entry(data, trak)[-1], b"clap", ENTRY_FIELDS):
            parts = struct.unpack_from(">8i", data, clap.body)
            w, h, x, y = (n / (d or 1) for n, d in zip(parts[::2], parts[1::2], strict=True))
            return round(w), round(h), int((width - w) / 2 + x), int((height - h) / 2 + y)
    return None


def alpha_track(data: mmap, track: int) -> tuple[int, bool] | None:
    """The ID of the track that is this one's alpha, and whether this one is multiplied by it."""
    traks = {_id_of(data, trak): trak for trak in _within(data, _movie(data), b"trak")}
    for number, trak in traks.items():
        if track in _references(data, trak, b"auxl"):
            types = _within(data, _down_to_entry(data, trak)[-1], b"auxi", ENTRY_FIELDS)
            if all(any(urn in data[t.body : t.stop] for urn in ALPHA_TYPES) for t in types):
                return number, number in _references(data, traks[track], b"prem")
    return None


def jp2_profile(data: bytes) -> bytes | None:
    """The ICC profile of a JPEG 2000, which neither FFmpeg nor Pillow gives."""
    for header in (box for box in outer_boxes(data) if box.kind == b"jp2h"):
        for colr in _within(data, header, b"colr"):
            if data[colr.body] in (2, 3):  # the methods that have a profile
                return data[colr.body + 3 : colr.stop]
    return None


def outer_boxes(data: mmap | bytes, start: int = 0) -> Iterator[Box]:
    return _within(data, Box(b"", start, start, len(data)), None)


def is_cut_short(data: mmap | bytes) -> bool:
    """Whether a file of boxes ends in the middle of its pictures or of their index."""
    return any(box.cut for box in outer_boxes(data) if box.kind in (b"mdat", b"moov", b"meta"))


def additions(video: VideoFormat) -> bytes:
    """The boxes for what FFmpeg was not told of `video`."""
    boxes = []
    if video.colour.profile:
        boxes.append(_box(b"colr", b"prof" + video.colour.profile))
    if mastering := extras.mastering(video):
        boxes.append(_box(b"mdcv", struct.pack(">8H2I", *mastering.coded)))
    if levels := extras.light_levels(video):
        boxes.append(_box(b"clli", struct.pack(">2H", *levels)))
    if ambience := extras.ambience(video):
        boxes.append(_box(b"amve", struct.pack(">I2H", *ambience)))
    if eyes := extras.eyes(video):
        mode = 1 if eyes[0] == extras.TOP_BOTTOM else 4 if eyes[1] else 2
        boxes.append(_box(b"st3d", struct.pack(">IB", 0, mode)))
    if sphere := extras.sphere(video):
        pose = _box(b"prhd", struct.pack(">I3i", 0, *sphere.pose))
        projection = _box(
            b"proj", pose + _box(b"cbmp" if sphere.cubemap else b"equi", sphere.details)
        )
        boxes.append(_box(b"sv3d", _box(b"svhd", bytes(4) + b"videotex\0") + projection))
    return b"".join(boxes)


def add(data: mmap, boxes: bytes) -> None:
    """Describe the first track with `boxes` too, in the room that its title took."""
    trak = next(_within(data, _movie(data), b"trak"))
    title, parents = next(_within(data, trak, b"udta")), _down_to_entry(data, trak)
    *_, last = _within(data, parents[-1], None, ENTRY_FIELDS)  # a MOV may have zeros after it
    spare = _box(b"free", bytes(title.stop - title.start - len(boxes) - 8))
    data[last.stop : title.stop] = boxes + data[last.stop : title.start] + spare
    for box in parents:
        struct.pack_into(">I", data, box.start, box.stop - box.start + len(boxes))


def _movie(data: mmap) -> Box:
    return next(_within(data, Box(b"", 0, 0, len(data)), b"moov"))


def _id_of(data: mmap, trak: Box) -> int:
    header = next(_within(data, trak, b"tkhd")).body
    return struct.unpack_from(">I", data, header + (20 if data[header] else 12))[0]


def _references(data: mmap, trak: Box, kind: bytes) -> list[int]:
    lists = (box for tref in _within(data, trak, b"tref") for box in _within(data, tref, kind))
    return [int.from_bytes(data[n : n + 4]) for box in lists for n in range(box.body, box.stop, 4)]


def _down_to_entry(data: mmap, trak: Box) -> list[Box]:
    path = [trak]
    for kind in TO_DESCRIPTIONS:
        path.append(next(_within(data, path[-1], kind)))
    return [*path[1:], next(_within(data, path[-1], None, DESCRIPTIONS_FIELDS))]


def _within(
    data: mmap | bytes, parent: Box, wanted: bytes | None, fields: int = 0
) -> Iterator[Box]:
    start = parent.body + fields
    while start + 8 <= parent.stop:
        (size, kind), body = struct.unpack_from(">I4s", data, start), start + 8
        if size == 1:
            size, body = int.from_bytes(data[body : body + 8], "big"), body + 8
        stop = min(start + size, parent.stop) if size else parent.stop
        if stop < body:
            return
        if wanted in (None, kind):
            yield Box(kind, start, body, stop, start + size > stop)
        start = stop


def _box(kind: bytes, body: bytes) -> bytes:
    return struct.pack(">I4s", len(body) + 8, kind) + body
