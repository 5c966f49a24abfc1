"""Find runs of frames that look like an earlier run (Kwatra section 7A, after Schödl et al.)."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

NOISE_LEVELS = 0.3  # Thumbnails differ by this many grey levels from a codec's noise alone.
BATCH_FRAMES = 256  # This many frames are compared with later ones in one matrix product.
REPEATS = 0.3  # Under this mismatch the source truly repeats, and no other jump can compete.
LEAST_GAP = 4  # Transitions that are fewer frames apart count as the same one.
LENGTH_BIAS = 0.01  # This weight on length breaks ties, as among multiples of a true period.

Price = Callable[[np.ndarray, range, int], np.ndarray]
"""Given (period, start) mismatches, their periods and a window: what each transition costs."""


@dataclass(frozen=True)
class Transition:
    """The `window` frames from `start` resemble those `period` frames later."""

    start: int
    period: int
    window: int
    mismatch: float  # between the two runs, in steps of the footage round them

    @property
    def frames(self) -> range:
        return range(self.start, self.start + self.period + self.window)

    def shifted(self, frames: int) -> "Transition":
        return replace(self, start=self.start + frames)


def find_transitions(
    frames: np.ndarray,
    stretch: range,
    periods: range,
    windows: list[int],
    count: int,
    price: Price | None = None,
) -> list[Transition]:
    """The best `count` transitions for each window that lie wholly in `stretch` of `frames`.

    Whole runs are compared, so a swing does not match itself on the way back. The mismatch is
    relative to the motion in the runs, or the calmest moment would always win. They are ranked by
    `price`, or else by mismatch.
    """
    frames = frames[stretch.start : stretch.stop]
    periods = range(periods.start, min(periods.stop, len(frames) - min(windows) + 1))
    if not periods:
        return []
    distances, found = _distances(frames, periods), []
    steps = frame_steps(frames)
    for window in windows:
        mismatches = _mismatches(distances, steps, periods, window)
        if price is None:
            table = mismatches + LENGTH_BIAS * np.array(periods)[:, None] / periods.start
        else:
            table = price(mismatches.clip(0, 1e4), periods, window)
            table[np.isinf(mismatches)] = np.inf
        for _ in range(count):
            row, start = map(int, np.unravel_index(table.argmin(), table.shape))
            if np.isinf(table[row, start]):
                break
            mismatch = float(mismatches[row, start])
            found.append(Transition(stretch.start + start, periods[row], window, mismatch))
            table[_around(row, LEAST_GAP), _around(start, max(LEAST_GAP, window // 4))] = np.inf
    return found


def best_across_the_middle(
    frames: np.ndarray, window: int, penalties: np.ndarray
) -> dict[int, Transition]:
    """For each period, the best transition from the second half of `frames` to their first.

    A side that opens at each frame has one of the `penalties` added to its mismatch.
    """
    periods, middle = range(window, len(frames) - window + 1), len(frames) // 2
    table = _mismatches(_distances(frames, periods), frame_steps(frames), periods, window)
    best = {}
    for row, period in zip(table, periods, strict=True):
        starts = np.arange(max(middle - period, 0), middle - window + 1)
        mismatches = row[starts] + penalties[starts] + penalties[starts + period]
        start = int(starts[mismatches.argmin()])
        best[period] = Transition(start, period, window, float(mismatches.min()))
    return best


def _mismatches(
    distances: np.ndarray, steps: np.ndarray, periods: range, window: int
) -> np.ndarray:
    """As (period, start); infinite where a transition does not fit."""
    count, steps = distances.shape[1], np.append(steps, steps[-1]) ** 2
    taper = np.hanning(window + 2)[1:-1].astype(np.float32)  # the seam lies mid-window
    taper /= taper.sum()
    # Motion beyond the clip's usual earns nothing: a jolt of the camera is no place to hide.
    motion = np.minimum(np.convolve(steps, taper, "valid"), np.mean(steps)) + NOISE_LEVELS**2
    table = np.full((len(periods), count), np.inf, np.float32)
    for row, period in enumerate(periods):
        starts = count - period - window + 1
        if starts > 0 and window <= period:
            runs = np.convolve(distances[row, : count - period], taper, "valid")
            usual = (motion[:starts] + motion[period : period + starts]) / 2
            table[row, :starts] = np.sqrt(runs / usual)
    return table


def _around(index: int, reach: int) -> slice:
    return slice(max(index - reach + 1, 0), index + reach)


def _distances(frames: np.ndarray, periods: range) -> np.ndarray:
    """Mean squared distance from frame t to frame t + period, as (period, t).

    Only this band of the table is computed, so the cost grows in line with the clip's length.
    """
    flat = frames.reshape(len(frames), -1)
    pixels = flat.shape[1] // frames.shape[-1]
    table = np.zeros((len(periods), len(frames)), np.float32)
    for first in range(0, len(frames) - periods.start, BATCH_FRAMES):
        early = flat[first : first + BATCH_FRAMES].astype(np.float32)
        late = flat[first + periods.start : first + BATCH_FRAMES + periods[-1]].astype(np.float32)
        centre = early.mean(0)  # keeps single precision from cancelling
        early -= centre
        late -= centre
        power_early, power_late = (np.einsum("ij,ij->i", run, run) for run in (early, late))
        squared = (power_early[:, None] + power_late - 2 * early @ late.T) / pixels
        for row in range(len(periods)):
            diagonal = np.diagonal(squared, row)
            table[row, first : first + len(diagonal)] = diagonal
    return np.maximum(table, 0, out=table)


def frame_steps(frames: np.ndarray) -> np.ndarray:
    """The root-mean-square change from each frame to the next."""
    return np.array([frame_distance(a, b) for a, b in pairwise(frames)], np.float32)


def frame_distance(a: np.ndarray, b: np.ndarray) -> float:
    difference = (a.astype(np.float32) - b).ravel()
    return float(np.sqrt(difference @ difference * a.shape[-1] / a.size))
