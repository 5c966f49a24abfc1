"""Follow corners through grey frames, each against one key frame, so that errors do not add up."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import cv2
import numpy as np

FEWEST = 8  # It takes this many corners to place a frame.
MOST_CORNERS = 250  # Corners are spaced so that a key frame has about this many.
# A corner has this share of the strongest's strength. More would keep only glitter.
FAINTEST = 0.002
SMOOTHING = 0.8  # Frames are blurred by this sigma, which forgives motion blur and the codec.
ALIKE = 0.8  # At this correlation a corner is still itself. Water soon falls below it.
RELIABLE = 0.7  # A reliable corner is found in this share of the frames.
WORN = 0.4  # A key frame is replaced when only this share of its reliable corners is left.
FAR = 0.25  # It is also replaced when the view has left it by this share of the frame.
LONGEST = 900  # One key frame serves for at most this many frames.
LEVELS = 3  # Lucas-Kanade searches this many levels of a pyramid.
STOP = (cv2.TERM_CRITERIA_COUNT | cv2.TERM_CRITERIA_EPS, 12, 0.01)


@dataclass(frozen=True)
class Tracks:
    """Corners from the key frame `first` on. The last frame may be the next key frame."""

    first: int
    positions: np.ndarray  # (t, corner, 2) x and y in pixels; NaN where it was not found
    likeness: np.ndarray  # of each corner to its first look, at the end
    inherited: np.ndarray  # the corners that lasted under the key frame before
    numbers: np.ndarray  # of the corners; one keeps its own from key frame to key frame


def follow(frames: Iterable[np.ndarray], settle: int) -> Iterator[Tracks]:
    """The corners that keep their look. Those on water lose it within `settle` frames."""
    key: _Key | None = None
    before: np.ndarray = np.empty(0)
    for number, frame in enumerate(frames):
        frame = cv2.GaussianBlur(frame, (0, 0), SMOOTHING)
        if key is not None and not key.find(frame):
            if key.age:
                yield key.tracks()
            key = _Key(number - 1, before, key) if key.age else None
            if key is not None and not key.find(frame):
                key = None
        if key is None:
            key = _Key(number, frame, None)
        elif key.is_worn(settle):
            yield key.tracks()
            key = _Key(number, frame, key)
        before = frame
    if key is not None and key.age:
        yield key.tracks()


class _Key:
    def __init__(self, number: int, frame: np.ndarray, before: "_Key | None") -> None:
        self._number, self._frame = number, frame
        inherited, numbers = np.empty((0, 2), np.float32), np.empty(0, int)
        if before is not None:
            alive = before.survivors()
            inherited, numbers = before._rows[-1][alive], before._numbers[alive]
        self._radius = int(np.clip(max(frame.shape) // 80, 4, 9))
        self._corners = np.concatenate([inherited, _corners(frame, inherited, self._radius)])
        self._inherited = np.arange(len(self._corners)) < len(inherited)
        self._numbers: np.ndarray = (number << 16) + np.arange(len(self._corners))
        self._numbers[: len(numbers)] = numbers
        self._looks = self._patches(frame, self._corners)
        self._rows: list[np.ndarray] = [self._corners]
        self._found = np.ones(len(self._corners))
        self._likeness = np.ones(len(self._corners))
        self._guess = np.eye(2, 3)  # from the key frame to the last one
        self._most = 0

    @property
    def age(self) -> int:
        return len(self._rows) - 1

    def find(self, frame: np.ndarray) -> bool:
        """Add a frame, unless too little of the key frame is in it."""
        alive = np.flatnonzero(self._found >= RELIABLE / 2 * len(self._rows))
        if len(alive) < FEWEST:
            return False
        # The corners are sought in the key frame's own view, so that a turn does not skew them.
        flags = cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP
        view = cv2.warpAffine(frame, self._guess, frame.shape[::-1], flags=flags)
        corners = self._corners[alive]
        last = _moved(self._rows[-1][alive], cv2.invertAffineTransform(self._guess))
        last = np.where(np.isnan(last), corners, last)
        places, likeness = self._search(view, alive, last, LEVELS)
        # At coarse levels, what flows past a corner can drag it along.
        if len(lost := np.flatnonzero(likeness <= ALIKE)):
            places[lost], likeness[lost] = self._search(view, alive[lost], last[lost], 0)
        # A corner that leaps away from the others has been mistaken for a look-alike.
        steps, alike = places - last, likeness > ALIKE
        usual = np.median(steps[alike], axis=0) if alike.any() else 0
        alike &= np.minimum(np.hypot(*(steps - usual).T), np.hypot(*steps.T)) < self._radius
        places = _moved(places, self._guess)
        inside = (places > self._radius) & (places < np.subtract(frame.shape[::-1], self._radius))
        good = alike & inside.all(1)
        lasting = good & self._reliable()[alive]
        if lasting.sum() < FEWEST:
            return False
        guess, _ = cv2.estimateAffinePartial2D(corners[lasting], places[lasting])
        if guess is not None:
            self._guess = guess
        row = np.full_like(self._corners, np.nan)
        row[alive[good]] = places[good]
        self._rows.append(row)
        self._found[alive[good]] += 1
        self._likeness[alive[good]] = likeness[good]
        return True

    def is_worn(self, settle: int) -> bool:
        left = int(self.survivors().sum())
        if self.age >= settle:
            self._most = max(self._most, left)
        size = np.array(self._frame.shape[::-1])
        far = (abs(_moved(size / 2, self._guess) / size - 0.5) > FAR).any()
        return bool(far) or left < WORN * self._most or self.age >= LONGEST

    def survivors(self) -> np.ndarray:
        return self._reliable() & ~np.isnan(self._rows[-1][:, 0])

    def tracks(self) -> Tracks:
        kept = self._reliable()
        positions = np.stack(self._rows)[:, kept]
        facts = (each[kept] for each in (self._likeness, self._inherited, self._numbers))
        return Tracks(self._number, positions, *facts)

    def _search(
        self, view: np.ndarray, which: np.ndarray, start: np.ndarray, levels: int
    ) -> tuple[np.ndarray, np.ndarray]:
        """Where these corners are, and how like themselves they look there."""
        places, ok, _ = cv2.calcOpticalFlowPyrLK(
            self._frame,
            view,
            self._corners[which],
            start.copy(),
            winSize=(2 * self._radius + 1,) * 2,
            maxLevel=levels,
            criteria=STOP,
            flags=cv2.OPTFLOW_USE_INITIAL_FLOW,
        )
        return places, (self._patches(view, places) * self._looks[which]).sum(1) * ok[:, 0]

    def _reliable(self) -> np.ndarray:
        return self._found >= RELIABLE * len(self._rows)

    def _patches(self, frame: np.ndarray, places: np.ndarray) -> np.ndarray:
        """The picture round each place as a unit vector, less its mean."""
        steps = np.mgrid[-self._radius : self._radius + 1, -self._radius : self._radius + 1]
        if len(places) == 0:
            return np.empty((0, steps[0].size), np.float32)
        grid = places[:, None] + steps[::-1].reshape(2, -1).T.astype(np.float32)
        patches = cv2.remap(frame, grid[..., 0], grid[..., 1], cv2.INTER_LINEAR).astype(np.float32)
        patches -= patches.mean(1, keepdims=True)
        return patches / (np.linalg.norm(patches, axis=1, keepdims=True) + 1)


def _corners(frame: np.ndarray, taken: np.ndarray, radius: int) -> np.ndarray:
    """Corners spread over the frame, and clear of its edge and of those `taken`."""
    apart = max(round(np.sqrt(frame.size / MOST_CORNERS / 1.6)), radius)
    free = np.zeros(frame.shape, np.uint8)
    free[radius + 2 : -radius - 2, radius + 2 : -radius - 2] = 1
    for x, y in taken.astype(int).tolist():
        cv2.circle(free, (x, y), apart, (0,), -1)
    found = cv2.goodFeaturesToTrack(
        frame, 2 * MOST_CORNERS, FAINTEST, apart, mask=free, blockSize=5
    )
    return np.empty((0, 2), np.float32) if found is None else found.reshape(-1, 2)


def _moved(points: np.ndarray, matrix: np.ndarray) -> np.ndarray:
    return (points @ matrix[:, :2].T + matrix[:, 2]).astype(np.float32)
