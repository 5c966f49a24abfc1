"""Find what moves from its place in a registered pan, such as grazing animals.

A strip is in view too briefly for the subject finder, which learns the ground from many frames.
"""

from collections.abc import Iterable

import cv2
import numpy as np

from videotex.analysis.subjects.morphology import closed, components, grown
from videotex.matching.optical_flow import SHORTEST_SIDE, careful_tracker
from videotex.media.clip import Clip

SAMPLES = 40  # So many frames stand for a strip, and three times as many for a whole pan.
CHANGE = 30.0  # Something has passed where the colour ranges over this many levels.
MISREGISTERED = 0.8  # An edge may seem to move by about this share of two pixels.
ABOVE_ITS_ROW = 2.5  # A restless place changes this many times as much as is usual at its height.
SMALLEST = 30  # A mover sweeps at least this many pixels of the proxy.
RING, CALM = (3, 9), 5.0  # Between so many pixels from it, most changes by less than so much.
OUTLINED = 43.0  # Its outline is a step of this many levels, which foam's and cloud's are not.
PAIRS, LAG = 8, 6  # Its motion is judged in so many pairs of frames, so many frames apart.
UNEXPLAINED = 0.55  # Optical flow leaves at most this share of its change. Spray leaves more.
UNCONSERVED = 0.5  # So does sorting its pixels, since it moves without coming or going.
LASTING = 0.62  # Its detail correlates this well two frames on, which a flame's does not.
WHIRLING = 0.47  # That of a rotor, which only the subject finder takes, correlates this well.
AMONG = 2.3  # Where so many times more changes round it, it is part of a texture.
NEIGHBOURS, MARGIN = 6, 4  # It takes in what changes within so many pixels, and has this margin.


def restless_places(clip: Clip, first: int, seen: np.ndarray, along: int) -> np.ndarray:
    """Where a panorama changes far more than elsewhere, as (row, column).

    `seen` says which columns each frame fills, from `first` on. They run `along` this axis.
    """
    count = clip.format.shape[along]
    columns = np.arange(count) * seen.shape[1] // count

    def pictures() -> Iterable[tuple[np.ndarray, np.ndarray]]:
        for time in range(0, len(seen), len(seen) // (3 * SAMPLES) + 1):
            (frame,) = clip.frames(first + time, first + time + 1)
            yield cv2.merge(frame[:3]).swapaxes(0, 1 - along), seen[time, columns]

    change = _change(pictures(), (clip.format.shape[1 - along], count))
    return change > np.maximum(CHANGE, ABOVE_ITS_ROW * np.median(change, axis=1, keepdims=True))


def find_movers(frames: np.ndarray) -> np.ndarray:
    """The (y, x) zones of solid things that move on calm ground, in (t, y, x, 3) `frames`."""
    sample = frames[:: len(frames) // SAMPLES + 1]
    change = _change(
        ((frame, np.ones(frames.shape[2], bool)) for frame in sample), frames.shape[1:3]
    )
    parts, likely = components(closed(change > CHANGE, 2)), []
    times = np.unique(np.linspace(0, max(len(frames) - 1 - LAG, 0), PAIRS).astype(int))
    pairs, close_pairs = (
        frames[np.minimum(times[:, None] + (0, lag), len(frames) - 1)] for lag in (LAG, LAG // 2)
    )
    for number in np.flatnonzero(np.bincount(parts.ravel())[1:] >= SMALLEST) + 1:
        part = parts == number
        ring = grown(part, RING[1]) & ~grown(part, RING[0])
        if ring.any() and np.median(change[ring]) < CALM and _is_solid(pairs, part):
            likely.append(part)
    # Animals in a flock hide one another, so it is enough that one can be followed.
    if not any(_can_be_followed(close_pairs, part) for part in likely):
        return np.zeros(change.shape, bool)
    movers = np.any(likely, axis=0)
    changing = change > CHANGE / 2
    near = components(grown(changing, NEIGHBOURS // 2))
    zones = np.zeros_like(movers)
    for number in np.unique(near[movers & changing]):
        zone = changing & (near == number)
        if zone.sum() < AMONG * (movers & zone).sum() and persistence(frames, zone) > LASTING:
            zones |= zone
    return closed(grown(zones, MARGIN), MARGIN)


def persistence(frames: np.ndarray, area: np.ndarray) -> float:
    """How well the detail in an `area` correlates with that two frames later."""
    times = np.linspace(0, len(frames) - 3, 2 * PAIRS).astype(int)[:, None] + (0, 2)
    lumas = frames[times.ravel(), ..., 0].astype(np.float32)
    detail = np.array([(luma - cv2.GaussianBlur(luma, (0, 0), 2))[area] for luma in lumas])
    return float((detail[::2] * detail[1::2]).mean() / ((detail**2).mean() + 1e-6))


def _change(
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
    steps = _steps(total / np.maximum(count, 1))
    return np.maximum((most - least).max(-1) - MISREGISTERED * steps, 0)


def _steps(picture: np.ndarray) -> np.ndarray:
    return cv2.morphologyEx(picture, cv2.MORPH_GRADIENT, np.ones((3, 3), np.uint8)).max(-1)


def _is_solid(pairs: np.ndarray, part: np.ndarray) -> bool:
    soft = [[cv2.GaussianBlur(frame.astype("f"), (0, 0), 1) for frame in pair] for pair in pairs]
    if np.median([np.percentile(_steps(now)[part], 90) for now, _ in soft]) < OUTLINED:
        return False
    lumas = np.array(soft)[..., 0][:, :, grown(part, 2)]
    return bool(np.diff(np.sort(lumas), axis=1).std() < UNCONSERVED * np.diff(lumas, axis=1).std())


def _can_be_followed(pairs: np.ndarray, part: np.ndarray) -> bool:
    left, whole, tracker = 0.0, 0.0, careful_tracker()
    part = np.pad(part, (0, SHORTEST_SIDE))  # The tracker needs a picture of some size.
    places = np.dstack(np.meshgrid(*(np.arange(n, dtype=np.float32) for n in part.shape[::-1])))
    for pair in pairs:
        now, then = (np.pad(frame[..., 0], (0, SHORTEST_SIDE), "edge") for frame in pair)
        back = cv2.remap(then, places + tracker(now, then), None, cv2.INTER_LINEAR)
        left += float((cv2.absdiff(now, back)[part].astype(float) ** 2).sum())
        whole += float((cv2.absdiff(now, then)[part].astype(float) ** 2).sum())
    return left < UNEXPLAINED**2 * whole
