"""Find objects: what stands out with a clear outline, keeps its shape, and travels.

A walker, a bird and a fish are objects. A flame loses its shape, a cloud has no outline, and a
leaf stays where it is.
"""

from dataclasses import dataclass

import cv2
import numpy as np

from videotex.matching.flow import pulled, quick_tracker, tracked_shape

# A pixel stands out by so many of its usual deviations from its usual colour, and grey levels more.
DEVIATIONS, LEVELS = 3.5, 12.0
SMALLEST = 2.5e-4  # of the frame
BRIEFEST = 10  # frames
TRAVEL = 3.0  # times its own area that it passes over
REVISITS, ONE_PASS = 3.0, 1.5  # arrivals at each pixel of that: fewer than a flag's tip; or one
# Its contrast, over what it takes to stand out. A crest only just does, so the faint must be rigid.
BOLD, SOLID = 2.8, 1.4
SHAPE, RIGID, SHAPE_LAG = 0.25, 0.15, 4  # of it may change, once followed, in so many frames
SWELLING = 0.35  # likewise for the size of a crowd, which a flag's tip far outdoes
OUTLINE = 0.03  # of it, times that boldness, may still be there just outside it
CREEP = 0.0012  # of the longer side, in a frame; anything slower is for a warp to join
DASH = 0.15  # of its own area, newly covered in a frame: too quick for flow to follow
DARK = 24  # grey levels; what shows against this is a light, which may well fade
MOST_TRACKS = 2000
_NEAR = np.ones((3, 3), np.uint8)


class Background:
    """What each pixel usually shows, from a sample of (t, y, x, channel) frames."""

    def __init__(self, sample: np.ndarray) -> None:
        self._colour = _median(sample)
        apart = _median(np.stack([cv2.absdiff(frame, self._colour) for frame in sample]))
        apart = cv2.blur(apart.astype(np.float32), (5, 5))
        self._scales = 1 / (DEVIATIONS * apart + LEVELS)
        self._usual = greatest(apart)
        self._dark = (self._colour[..., 0] < DARK) & (self._usual < 2)

    def unusual(self, frame: np.ndarray) -> np.ndarray:
        """The pixels that stand out."""
        return self._oddness(frame) > 1

    def objects(self, frames: np.ndarray) -> np.ndarray:
        """For (t, y, x, channel) `frames`: the number of the track that covers each voxel, or 0."""
        cores, strengths = np.empty(frames.shape[:3], np.uint8), []
        for core, frame in zip(cores, frames, strict=True):
            oddness = self._oddness(frame)
            core[:] = oddness > 1
            strengths.append(oddness[core > 0])
        tracks = _tracks(cores)
        paths = _Paths(cores, tracks, np.concatenate(strengths))

        sizeable = paths.area >= max(SMALLEST * cores[0].size, 4)
        travels = (paths.passed >= TRAVEL * paths.area) & (
            paths.arrivals <= REVISITS * paths.passed
        )
        kept = np.flatnonzero(sizeable & travels & (paths.life >= BRIEFEST))[:MOST_TRACKS]
        renumbered = np.zeros(len(sizeable), np.uint16)
        renumbered[kept] = np.arange(1, len(kept) + 1)
        looks = self._looks(frames, cores, renumbered[tracks], len(kept) + 1)

        # Flow loses what is small and quick, but one pass at a steady size says as much.
        area, passed = paths.area[kept], paths.passed[kept]
        direct = paths.arrivals[kept] <= ONE_PASS * passed
        swelling = np.array([paths.swelling(number) for number in kept])
        change = np.where(direct, np.minimum(looks.change, swelling), looks.change)
        bold = (looks.oddness > BOLD) & (change < SHAPE) & (direct | (swelling < SWELLING))
        rigid = (looks.oddness > SOLID) & (change < RIGID) & direct
        outlined = looks.outline < OUTLINE * np.minimum(looks.oddness, 2 * BOLD)
        things = (bold | rigid) & outlined & ~looks.light
        quick = looks.speed > CREEP * max(cores.shape[1:])
        quick |= passed > DASH * area * paths.life[kept]
        if area[bold & things & quick].sum() > area[things].sum() / 2:
            quick |= bold  # in a crowd, some dawdle

        # Where objects are about, one that is only glimpsed as the frames begin or end is one too.
        chosen = sizeable & (paths.life < 2 * BRIEFEST) & (paths.oddness > BOLD)
        chosen &= np.isin(np.arange(len(chosen)), tracks[[0, -1]]) & (things & quick).any()
        chosen[kept[things & quick]] = True
        return (np.cumsum(chosen) * chosen).astype(np.uint16)[tracks]

    def _looks(
        self, frames: np.ndarray, cores: np.ndarray, tracks: np.ndarray, count: int
    ) -> "_Looks":
        """Of every track but number 0."""
        tracker, sums = quick_tracker(), np.full((9, count), 1e-6)
        size, judged = tracks.shape[:0:-1], tracked_shape(tracks.shape[1:], max(tracks.shape[1:]))
        for time in range(0, len(frames) - SHAPE_LAG, BRIEFEST - SHAPE_LAG):
            track = tracks[time]
            if not track.any():
                continue
            now, later = (self._contrast(frames[t]) for t in (time, time + SHAPE_LAG))
            flow = tracker(*(cv2.resize(picture, judged[::-1]) for picture in (now, later)))
            flow = cv2.resize(cv2.blur(flow, (9, 9)), size)
            inside = (
                None,
                now,
                cv2.absdiff(pulled(later, flow), now),
                self._oddness(frames[time]),
                self._dark,
                cv2.magnitude(*cv2.split(flow)) / SHAPE_LAG,
            )
            ring = cv2.dilate(track, _NEAR) * (track == 0)
            rows = iter(sums)
            for where, fields in ((track * cores[time], inside), (ring, (None, now, self._usual))):
                some = np.flatnonzero(where)
                for field, row in zip(fields, rows, strict=False):
                    row += np.bincount(
                        where.take(some), None if field is None else field.take(some), count
                    )
        area, contrast, change, oddness, dark, speed, around, outside, usual = sums[:, 1:]
        outline = (outside - 1.5 * usual) / around / (contrast / area)
        return _Looks(oddness / area, change / contrast, outline, speed / area, dark > 0.8 * area)

    def _contrast(self, frame: np.ndarray) -> np.ndarray:
        return greatest(cv2.absdiff(frame, self._colour))

    def _oddness(self, frame: np.ndarray) -> np.ndarray:
        """Over 1 where a pixel stands out."""
        return greatest(cv2.absdiff(frame, self._colour) * self._scales)


