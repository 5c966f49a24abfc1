"""Put back the bars that a source has round its picture."""

from collections.abc import Callable, Generator
from contextlib import closing
from dataclasses import dataclass, replace

import numpy as np

from videotex import boxes
from videotex.boxes import Box
from videotex.media.clip import Clip, Frame, VideoFormat
from videotex.media.views.framed import Crop, FramedClip
from videotex.media.views.pictures import Pictures


def within(crop: Crop | None, inside: Crop, video: VideoFormat) -> Crop:
    """What a `crop` of the frame has of the picture `inside` it, from that picture's corner."""
    rows, columns = boxes.meet(_box(crop, video), picture := _box(inside, video))
    return len(columns), len(rows), columns.start - picture[1].start, rows.start - picture[0].start


def _box(crop: Crop | None, video: VideoFormat) -> Box:
    """Where FramedClip takes it from."""
    width, height, x, y = crop or (video.width, video.height, 0, 0)
    down, across = video.chroma_step
    return boxes.box_at((y - y % down, x - x % across), (height, width))


@dataclass(frozen=True)
class Bars:
    """The bars of `pictures`, as far as a `crop` of the whole frame shows them."""

    pictures: Pictures
    crop: Crop | None
    scale: float

    def format(self, video: VideoFormat) -> VideoFormat:
        """That of a picture in the format `video`, once they are round it."""
        whole = FramedClip(self.pictures.edited, self.crop, self.scale).format
        return replace(video, width=whole.width, height=whole.height, extras=whole.extras)

    def placed(self, video: VideoFormat, x: float, y: float) -> tuple[float, float]:
        """Shares of the picture's width and height, as shares of the whole frame's."""
        whole = self.format(video)
        top, left = self._corner(video, whole)
        return (left + x * video.width) / whole.width, (top + y * video.height) / whole.height

    def framer(self, video: VideoFormat, colour: list[float]) -> Callable[[Frame], Frame]:
        """What puts them round a picture. `colour` has a sample for each plane."""
        whole = self.format(video)
        top, left = self._corner(video, whole)

        def framed(frame: Frame) -> Frame:
            planes = []
            parts = zip(frame, whole.plane_shapes, whole.plane_steps, colour, strict=True)
            for plane, shape, (down, across), sample in parts:
                planes.append(np.full(shape, sample, plane.dtype))
                y, x = top // down, left // across
                planes[-1][y : y + plane.shape[0], x : x + plane.shape[1]] = plane
            return tuple(planes)

        return framed

    def colour(self, number: int) -> list[float]:
        """As they are in that picture of the source. They are seldom quite black."""
        video = self.pictures.edited.format
        bars = np.ones(video.shape, bool)
        bars[boxes.within(_box(self.pictures.inside, video), boxes.whole(video.shape))] = False
        for frame in self.pictures.with_bars.frames(number, number + 1):
            parts = zip(frame, video.plane_steps, strict=True)
            return [float(np.median(plane[bars[::y, ::x]])) for plane, (y, x) in parts]
        return [*video.black, *[video.peak] * video.alpha]

    def _corner(self, video: VideoFormat, whole: VideoFormat) -> tuple[int, int]:
        stored = self.pictures.edited.format
        shown, picture = _box(self.crop, stored), _box(self.pictures.inside, stored)
        corner = []
        for axis, step in enumerate(stored.chroma_step):
            before = max(picture[axis].start - shown[axis].start, 0)
            scaled = round(before * whole.shape[axis] / len(shown[axis]) / step)
            corner.append(step * min(scaled, (whole.shape[axis] - video.shape[axis]) // step))
        return corner[0], corner[1]


class BarredClip:
    def __init__(self, clip: Clip, bars: Bars, colour: list[float]) -> None:
        self._clip, self._framed = clip, bars.framer(clip.format, colour)
        self.name, self.expected_frames = clip.name, clip.expected_frames
        self.format = bars.format(clip.format)

    def frames(self, start: int = 0, stop: int | None = None) -> Generator[Frame, None, None]:
        with closing(self._clip.frames(start, stop)) as frames:
            yield from map(self._framed, frames)
