"""Find what passes through a scene once or twice and is no part of it: a walker, a hand, a bird."""

import cv2
import numpy as np

from videotex.analysis.objects import DARK

SAMPLES = 200  # frames that stand for the scene
USUAL = 0.2  # a place's usual colours lie between this quantile and its opposite
ODD = 14.0  # grey levels outside those, and as far again as they are apart
NEARBY = 5  # pixels; a colour that is usual this near belongs to the scene, as a flame's does
SMALLEST = 0.004  # of the frame
TRACE = 0.08  # of the most that is seen at once; a frame with less is clear
CLEAR_SHARE = 0.25  # fish are always about, so they are the scene
MOST_VISITS = 2  # what keeps coming back is the scene too
BORDER = 4  # pixels; a visit that never comes this near the edge is made by no passer-by
STANDS_OUT = 0.6  # the most of its oddness that its surroundings have
SHORTEST_VISIT = 6  # frames
# A thing makes this share of its change to a pixel in so many frames; light and cloud take longer.
ABRUPT, EDGE = 0.75, 5


def find_passers(frames: np.ndarray) -> np.ndarray | None:
    """The voxels of small (t, y, x, channel) `frames` that a passer-by covers, if there is one."""
    sample = np.sort(frames[:: len(frames) // SAMPLES + 1], axis=0, kind="stable")
    rank = int(USUAL * len(sample))
    low, high = sample[rank].astype(np.float32), sample[-1 - rank].astype(np.float32)
    slack = ODD + cv2.blur(high - low, (3, 3))
    nearby = np.ones((NEARBY, NEARBY), np.uint8)
    foreign = _outside(frames, cv2.erode(low, nearby) - slack, cv2.dilate(high, nearby) + slack)
    foreign &= high[..., 0] >= DARK
    seen = foreign.mean((1, 2))
    if seen.max() < SMALLEST:
        return None
    present = seen > TRACE * seen.max()
    visits = [v for v in _runs(present, SHORTEST_VISIT) if seen[v.start : v.stop].max() >= SMALLEST]
    if len(visits) > MOST_VISITS or present.mean() > 1 - CLEAR_SHARE:
        return None
    passers = np.zeros(foreign.shape, bool)
    for visit in visits:
        # It is harder to tell as it comes and goes, so take all that is odd and touches it.
        span = slice(max(visit.start - len(visit) // 2, 0), visit.stop + len(visit) // 2)
        if len(visit) < SHORTEST_VISIT or not _is_abrupt(frames[span], foreign[span]):
            continue
        if not _comes_from_outside(foreign, visit):
            continue
        odd = _outside(frames[span], low - slack, high + slack)
        for order in (1, -1):
            known = np.zeros(odd.shape[1:], bool)
            for t in range(len(frames))[span][::order]:
                known = _grown(known, nearby) | (foreign[t] & (t in visit))
                known = _grown(known, nearby) & odd[t - span.start]
                passers[t] |= known
    return passers if passers.any() and _stands_out(frames, passers, (low + high) / 2) else None


def clear_stretches(passers: np.ndarray, first: int) -> list[range]:
    """The runs of frames with no passer-by, where `passers` starts at frame `first`."""
    seen = passers.any((1, 2))
    seen = np.convolve(seen, np.ones(3), "same") > 0  # a sliver at the edge goes unnoticed
    return [range(first + run.start, first + run.stop) for run in _runs(~seen, 1)]


def _comes_from_outside(foreign: np.ndarray, visit: range) -> bool:
    """A spark or a flare is born in mid-air, and dies there."""
    path = np.asarray(foreign[visit.start : visit.stop].any(0))
    inner = path[BORDER:-BORDER, BORDER:-BORDER]
    return bool(path.sum() > inner.sum())


def _stands_out(frames: np.ndarray, passers: np.ndarray, usual: np.ndarray) -> bool:
    """The odd part of a cloud lies among others that are nearly as odd."""
    seen = np.flatnonzero(passers.any((1, 2)))
    apart = np.abs(frames[seen] - usual).max(-1)
    near, far = (
        np.stack([_grown(passers[t], np.ones((n, n), np.uint8)) for t in seen]) for n in (3, 5)
    )
    around = apart[far & ~near]
    return around.size == 0 or bool(around.mean() < STANDS_OUT * apart[passers[seen]].mean())


def _is_abrupt(frames: np.ndarray, foreign: np.ndarray) -> bool:
    colours = frames[:, foreign.any(0)].astype(np.int16)
    quick = np.abs(colours[EDGE:] - colours[:-EDGE]).max((0, 2))
    return bool(np.median(quick / np.maximum(np.ptp(colours, axis=0).max(-1), 1)) > ABRUPT)


def _outside(frames: np.ndarray, low: np.ndarray, high: np.ndarray) -> np.ndarray:
    bounds = [np.clip(bound, 0, 255).astype(np.uint8) for bound in (low, high)]
    return np.stack([cv2.inRange(frame, *bounds) == 0 for frame in frames])


def _grown(mask: np.ndarray, kernel: np.ndarray) -> np.ndarray:
    return cv2.dilate(mask.astype(np.uint8), kernel) > 0


def _runs(flags: np.ndarray, apart: int) -> list[range]:
    """The runs of true `flags`, joined where they are at most `apart` from one another."""
    places = np.flatnonzero(flags)
    runs = np.split(places, np.flatnonzero(np.diff(places) > apart) + 1)
    return [range(run[0], run[-1] + 1) for run in runs if len(run)]
