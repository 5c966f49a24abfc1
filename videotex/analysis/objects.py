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

    def objects(self, frames: np.ndarray) -> np.ndarray:
        """For (t, y, x, channel) `frames`: the number of the track that covers each voxel, or 0."""
        cores = np.stack([self._oddness(frame) > 1 for frame in frames]).view(np.uint8)
        tracks = _tracks(cores)
        count, shape = int(tracks.max()) + 1, cores.shape[1:]
        times, places = np.divmod(np.flatnonzero(cores), cores[0].size)
        numbers = tracks.reshape(len(tracks), -1)[times, places].astype(np.int64)
        moments, areas = np.unique(numbers * len(frames) + times, return_counts=True)
        life = np.bincount(moments // len(frames), minlength=count)
        area = np.bincount(numbers, minlength=count) / np.maximum(life, 1)
        passed = np.bincount(
            np.unique(numbers * cores[0].size + places) // cores[0].size, minlength=count
        )
        arrivals = np.bincount(tracks[1:][cores[1:] > cores[:-1]], minlength=count)

        likely = (life >= BRIEFEST) & (area >= max(SMALLEST * cores[0].size, 4))
        likely &= (passed >= TRAVEL * area) & (arrivals <= REVISITS * passed)
        kept = np.flatnonzero(likely)[:MOST_TRACKS]
        renumbered = np.zeros(count, np.uint16)
        renumbered[kept] = np.arange(1, len(kept) + 1)
        tracks = renumbered[tracks]
        looks = self._looks(frames, cores, tracks, len(kept) + 1)

        # Flow loses what is small and quick, but one pass at a steady size says as much.
        direct = arrivals[kept] <= ONE_PASS * passed[kept]
        swelling = np.array([_swelling(areas[moments // len(frames) == n]) for n in kept])
        change = np.where(direct, np.minimum(looks.change, swelling), looks.change)
        bold = (looks.oddness > BOLD) & (change < SHAPE) & (direct | (swelling < SWELLING))
        rigid = (looks.oddness > SOLID) & (change < RIGID) & direct
        outlined = looks.outline < OUTLINE * np.minimum(looks.oddness, 2 * BOLD)
        things, quick = (bold | rigid) & outlined & ~looks.light, looks.speed > CREEP * max(shape)
        if area[kept][bold & things & quick].sum() > area[kept][things].sum() / 2:
            quick |= bold  # in a crowd, some dawdle
        return tracks * np.append(False, things & quick)[tracks]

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


def _swelling(areas: np.ndarray) -> float:
    """How much a track's size usually changes, on the scale of its change of shape."""
    change = np.abs(areas[SHAPE_LAG:] - areas[:-SHAPE_LAG]) / areas[SHAPE_LAG:]
    return 4 * float(np.median(change))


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
