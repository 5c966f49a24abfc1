"""The chunks of a PNG. Pillow passes over cICP, and refuses a large profile."""

import struct
import zlib
from collections.abc import Iterator

SIGNATURE = b"\x89PNG\r\n\x1a\n"
END = b"\0\0\0\0IEND\xaeB`\x82"
LARGEST_PROFILE = 2**26  # An ICC profile is cut off after so many bytes.
OF_PIXELS = (b"IHDR", b"PLTE", b"tRNS", b"acTL", b"fcTL", b"IDAT", b"fdAT")


def chunks(data: bytes) -> Iterator[tuple[bytes, memoryview]]:
    """The name of each before IEND, and all its bytes. Raises EOFError if one is cut short."""
    at = len(SIGNATURE) * data.startswith(SIGNATURE)
    while at + 8 <= len(data):
        size, name = struct.unpack_from(">I4s", data, at)
        if name == b"IEND":
            return
        if at + 8 + size > len(data):
            raise EOFError
        yield name, memoryview(data)[at : at + size + 12]
        at += size + 12


def header(data: bytes) -> dict[bytes, bytes]:
    """The chunks before the pixels, by name."""
    found = {}
    for name, chunk in chunks(data):
        if name == b"IDAT":
            break
        found[name] = bytes(chunk[8:-4])
    return found


def profile_in(iccp: bytes) -> bytes:
    """Nothing if the chunk cannot be unpacked."""
    try:
        return zlib.decompressobj().decompress(iccp.partition(b"\0")[2][1:], LARGEST_PROFILE)
    except zlib.error:
        return b""


def stripped(data: bytes, exif: bool) -> bytes:
    """The file with only its pixels, and if asked any EXIF whose checksum holds."""
    kept = (
        chunk
        for name, chunk in chunks(data)
        if name in OF_PIXELS
        or (exif and name == b"eXIf" and zlib.crc32(chunk[4:-4]) == int.from_bytes(chunk[-4:]))
    )
    return b"".join([SIGNATURE, *kept, END])
