"""Find the restless places of a registered pan, through which no strip's border should run."""

from collections.abc import Iterable

import cv2
import numpy as np

from videotex.media.clip import Clip

SAMPLES = 120
MIN_CHANGE_LEVELS = 30.0
MIN_CHANGE_RATIO = 2.5  # to what is usual at that height
MISREGISTERED_SHARE = 0.8  # of the step across two pixels, by which an edge may seem to move


def find_restless_places(clip: Clip, first: int, seen: np.ndarray, along: int) -> np.ndarray:
    """Where a panorama changes far more than elsewhere, as (row, column).

    `seen` says which columns each frame fills, from `first` on. They run `along` this axis.
    """
    count = clip.format.shape[along]
    columns = np.arange(count) * seen.shape[1] // count

    def pictures() -> Iterable[tuple[np.ndarray, np.ndarray]]:
        for time in range(0, len(seen), len(seen) // SAMPLES + 1):
            (frame,) = clip.frames(first + time, first + time + 1)
            yield cv2.merge(frame[:3]).swapaxes(0, 1 - along), seen[time, columns]

    change = _measure_range(pictures(), (clip.format.shape[1 - along], count))
    return change > np.maximum(
        MIN_CHANGE_LEVELS, MIN_CHANGE_RATIO * np.median(change, axis=1, keepdims=True)
    )


def _measure_range(
    pictures: Iterable[tuple[np.ndarray, np.ndarray]], shape: tuple[int, ...]
) -> np.ndarray:
    """The range of each place's colour. Each picture comes with the columns that it fills."""
    least, count = np.full((*shape, 3), 255, np.float32), np.zeros((shape[1], 1), np.float32)
    most, total = np.zeros((2, *least.shape), np.float32)
    for picture, filled in pictures:
        soft, where = cv2.GaussianBlur(picture.astype(np.float32), (0, 0), 1), filled[:, None]
        np.minimum(least, soft, out=least, where=where)
        np.maximum(most, soft, out=most, where=where)
        total += soft * where
        count += where
    mean = total / np.maximum(count, 1)
    steps = cv2.morphologyEx(mean, cv2.MORPH_GRADIENT, np.ones((3, 3), np.uint8)).max(-1)
    return np.maximum((most - least).max(-1) - MISREGISTERED_SHARE * steps, 0)
