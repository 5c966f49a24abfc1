"""Find the flicker of a camera's exposure, and flashes of one frame.

Both change the whole picture alike. Firelight and lightning change some parts far more than others.
"""

import cv2
import numpy as np

from videotex.media.clip import VideoFormat

BLOCKS = 6, 8  # Light is compared in so many blocks, down and across.
USABLE = 10, 230  # A block outside these levels above black is noise, or is clipped.
CLIPPED = 225  # A place that a flash takes past this level above black may have lost its detail.
LIT = 0.3  # At least this share of the blocks must be usable.
FLICKERING = (
    0.008  # The light of a flickering clip usually steps by this share, from frame to frame.
)
ERRATIC = -0.15  # Its steps correlate less than this with the next. A fire's light swells and ebbs.
IN_STEP, TOGETHER = (0.6, 1.5), 0.85  # Its blocks follow with such slopes: this share of them.
SMOOTHING = 8  # Changes of light that take more than about this many frames stay.
FLASH = 0.04, 0.6  # A flash changes the light by between these shares. Lightning does more.
SUDDEN = 5  # That is this many times the steps round it.
EVEN = 0.2  # Once it is corrected, at most this share of it is left, beyond the usual change.
FEWEST_FRAMES = 8


def find_flicker(lumas: np.ndarray, video: VideoFormat) -> tuple[np.ndarray, str] | None:
    """From (t, y, x) thumbnails: each frame's gain and lift, and a note. None if all is even."""
    if len(lumas) < FEWEST_FRAMES or video.floats.is_data:
        return None
    black = 0 if video.layout == "rgb" else video.black[0] / 2 ** (video.depth - 8)
    lumas = lumas.astype(np.float32) - np.float32(black)
    corrections = np.tile([1.0, 0.0], (len(lumas), 1))
    if (steps := _flickering_steps(lumas)) is not None:
        light = np.append(0, steps.cumsum())
        trend = np.polyval(np.polyfit(times := np.arange(len(light)), light, 1), times)
        rest = (light - trend)[:, None]
        slow = cv2.GaussianBlur(rest, (1, 0), 0, sigmaY=SMOOTHING, borderType=cv2.BORDER_REFLECT)
        corrections[:, 0] = np.exp(slow - rest).ravel()
        what = f"The exposure flickers by about {np.abs(steps).mean():.0%} from frame to frame"
    elif flashes := _flashes(lumas):
        corrections[list(flashes)] = list(flashes.values())
        what = "One frame flashes" if len(flashes) == 1 else f"{len(flashes)} single frames flash"
    else:
        return None
    return corrections.round(4), f"{what}, which is evened out. --flicker keep leaves it."


def _flickering_steps(lumas: np.ndarray) -> np.ndarray | None:
    """The logarithm of each frame's exposure over that of the one before, if it flickers."""
    blocks = np.array([cv2.resize(x, BLOCKS[::-1], interpolation=cv2.INTER_AREA) for x in lumas])
    blocks = blocks.reshape(len(lumas), -1)
    usual = np.median(blocks, axis=0)
    usable = (usual > USABLE[0]) & (usual < USABLE[1])
    if usable.mean() < LIT:
        return None
    own = np.diff(np.log(np.maximum(blocks[:, usable], 1)), axis=0)
    steps = np.median(own, axis=1)
    if (
        np.quantile(np.abs(steps), 0.7) < FLICKERING
        or steps[1:] @ steps[:-1] > ERRATIC * steps @ steps
    ):
        return None
    slopes = steps @ own / (steps @ steps)
    follows = (slopes > IN_STEP[0]) & (slopes < IN_STEP[1])
    follows &= (own - steps[:, None] * slopes).std(0) < 1.5 * steps.std()
    return steps if follows.mean() > TOGETHER else None


def _flashes(lumas: np.ndarray) -> dict[int, tuple[float, float]]:
    """For each frame that flashes, the gain and lift that make it like its neighbours."""
    means, found, last = lumas.mean((1, 2)), {}, len(lumas) - 1
    times = np.arange(len(lumas))
    sides = np.column_stack([np.abs(times - 1), last - np.abs(last - 1 - times)])
    around = means[sides].mean(1)
    sizes = np.abs(means - around) / np.maximum(around, USABLE[0])
    for time in np.flatnonzero((sizes > FLASH[0]) & (sizes < FLASH[1])).tolist():
        others = np.delete(near := times[max(time - 3, 0) : time + 4], min(time, 3))
        size = abs(means[time] - around[time])
        if size < SUDDEN * np.abs(np.diff(means[others])).max() or len(near) < 4:
            continue
        flash, wanted = lumas[time], lumas[sides[time]].mean(0)
        kept = wanted * max(means[time] / around[time], 1) < CLIPPED
        kept = cv2.erode(kept.view(np.uint8), np.ones((3, 3), np.uint8)) > 0
        if kept.mean() < LIT:
            continue
        gain = np.mean([lumas[side][kept].std() for side in sides[time]]) / (
            flash[kept].std() + 1e-3
        )
        lift = wanted[kept].mean() - gain * flash[kept].mean()
        left = cv2.blur(gain * flash + lift - wanted, (3, 3))[kept]
        usual = max(np.abs(cv2.blur(step, (3, 3))).max() for step in np.diff(lumas[others], axis=0))
        # A storm lights the sky most, which gives more contrast than a change of exposure does.
        exposed = np.log((wanted[kept].mean() + 1) / (flash[kept].mean() + 1))
        plain = abs(np.log(gain) - exposed / 2) < abs(exposed) * 0.65 or gain > 1 > np.exp(exposed)
        if plain and np.abs(left).max() < EVEN * size + 1.5 * usual:
            found[time] = float(gain), float(lift)
    return found
