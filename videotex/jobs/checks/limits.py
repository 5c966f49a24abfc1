"""Refuse, before any solving, what cannot be done or is absurd."""

import math
from fractions import Fraction

from videotex.analysis.footage import SHORTEST_PERIOD
from videotex.errors import InputError
from videotex.media.source import Source

LONGEST_HOURS = 12
SOURCE_HOURS, SOURCE_FRAMES = 2, 500_000  # of the part that is chosen
SMALLEST_SOURCE = 16  # pixels a side, to move patches in space
PATCHES_ACROSS, MOST_PATCHES = 16, 10_000  # in the source, and in a frame of the output
# The longest side, the most pixels, and the most times the source's area.
LARGEST_STILL = 16384, 10_000 * 10_000, 4096
LARGEST_VIDEO = 8192, 8192 * 4320, 256


def check_source(source: Source) -> None:
    clip = source.original
    count = min(source.stop or clip.expected_frames, clip.expected_frames) - source.start
    if count > SOURCE_FRAMES or count > SOURCE_HOURS * 3600 * clip.format.rate:
        raise InputError(
            f"{source.name} has {count:,} frames, past the limit of {SOURCE_HOURS} hours and "
            f"{SOURCE_FRAMES:,} frames. Choose a part with --start and --end."
        )


def check_length(frames: int, rate: Fraction, option: str) -> None:
    if frames > LONGEST_HOURS * 3600 * rate:
        raise InputError(
            f"{option} takes the output past the limit of {LONGEST_HOURS} hours. "
            "Ask for less, and let the player repeat a loop."
        )


def check_patch_size(source: Source, patch_size: int | None, size: tuple[int, int]) -> None:
    pixels = math.prod(size)
    least = max(min(source.clip.format.shape) / PATCHES_ACROSS, math.sqrt(pixels / MOST_PATCHES))
    if patch_size and patch_size < least:
        raise InputError(
            f"patch_size is {patch_size}, which needs too many patches for this frame. "
            f"Give at least {math.ceil(least)}."
        )


def check_timing(source: Source, loops: bool, frames: int | None) -> None:
    """`frames` is the duration that is asked for."""
    check_source(source)
    if source.still and (loops or frames is not None):
        raise InputError(
            f"{source.name} is a still, so it has no motion to loop or extend. Give a video or "
            "a folder of frames, or use enlarge without --loop and --duration."
        )
    if frames is not None and frames < SHORTEST_PERIOD:
        raise InputError(
            f"duration is {frames} frames, but at least {SHORTEST_PERIOD} are needed. Ask for more."
        )
    check_length(frames or 0, source.clip.format.rate, "duration")


def check_not_tiny(source: Source) -> None:
    video = source.clip.format
    if min(video.shape) < SMALLEST_SOURCE:
        raise InputError(
            f"{source.clip.name} is {video.width}x{video.height}, but patches need at least "
            f"{SMALLEST_SOURCE} pixels a side. Use a larger source, or --scale it up."
        )
