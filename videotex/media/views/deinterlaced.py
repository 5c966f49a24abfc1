"""Interlaced video: recognise it, and make whole frames of it."""

from collections.abc import Generator, Iterator, Sequence
from contextlib import closing
from itertools import islice, pairwise

import numpy as np

from videotex.media.clip import Clip, Frame
from videotex.media.colour.pixels import from_planes, planes_of
from videotex.media.filters import filtered

# In whole frames, the change on one row is more like that on the next than on the next but one.
COMBED = 1.3  # the first difference over the second, which noise brings to 1
LEAST_COMB = 1.0  # grey levels
CONTEXT = 1  # frames on each side that the filter looks at


def is_combed(lumas: Sequence[np.ndarray], peak: int) -> bool:
    """Whether every step between these planes shows two moments on alternate rows."""

    def combed(before: np.ndarray, after: np.ndarray) -> bool:
        change = (after[:, ::8].astype(np.float32) - before[:, ::8]) * (255 / peak)
        near, far = (float(np.mean((change[n:] - change[:-n]) ** 2)) for n in (1, 2))
        return near > max(COMBED**2 * far, LEAST_COMB**2)

    return len(lumas) > 2 and len(lumas[0]) > 2 and all(combed(*pair) for pair in pairwise(lumas))


class DeinterlacedClip:
    """One frame for each pair of fields, so the rate and the frame numbers stay."""

    note = "Interlaced frames are deinterlaced."

    def __init__(self, clip: Clip, top_first: bool) -> None:
        self._clip, self._parity = clip, "tff" if top_first else "bff"
        self.name, self.format, self.expected_frames = clip.name, clip.format, clip.expected_frames

    def frames(self, start: int = 0, stop: int | None = None) -> Generator[Frame, None, None]:
        first = max(start - CONTEXT, 0)
        last = None if stop is None else stop + CONTEXT
        with closing(self._clip.frames(first, last)) as woven:
            count = None if stop is None else stop - first
            yield from islice(self._whole(woven), start - first, count)

    def _whole(self, woven: Iterator[Frame]) -> Iterator[Frame]:
        frames = (from_planes(planes, self.format) for planes in woven)
        for frame in filtered(frames, "bwdif", f"mode=send_frame:parity={self._parity}"):
            yield planes_of(frame, self.format)
