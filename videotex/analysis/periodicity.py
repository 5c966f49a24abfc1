"""Whether a clip already loops: its last frame leads into its first as any frame leads to the next.

The step across the wrap is compared with the steps round it, place by place and at several scales,
so that one small thing that jumps is enough to refuse it. So is the change from step to step, which
is large where motion turns back. The ends must also be more alike than chance would make them.
"""

from dataclasses import dataclass

import cv2
import numpy as np

from videotex.analysis.footage import FEWEST_FRAMES
from videotex.analysis.shots import scene_cuts
from videotex.media.proxy import Proxy
from videotex.media.views.levelled import GREY, levelled
from videotex.plan.model import Drift, rounded

CONTEXT_FRAMES = 12  # This many frames on each side of the wrap show what a usual step is.
LAGS = 3  # Frames up to so far apart are compared, to count the steps between the two ends.
NOISE_LEVELS = 2.0  # A change of fewer grey levels than this may always be the codec's.
# A key frame is sharper than the frame before it, so all of the picture changes a little there.
KEY_FRAME_AREA = 0.15  # A change that this share of the picture has is put down to a key frame.
KEY_FRAME_CHANGE = 5.0, 3.5, 2.5  # A key frame excuses this many grey levels, by pyramid level.
EDGE_NOISE = 0.2  # Noise may also change an edge by this share of its contrast.
LARGEST_STEP = 1.8  # No place may change at the wrap by more than so many times its usual most.
END_DISTANCE = 0.75  # The ends must be nearer than this share of their distance from other frames.
# Those frames lie at these shares of the clip, unevenly so that no rhythm can keep step with them.
REFERENCE_TIMES = 0.2, 0.27, 0.31, 0.38, 0.47, 0.52, 0.61, 0.64, 0.73, 0.8
THUMBNAIL_NOISE = 0.3  # Thumbnails that differ by fewer grey levels show the same picture.
COPY_RATIO = 0.5  # A frame is taken for a copy only if that leaves under this share of the error.
LIGHT_SIGMA = 0.2  # Light is smoothed with a sigma of this share of the longer side.
LARGEST_GAIN = 0.3  # A greater relative change of contrast is a fade, and not a drift of light.
LEAST_DRIFT = 1.5  # A gap in the light of fewer grey levels is not seen, so is not corrected.
DRIFT_OVER_FLICKER = 2.0  # A gap in the light is corrected if it is this many times any flicker.


@dataclass(frozen=True)
class OwnLoop:
    """The loop that a clip is."""

    period: int  # It is one less than the clip's length if the last frame repeats the first.
    drift: Drift | None  # This closes any gap in the light between the ends.


