"""Animated AVIF. Pillow writes it, since FFmpeg's AV1 encoder cannot write the alpha track."""

from collections.abc import Callable, Iterator
from pathlib import Path

import av
import numpy as np
from PIL import Image

from videotex.media.threads import encoder_threads
from videotex.media.writing.formats import FileFormat
from videotex.media.writing.stills import AVIF_SPEED
from videotex.media.writing.timing import TICKS, schedule


class _Frames(Image.Image):
    """Pictures that are made as Pillow seeks to each in turn, so that few are in memory."""

    def __init__(self, first: Image.Image, rest: Iterator[Image.Image], count: int) -> None:
        super().__init__()
        self.im, self._mode, self._size = first.im, first.mode, first.size
        self._rest, self.n_frames = rest, count

    def seek(self, frame: int) -> None:
        self.im = next(self._rest).im


def write_avif(
    path: Path,
    pictures: Callable[[str], Iterator[av.VideoFrame]],
    count: int,
    file_format: FileFormat,
    repeat: int,
) -> None:
    """Write RGB or RGBA frames, which `pictures` yields anew for each cycle."""
    starts, length = schedule(count, file_format.video.rate, *TICKS["avif"])
    images = (
        Image.fromarray(frame.to_ndarray())
        for _ in range(repeat)
        for index, frame in enumerate(pictures("Rendering"))
        if index in starts
    )
    first, delays = next(images), np.diff([*starts.values(), length]).tolist() * repeat
    first.save(
        path,
        "AVIF",
        save_all=True,
        append_images=[_Frames(first, images, len(delays) - 1)],
        duration=delays,
        quality=int(file_format.options["quality"]),
        speed=AVIF_SPEED,
        max_threads=encoder_threads(),
    )
