"""What a subject is: a resident, which stays in view, or a track that crosses the frame."""

from dataclasses import dataclass

import numpy as np

from videotex.media.reading.masks import touched

MOST_VISITS, CLEAR_SHARE = 2, 0.25  # Passers-by come this seldom, and leave this share clear.
FILLING_AREA, FILLING_ZONE = 0.3, 0.85  # A resident fills the frame with either share of it.
NOTICED = 0.002  # A passer-by covers this share of the frame; anything less may stay.


@dataclass(frozen=True, eq=False)
class Subject:
    """Something that stays in view: an animal, a rotor, a far boat."""

    area: np.ndarray  # (y, x): everywhere that it goes
    zone: np.ndarray  # the same with a margin, and with its shadow and reflection
    whitening: np.ndarray  # 3x3: turns a difference of colour into deviations of its ground
    channel: np.ndarray  # the mix of the three channels in which it shows best

    @property
    def place(self) -> tuple[float, float]:
        """Its y and x, from 0 to 1."""
        y, x = (np.argwhere(self.area).mean(0) + 0.5) / self.area.shape
        return float(y), float(x)


@dataclass(frozen=True, eq=False)
class Subjects:
    """All that was found in some `frames` of a proxy."""

    frames: range
    residents: tuple[Subject, ...] = ()
    crossing: np.ndarray | None = None  # (t, y, x): a number for each thing that passes through

    @property
    def fill_the_frame(self) -> bool:
        """Whether a resident leaves too little ground to be worth a join of its own."""
        return any(
            one.area.mean() > FILLING_AREA or one.zone.mean() > FILLING_ZONE
            for one in self.residents
        )

    def crossing_in(self, start: int, stop: int) -> np.ndarray | None:
        """The tracks in these frames of the proxy, if there are any."""
        if self.crossing is None or start < self.frames.start or stop > self.frames.stop:
            return None
        return self.crossing[start - self.frames.start : stop - self.frames.start]

    def crossed_in(self, span: range) -> bool:
        """Whether anything may pass through these frames of the proxy."""
        tracks = self.crossing_in(span.start, span.stop)
        return self.crossing is not None and (tracks is None or bool(tracks.any()))

    def visits(self) -> list[range]:
        """The frames that have a passer-by. What keeps coming back is part of the scene."""
        if self.crossing is None:
            return []
        seen = np.array([np.count_nonzero(frame) for frame in self.crossing])
        present = np.convolve(seen > 0, np.ones(5), "same") > 0
        ends = np.flatnonzero(np.diff(present, prepend=False, append=False)).reshape(-1, 2)
        noticed = [(a, b) for a, b in ends if seen[a:b].max() > NOTICED * self.crossing[0].size]
        if len(noticed) > MOST_VISITS or present.mean() > 1 - CLEAR_SHARE:
            return []
        return [self.frames[start:stop] for start, stop in noticed]

    def passers(self, span: range, shape: tuple[int, ...]) -> np.ndarray | None:
        """The voxels that passers-by cover in the frames `span`, on a grid of `shape`."""
        covered = np.zeros((len(span), *shape), bool)
        for time in (time for visit in self.visits() for time in visit if time in span):
            assert self.crossing is not None
            covered[time - span.start] = touched(self.crossing[time - self.frames.start] > 0, shape)
        return covered if covered.any() else None
