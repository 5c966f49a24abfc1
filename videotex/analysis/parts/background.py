"""A background model: each pixel's temporal median, and the covariance of the colours round it.

A pixel's oddness is its Mahalanobis distance from that model. Water varies from dark to light blue,
so a faint change of hue stands out on it, and a large change of brightness does not.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import cv2
import numpy as np

NOISE = np.array([4, 2, 2], np.float32)  # Luma and chroma vary so much even where all is still.
OUTLIER = 4.0  # A sample that is more deviations than this from the median is not background.
POOLED = 9  # A covariance is averaged over a square of this many pixels a side.
FLAME_REACH = 2.0  # A flame's variance is multiplied by this, so that its brightest tongue fits.
FAMILIAR = 0.3  # Oddness is multiplied by this in a colour that moving ground often has.
COMMON = 1.5e-3  # Such a colour's bin holds this share of the picture.
LIVELY = 2.0  # Ground moves where its luma varies this many times as much as noise does.
LIVELY_SHARE = 0.2  # Less of the picture than this moves only because things pass over it.
BINS = 16, 32, 32  # The histogram of colours has this many bins of luma and of each chroma.


@dataclass(frozen=True, eq=False)
class Background:
    median: np.ndarray  # (y, x, 3) bytes
    covariance: np.ndarray  # (y, x, 3, 3)
    discounts: np.ndarray | None = None  # for each bin of colours: what its oddness counts for

    def difference(self, frame: np.ndarray) -> np.ndarray:
        """(y, x, 3) floats, less any change of exposure in the whole frame."""
        apart = cv2.subtract(frame, self.median, dtype=cv2.CV_32F)
        sample = np.sort(apart[::8, ::8].reshape(-1, 3), axis=0)
        return cv2.subtract(apart, np.append(sample[len(sample) // 2], 0.0))

    def oddness(self, frame: np.ndarray) -> np.ndarray:
        """(y, x), in deviations."""
        channels = cv2.split(self.difference(frame))
        total = np.zeros(frame.shape[:2], np.float32)
        for row in self._whitening:
            part = row[0] * channels[0]
            for factor, channel in zip(row[1:], channels[1:], strict=False):
                cv2.accumulateProduct(factor, channel, part)
            cv2.accumulateSquare(part, total)
        return cv2.sqrt(total)

    def strangeness(self, frame: np.ndarray, oddness: np.ndarray) -> np.ndarray:
        """Its `oddness`, less where the ground has that colour: foam is no stranger to a beach."""
        if self.discounts is None:
            return oddness
        some, strangeness = np.flatnonzero(oddness > 2), oddness.copy()
        strangeness.ravel()[some] *= self.discounts[_bins(frame.reshape(-1, 3)[some])]
        return strangeness

    def with_flames(self, area: np.ndarray, differences: np.ndarray) -> "Background":
        """The same, where all in the (y, x) `area` may vary as these (n, 3) `differences` do."""
        kept = differences
        for _ in range(3):  # A subject among the flames is an outlier, and is trimmed away.
            covariance = kept.T @ kept / len(kept) + np.diag(NOISE**2)
            distances = np.linalg.norm(differences @ whitening(covariance).T, axis=1)
            kept = differences[distances <= max(OUTLIER - 1, distances.min())]
        widened = np.where(area[..., None, None], FLAME_REACH * covariance, self.covariance)
        return replace(self, covariance=widened.astype(np.float32))

    @cached_property
    def _whitening(self) -> list[list[np.ndarray]]:
        """The lower triangle of each pixel's `whitening`, by Cholesky's method."""
        c = np.moveaxis(self.covariance, (2, 3), (0, 1))
        a = np.sqrt(c[0, 0])
        b, d = c[1, 0] / a, c[2, 0] / a
        e = np.sqrt(np.maximum(c[1, 1] - b * b, 1))
        f = (c[2, 1] - d * b) / e
        g = np.sqrt(np.maximum(c[2, 2] - d * d - f * f, 1))
        rows = [1 / a], [-b / (a * e), 1 / e], [(b * f - e * d) / (a * e * g), -f / (e * g), 1 / g]
        return [[np.ascontiguousarray(entry) for entry in row] for row in rows]


def background_of(sample: np.ndarray) -> Background:
    """From (t, y, x, 3) frames, spread over the footage."""
    median = temporal_median(sample)
    spread = temporal_median(np.stack([cv2.absdiff(frame, median) for frame in sample]))
    scale = 1 / (1.5 * cv2.blur(spread.astype(np.float32), (7, 7)) + NOISE)
    sums, count = np.zeros((3, *median.shape), np.float32), np.zeros(median.shape[:2], np.float32)
    for frame in sample:
        apart = cv2.subtract(frame, median, dtype=cv2.CV_32F)
        usual = (summed((apart * scale) ** 2) < OUTLIER**2).view(np.uint8)
        count += usual
        for total, channel in zip(sums, cv2.split(apart), strict=True):
            cv2.accumulateProduct(apart, cv2.merge([channel] * 3), total, usual)
    pooled = np.stack([cv2.blur(total, (POOLED, POOLED)) for total in sums], axis=2)
    count = cv2.blur(count, (POOLED, POOLED))[..., None, None] + np.float32(1e-3)
    plain = Background(median, pooled / count + np.diag(NOISE**2))
    return replace(plain, discounts=_discounts(sample[::3], plain))


def _discounts(sample: np.ndarray, background: Background) -> np.ndarray | None:
    lively = background.covariance[..., 0, 0] > (LIVELY * NOISE[0]) ** 2
    if lively.mean() < LIVELY_SHARE:
        return None
    usual = [frame[lively & (background.oddness(frame) < OUTLIER)] for frame in sample]
    counts = np.bincount(_bins(np.concatenate(usual)), minlength=np.prod(BINS))
    shares = counts.reshape(BINS[0], -1) / (len(sample) * lively.size)
    shares = cv2.dilate(shares, np.ones((3, 1), np.uint8)).ravel()
    return (1 - (1 - FAMILIAR) * np.minimum(shares / COMMON, 1)).astype(np.float32)


def _bins(colours: np.ndarray) -> np.ndarray:
    luma, blue, red = (colours.astype(np.int32) * BINS >> 8).T
    return (luma * BINS[1] + blue) * BINS[2] + red


def whitening(covariance: np.ndarray) -> np.ndarray:
    """The matrix that turns colours of this 3x3 covariance into deviations."""
    return np.linalg.inv(np.linalg.cholesky(covariance)).astype(np.float32)


def temporal_median(frames: np.ndarray) -> np.ndarray:
    """Of bytes, along the first axis. It is found a bit at a time, which is quicker than a sort."""
    median = np.zeros(frames.shape[1:], np.uint8)
    for bit in (128, 64, 32, 16, 8, 4, 2, 1):
        below = (frames < (median | bit)).view(np.uint8).sum(0, dtype=np.uint16)
        median |= (below <= len(frames) // 2) * np.uint8(bit)
    return median


def summed(image: np.ndarray) -> np.ndarray:
    """Over the channels of a (y, x, channel) image."""
    return cv2.transform(image, np.ones((1, np.atleast_3d(image).shape[2]), np.float32))


def greatest(image: np.ndarray) -> np.ndarray:
    """Likewise."""
    first, *others = cv2.split(image)
    for other in others:
        first = cv2.max(first, other)
    return first


def slope(image: np.ndarray) -> np.ndarray:
    """The colour gradient of a (y, x, channel) image, in levels a pixel."""
    across, down = (cv2.Sobel(image, cv2.CV_32F, *order, scale=1 / 8) for order in ((1, 0), (0, 1)))
    return cv2.sqrt(summed(across * across + down * down))
