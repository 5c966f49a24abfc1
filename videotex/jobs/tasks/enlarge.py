"""The enlarge job."""

from collections.abc import Sequence
from dataclasses import replace

from videotex.errors import InputError
from videotex.jobs.checks.limits import (
    LARGEST_STILL,
    LARGEST_VIDEO,
    SMALLEST_SOURCE,
    check_not_tiny,
    check_patch_size,
    check_timing,
)
from videotex.jobs.delivery.outputs import Output
from videotex.jobs.options.declared import EnlargeOptions
from videotex.jobs.tasks.solving import (
    footage_settings,
    frames_in,
    open_one,
    patch_settings,
    solving,
)
from videotex.jobs.tasks.task import Opened, Origin, Task
from videotex.media.clip import VideoFormat
from videotex.media.headers.extras import reframed
from videotex.media.source import Source
from videotex.media.views.pictures import Pictures
from videotex.progress import Progress
from videotex.recipes.enlarge import solve_enlarge
from videotex.recipes.solved import SolvedJob
from videotex.synthesis.patches.variants import Variants
from videotex.synthesis.scenery.request import Request


def _open(origins: Sequence[Origin], options: EnlargeOptions) -> Opened:
    """A source that is too large for the frame one way, and grows the other, is scaled to fit."""
    opened = open_one(origins, options)
    source, size = opened.source, options.size[::-1]
    have = source.clip.format.shape
    if min(rooms := [want - side for want, side in zip(size, have, strict=True)]) >= 0:
        return opened
    axis, unscaled = rooms.index(min(rooms)), replace(source, scale=1).clip.format.shape
    scale = (size[axis] - size[axis] % 2) / unscaled[axis]  # A scaled side is always even.
    if max(rooms) <= 0 or scale * min(unscaled) < SMALLEST_SOURCE:
        return opened
    height, width = replace(source, scale=scale).clip.format.shape
    note = (
        f"The source is scaled down from {have[1]}x{have[0]} to {width}x{height}, to fit the "
        f"frame's {('height', 'width')[axis]}."
    )
    return replace(opened, source=replace(source, scale=scale, edits=(*source.edits, note)))


def _check(opened: Opened, options: EnlargeOptions) -> VideoFormat:
    source, (width, height) = opened.source, options.size
    check_timing(source, options.loop, frames_in(options.duration, source))
    _check_size(source, options)
    check_patch_size(source, options.patch_size, options.size)
    video = replace(source.clip.format, width=width, height=height)
    return video if video.shape == source.clip.format.shape else reframed(video)


def _check_size(source: Source, options: EnlargeOptions) -> None:
    check_not_tiny(source)
    video, (width, height) = source.clip.format, options.size
    name = source.clip.name
    if isinstance(source.original, Pictures) and source.original.inside:
        name = f"the picture inside the bars of {name}"
    asked, have = f"size is {width}x{height}", f"{name} is {video.width}x{video.height}"
    if width < video.width or height < video.height:
        raise InputError(
            f"{asked}, but {have}. enlarge only grows a frame; use --crop or --scale to shrink it."
        )
    if (height, width) == video.shape and not options.tiled:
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


def _even_tile(options: EnlargeOptions, output: Output) -> tuple[EnlargeOptions, str] | None:
    """A tile that lost a row to the encoder would not join, so it is made one larger."""
    video, stored = output.video, output.stored
    if (
        not options.tiled
        or stored.shape == video.shape
        or stored.pixel_aspect != video.pixel_aspect
    ):
        return None
    width, height = (side + side % 2 for side in options.size)
    warning = f"This codec needs an even size, so the tile is {width}x{height}."
    return replace(options, size=(width, height)), warning


def _solve(opened: Opened, options: EnlargeOptions, progress: Progress) -> SolvedJob:
    request = Request(
        options.size[::-1],
        frames_in(options.duration, opened.source),
        options.loop,
        options.tiled,
        options.keep,
        options.axes,
        Variants(options.mirror or "", options.rotate or (), options.zoom or ()),
        options.perspective,
        isinstance(options.once, str) and options.once == "auto",
        opened.masks.get("once"),
    )
    request.variants.transforms()  # refuses too many, before any work
    settings, patches = footage_settings(options), patch_settings(options)

    def recipe(source: Source) -> SolvedJob:
        return solve_enlarge(source, request, settings, patches, progress)

    return solving(recipe, opened, options, progress)


ENLARGE = Task[EnlargeOptions](_open, _check, _solve, refit=_even_tile)
