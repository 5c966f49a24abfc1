"""Small copies of sources and results, for a browser to show."""

from collections.abc import Iterable
from contextlib import closing
from pathlib import Path

import cv2
import numpy as np

from videotex.jobs.checks.limits import check_source
from videotex.jobs.inputs.opening import open_source
from videotex.jobs.results.result import Result
from videotex.media.clip import Frame, VideoFormat
from videotex.media.colour.conforming import displayed, preview
from videotex.media.source import Source
from videotex.media.writing.playable import at_most, write_playable
from videotex.media.writing.stills import StillFormat, write_still
from videotex.progress import Progress
from videotex.rendering.overlay import overlay_format, with_seams

VIDEO_PIXELS, STILL_PIXELS = 960 * 540, 1920 * 1080  # of a result
SHARP_PIXELS = 4096 * 4096  # of a frame to zoom into
QUICK = {"crf": "15", "preset": "ultrafast", "g": "30"}  # size is no matter on one machine


def small_copy(source: Source, stem: Path, pixels: int, progress: Progress) -> Path:
    """It has every frame of the source, so frame numbers hold for both."""
    check_source(source)
    clip = at_most(source.clip, pixels)
    return _write(stem, clip.frames(), clip.format, clip.expected_frames, source.still, progress)


def sharp_frame(path: Path, number: int, moving: bool) -> bytes | None:
    """One frame of a source as a JPEG, if it has that frame. A motion photo's may be `moving`."""
    clip = at_most(open_source(path, moving=moving).clip, SHARP_PIXELS)
    if number >= clip.expected_frames:
        return None
    with closing(clip.frames(number, number + 1)) as frames:
        return next((jpeg(preview(frame, clip.format)) for frame in frames), None)


def jpeg(picture: np.ndarray) -> bytes:
    return cv2.imencode(".jpg", cv2.cvtColor(picture, cv2.COLOR_RGB2BGR))[1].tobytes()


def write_previews(result: Result, folder: Path, progress: Progress) -> dict[str, Path]:
    """A written result as a `picture`, and with its `seams` drawn."""
    assert result.output is not None
    source = open_source(result.output)
    clip = at_most(source.clip, STILL_PIXELS if source.still else VIDEO_PIXELS)
    video, count = clip.format, clip.expected_frames
    # An animation may have dropped frames.
    numbers = (number * result.frame_count // count for number in range(count))
    marked = with_seams(result.plan, numbers, clip.frames(), video)
    seams = _write(folder / "seams", marked, overlay_format(video), count, source.still, progress)
    plays = result.output.suffix == seams.suffix and video == source.clip.format
    if plays and video.depth == 8:
        return {"picture": result.output, "seams": seams}
    picture = _write(folder / "picture", clip.frames(), video, count, source.still, progress)
    return {"picture": picture, "seams": seams}


def _write(
    stem: Path,
    frames: Iterable[Frame],
    video: VideoFormat,
    count: int,
    still: bool,
    progress: Progress,
) -> Path:
    def previewing(_: str, done: int, total: int | None) -> None:
        progress("Making a preview", done, total)

    path = stem.with_suffix(".png" if still else ".mp4")
    if still:
        write_still(path, displayed(next(iter(frames)), video), StillFormat("PNG"))
    else:
        write_playable(path, frames, count, video, QUICK, previewing)
    return path
