"""One frame of a passage: both sides warped, objects held whole, and bands mixed at full contrast.

The mean of two unrelated textures has 0.7 of their contrast, and that dip gives a cross-fade away.
So each band of the mix is raised to the contrast that lies between its sides'. Where the sides
are alike that changes nothing.
"""

import math
from collections.abc import Sequence

import cv2
import numpy as np

from videotex.plan.model import Passage
from videotex.rendering.warping import Warp

FINEST_BAND = 240  # Detail finer than this many samples along the longer side crosses all together.
COARSEST = 20  # What is left at this many samples is the light, and is mixed plainly.
CONTRAST_CELLS = 96  # The finest map of contrast has this many cells along its longer side.
CONTRAST_REACH = 2.0  # Contrast is measured over this many of those cells, as a sigma.
CONTRAST_SAMPLES = 384  # A band with more samples than this along its longer side is only sampled.
NOISE = 0.002  # A band under this share of the peak is not worth raising.
CUT_EDGE = 0.7  # Neighbouring places cross together over this many cells, as a sigma.


class CrossFade:
    """The frame `time` of a passage, for each plane of its sides in turn."""

    def __init__(
        self,
        passage: Passage,
        time: int,
        peak: float,
        by_band: bool = True,
        own_gains: bool = False,
    ) -> None:
        """Planes follow the first one's contrast, unless each has its `own_gains`, as in RGB.

        Unless `by_band`, all detail crosses together, and its contrast is left to dip.
        """
        self._by_band = by_band
        self._noise, self._own_gains = (NOISE * peak) ** 2, own_gains
        self._weights = _weights(passage, time)
        self._warp = None if passage.flow is None else Warp.at(passage.flow, time, passage.length)
        self._held = None if passage.held is None else _shares(passage.held[:, time])
        morph = passage.morph
        if self._warp is not None and morph is None:  # A subject's other side must never show.
            self._held = _with_edges(self._held, [self._warp.beyond(side) for side in (0, 1)])
        self._only_side = None
        for side in (0, 1) if self._held is None else ():
            if all(np.abs(weight - side).max() < 1e-5 for weight in self._weights):
                self._only_side = side
        if morph is not None and (self._only_side is None or time in morph.frames):
            self._warp = self._warp or Warp(np.zeros((1, 1, 2), np.float32), 0)
            self._warp.morph(morph, time)
        self._factors: dict[tuple[int, int], tuple[np.ndarray, np.ndarray]] = {}

    def mix(self, planes: Sequence[np.ndarray], index: int = 0) -> np.ndarray:
        """The old and the new side's plane as one. It is linear after its first call."""
        old, new = planes
        plane = index % 3 if self._own_gains else 0
        # Chroma has no fine detail to lose.
        how = cv2.INTER_CUBIC if self._own_gains or index in (0, 3) else cv2.INTER_LINEAR
        if (side := self._only_side) is not None:
            only = planes[side] if self._warp is None else self._warp.moved(planes[side], side, how)
            return only if only.dtype == np.uint8 else only.astype(np.float32)
        if self._warp is not None:
            old, new = (self._warp.moved(p, side, how) for side, p in enumerate(planes))
        if self._held is not None:
            old, new = _alike_where_held(old, new, self._held)
        if self._by_band:
            return self._mixed(old, new, plane)
        weight = self._weights[min(1, len(self._weights) - 1)]
        return _summed(old, new, 1 - weight, weight, np.zeros((1, 1), np.float32))

    def _mixed(self, old: np.ndarray, new: np.ndarray, plane: int) -> np.ndarray:
        """The sides times their finest band's factors, plus what that leaves out of the rest."""
        octave = round(math.log2(FINEST_BAND / max(old.shape)) + 0.01)
        weight, size = self._weights[min(max(octave, 0), len(self._weights) - 1)], old.shape[::-1]
        if max(size) <= COARSEST or min(size) < 4:
            return old + np.subtract(new, old, dtype=np.float32) * _fitted(weight, size)
        low_old, low_new = _halved(old), _halved(new)
        if octave < -1:  # the two finest octaves of a large picture go together
            low_old, low_new = _halved(low_old), _halved(low_new)
        low_old, low_new = (np.asarray(low, np.float32) for low in (low_old, low_new))
        if (plane, octave) not in self._factors:
            gain = self._gain(old, new, low_old, low_new, weight)
            shape = np.minimum(np.maximum(gain.shape, weight.shape), low_old.shape).tolist()
            gain, weight = _fitted(gain, shape[::-1]), _fitted(weight, shape[::-1])
            self._factors[plane, octave] = gain * (1 - weight), gain * weight
        of_old, of_new = self._factors[plane, octave]
        rest = self._mixed(low_old, low_new, plane)
        for factor, low in ((of_old, low_old), (of_new, low_new)):
            rest -= cv2.resize(factor, low.shape[::-1]) * low
        return _summed(old, new, of_old, of_new, rest)

    def _gain(
        self,
        old: np.ndarray,
        new: np.ndarray,
        low_old: np.ndarray,
        low_new: np.ndarray,
        weight: np.ndarray,
    ) -> np.ndarray:
        """For the band that lies between the sides and their `low` copies."""
        if not (weight * (1 - weight)).any():
            return np.ones((1, 1), np.float32)
        old, new = _band(old, low_old), _band(new, low_new)
        shrink = max(max(old.shape) / CONTRAST_CELLS, 2)
        size = [max(round(side / shrink), 1) for side in old.shape[::-1]]
        powers = cv2.merge([_fitted(a * b, size) for a, b in ((old, old), (new, new), (old, new))])
        first, second, shared = cv2.split(cv2.GaussianBlur(powers, (9, 9), CONTRAST_REACH))
        weight, alike = _fitted(weight, size), np.sqrt(first) * np.sqrt(second)
        apart = (1 - weight) ** 2 * first + weight**2 * second + self._noise
        both = 2 * weight * (1 - weight)
        return np.sqrt((apart + both * alike) / (apart + both * np.maximum(shared, 0)))


