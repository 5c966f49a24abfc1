"""The source frames that one output frame needs, read in a single pass where that can be."""

from collections.abc import Callable, Generator, Sequence
from dataclasses import dataclass

from videotex.errors import InputError
from videotex.media.clip import Clip, Frame, VideoFormat
from videotex.media.views.framed import resampled
from videotex.plan.model import Patch, Transform
from videotex.rendering.transforms import transformed

SKIP_AHEAD = 30  # Reading on through this many frames is quicker than opening the file again.


@dataclass(eq=False)
class _Reader:
    frames: Generator[Frame, None, None]
    index: int
    stop: int  # It was opened to end before this frame.
    frame: Frame = ()

    def reaches(self, index: int) -> bool:
        return self.index <= index <= self.index + SKIP_AHEAD and index < self.stop


class Sources:
    """Holds one open reader, and one frame, for each moment of the source that is in view."""

    def __init__(self, clip: Clip, lent: Callable[[int], Frame] = lambda _: ()) -> None:
        """`lent` gives any frame that has been read elsewhere, and otherwise no planes."""
        self.clip, self._lent = clip, lent
        self._readers: list[_Reader] = []

    def read(self, wanted: Sequence[tuple[Patch, int]]) -> list[Frame]:
        """For each patch, the given source frame under its transform."""
        count = self.clip.expected_frames
        keys = [
            (index % count if patch.frames is None else index, patch.transform)
            for patch, index in wanted
        ]
        # A reader needs an end, since a truncated file is refused if it is read without one.
        ends = [count if patch.frames is None else patch.frames.stop for patch, _ in wanted]
        plain = {index: self._lent(index) for index, _ in keys}
        plain |= self._advance(sorted(n for n in plain if not plain[n]), max(ends, default=0))
        frames: dict[tuple[int, Transform], Frame] = {
            (index, transform): _transformed(plain[index], transform, self.clip.format)
            for index, transform in set(keys)
        }
        return [frames[key] for key in keys]

    def held(self, index: int) -> Frame:
        """This frame, if it was among the last that were read."""
        return next((reader.frame for reader in self._readers if reader.index == index), ())

    def close(self) -> None:
        self._advance([], 0)

    def _advance(self, indices: list[int], stop: int) -> dict[int, Frame]:
        idle, self._readers = self._readers, []
        try:
            for index in indices:
                near = [reader for reader in idle if reader.reaches(index)]
                if near:
                    # One step back is the reader that served this patch in the frame before.
                    reader = min(near, key=lambda reader: abs(index - 1.1 - reader.index))
                    idle.remove(reader)
                else:
                    reader = _Reader(self.clip.frames(index, stop), index - 1, stop)
                self._readers.append(reader)
                self._read_up_to(reader, index)
        finally:
            for reader in idle:
                reader.frames.close()
        return {reader.index: reader.frame for reader in self._readers}

    def _read_up_to(self, reader: _Reader, index: int) -> None:
        while reader.index < index:
            reader.frame = next(reader.frames, ())
            reader.index += 1
            if not reader.frame:
                raise InputError(
                    f"{self.clip.name} has changed: it has no frame {index}. Run the job again."
                )


def _transformed(frame: Frame, transform: Transform, video: VideoFormat) -> Frame:
    if video.alpha and (transform.scale != 1 or transform.angle % 90):
        return resampled(
            frame, video, lambda plane, _: transformed(plane, transform, video.pixel_art > 0)
        )
    return tuple(transformed(plane, transform, video.pixel_art > 0) for plane in frame)
