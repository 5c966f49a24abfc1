"""Track the blobs that stand out from the background, and pick those that cross the frame.

A tracklet follows one blob from frame to frame. A track is all the blobs that ever touch one
another, so two cars that overlap share a track, and keep their own tracklets until they do.
"""

from dataclasses import dataclass
from functools import partial

import cv2
import numpy as np

from videotex.analysis.parts.background import Background
from videotex.parallel import in_parallel

ODD = 3.5  # A pixel belongs to a blob from this many deviations.
# Within so many pixels across, anything under this share of a peak is that one's blur or the ground
# beside it, and would join it to its neighbours.
FRINGES = (5, 0.4), (15, 0.2)
BOLD = 6.0  # A thing averages this many deviations; the crest of a wave only just stands out.
SMALLEST = 2.5e-4  # A thing covers at least this share of the frame.
BRIEFEST = 8  # It is seen for at least this many frames.
HALO = 0.35  # Just outside its outline, at most this share of its oddness is left.
SWELLING = 0.1  # Its area changes by less than this share from one frame to the next.
STROLL, TRAVEL = 0.5, 1.5  # A walker goes so many times its own length, and a traveller so many.
STRAIGHT = 0.6  # It ends at least this share of its path away from where it began.
TRAVELLING = 0.3  # A track crosses if travellers make up this share of its volume.
ALWAYS = 0.85  # A track that lasts this share of the footage lives there, unless it is traffic.
CROWD = 3.5  # More things than this in view at once, half of them walking, are a crowd.
TRAFFIC = 3  # Once this many tracklets travel, whatever else stands out is traffic too.
DARK = 28  # Specks on a ground darker than this are lights, which may well fade.
VISITOR = 0.004  # Something that only looks in from the edge covers this share of the frame.
BRISK = 0.003  # It moves by this share of the frame in each frame, unlike a rock under a drone.
_NEAR = np.ones((3, 3), np.uint8)


@dataclass(frozen=True, eq=False)
class Tracks:
    labels: np.ndarray  # (t, y, x): the number of the track that covers each voxel, or 0
    crosses: np.ndarray  # for each number: whether it passes through
    traffic: bool  # they keep coming
    crowd: bool  # many are in view at once
    sparks: bool  # the picture is full of specks of light

    def crossing(self) -> np.ndarray:
        """The `labels` of only those that pass through."""
        return (np.cumsum(self.crosses) * self.crosses).astype(np.uint16)[self.labels]


