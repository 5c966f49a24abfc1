"""Where the things on one side of a join are on the other.

Flow is found at a few key frames. Each cell's votes for it are normal equations, so that an edge
has a say only in the flow across it. Votes are pooled in space and time by how far they can be
trusted: the stuff's own flutter averages out, and what lasts is left.
"""

from itertools import pairwise

import cv2
import numpy as np

from videotex.analysis.scene import Scene
from videotex.matching.optical_flow import (
    careful_tracker,
    detail,
    likeness,
    pulled,
    quick_tracker,
    scaled,
)
from videotex.matching.transitions import Transition
from videotex.parallel import all_of
from videotex.rendering.blending.weights import blur

KEYS = 7  # Flow is found at this many frames of a window.
CELL = 3  # A cell of the flow is this many pixels of the proxy a side.
ROUND_TRIP = 1.0  # The flow back may miss its start by this many pixels.
NEAR = 1.2  # Votes are pooled over this many cells, as a sigma.
FAR = ((4.0, 0.05), (14.0, 0.01))  # Cells with no say use these wider sigmas, at these weights.
LASTING = 0.2  # Votes are pooled over this share of the window, as a sigma.
FICKLE, FICKLE_SHARE = 1.5, 0.15  # A key may miss the next by so many pixels, plus so much flow.
EDGE = 8.0  # An edge of over this many grey levels a pixel gains no more say.
DOUBT = 1e-5  # No move at all has this say, which is all that a blank has.
STRAIGHT = 0.02  # This share of a say goes to the wider pool, which settles the flow along an edge.
STEP = 8  # This many frames are averaged, to follow what lasts through what flickers.
MOST_STEPS = 40  # Things are followed in at most this many steps.
POLISHES = 2  # The chained flow is corrected by direct matching this many times.
CHAIN_SAY = 1e-4  # The chained flow has this say, which counts where matching finds nothing.


def direct_flow(old: np.ndarray, new: np.ndarray, passing: np.ndarray | None = None) -> np.ndarray:
    """Between the (t, y, x) grey sides, by how they look, as a `Passage` holds it.

    The voxels `passing` are objects on their way through, and have no say.
    """
    shape = old.shape[1:]

    def votes(time: int) -> np.ndarray:
        tracker = careful_tracker()
        there, back = tracker(new[time], old[time]), tracker(old[time], new[time])
        miss = cv2.magnitude(*cv2.split(there + pulled(back, there)))
        trust = np.exp(-((miss / ROUND_TRIP) ** 2))
        if passing is not None:
            near = cv2.dilate(passing[time].view(np.uint8), np.ones((9, 9), np.uint8))
            trust *= cv2.resize(near, shape[::-1]) == 0
        return votes_for(new[time], there, trust)

    return _halfway(_agreed(all_of(votes, _keys(len(old)))), shape)


