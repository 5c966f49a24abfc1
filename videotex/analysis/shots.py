"""The stretches of a clip that a loop may use: no scene cut, and not frozen."""

from itertools import pairwise

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from videotex.matching.transitions import frame_distance, frame_steps

CUT_RATIO = 2.2  # A scene cut is this many times the steps round it; gusts and flames reach 1.8.
CUT_LEVELS = 6.0  # A scene cut changes over this many grey levels; key frames stay under it.
CUT_AREA = 0.1  # A scene cut changes over this share of the picture, unlike a lamp or a caption.
CONTEXT_FRAMES = 6  # This many frames on each side of a step show what is usual there.
FLASH_FRAMES = 3  # A picture that comes back within this many frames was a flash, not a cut.
GRID_SIDE = 4  # Cuts are also sought in the means of a grid this coarse, where texture cancels.

FROZEN_LEVELS = 2.5  # A frozen frame's liveliest pixels change by at most this many grey levels.
FROZEN_SHARE = 0.2  # They also change by at most this share of what they do in lively frames.
FROZEN_RUN = 9  # A rest of fewer frames is not a freeze, but repeats or the turn of a swing.
RHYTHM_BEATS = 3  # This many brief movements are a rhythm, such as a drip, which keeps its rests.
BEAT_FRAMES = 30  # A movement is brief if it lasts fewer frames than this.
MOTION_PERCENTILE = 99.9  # Change is read at this percentile, so that one small flame counts.


def scene_cuts(frames: np.ndarray) -> list[int]:
    """The first frame of each shot but the first, in (t, y, x, channel) frames."""
    if len(frames) < 3:
        return []
    sudden = {*_sudden_changes(frames), *_sudden_changes(_block_means(frames))}
    return [cut for cut in sorted(sudden) if _changed_area(*frames[cut - 1 : cut + 1]) > CUT_AREA]


def shots(frames: np.ndarray) -> list[range]:
    return [range(*ends) for ends in pairwise([0, *scene_cuts(frames), len(frames)])]


def moving_stretches(frames: np.ndarray, within: list[range]) -> list[range]:
    """The parts of the shots `within` that are not frozen."""
    change = np.array([_liveliest_change(a, b) for a, b in pairwise(frames)])
    inside = [change[shot.start : shot.stop - 1] for shot in within]
    if not any(map(len, inside)):
        return []
    limit = min(FROZEN_LEVELS, FROZEN_SHARE * np.percentile(np.concatenate(inside), 97))
    return [
        stretch
        for shot, steps in zip(within, inside, strict=True)
        for stretch in _between_rests(frames, shot, _rests(steps <= limit))
    ]


def _between_rests(frames: np.ndarray, shot: range, rests: list[range]) -> list[range]:
    ends = [shot.start]
    for rest in rests:
        first, last = shot.start + rest.start, shot.start + rest.stop
        # Slow motion adds up over a rest; noise does not.
        if _liveliest_change(frames[first], frames[last]) <= 2 * FROZEN_LEVELS:
            ends += [first + 1, last]
    ends.append(shot.stop)
    parts = [range(*pair) for pair in zip(ends[::2], ends[1::2], strict=True)]
    parts = [part for part in parts if len(part) > 1]
    if len(parts) >= RHYTHM_BEATS and max(map(len, parts)) < BEAT_FRAMES:
        return [range(parts[0].start, parts[-1].stop)]
    return parts


def _changed_area(a: np.ndarray, b: np.ndarray) -> float:
    return float((np.abs(a.astype(np.int16) - b).max(-1) > CUT_LEVELS / 2).mean())


def _liveliest_change(a: np.ndarray, b: np.ndarray) -> float:
    return float(np.percentile(np.abs(a.astype(np.int16) - b), MOTION_PERCENTILE))


def _rests(still: np.ndarray) -> list[range]:
    """Long runs of True. One lone step inside a run, such as a key frame, does not end it."""
    edges = np.flatnonzero(np.diff(still, prepend=False, append=False)).tolist()
    rests: list[range] = []
    for start, stop in zip(edges[::2], edges[1::2], strict=True):
        if stop - start < FROZEN_RUN:
            continue
        if rests and start - rests[-1].stop == 1:
            start = rests.pop().start
        rests.append(range(start, stop))
    return rests


def _sudden_changes(frames: np.ndarray) -> list[int]:
    steps = frame_steps(frames)
    around = sliding_window_view(np.pad(steps, CONTEXT_FRAMES), 2 * CONTEXT_FRAMES + 1)
    # The second largest, since repeated frames make the small ones meaningless and a second cut
    # may be near.
    usual = np.sort(np.delete(around, CONTEXT_FRAMES, axis=1), axis=1)[:, -2]
    limit = np.maximum(CUT_RATIO * usual, CUT_LEVELS)
    return [
        cut
        for cut in (np.flatnonzero(steps > limit) + 1).tolist()
        if all(
            frame_distance(before, after) > steps[cut - 1] / 2
            for before in frames[max(cut - FLASH_FRAMES, 0) : cut]
            for after in frames[cut : cut + FLASH_FRAMES]
        )
    ]


def _block_means(frames: np.ndarray) -> np.ndarray:
    rows = np.array_split(frames, min(GRID_SIDE, frames.shape[1]), axis=1)
    blocks = (b for row in rows for b in np.array_split(row, min(GRID_SIDE, row.shape[2]), axis=2))
    return np.stack([block.mean((1, 2), dtype=np.float32) for block in blocks], axis=1)
