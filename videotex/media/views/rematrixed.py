"""A clip whose colour matrix is rare, in a usual one."""

from collections.abc import Generator
from contextlib import closing
from dataclasses import replace

from videotex.errors import InputError
from videotex.media.clip import Clip, Frame
from videotex.media.colour.matrices import in_usual_matrix, is_convertible, name_of, usual_colour


class RematrixedClip:
    def __init__(self, clip: Clip) -> None:
        self._clip, self.name, self.expected_frames = clip, clip.name, clip.expected_frames
        matrix = name_of(clip.format.colour.matrix)
        if not is_convertible(clip.format.colour):
            raise InputError(
                f"The colour matrix of {clip.name} is {matrix}, which cannot be converted. "
                "Export it as BT.709 or BT.2020."
            )
        self.format = replace(clip.format, colour=usual_colour(clip.format.colour))
        self.note = f"Colours are converted from the {matrix} matrix, which few players know."

    def frames(self, start: int = 0, stop: int | None = None) -> Generator[Frame, None, None]:
        with closing(self._clip.frames(start, stop)) as frames:
            for frame in frames:
                yield in_usual_matrix(frame, self._clip.format)
