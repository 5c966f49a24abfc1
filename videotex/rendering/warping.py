"""Move both sides of a join along its flow, so that they meet."""

from collections.abc import Sequence

import cv2
import numpy as np

from videotex import boxes
from videotex.boxes import Box
from videotex.matching.optical_flow import pulled, scaled
from videotex.plan.model import Morph
from videotex.rendering.blending.mixer import Reader

EASE = 0.12  # A glide gathers and loses speed in this share of the window, at each end.
MIRRORED = 0.012  # A mirror image of this share of the frame, past its edge, goes unnoticed.
SPARSE = 4  # A box may ask for only one pixel in so many, each way.
NODE_GAP = 8  # Moves are worked out so many pixels apart, or `SPARSE` if the flow is finer.


def _gone_at(time: float, length: int) -> float:
    """How far things have glided, from 0 to 1, at a frame of the window."""
    share = min(max((time + 0.5) / length, 0), 1)
    near = min(share, 1 - share)
    gone = (near**2 / (2 * EASE) if near < EASE else near - EASE / 2) / (1 - EASE)
    return gone if share < 0.5 else 1 - gone


def _flow_at(keys: np.ndarray, time: float, length: int) -> np.ndarray:
    """Between keys that are spread evenly over the window, the first and last at its ends."""
    place = min(max(time / max(length - 1, 1), 0), 1) * (len(keys) - 1)
    before = int(place)
    after = min(before + 1, len(keys) - 1)
    return cv2.addWeighted(keys[before], 1 - place + before, keys[after], place - before, 0)


class Warp:
    """One frame's moves, for planes of any size.

    The flow is given where the sides meet halfway, in shares of the frame's width and height.
    """

    def __init__(self, halfway: np.ndarray, gone: float) -> None:
        """`gone` is how far things have glided from the old side to the new, from 0 to 1."""
        size = np.array(halfway.shape[1::-1], np.float32)
        flow = halfway
        for _ in range(2):  # whose turn it is to be at each place
            flow = pulled(halfway, scaled(flow, size * (0.5 - gone)))
        self._moves = flow * np.float32(-gone), flow * np.float32(1 - gone)
        self._halfway, self._gone = halfway, gone
        self.views: Sequence[np.ndarray] = ()  # each side's homography to a handheld frame

    @classmethod
    def at(cls, keys: np.ndarray, time: int, length: int) -> "Warp":
        """At a frame of a passage."""
        return cls(_flow_at(keys, time, length), _gone_at(time, length))

    def morph(self, morph: Morph, time: int) -> None:
        """Add the moves of a `morph`, at a frame of its passage."""
        size = np.array(morph.flow.shape[2:0:-1])
        along = _flow_at(morph.flow, time - morph.frames.start, len(morph.frames))
        glide = cv2.resize(self._halfway, size.tolist())
        along = pulled(along, scaled(glide, size * (0.5 - self._gone)))
        share = min(max((time - morph.frames.start + 1) / (len(morph.frames) + 1), 0), 1)
        quick = Warp(along, share * share * (3 - 2 * share))._moves
        old, new = (
            first + pulled(cv2.resize(second, size.tolist()), scaled(first, size))
            for first, second in zip(quick, self._moves, strict=True)
        )
        self._moves = old, new

    def beyond(self, side: int) -> np.ndarray | None:
        """From 0 to 1 on the flow's grid: where a side has left its frame."""
        across, down = cv2.split(self._moves[side])
        across += (np.arange(across.shape[1], dtype=np.float32) + 0.5) / across.shape[1] - 0.5
        down += (np.arange(len(down), dtype=np.float32)[:, None] + 0.5) / len(down) - 0.5
        past = np.maximum(np.abs(across), np.abs(down)) - np.float32(0.5 + MIRRORED)
        return np.clip(past / (2 * MIRRORED), 0, 1) if past.max() > 0 else None

    def moved(self, plane: np.ndarray, side: int, how: int = cv2.INTER_CUBIC) -> np.ndarray:
        """Linear interpolation is quick, but softens a picture by turns as it glides."""
        if self.views:
            return self.reader(plane, side, how)(boxes.whole(plane.shape))
        size = plane.shape[1::-1]
        moves = cv2.resize(scaled(self._moves[side], np.array(size)), size)
        return pulled(_quickest(plane, how), moves, how)

    def reader(self, plane: np.ndarray, side: int, how: int) -> Reader:
        """The same, for only the boxes that are asked for."""
        moves, size, plane = self._moves[side], np.array(plane.shape[::-1]), _quickest(plane, how)
        # A power of two leaves a pixel that does not move exactly in its place.
        gap = NODE_GAP if size[0] >= NODE_GAP * moves.shape[1] else SPARSE
        nodes = cv2.merge(
            np.meshgrid(*(np.arange(-1, n // gap + 2, dtype="f") + 0.5 for n in size))
        )
        at = scaled(nodes, gap / size * moves.shape[1::-1]) - np.float32(0.5)
        moves = cv2.remap(moves, at, None, cv2.INTER_LINEAR, borderMode=cv2.BORDER_REPLICATE)
        nodes = nodes * np.float32(gap) + scaled(moves, size)
        if self.views:
            unit = np.diag([*size, 1.0])
            nodes = cv2.perspectiveTransform(nodes, unit @ self.views[side] @ np.linalg.inv(unit))
        nodes -= np.float32(0.5)

        def read(box: Box) -> np.ndarray:
            near = tuple(slice(s.start // gap, s.stop // gap + 3) for s in box)
            zoom, (y, x) = gap // box[0].step, ((s.start % gap + gap) // s.step for s in box)
            places = cv2.resize(nodes[near], None, fx=zoom, fy=zoom)
            places = places[y : y + len(box[0]), x : x + len(box[1])]
            return cv2.remap(plane, places, None, how, borderMode=cv2.BORDER_REFLECT)

        return read


def _quickest(plane: np.ndarray, how: int) -> np.ndarray:
    """In the type that OpenCV resamples quickest. Cubic floats take 2/3 of the time of bytes."""
    return plane.astype(np.float32) if how == cv2.INTER_CUBIC and plane.dtype == np.uint8 else plane