def find_tracks(frames: np.ndarray, background: Background, visitors: bool = True) -> Tracks:
    """In (t, y, x, 3) `frames`. Unless `visitors`, what looks in from the edge must travel too."""
    glance = _Blobs(frames[BRIEFEST // 2 :: BRIEFEST], background)
    if not ((glance.oddness > BOLD) & (glance.area >= SMALLEST * frames[0, ..., 0].size)).any():
        return Tracks(np.zeros(frames.shape[:3], np.uint16), np.zeros(1, bool), False, False, False)
    blobs = _Blobs(frames, background)
    count, height, width = blobs.labels.shape
    lets, tracks = _Groups(blobs, blobs.tracklet), _Groups(blobs, _components(blobs))

    ends = [blobs.centre[end] for end in (lets.first, lets.last)]
    net = np.abs(ends[1] - ends[0])
    distance = np.hypot(*net.T)
    lengths = distance / np.maximum(lets.mean(blobs.length), 1)
    walks = lets.is_thing & (lets.mean(blobs.swelling) < SWELLING) & (lengths > STROLL)
    walks &= distance > STRAIGHT * lets.sum(blobs.step)
    crowd = all(
        some[blobs.tracklet].sum() > least * count
        for some, least in ((walks, CROWD / 2), (lets.is_thing, CROWD))
    )
    in_time = (net / (width, height)).max(1) * count > lets.life
    travels = walks & (lengths > TRAVEL) & in_time
    lights = lets.is_thing & (lets.mean(blobs.ground) < DARK)
    sparks = bool((lights & ~travels)[blobs.tracklet].sum() > CROWD * count)

    volume = tracks.sum(blobs.area)
    travellers = np.bincount(tracks.of[lets.first[travels]], minlength=len(volume))
    at_edge = tracks.sum(blobs.at_edge) > 0
    passes = (tracks.life < ALWAYS * count) | (at_edge & (travellers >= TRAFFIC))
    crosses = passes & (tracks.sum(blobs.area * travels[blobs.tracklet]) > TRAVELLING * volume)
    if traffic := bool(crowd or travellers[crosses].sum() >= TRAFFIC):
        glimpsed = (blobs.time[tracks.first] == 0) | (blobs.time[tracks.last] == count - 1)
        crosses |= (passes | crowd) & (
            tracks.is_thing | (tracks.is_bold & glimpsed) | (travellers > 0)
        )
    largest = np.zeros(len(volume))
    np.maximum.at(largest, tracks.of, blobs.area)
    grows = np.minimum(blobs.area[tracks.first], blobs.area[tracks.last]) < largest / 2
    grows &= tracks.sum(blobs.step) > BRISK * max(height, width) * tracks.life
    visits = (largest > VISITOR * height * width) & at_edge & grows & (tracks.life < count / 2)
    crosses |= visits & tracks.is_thing & (tracks.mean(blobs.ground) >= DARK) & visitors

    kept = crosses | (tracks.is_bold & (tracks.life > 2))
    kept[0] = False
    return Tracks(
        blobs.painted(kept, tracks.of),
        np.append(False, crosses[kept])[: 2**16],
        traffic,
        crowd,
        sparks,
    )


def told_apart(crossing: np.ndarray, frames: np.ndarray, background: Background) -> np.ndarray:
    """The same (t, y, x) tracks, numbered anew so that things which only brush past are two."""
    blobs = _Blobs(frames, background, crossing)
    tracks = _Groups(blobs, _components(blobs))
    kept = tracks.life > 2
    kept[0] = False
    numbers = blobs.painted(kept, tracks.of)
    for own, loose in zip(numbers, crossing, strict=True):
        for side in (3, 5, FRINGES[-1][0]):
            np.copyto(own, cv2.dilate(own, np.ones((side, side), np.uint8)), where=own == 0)
        own *= loose > 0
    return numbers


def _outlined(
    frames: np.ndarray, background: Background, within: np.ndarray | None, time: int
) -> tuple[np.ndarray, np.ndarray, tuple[int, np.ndarray, np.ndarray, np.ndarray]]:
    """One frame's oddness, the pixels that are odd, and their connected components."""
    oddness = background.strangeness(frames[time], background.oddness(frames[time]))
    core = (oddness > ODD).view(np.uint8)
    if within is not None:
        core &= within[time] > 0
        for side, share in FRINGES:
            core &= oddness > share * cv2.dilate(oddness, np.ones((side, side), np.uint8))
    core &= cv2.boxFilter(core, -1, (3, 3), normalize=False) > 2
    return (
        oddness,
        core,
        cv2.connectedComponentsWithStats(cv2.dilate(core, _NEAR), ltype=cv2.CV_16U),
    )


class _Blobs:
    """Every blob of every frame. Each array has an entry for each blob, after a blank one."""

    def __init__(
        self, frames: np.ndarray, background: Background, within: np.ndarray | None = None
    ) -> None:
        """`within` some (t, y, x) tracks, only their hearts are blobs."""
        self.labels = np.zeros(frames.shape[:3], np.uint16)  # numbered afresh in each frame
        self.firsts: list[int] = []  # what must be added to each frame's numbers
        height, width = frames.shape[1:3]
        total = 0
        rows, links = [np.array([[0, 1, 0, 0, 0, 0, 0, 0, 0.0]])], [np.empty((0, 3), np.int64)]
        outlined = in_parallel(partial(_outlined, frames, background, within), range(len(frames)))
        for time, (oddness, core, (count, labels, boxes, centres)) in enumerate(outlined):
            self.labels[time] = labels
            self.firsts.append(total)
            if count == 1:
                continue
            some = np.flatnonzero(labels)
            owner = labels.take(some).astype(np.int64)
            inner, odd = core.take(some).astype(np.float32), oddness.take(some)
            area, strength, halo, ground = (
                np.bincount(owner, values, count)[1:]
                for values in (
                    inner,
                    odd * inner,
                    odd * (1 - inner),
                    background.median.take(3 * some),
                )
            )
            left, top, across, down, grown = boxes[1:].T
            at_edge = (left * top == 0) | (left + across == width) | (top + down == height)
            rim = np.maximum(grown - area, 1)
            columns = 0 * area + time, area, strength / area, halo / rim, ground / grown, at_edge
            rows.append(np.column_stack([*columns, np.maximum(across, down), centres[1:]]))
            if time:
                before = self.labels[time - 1].take(some)
                pairs = (owner << 16 | before)[before > 0]
                pairs, overlaps = np.unique(pairs, return_counts=True)
                later, earlier = np.divmod(pairs, 1 << 16)
                links.append(np.column_stack([later + total, earlier + self.firsts[-2], overlaps]))
            total += count - 1

        table = np.concatenate(rows)
        self.time, self.area, self.oddness, self.halo, self.ground = table.T[:5]
        self.at_edge, self.length, self.centre = table[:, 5], table[:, 6], table[:, 7:]
        self.later, self.earlier, overlaps = np.concatenate(links).T

        # Two blobs are one thing if each overlaps the other more than it does any third.
        order, own = np.argsort(overlaps, kind="stable"), np.arange(len(table))
        before, after = own.copy(), own.copy()
        before[self.later[order]] = self.earlier[order]
        after[self.earlier[order]] = self.later[order]
        swelling = np.abs(np.log(self.area / self.area[before]))
        whole = (self.at_edge + self.at_edge[before]) == 0
        before = np.where((after[before] == own) & ((swelling < 0.5) | ~whole), before, own)
        self.swelling = swelling * whole * (before != own)
        self.step = np.hypot(*(self.centre - self.centre[before]).T)
        self.tracklet = _roots(before)

    def painted(self, kept: np.ndarray, groups: np.ndarray) -> np.ndarray:
        """Its `labels`, changed in place to count the `kept` of the `groups` that blobs are in."""
        numbers = (np.cumsum(kept) * kept).clip(0, 2**16 - 1).astype(np.uint16)[groups]
        for labels, first in zip(self.labels, self.firsts, strict=True):
            own = numbers[first : first + int(labels.max()) + 1].copy()
            own[0] = 0
            labels[:] = own[labels]
        return self.labels


class _Groups:
    """Blobs that share a number. Each array but `of` has an entry for each number."""

    def __init__(self, blobs: _Blobs, numbers: np.ndarray) -> None:
        self.of, self._sizes = numbers, np.bincount(numbers)
        self.first = np.unique(numbers, return_index=True)[1]
        self.last = len(numbers) - 1 - np.unique(numbers[::-1], return_index=True)[1]
        self.life = blobs.time[self.last] - blobs.time[self.first] + 1
        volume = self.sum(blobs.area)
        oddness, halo = (self.sum(x * blobs.area) / volume for x in (blobs.oddness, blobs.halo))
        sizeable = volume / self.life >= max(SMALLEST * blobs.labels[0].size, 4)
        self.is_bold = sizeable & (oddness > BOLD) & (halo < HALO * oddness)
        self.is_thing = self.is_bold & (self.life >= BRIEFEST)

    def sum(self, values: np.ndarray) -> np.ndarray:
        return np.bincount(self.of, values)

    def mean(self, values: np.ndarray) -> np.ndarray:
        return self.sum(values) / self._sizes


def _components(blobs: _Blobs) -> np.ndarray:
    roots, later, earlier = np.arange(len(blobs.time)), blobs.later, blobs.earlier
    while (apart := roots[later] != roots[earlier]).any():
        pairs = roots[later[apart]], roots[earlier[apart]]
        np.minimum.at(roots, np.maximum(*pairs), np.minimum(*pairs))
        while not np.array_equal(higher := roots[roots], roots):
            roots = higher
    return _roots(roots)


def _roots(parents: np.ndarray) -> np.ndarray:
    """A number for each tree of a forest, counted from 0."""
    while not np.array_equal(higher := parents[parents], parents):
        parents = higher
    return np.unique(parents, return_inverse=True)[1]
