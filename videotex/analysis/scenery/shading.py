"""A picture's lowest band, as far as that is light: a graded sky, a vignette, the sun's glow.

More flames on the left than on the right also make a low band. That is told from light by the
darkest and the brightest places, which light changes too.
"""

import cv2
import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

COLUMNS = 48  # The map of the light has this many columns.
MOST_ROWS = 180  # The map has up to this many rows, as light may change at once at a horizon.
SIGMA_X = 1 / 10  # Light is smoothed with a sigma of this share of the width.
SIGMA_Y = 1 / 12  # Light is smoothed with a sigma of this share of the height.
RANGE_SIGMA = 20.0  # Rows that differ by many more grey levels are not smoothed together.
MEAN_RATIO = 1.25  # Light changes the mean by at most this times what it does the extremes.
TEXTURE_LEAK = 2.5  # Texture may put this times the next finer band's variance into the lowest.
BUSY_LEVELS = 24.0  # A texture of more grey levels hides a step of light, so it is not corrected.
FAINTEST_LIGHT = 3.0  # Light that varies by no more grey levels than this is ignored.


def smooth_light(samples: np.ndarray) -> np.ndarray | None:
    """(y, x, 3) round a mean of 0, for (t, y, x, channel) samples whose long lines are level."""
    colours = samples[..., :3]
    size = COLUMNS, min(samples.shape[1], MOST_ROWS)
    mean = colours.mean(0, dtype=np.float32)
    spread = (colours - cv2.GaussianBlur(mean, (0, 0), SIGMA_X * mean.shape[1], sigmaY=0.5)) ** 2
    texture = cv2.resize(spread.sum(-1).mean((0, 2))[:, None], (1, size[1]))[:, 0]
    # The extremes are taken round the local mean, or a slope would bias them at the edges.
    window = np.ones((1, samples.shape[2] // 16 * 2 + 1), np.uint8)
    local = cv2.blur(mean, window.shape[::-1])
    darkest = local + cv2.erode(colours.min(0) - local, window)
    brightest = local + cv2.dilate(colours.max(0) - local, window)
    mean, darkest, brightest = (
        np.asarray(cv2.resize(x, size, interpolation=cv2.INTER_AREA), np.float32)
        for x in (mean, darkest, brightest)
    )
    profile = np.median(mean, axis=1)
    rows = _gaussian(len(profile), SIGMA_Y) * np.exp(
        -0.5 * ((profile[:, None] - profile) ** 2).sum(-1) / RANGE_SIGMA**2
    )
    rows /= rows.sum(1, keepdims=True)

    fit, *extremes = (_across(x, rows, SIGMA_X) for x in (mean, darkest, brightest))
    finer = _across(mean, rows**4 / (rows**4).sum(1)[:, None], SIGMA_X / 3)
    chance = TEXTURE_LEAK * _power(finer - fit)
    power = rows @ _power(fit) + 0.1
    follows = np.min([rows @ (x * fit).sum(-1).mean(1) for x in extremes], axis=0) / power
    plain = 1 / (1 + (rows @ texture / np.maximum(power, BUSY_LEVELS**2)) ** 3)
    trust = np.clip(MEAN_RATIO * follows, 0, 1) * np.clip(1 - rows @ chance / power, 0, 1) * plain

    slopes = np.array([_slope(x.mean(1)) for x in (mean, darkest, brightest)])
    least = np.abs(slopes * np.array([1, MEAN_RATIO, MEAN_RATIO])[:, None, None]).min(0)
    down = np.cumsum(least * plain[:, None] * np.trunc(np.sign(slopes).mean(0)), axis=0)
    down -= down.mean(0)
    down *= np.clip(1 - chance.mean() / (_power(down[None])[0] + 0.1), 0, 1)

    light = (fit * (rows @ trust)[:, None, None] + down[:, None]).astype(np.float32)
    return light if np.ptp(light, axis=(0, 1)).max() > FAINTEST_LIGHT else None


def _across(picture: np.ndarray, rows: np.ndarray, share: float) -> np.ndarray:
    """How each row changes from side to side: a line fitted round each column, less their mean."""
    apart = np.arange(COLUMNS) - np.arange(COLUMNS)[:, None]
    near = _gaussian(COLUMNS, share)
    s0, s1, s2 = ((near * apart**power).sum(1, keepdims=True) for power in range(3))
    fit = (near * (s2 - s1 * apart) / (s0 * s2 - s1**2)) @ picture
    return np.tensordot(rows, fit - fit.mean(1, keepdims=True), 1)


def _slope(profile: np.ndarray) -> np.ndarray:
    """Of (y, channel) values, without their steps."""
    reach = max(len(profile) // 10, 2)
    slope = np.gradient(cv2.GaussianBlur(profile, (1, 7), 1.2), axis=0)
    slope = np.pad(slope, ((reach, reach), (0, 0)), "reflect")
    steady = np.median(sliding_window_view(slope, 2 * reach + 1, axis=0), axis=-1)
    return cv2.GaussianBlur(steady, (1, 0), 0, sigmaY=reach / 2)


def _gaussian(length: int, share: float) -> np.ndarray:
    return np.exp(-0.5 * ((np.arange(length) - np.arange(length)[:, None]) / (share * length)) ** 2)


def _power(field: np.ndarray) -> np.ndarray:
    """Of each row."""
    return (field**2).sum(-1).mean(1)
