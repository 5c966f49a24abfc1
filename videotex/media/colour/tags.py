"""What players take missing colour tags to mean."""

from dataclasses import replace

from videotex.media.clip import (
    BT709,
    RANGE_FULL,
    RANGE_LIMITED,
    SRGB,
    UNSPECIFIED,
    Colour,
    VideoFormat,
)

BT601, BT2020 = 6, 9  # as a matrix, and the latter as primaries too
BT2020_TRANSFERS = (14, 15)
HD_WIDTH, SD_HEIGHT = 1280, 576  # as wide as the first, or higher than the second, is HD


def as_played(video: VideoFormat) -> Colour:
    """The tags, with the gaps filled. Players guess by size, so ask before that changes.

    Other primaries than BT.709's get no transfer: with one, players would start to convert them.
    """
    colour, rgb = video.colour, video.layout == "rgb"
    matrix, primaries, transfer = colour.matrix, colour.primaries, colour.transfer
    if primaries == UNSPECIFIED:
        primaries = BT2020 if colour.is_hdr or transfer in BT2020_TRANSFERS else BT709
    if matrix == UNSPECIFIED:
        hd = video.width >= HD_WIDTH or video.height > SD_HEIGHT
        matrix = BT2020 if primaries == BT2020 else BT709 if hd else BT601
    if transfer == UNSPECIFIED and primaries in (BT709, 5, 6, 7):  # SD's are nearly the same
        transfer = SRGB.transfer if rgb else BT709
    levels = colour.range or (RANGE_FULL if rgb else RANGE_LIMITED)
    return replace(colour, matrix=matrix, range=levels, primaries=primaries, transfer=transfer)