def followed_flow(scene: Scene, transition: Transition) -> np.ndarray:
    """The same, by following things from the new side to the old through the frames between.

    This finds what is too thin, has gone too far, or has too many look-alikes to be matched.
    """
    frames = transition.frames

    def mean(time: float) -> np.ndarray:
        run = scene.greys(round(time) - STEP // 2, round(time) + STEP // 2)
        return np.rint(run.mean(0, dtype=np.float32)).astype(np.uint8)

    def step(before: np.ndarray, after: np.ndarray) -> np.ndarray:
        flow = quick_tracker(finely=True)(before, after)
        return pooled(votes_for(before, flow, measure_trust(before, pulled(after, flow))))

    def polished(first: np.ndarray, second: np.ndarray, coarse: np.ndarray) -> np.ndarray:
        flow = cv2.resize(coarse, first.shape[::-1])
        rest = quick_tracker(finely=True)(first, pulled(second, flow))
        flow = rest + pulled(flow, rest)
        return votes_for(first, flow, measure_trust(first, pulled(second, flow))) + leaning(
            CHAIN_SAY, coarse
        )

    stops = np.linspace(frames[0], frames[-1], min(len(frames) // STEP, MOST_STEPS) + 2)
    steps = all_of(lambda pair: step(*pair), pairwise(map(mean, stops)))
    starts = [transition.start + time for time in _keys(transition.window)]
    pairs = [(mean(start), mean(start + transition.period)) for start in starts]
    flows = [chained(steps, stops, start, start + transition.period) for start in starts]
    for _ in range(POLISHES):
        flows = _agreed(
            all_of(lambda key: polished(*key[0], key[1]), zip(pairs, flows, strict=True))
        )
    return _halfway(flows, scene.shape)


def _keys(window: int) -> list[int]:
    return np.linspace(0, window - 1, min(KEYS, window)).round().astype(int).tolist()


def chained(steps: list[np.ndarray], stops: np.ndarray, start: int, end: int) -> np.ndarray:
    flow = np.zeros_like(steps[0])
    for step, (first, last) in zip(steps, pairwise(stops), strict=True):
        if (share := (min(last, end) - max(first, start)) / (last - first)) > 0:
            flow += np.float32(share) * pulled(step, flow / CELL)
    return flow


def measure_trust(first: np.ndarray, second: np.ndarray, strictness: int = 8) -> np.ndarray:
    """From 0 to 1, round each pixel: how well a flow has brought two pictures together."""
    return cv2.pow(np.maximum(likeness(detail(first), detail(second), 2), 0), strictness)


def votes_for(picture: np.ndarray, flow: np.ndarray, trust: np.ndarray) -> np.ndarray:
    """(y, x, 5): the three terms of a symmetric matrix, and its product with the flow."""
    across, down = (cv2.Sobel(picture, cv2.CV_32F, *d, scale=1 / 8) for d in ((1, 0), (0, 1)))
    say = trust / (across * across + down * down + EDGE**2)
    along = across * flow[..., 0] + down * flow[..., 1]
    by_across, by_down = say * across, say * down
    terms = by_across * across, by_across * down, by_down * down, by_across * along, by_down * along
    size = picture.shape[1] // CELL, picture.shape[0] // CELL
    small = np.dstack([cv2.resize(cv2.blur(term, (CELL, CELL)), size) for term in terms])
    return cv2.GaussianBlur(small, (0, 0), NEAR)


def leaning(weight: np.ndarray | float, flow: np.ndarray) -> np.ndarray:
    """Votes for a flow, in every direction alike."""
    one = np.ones(flow.shape[:2], np.float32)
    return np.dstack([one, 0 * one, one, flow]) * np.float32(weight)


def pooled(votes: np.ndarray) -> np.ndarray:
    """From the widest pool to the narrowest, each leaning on the one before."""
    flow = np.zeros((*votes.shape[:2], 2), np.float32)
    pools = [votes]
    for sigma, weight in FAR:
        pools.append(np.float32(weight) * blur(votes, sigma))
    for count in reversed(range(len(pools))):
        xx, xy, yy, x, y = np.moveaxis(np.sum(pools[count:], axis=0), -1, 0)
        lean = DOUBT + STRAIGHT * (xx + yy)
        xx, yy, x, y = xx + lean, yy + lean, x + lean * flow[..., 0], y + lean * flow[..., 1]
        flow = np.dstack([yy * x - xy * y, xx * y - xy * x]) / (xx * yy - xy * xy)[..., None]
    return flow


def _agreed(votes: list[np.ndarray]) -> list[np.ndarray]:
    """Each key's flow, from all the keys' votes. A match that the next key denies was chance."""
    own, kept = [pooled(key) for key in votes], []
    for index, (key, flow) in enumerate(zip(votes, own, strict=True)):
        (xx, xy, yy), misses = np.moveaxis(key[..., :3], -1, 0), []
        for other in (
            own[index - 1 if index else 1],
            own[index + 1 if index + 1 < len(own) else -2],
        ):
            x, y = np.moveaxis(other - flow, -1, 0)
            misses.append((xx * x * x + 2 * xy * x * y + yy * y * y) / (xx + yy + 1e-12))
        allowed = FICKLE + FICKLE_SHARE * cv2.magnitude(*cv2.split(flow))
        kept.append(key / ((1 + np.mean(misses, 0) / allowed**2) ** 3)[..., None])
    times = np.linspace(0, 1, len(votes), dtype=np.float32)
    near = np.exp(-(((times[:, None] - times) / LASTING) ** 2) / 2)
    return list(map(pooled, np.tensordot(near / near.sum(1, keepdims=True), np.array(kept), 1)))


def _halfway(flows: list[np.ndarray], shape: tuple[int, ...]) -> np.ndarray:
    """From flows at the new side's places towards the old, in pixels of `shape`."""
    keys = []
    for flow in flows:
        moved = flow
        for _ in range(3):
            moved = pulled(flow, moved * np.float32(-0.5 / CELL))
        keys.append(scaled(cv2.GaussianBlur(moved, (0, 0), 0.7), -1 / np.array(shape[::-1])))
    return np.array(keys)
