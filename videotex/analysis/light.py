"""Find a slow change of exposure and colour, so that a loop ends in the light that it starts in.

This is a gradient-domain correction along time. The change that keeps a ring of frames' steps
nearest to their own shares the gap at the wrap equally between them: a ramp. The gap is fitted as
a smooth gain and offset, so it holds the light and none of the texture.
"""

from collections.abc import Iterable

import cv2
import numpy as np

from videotex.media.proxy import Proxy
from videotex.media.views.levelled import GREY
from videotex.plan.model import Drift, rounded

SAMPLES = 60  # This many frames stand for a run.
AROUND = 0.06  # Light may differ over this share of the longer side, as a sigma.
LEAST_CHANGE = 2.5  # Fewer grey levels than this are not seen, and the frames stay exact copies.
STEADY = 3.0  # The change must be this many times the footage's own flicker.
LARGE, FAIRLY_STEADY = 8.0, 1.5  # A change of so many grey levels need be only so many times it.
LEAST_AREA = 0.3  # The change must show in this share of the frame.
SAME_VIEW = 0.6  # The view is the same if what stands still is this alike, before and after.
DETAIL = 4.0  # Detail of fewer squared grey levels than this says nothing of the view.
FEWEST_FRAMES = 24  # In fewer frames than this, any motion looks steady.
LEVELLED = "A slow change of light is taken out. --drift keep leaves it in."
PLAIN = 6.0  # A place with fewer grey levels of contrast than this says little about the gain.


def find_drift(proxy: Proxy, frames: range, period: int) -> Drift | None:
    """The change over `period` within `frames` of `proxy`, if it is plain to see."""
    small = proxy.small(frames.start, frames.stop)[..., :3]
    window, sigma = len(frames) - period, AROUND * max(small.shape[1:3])

    def local(image: np.ndarray) -> np.ndarray:
        return cv2.GaussianBlur(image.astype(np.float32), (0, 0), sigma)

    def light(run: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The local mean colour, the contrast, and the detail that stands still."""
        run = run[:: len(run) // SAMPLES + 1].astype(np.float32)
        mean = local(run.mean(0))
        variance = local((run[..., 0] ** 2).mean(0)) - mean[..., 0] ** 2
        detail = run[..., 0].mean(0) - mean[..., 0]
        return mean, np.sqrt(np.maximum(variance, 0) + PLAIN**2), detail

    stride = len(small) // SAMPLES + 1
    sample, shares = small[::stride], np.arange(0, len(small), stride) / period
    (early, before, then), (late, after, now) = light(small[:window]), light(small[period:])
    if 2 * (then * now).mean() + DETAIL < SAME_VIEW * ((then**2 + now**2).mean() + DETAIL):
        # Things have moved, as in a pan or a sky, so only a change in all the frame is light.
        early, before, late, after = (
            np.broadcast_to(image.mean((0, 1)), image.shape)
            for image in (early, before, late, after)
        )
    if len(frames) < FEWEST_FRAMES or not _is_plain(late - early, map(local, sample), shares):
        return None
    # Contrast also changes with what is in view, so believe only what the brightness bears out.
    brighter = (late - early)[..., 0] / ((late + early)[..., 0] / 2 + PLAIN)
    gain = 2 * (after - before) / (after + before)
    gain = gain.clip(np.minimum(brighter, 0), np.maximum(brighter, 0))[..., None]
    offset = late - early - gain * ((late + early) / 2 - GREY)
    used = range(proxy.first + frames.start, proxy.first + frames.stop)
    return Drift(used, period, rounded(np.concatenate([gain, offset], axis=-1)))


def _is_plain(change: np.ndarray, lights: Iterable[np.ndarray], shares: np.ndarray) -> bool:
    """Whether a (y, x, channel) change stands out, in the whole frame or in much of it."""
    if np.quantile(np.linalg.norm(change, axis=-1), 1 - LEAST_AREA) < LEAST_CHANGE:
        return False
    rest = np.stack([light - share * change for light, share in zip(lights, shares, strict=True)])
    for part, left in ((change.mean((0, 1)), rest.mean((1, 2))), (change, rest)):
        flicker = np.sqrt(left.var(0).sum(-1))
        needed = np.minimum(
            np.maximum(LEAST_CHANGE, STEADY * flicker), np.maximum(LARGE, FAIRLY_STEADY * flicker)
        )
        if np.mean(np.linalg.norm(part, axis=-1) > needed) >= LEAST_AREA:
            return True
    return False