@dataclass(frozen=True, eq=False)
class _Looks:
    """Each has an entry for each track."""

    oddness: np.ndarray
    change: np.ndarray  # of its contrast, once followed
    outline: np.ndarray  # the share of its contrast that is left just outside it
    speed: np.ndarray  # pixels a frame
    light: np.ndarray  # it shows against the dark


class _Paths:
    """Where tracks go, and how large they are. Each array has an entry for each track."""

    def __init__(self, cores: np.ndarray, tracks: np.ndarray, oddness: np.ndarray) -> None:
        """`oddness` is that of each voxel of the (t, y, x) `cores`, in order."""
        count, frames, size = int(tracks.max()) + 1, len(cores), cores[0].size
        times, rows, columns = np.unravel_index(np.flatnonzero(cores), cores.shape)
        numbers = tracks[times, rows, columns].astype(np.int64)
        moments, moment = np.unique(numbers * frames + times, return_inverse=True)
        places = np.unique(numbers * size + rows * cores.shape[2] + columns)
        volume, self._owners = np.bincount(numbers, minlength=count), moments // frames

        self.life = np.bincount(self._owners, minlength=count)
        self.area = volume / np.maximum(self.life, 1)
        self.oddness = np.bincount(numbers, oddness, count) / np.maximum(volume, 1)
        self.passed = np.bincount(places // size, minlength=count)  # pixels
        self.arrivals = np.bincount(tracks[1:][cores[1:] > cores[:-1]], minlength=count)
        # A crest that brushes an object hardly counts towards its size.
        self._sizes = np.bincount(moment, np.minimum(oddness - 1, 1)) + 1e-3
        edge = (rows % (cores.shape[1] - 1) == 0) | (columns % (cores.shape[2] - 1) == 0)
        self._inside = np.bincount(moment, edge) == 0

    def swelling(self, number: int) -> float:
        """How much a track's size usually changes, on the scale of its change of shape."""
        own = self._owners == number
        sizes, inside = self._sizes[own], self._inside[own]
        change = np.abs(sizes[SHAPE_LAG:] - sizes[:-SHAPE_LAG]) / sizes[SHAPE_LAG:]
        whole = inside[SHAPE_LAG:] & inside[:-SHAPE_LAG]
        return 4 * float(np.median(change[whole] if whole.sum() > SHAPE_LAG else change))


def _tracks(cores: np.ndarray) -> np.ndarray:
    """Number the blobs of (t, y, x) masks, grown by a pixel, alike where they touch in time."""
    blobs, count, links = np.zeros(cores.shape, np.int32), 1, []
    for time, core in enumerate(cores):
        found, labels = cv2.connectedComponents(cv2.dilate(core, _NEAR))
        np.add(labels, count - 1, out=blobs[time], where=labels > 0)
        count += found - 1
        if time:
            both = (labels > 0) & (blobs[time - 1] > 0)
            links.append(
                np.unique(blobs[time][both].astype(np.int64) << 32 | blobs[time - 1][both])
            )
    later, earlier = np.divmod(np.concatenate([np.empty(0, np.int64), *links]), 1 << 32)
    roots = np.arange(count, dtype=np.int32)
    while (apart := roots[later] != roots[earlier]).any():
        pairs = roots[later[apart]], roots[earlier[apart]]
        np.minimum.at(roots, np.maximum(*pairs), np.minimum(*pairs))
        while not np.array_equal(higher := roots[roots], roots):
            roots = higher
    return np.unique(roots, return_inverse=True)[1].astype(np.int32)[blobs]


def _median(frames: np.ndarray) -> np.ndarray:
    return np.sort(frames, axis=0, kind="stable")[len(frames) // 2]


def greatest(image: np.ndarray) -> np.ndarray:
    """Over the channels."""
    first, *others = cv2.split(image)
    for other in others:
        first = cv2.max(first, other)
    return first