def _band(image: np.ndarray, low: np.ndarray) -> np.ndarray:
    """Of a large picture, only a sample: the first pixel of each one of `low`."""
    if max(image.shape) <= CONTRAST_SAMPLES:
        return image - cv2.resize(low, image.shape[::-1])
    return cv2.resize(image, low.shape[::-1], interpolation=cv2.INTER_NEAREST_EXACT) - low


def _summed(
    old: np.ndarray, new: np.ndarray, of_old: np.ndarray, of_new: np.ndarray, rest: np.ndarray
) -> np.ndarray:
    """Each side times its factor, plus the `rest`. Those three are small, and are spread out."""
    size = old.shape[::-1]
    total, part = cv2.resize(rest, size), np.empty(old.shape, np.float32)
    for side, factor in ((old, of_old), (new, of_new)):
        cv2.resize(factor, size, part)
        total += np.multiply(part, side, out=part)
    return total


def _alike_where_held(
    old: np.ndarray, new: np.ndarray, held: list[np.ndarray]
) -> tuple[np.ndarray, np.ndarray]:
    """Sides that are the same in a place give the same there, however they are mixed."""
    pair = [side if side.dtype == np.uint8 else np.asarray(side, np.float32) for side in (old, new)]
    changed = []
    for side, share in enumerate(reversed(held)):
        if share.any():
            share = cv2.resize(share, old.shape[::-1])
            changed.append(cv2.blendLinear(pair[side], pair[1 - side], 1 - share, share))
        else:
            changed.append(pair[side])
    return changed[0], changed[1]


def _weights(passage: Passage, time: int) -> list[np.ndarray]:
    """For each band, the new side's share. A ramp that would leave the window is moved into it."""
    moments, weights = passage.moments, []
    for ramps in passage.ramps:
        ramp = np.clip(cv2.resize(ramps, moments.shape[::-1]), 0.5, passage.length / 2)
        middle = np.clip(moments, ramp, passage.length - ramp)
        weight = np.clip((time + 0.5 - middle) / (2 * ramp) + 0.5, 0, 1)
        weights.append(cv2.GaussianBlur(weight, (5, 5), CUT_EDGE))
    return weights


def _shares(held: np.ndarray) -> list[np.ndarray] | None:
    if not held.any():
        return None
    return [cv2.GaussianBlur(side / np.float32(255), (3, 3), 0.6) for side in held]


def _with_edges(
    held: list[np.ndarray] | None, beyond: list[np.ndarray | None]
) -> list[np.ndarray] | None:
    """Where one side has left its frame, the other shows."""
    known = [side for side in beyond if side is not None]
    if not known:
        return held
    old, new = (0 * known[0] if side is None else side for side in beyond)
    edges = [np.maximum(new - old, 0), np.maximum(old - new, 0)]
    if held is None:
        return edges
    free = 1 - held[0] - held[1]
    return [
        own + free * cv2.resize(edge, own.shape[::-1])
        for own, edge in zip(held, edges, strict=True)
    ]


def _halved(image: np.ndarray) -> np.ndarray:
    return cv2.resize(image, (-(-image.shape[1] // 2), -(-image.shape[0] // 2)))


def _fitted(image: np.ndarray, size: Sequence[int]) -> np.ndarray:
    """In the size (width, height)."""
    while image.shape[1] >= 3 * size[0] and min(image.shape) > 1:
        image = cv2.resize(image, (image.shape[1] // 2, image.shape[0] // 2))
    return cv2.resize(image, size)
