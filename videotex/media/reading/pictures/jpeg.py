"""JPEG, with or without the marker that should end it."""

from io import BytesIO
from pathlib import Path

import numpy as np

from videotex.media.reading.pictures.everyday import through_pillow
from videotex.media.reading.pictures.still import SizeCheck, Still

END = b"\xff\xd9"
# A decoder that still needs data would use these bytes, whichever restart marker it waits for.
FILLER = b"".join(b"\x5a\xa5" * 32 + bytes([0xFF, 0xD0 + number % 8]) for number in range(9))


def read(path: Path, kind: str, check: SizeCheck) -> Still | None:
    try:
        return through_pillow(path, kind, check)
    except OSError as error:
        if "truncated" not in str(error):
            raise
    # Webcams leave the marker out. The picture is whole if what comes after cannot change it.
    data = path.read_bytes().rstrip(b"\xff")
    ended, filled = (through_pillow(BytesIO(data + e), kind, check) for e in (END, FILLER + END))
    if not (ended and filled and np.array_equal(ended.picture, filled.picture)):
        raise EOFError
    return ended
