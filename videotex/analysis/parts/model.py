"""What the finder gives: solid parts, which stay in view, and the tracks of things that cross."""

from dataclasses import dataclass

import numpy as np

MAX_VISITS = 2  # what comes more often belongs to the scene
MIN_CLEAR_SHARE = 0.25  # of the frames, which a passer-by leaves empty
MIN_PASSER_AREA_SHARE = 0.002


@dataclass(frozen=True, eq=False)
class Evidence:
    """One cue's word that a solid thing moves in an `area`."""

    area: np.ndarray  # (y, x)
    log_odds: float
    salience: float = 1  # from 0 to 1: how far it would draw the eye

    @property
    def certainty(self) -> float:
        return float(1 / (1 + np.exp(-1.5 * self.log_odds)))

    @property
    def weight(self) -> float:
        return self.certainty * self.salience


@dataclass(frozen=True, eq=False)
class Part:
    """Something that may be solid, and stays in view: a person, a rotor, a far boat."""

    area: np.ndarray  # (y, x): everywhere that it goes
    zone: np.ndarray  # the same with a margin, and with its shadow and reflection
    certainty: float  # from 0 to 1: that it is solid, and not smoke or surf
    salience: float  # from 0 to 1: how far it draws the eye, if it is
    whitening: np.ndarray  # 3x3: turns a difference of colour into deviations of its ground
    channel: np.ndarray  # the mix of the three channels in which it shows best

    @property
    def weight(self) -> float:
        return self.certainty * self.salience


@dataclass(frozen=True, eq=False)
class Parts:
    """All that was found in some `frames` of a proxy."""

    frames: range
    liveliness: np.ndarray  # (y, x) from 0 to 1: how plainly each place keeps moving
    steadiness: np.ndarray  # (y, x) from 0 to 1: how far that goes one way
    solids: tuple[Part, ...] = ()
    crossing: np.ndarray | None = None  # (t, y, x): a number for each thing that passes through

    def get_tracks(self, start: int, stop: int) -> np.ndarray | None:
        """Those in these frames of the proxy, if there are any."""
        if self.crossing is None:
            return None
        return self.crossing[start - self.frames.start : stop - self.frames.start]

    def find_visits(self) -> np.ndarray:
        """For each frame: whether it has a passer-by, which is a rare thing that crosses."""
        visits = np.zeros(len(self.frames), bool)
        if self.crossing is None:
            return visits
        areas = np.array([np.count_nonzero(frame) / frame.size for frame in self.crossing])
        present = np.convolve(areas > 0, np.ones(5), "same") > 0
        ends = np.flatnonzero(np.diff(present, prepend=False, append=False)).reshape(-1, 2)
        noticed = [(a, b) for a, b in ends if areas[a:b].max() > MIN_PASSER_AREA_SHARE]
        if len(noticed) <= MAX_VISITS and present.mean() <= 1 - MIN_CLEAR_SHARE:
            for start, stop in noticed:
                visits[start:stop] = True
        return visits
