"""From a job to a quick, small one that shows the same edit."""

from dataclasses import replace
from typing import Any

from videotex.jobs.delivery.preview import Preview
from videotex.jobs.options.declared import EnlargeOptions, MergeOptions, OutputOptions
from videotex.media.source import Source
from videotex.media.writing.playable import scale_for

VIDEO_PIXELS, STILL_PIXELS = 640 * 360, 960 * 540  # A small copy of a source has so many pixels.
WIDER = 2  # A draft may have this many times more, if its job widens the frame.
LONGEST_SECONDS = 30


def copy_pixels(source: Source) -> int:
    return STILL_PIXELS if source.still else VIDEO_PIXELS


def drafted(options: OutputOptions, source: Source) -> tuple[OutputOptions, Preview]:
    """`source` is that of the real job, and the draft is solved on it in the same way.

    Scale changes no loop. It does change an enlargement, so that is shrunk only at the end.
    """
    changes = dict[str, Any](no_audio=True, max_size=None, web=False, bit_depth="auto", poster=None)
    video, pixels = source.clip.format, copy_pixels(source)
    if isinstance(options, MergeOptions):
        changes["scale"] = scale_for(source.original.format.shape, pixels)
    elif not (isinstance(options, EnlargeOptions) or video.pixel_art):
        changes["scale"] = source.scale * scale_for(video.shape, pixels)
    if hasattr(options, "repeat"):
        changes["repeat"] = 1
    frames = max(round(LONGEST_SECONDS * video.rate), 2 * source.clip.expected_frames)
    return replace(options, **changes), Preview(WIDER * pixels, frames)
