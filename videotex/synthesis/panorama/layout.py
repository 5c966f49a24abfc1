"""Split a panorama into strips, each of which is in view for a stretch of frames.

A wide strip is in view only briefly, narrow ones need many seams, and a seam must miss what moves.
Dynamic programming weighs the three.
"""

from dataclasses import dataclass

import cv2
import numpy as np

from videotex.media.reading.masks import touched
from videotex.synthesis.panorama.rectangle import COLUMNS, Rectangle, runs_of

SEAM_ROOM = 14  # A strip reaches up to so many columns into a neighbour, so seams can dodge things.
DETOUR = 30  # To get round a restless place, it reaches up to this many more.
STRIP_COST = 0.25  # One more strip costs as much as this much of a frame that is e times too brief.
BLOCKED_COST = 0.25  # A seam that cannot get round a restless place costs this much more.


@dataclass(frozen=True)
class Strip:
    columns: range  # from the rectangle's first; round a full turn they may run past its ends
    own: range  # those that no neighbour needs to fill
    frames: range  # of the camera's path


def strips_of(rectangle: Rectangle, lengths: range, restless: np.ndarray) -> list[Strip]:
    """`lengths` are as for the rectangle. Seams should miss the (row, column) `restless` places."""
    cells = touched(restless, (len(restless), rectangle.seen.shape[1])).view(np.uint8)
    blocked = cv2.erode(cells, np.ones((1, rectangle.overlap // 2 * 2 - 1), np.uint8)).any(0)
    return _widened(_cheapest(rectangle, lengths, blocked), rectangle, blocked)


def _cheapest(rectangle: Rectangle, lengths: range, blocked: np.ndarray) -> list[Strip]:
    seen, overlap, ring = rectangle.seen, rectangle.overlap, rectangle.ring
    count, enough = seen.shape[1], lengths[-1]
    costs, chosen = np.append(0, np.full(count, np.inf)), dict[int, Strip]()
    for start in range(count):
        first = start - overlap if ring else max(start - overlap, 0)
        reach = np.arange(first, min(first + 2 * COLUMNS, count + overlap * ring))
        whole = np.logical_and.accumulate(seen.take(reach, 1, mode="wrap"), axis=1)
        times = np.flatnonzero(whole[:, 0])
        runs = runs_of(whole[times[0] : times[-1] + 1])
        stops = np.arange(start + 1, min(reach[-1] + 1, count) + 1)
        ends = np.minimum(stops + overlap, reach[-1] + 1)
        lasts, own = runs.max(0)[ends - first - 1], stops - start
        brief = np.log(enough / lasts.clip(1, enough)) ** 2 * own / COLUMNS
        totals = costs[start] + STRIP_COST * (1 + (own < 2 * overlap)) + brief
        totals += BLOCKED_COST * blocked[start]
        for index in np.flatnonzero((totals < costs[stops]) & (lasts >= lengths.start)):
            stop, end, length = int(stops[index]), int(ends[index]), int(lasts[index])
            last = int(times[0] + runs[:, end - first - 1].argmax()) + 1
            first_frame = last - length + max(length - enough, 0) // 2
            frames = range(first_frame, first_frame + min(length, enough))
            costs[stop], chosen[stop] = (
                totals[index],
                Strip(range(first, end), range(start, stop), frames),
            )
    strips = [chosen[count]]
    while strips[0].own.start:
        strips.insert(0, chosen[strips[0].own.start])
    return strips


def _widened(strips: list[Strip], rectangle: Rectangle, blocked: np.ndarray) -> list[Strip]:
    """As far as their frames allow, and as seams may need: most where columns are `blocked`."""
    wider, count = [], rectangle.seen.shape[1]
    for number, strip in enumerate(strips):
        always, ends = rectangle.seen[strip.frames.start : strip.frames.stop].all(0), []
        for step, side in ((-1, 0), (1, -1)):
            other, end, own = (
                strips[(number + step) % len(strips)],
                strip.columns[side],
                strip.own[side],
            )
            most = SEAM_ROOM * (3 * len(strip.frames) > 2 * len(other.frames))
            ahead = blocked.take(own + step * np.arange(DETOUR), mode="wrap")
            if ahead[: rectangle.overlap].any():
                most = max(most, int(np.append(ahead, False).argmin()) + 2 * rectangle.overlap)
            while abs(end - own) < min(most, len(other.own) // 2) and always[(end + step) % count]:
                if not (rectangle.ring or 0 <= end + step < count):
                    break
                end += step
            ends.append(end)
        wider.append(Strip(range(ends[0], ends[1] + 1), strip.own, strip.frames))
    return wider
