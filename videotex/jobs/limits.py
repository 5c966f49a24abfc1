"""Refuse, before any solving, what cannot be done or is absurd."""

import math
from fractions import Fraction

from videotex.errors import InputError
from videotex.jobs.options import EnlargeOptions, ExtendOptions, LoopOptions, PatchOptions
from videotex.jobs.source import Source
from videotex.synthesis.footage import SHORTEST_PERIOD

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


def check_request(source: Source, options: PatchOptions) -> None:
    assert isinstance(options, LoopOptions | ExtendOptions | EnlargeOptions)
    check_source(source)
    loops = isinstance(options, LoopOptions) or options.loop
    if source.still and (loops or options.duration):
        raise InputError(
            f"{source.name} is a still, so it has no motion to loop or extend. Give a video or "
            "a folder of frames, or use enlarge without --loop and --duration."
        )
    if options.duration:
        _check_duration(source, options.duration.frames(source.clip.format.rate))
    if isinstance(options, LoopOptions):
        rate = source.clip.format.rate
        shortest = options.duration.frames(rate) if options.duration else SHORTEST_PERIOD
        check_length(shortest * options.repeat, rate, "repeat")
    if isinstance(options, EnlargeOptions):
        _check_size(source, options)
    elif options.method == "spacetime":
        _check_not_tiny(source)
    if options.patch_size:
        size = options.size if isinstance(options, EnlargeOptions) else source.clip.format.shape
        _check_patch_size(source, options.patch_size, size[0] * size[1])


def _check_patch_size(source: Source, patch_size: int, pixels: int) -> None:
    least = max(min(source.clip.format.shape) / PATCHES_ACROSS, math.sqrt(pixels / MOST_PATCHES))
    if patch_size < least:
        raise InputError(
            f"patch_size is {patch_size}, which needs too many patches for this frame. "
            f"Give at least {math.ceil(least)}."
        )


def _check_duration(source: Source, frames: int) -> None:
    if frames < SHORTEST_PERIOD:
        raise InputError(
            f"duration is {frames} frames, but at least {SHORTEST_PERIOD} are needed. Ask for more."
        )
    check_length(frames, source.clip.format.rate, "duration")


def _check_not_tiny(source: Source) -> None:
    video = source.clip.format
    if min(video.shape) < SMALLEST_SOURCE:
        raise InputError(
            f"{source.clip.name} is {video.width}x{video.height}, but patches need at least "
            f"{SMALLEST_SOURCE} pixels a side. Use a larger source, or --scale it up."
        )


def _check_size(source: Source, options: EnlargeOptions) -> None:
    _check_not_tiny(source)
    video, (width, height) = source.clip.format, options.size
    asked, have = f"size is {width}x{height}", f"{source.clip.name} is {video.width}x{video.height}"
    if width < video.width or height < video.height:
        raise InputError(
            f"{asked}, but {have}. enlarge only grows a frame; use --crop or --scale to shrink it."
        )
    if (height, width) == video.shape and not options.tile:
        raise InputError(f"{asked}, and {have} already. Give a larger size, or add --tile.")
    side, pixels, growth = LARGEST_STILL if source.still else LARGEST_VIDEO
    if max(width, height) > side or width * height > pixels:
        raise InputError(
            f"{asked}, past the limit of {side} pixels a side and {pixels / 1e6:.0f} megapixels. "
            "Ask for less, or make a --tile and repeat it."
        )
    if width * height > growth * video.width * video.height:
        raise InputError(
            f"{asked} and {have}, but the limit is {growth} times the source's area. "
            "Ask for less, or make a --tile and repeat it."
        )
    if isinstance(options.keep, tuple):
        room = width - video.width, height - video.height
        if options.keep[0] > room[0] or options.keep[1] > room[1]:
            raise InputError(
                f"keep is {options.keep[0]},{options.keep[1]}, but {asked} and {have}. "
                f"Give a corner from 0,0 to {room[0]},{room[1]}."
            )
