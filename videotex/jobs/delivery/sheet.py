"""A sprite sheet: frames side by side in one still, row by row."""

from collections.abc import Iterable

import numpy as np

from videotex.files.whole import written_whole
from videotex.jobs.delivery.outputs import Output
from videotex.media.clip import Frame
from videotex.media.writing.formats import FileFormat
from videotex.media.writing.sequences import as_stored
from videotex.media.writing.stills import write_frame
from videotex.progress import Progress, track


def write_sheet(
    output: Output,
    frames: Iterable[Frame],
    profile: bytes | None,
    overwrite: bool,
    progress: Progress,
) -> None:
    """Each cell is as a file of a sequence would be."""
    how, (columns, rows) = output.how, output.delivery.sheet or (1, 1)
    assert isinstance(how, FileFormat) and how.still
    tracked = track(frames, progress, "Rendering", columns * rows)
    sheet = np.empty(0)
    for number, frame in enumerate(as_stored(tracked, output.video, how)):
        cell = np.dstack(frame)
        height, width, channels = cell.shape
        if not number:
            sheet = np.empty((rows, height, columns, width, channels), cell.dtype)
        sheet[number // columns, :, number % columns] = cell
    planes = tuple(np.moveaxis(sheet.reshape(*output.stored.shape, -1), -1, 0))
    grey = output.video.floats.channel is not None
    with written_whole(output.path, overwrite) as partial:
        write_frame(partial, planes, output.stored, how.still, profile, grey)
