"""DPX and other formats with more bits than Pillow keeps, through FFmpeg."""

import struct
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import av
import numpy as np

from videotex.media.clip import LINEAR
from videotex.media.headers.quicktime import jp2_profile
from videotex.media.reading.pictures.still import MOST_PIXELS, UNTAGGED, SizeCheck, Still, widened

DPX_SIZE, DPX_ASPECT = 16, 1628  # A DPX gives its length and its pixel aspect at these bytes.


def read(path: Path, kind: str, check: SizeCheck) -> Still:
    data = path.read_bytes()
    order = ">" if data.startswith(b"SDPX") else "<"
    try:
        still = Still(decoded(data, kind, check), kind)
    except av.InvalidDataError as error:
        if kind == "dpx" and struct.unpack_from(f"{order}I", data, DPX_SIZE)[0] > len(data):
            raise EOFError from error
        raise
    if kind == "dpx":
        across, down = struct.unpack_from(f"{order}2i", data, DPX_ASPECT)  # -1 if not given
        return replace(still, pixel_aspect=Fraction(max(across, 0), max(down, 1)))
    if kind == "jpeg2000":
        return replace(still, profile=jp2_profile(data))
    return replace(still, colour=replace(UNTAGGED, transfer=LINEAR)) if kind == "pfm" else still


def decoded(data: bytes, decoder: str, check: SizeCheck) -> np.ndarray:
    """Grey or RGB samples, and any alpha."""
    packet = av.Packet(data)

    def decode(**options: str) -> list[av.VideoFrame]:
        codec = av.CodecContext.create(decoder, "r")
        assert isinstance(codec, av.VideoCodecContext)
        codec.options, codec.thread_count = {**options}, 1
        try:
            return codec.decode(packet) + codec.decode(None)
        finally:
            check(codec.width, codec.height, 4)

    # Most decoders then read only the header, and the others stop at the limit.
    frames = decode(skip_frame="all", max_pixels=str(2 * MOST_PIXELS))
    if not (frames := frames or decode()):
        raise ValueError("FFmpeg finds no picture in it")
    return _samples(frames[0])


def _samples(frame: av.VideoFrame) -> np.ndarray:
    pixels = frame.format
    parts, name = pixels.components, pixels.name
    bits, alpha = max(part.bits for part in parts), any(part.is_alpha for part in parts)
    if pixels.has_palette or bits <= 8:
        picture = frame.to_ndarray(format="rgba" if alpha or pixels.has_palette else "rgb24")
        return picture[..., 2:] if len(parts) < 3 and not pixels.has_palette else picture
    if bits == 32:
        return frame.to_ndarray()
    if not name.startswith(("gbr", "gray", "ya", "rgb48", "rgba64")):
        return frame.to_ndarray(format="rgba64le" if alpha else "rgb48le")
    # FFmpeg's own conversions round these.
    sample = np.dtype("<>"[pixels.is_big_endian] + "u2")
    each = len(parts) // len(frame.planes)
    shape, steps = (frame.height, frame.width, each), (each * sample.itemsize, sample.itemsize)
    planes = [
        np.ndarray(shape, sample, memoryview(p), 0, (p.line_size, *steps)) for p in frame.planes
    ]
    picture = np.dstack([planes[2], *planes[:2], *planes[3:]] if len(planes) > 2 else planes)
    return widened(picture, bits)
