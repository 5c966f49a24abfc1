"""What footage does, place by place; and how far some other frames go beyond that.

A seam shows where the picture does something that its source never does: it changes in a way that
motion does not explain, loses contrast, shows two sets of edges at once, or moves too fast.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

import cv2
import numpy as np

from videotex.matching.optical_flow import pulled, quick_tracker, tracked_shape

SIDE, TILE = 192, 8  # A judged frame is this many pixels long, and a place in it so many.
GLANCE, LOOK = 4, 16  # A pop shows over this many frames, and a dissolve over so many.
AROUND = 5  # Over this many places a side the footage varies less, and a fainter flaw stands out.
# A place is flawed once it goes further past the source's own envelope than these allow.
CHANGE, LEAST_CHANGE = 0.2, 0.8  # Change may be greater by this share, plus so many grey levels.
CONTRAST, LEAST_CONTRAST = 0.2, 0.3  # Contrast may be less by this share, plus so many levels.
CLUTTER = 0.013  # Clutter may be greater by this much.
SPEED, LEAST_SPEED = 1.0, 0.1  # Speed may be greater by this share, plus so many pixels a frame.

Frames = Callable[[int], np.ndarray]
"""Gives a grey frame by its number, in the size of `judged_shape`."""


@dataclass(frozen=True, eq=False)
class MotionStatistics:
    """Each array is (moment, y, x), on a grid of places."""

    times: np.ndarray  # the frame of each moment
    changes: dict[int, np.ndarray]  # for each lag: grey levels that motion does not explain
    speed: np.ndarray  # pixels a frame
    contrast: np.ndarray  # of the finest detail
    clutter: np.ndarray  # near 0 for a few strong edges, and near 1 for many even ones


def judged_shape(shape: tuple[int, ...]) -> tuple[int, int]:
    return tracked_shape(shape, SIDE)


def lags_for(window: int) -> tuple[int, ...]:
    """Those that fit a window of so many frames."""
    glance = min(GLANCE, max(window // 4, 1))
    return glance, min(LOOK, max(window // 2 // glance, 1) * glance)


def motion_statistics(
    frame: Frames, count: int, lags: tuple[int, ...], most: int
) -> MotionStatistics:
    """From about `most` moments of `count` frames, which are more than the longest lag."""
    step = lags[0] * -(-count // (most * lags[0]))
    tracker, held = quick_tracker(), dict[int, tuple[np.ndarray, np.ndarray]]()

    def seen(time: int) -> tuple[np.ndarray, np.ndarray]:
        if time not in held:
            grey = frame(time)
            held[time] = grey, cv2.GaussianBlur(grey.astype(np.float32), (3, 3), 0.6)
        return held[time]

    def change(time: int, lag: int) -> tuple[np.ndarray, np.ndarray]:
        (before, soft), (after, later) = seen(time), seen(time + lag)
        flow = cv2.blur(tracker(before, after), (7, 7))
        return _spread(pulled(later, flow) - soft), flow

    times, speeds, contrasts, clutters = [], [], [], []
    changes: dict[int, list[np.ndarray]] = {lag: [] for lag in lags}
    for time in range(0, count - lags[0], step):
        for earlier in [number for number in held if number < time]:
            del held[earlier]
        (grey, soft), (quick, flow) = seen(time), change(time, lags[0])
        times.append(time)
        speeds.append(_tiled(cv2.magnitude(*cv2.split(flow))) / lags[0])
        contrasts.append(_spread(grey - soft))
        clutters.append(_clutter(soft))
        changes[lags[0]].append(quick)
        if lags[-1] > lags[0]:  # these overlap, so every other one will do
            due = time % (2 * lags[0]) == 0 and time + lags[-1] < count
            changes[lags[-1]].append(change(time, lags[-1])[0] if due else 0 * quick)
    stacked = {lag: np.array(values) for lag, values in changes.items()}
    return MotionStatistics(np.array(times), stacked, *map(np.array, (speeds, contrasts, clutters)))


class Envelope:
    """The most and the least that a source ever does."""

    def __init__(self, *parts: MotionStatistics) -> None:
        def joined(arrays: Iterable[np.ndarray]) -> np.ndarray:
            return np.concatenate(list(arrays))

        source = MotionStatistics(
            joined(part.times for part in parts),
            {lag: joined(part.changes[lag] for part in parts) for lag in parts[0].changes},
            joined(part.speed for part in parts),
            joined(part.contrast for part in parts),
            joined(part.clutter for part in parts),
        )
        self.lags = tuple(source.changes)
        self._changes = {
            lag: (values.max(0), _widely(values).max(0)) for lag, values in source.changes.items()
        }
        self._contrast = source.contrast.min(0), _widely(source.contrast).min(0)
        self._clutter, self._speed = source.clutter.max(0), source.speed.max(0)

    def excess(self, made: MotionStatistics) -> np.ndarray:
        """(moment, y, x): 0 or less within the record, and 1 where it starts to show."""
        ways = [
            (made.clutter - self._clutter) / CLUTTER,
            (made.speed - self._speed) / (SPEED * self._speed + LEAST_SPEED),
        ]
        for lag, values in made.changes.items():
            for now, most in zip((values, _widely(values)), self._changes[lag], strict=True):
                ways.append((now - most) / (CHANGE * most + LEAST_CHANGE))
        for now, least in zip((made.contrast, _widely(made.contrast)), self._contrast, strict=True):
            ways.append((least - now) / (CONTRAST * least + LEAST_CONTRAST))
        return np.max(ways, axis=0)


def _clutter(soft: np.ndarray) -> np.ndarray:
    slopes = (cv2.Sobel(soft, -1, *order, scale=1 / 8) for order in ((1, 0), (0, 1)))
    slope = cv2.magnitude(*slopes) + np.float32(1)
    return cv2.blur(_tiled(slope) / _spread(slope), (3, 3))


def _tiled(image: np.ndarray) -> np.ndarray:
    size = image.shape[1] // TILE, image.shape[0] // TILE
    return cv2.resize(image, size, interpolation=cv2.INTER_AREA)


def _spread(image: np.ndarray) -> np.ndarray:
    """The root mean square in each place."""
    return np.sqrt(_tiled(image * image))


def _widely(values: np.ndarray) -> np.ndarray:
    return np.sqrt(np.abs([cv2.blur(moment**2, (AROUND, AROUND)) for moment in values]))