def find_own_loop(proxy: Proxy) -> OwnLoop | None:
    """None unless all of `proxy` is a loop of one shot."""
    count = len(proxy)
    if count < FEWEST_FRAMES or not _ends_are_alike(proxy.thumbnails):
        return None
    reach = min(CONTEXT_FRAMES, (count - 1) // 2)
    head, tail = proxy.read(0, reach), proxy.read(count - reach - 1, count)
    period = count - _repeats_first(head, tail)
    tail = tail[: len(tail) - count + period][-reach:]
    middle = proxy.read((period - reach) // 2, (period + reach) // 2)

    change, creeps = _light_gap(head, tail, proxy.focus)
    drift = Drift(range(proxy.first, proxy.first + period), period, change)
    head, middle, tail = (
        levelled(run, proxy.first + start, drift)
        for run, start in ((head, 0), (middle, (period - reach) // 2), (tail, period - reach))
    )
    if _worst_spot(np.concatenate([tail, head]), middle) > LARGEST_STEP:
        return None
    if scene_cuts(proxy.thumbnails):
        return None
    return OwnLoop(period, drift if creeps else None)


def _ends_are_alike(thumbnails: np.ndarray) -> bool:
    """Whether the picture comes back, which it does not in a still, in noise or in a slow drift."""
    count = len(thumbnails)
    others = thumbnails[(count * np.array(REFERENCE_TIMES)).astype(int)]
    first, last = thumbnails[0], thumbnails[-1]
    far = min(np.median([_unlikeness(end, other) for other in others]) for end in (first, last))
    return bool(_unlikeness(first, last) + THUMBNAIL_NOISE**2 < END_DISTANCE**2 * far)


def _unlikeness(a: np.ndarray, b: np.ndarray) -> float:
    """The mean squared difference of two frames, less any even change of colour and contrast."""
    one, other = (frame.reshape(-1, frame.shape[-1]).astype(np.float32) for frame in (a, b))
    one, other = one - one.mean(0), other - other.mean(0)
    half = _gain(float(np.vdot(one, one)), float(np.vdot(other, other))) / 2
    return float(np.square(one * (1 + half) - other * (1 - half)).sum(-1).mean())


def _gain(before: float, after: float) -> float:
    """The relative change of contrast between two variances."""
    gain = 2 * (after**0.5 - before**0.5) / (after**0.5 + before**0.5 + 1e-3)
    return min(max(gain, -LARGEST_GAIN), LARGEST_GAIN)


def _repeats_first(head: np.ndarray, tail: np.ndarray) -> bool:
    """Whether the last of `tail` shows the same moment as the first of `head`.

    A codec makes the two differ, but adds as much to every pair of frames across the wrap. So it is
    the growth of the distance with the lag that tells whether the ends are a step apart.
    """
    head, tail = (np.stack([cv2.pyrDown(f) for f in run]) for run in (head[: LAGS + 1], tail))
    lags = range(1, LAGS + 1)
    own = [(_unlikeness(head[0], head[n]) + _unlikeness(tail[-1], tail[-1 - n])) / 2 for n in lags]
    across = np.array(
        [(_unlikeness(tail[-n], head[0]) + _unlikeness(tail[-1], head[n - 1])) / 2 for n in lags]
    )

    def misfit(expected: list[float]) -> float:
        extra = across - expected
        return float(np.square(extra - max(extra.mean(), 0)).sum())

    if across[0] < COPY_RATIO**2 * own[0]:
        return True
    # Slow motion is a straight line through the frames, along which a repeat makes no headway.
    first, last = head[0].astype(np.float32), tail[-1].astype(np.float32)
    velocity = (head[LAGS] - first + last - tail[-1 - LAGS]) / (2 * LAGS)
    stands = np.vdot(first - last, velocity) < COPY_RATIO * np.vdot(velocity, velocity)
    turns_back = _unlikeness(last, head[1]) < across[0]
    return bool(stands) and not turns_back and misfit([0, *own[:-1]]) < COPY_RATIO**2 * misfit(own)


def _light_gap(
    head: np.ndarray, tail: np.ndarray, focus: np.ndarray | None
) -> tuple[np.ndarray, bool]:
    """A drift's change from `head` to `tail`, and whether it stands out from the flicker."""
    size = max(head.shape[2] // 8, 1), max(head.shape[1] // 8, 1)
    ring = np.concatenate([tail, head])[..., :3]
    inside = np.ones(ring.shape[1:3], bool) if focus is None else focus
    weights = cv2.resize(inside.astype(np.float32), size, interpolation=cv2.INTER_AREA)

    def local(image: np.ndarray) -> np.ndarray:
        small = cv2.resize(image * inside[..., None], size, interpolation=cv2.INTER_AREA)
        blurred = cv2.GaussianBlur(np.dstack([small, weights]), (0, 0), LIGHT_SIGMA * max(size))
        return blurred[..., :3] / (blurred[..., 3:] + 1e-6)

    def gaps(series: np.ndarray) -> np.ndarray:
        """How far each step falls short of the mean of those on either side."""
        steps = np.diff(series, axis=0)
        return (steps[:-2] + steps[2:]) / 2 - steps[1:-1]

    wrap = len(tail) - 2
    means = np.stack([local(frame.astype(np.float32)) for frame in ring])
    contrasts = [cv2.blur(frame[..., 0], (3, 3))[inside].std() for frame in ring]
    gain = float(gaps(np.log(np.add(contrasts, 1)))[wrap].clip(-LARGEST_GAIN, LARGEST_GAIN))
    light, level = gaps(means), means[wrap + 1 : wrap + 3].mean(0) - GREY
    sizes = np.sqrt(np.square(light).sum(-1)[:, weights > 0].mean(1))
    sizes = np.hypot(sizes, np.mean(contrasts) * gaps(np.log(np.add(contrasts, 1))))
    flicker = np.delete(sizes, range(wrap - 1, wrap + 2)).max(initial=0)
    change = np.dstack([np.full(size[::-1], gain), light[wrap] - gain * level])
    return rounded(change), bool(sizes[wrap] > max(LEAST_DRIFT, DRIFT_OVER_FLICKER * flicker))


def _worst_spot(ring: np.ndarray, middle: np.ndarray) -> float:
    """How many times its usual most the worst place changes at the wrap, halfway along `ring`.

    A clip that plays to and fro may turn as sharply at the wrap as it does in its `middle`.
    """
    wrap, worst, to_and_fro = len(ring) // 2 - 1, 0.0, _is_its_own_reverse(ring)
    ring, middle = ring.astype(np.float32), middle.astype(np.float32)
    for most in KEY_FRAME_CHANGE:
        ring, middle = (np.stack([cv2.pyrDown(frame) for frame in run]) for run in (ring, middle))
        contrast = _sizes(ring[wrap : wrap + 1] - cv2.blur(ring[wrap], (3, 3)))[0]
        steps, turns = (_sizes(np.diff(ring, order, axis=0)) for order in (1, 2))
        extra = np.square(steps[wrap]) - np.square(np.median(steps, axis=0))
        widespread = np.sqrt(np.quantile(extra.clip(0), 1 - KEY_FRAME_AREA))
        noise = np.hypot(NOISE_LEVELS, min(widespread, most)) + EDGE_NOISE * contrast
        turning = [wrap - 1, wrap]
        allowed = _sizes(np.diff(middle, 2, axis=0)).max(None if to_and_fro else 0)
        for own, others in (
            (steps[wrap], np.delete(steps, wrap, axis=0)),
            (turns[turning].max(0), np.maximum(np.delete(turns, turning, axis=0), allowed)),
        ):
            usual = cv2.dilate(others.max(0), np.ones((3, 3), np.uint8))
            worst = max(worst, float((own / np.hypot(usual, noise)).max()))
    return worst


def _is_its_own_reverse(ring: np.ndarray) -> bool:
    """Whether the frames after the wrap are those before it, backwards."""
    mirrored = min(_unlikeness(ring[-2], frame) for frame in ring[:3])
    return mirrored < COPY_RATIO**2 * _unlikeness(ring[-2], ring[len(ring) // 2])


def _sizes(changes: np.ndarray) -> np.ndarray:
    """The root mean square round each place of (t, y, x, channel) `changes`, as (t, y, x)."""
    squares = np.einsum("tyxc,tyxc->tyx", changes, changes)
    return np.sqrt(np.maximum([cv2.blur(square, (3, 3)) for square in squares], 0))
