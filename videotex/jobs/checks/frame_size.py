"""Check the size of a result that only its footage could tell, and name the scale that fits."""

import math
from dataclasses import replace
from pathlib import Path

from videotex.errors import InputError
from videotex.jobs.checks.limits import LARGEST_STILL
from videotex.jobs.checks.prepare import Prepared, prepare
from videotex.jobs.delivery.outputs import result_output
from videotex.jobs.delivery.preview import Preview
from videotex.jobs.options.declared import OutputOptions
from videotex.jobs.tasks.task import Opened
from videotex.media.clip import VideoFormat
from videotex.media.views.framed import even

SIDES = 16384, 16382, 8192, 4096, 2048, 1024, 512, 256  # Formats stop at these many pixels a side.
# For each encoder: the longest side and the most pixels that common hardware decodes.
PLAYED = {
    "libx264": (4096, 4096 * 2304),
    **dict.fromkeys(("libx265", "libvpx-vp9", "libsvtav1"), (8192, 8192 * 4320)),
}


def prepared_again(
    opened: Opened,
    path: Path | None,
    options: OutputOptions,
    before: Prepared,
    preview: Preview | None,
) -> tuple[Prepared, list[str]]:
    """After a survey. All was well `before` it, so only the size can be at fault."""
    assert opened.pan is not None
    video, output = opened.pan.video, before.output
    size = f"The panorama would be {video.width}x{video.height}"

    def scale_to_fit(side: int, pixels: int = LARGEST_STILL[1]) -> float:
        room = min((side - 4) / max(video.shape), math.sqrt(pixels / math.prod(video.shape)))
        return math.floor(100 * room * opened.source.scale) / 100

    def can_write(frame: VideoFormat) -> bool:
        try:
            if output is not None:
                result_output(output.path, opened.source, frame, output.wishes, output.delivery)
        except InputError:
            return False
        return max(frame.shape) <= LARGEST_STILL[0] and math.prod(frame.shape) <= LARGEST_STILL[1]

    def at(scale: float) -> VideoFormat:
        height, width = (even(n * scale / opened.source.scale) for n in video.shape)
        return replace(video, height=height, width=width)

    if not can_write(video):
        scales = [
            scale for side in SIDES if 0 < (scale := scale_to_fit(side)) < opened.source.scale
        ]
        fits = next((scale for scale in scales if can_write(at(scale))), None)
        fix = f"Give --scale {fits:g}, or choose" if fits else "Choose"
        raise InputError(
            f"{size}, which is too large{f' for {path}' * bool(path)}. {fix} a part of the pan "
            "with --start and --end."
        )
    prepared = prepare(opened, path, options, preview)
    side, pixels = PLAYED.get(output.encoder if output else "", LARGEST_STILL[:2])
    shape = (prepared.output.stored if prepared.output else video).shape
    if max(shape) <= side and math.prod(shape) <= pixels:
        return prepared, []
    return prepared, [
        f"{size}, which editors open, but many phones and browsers do not play. "
        f"--scale {scale_to_fit(side, pixels):g} would fit them."
    ]
