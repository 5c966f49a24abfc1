"""Turn frames upright, as their display matrix asks."""

from dataclasses import dataclass, replace

import av
import cv2
import numpy as np

from videotex.media.clip import Frame, VideoFormat


@dataclass(frozen=True)
class Orientation:
    """One of the eight quarter turns and mirrorings: transpose first, then flip."""

    transpose: bool = False
    flip_x: bool = False
    flip_y: bool = False

    @property
    def words(self) -> str:
        """What is done to a frame; nothing for one that is upright already."""
        if self.transpose:
            turn = f"rotated 90 degrees {'anti' * self.flip_y}clockwise"
            return turn + " and mirrored" * (self.flip_x == self.flip_y)
        if self.flip_y:
            return "rotated 180 degrees" + " and mirrored" * (not self.flip_x)
        return "mirrored" * self.flip_x


def read_orientation(frame: av.VideoFrame) -> Orientation:
    """The nearest quarter turn to a decoded frame's display matrix."""
    matrix = frame.side_data.get("DISPLAYMATRIX")
    if matrix is None:
        return Orientation()
    # The matrix shows a stored (x, y) at (a x + c y, b x + d y).
    a, b, _, c, d = np.frombuffer(bytes(matrix), np.int32)[:5].tolist()
    if abs(b) > abs(a):
        return Orientation(True, c < 0, b < 0)
    return Orientation(False, a < 0, d < 0)


def upright_format(video: VideoFormat, orientation: Orientation) -> VideoFormat:
    if not orientation.transpose:
        return video
    return replace(
        video, width=video.height, height=video.width, pixel_aspect=1 / video.pixel_aspect
    )


def upright(frame: Frame, orientation: Orientation) -> Frame:
    if orientation.transpose:
        frame = tuple(cv2.transpose(plane) for plane in frame)
    if orientation.flip_x:
        frame = tuple(cv2.flip(plane, 1) for plane in frame)
    if orientation.flip_y:
        frame = tuple(cv2.flip(plane, 0) for plane in frame)
    return frame
