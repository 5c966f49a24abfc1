"""One frame of a passage: both sides warped, objects held whole, and bands mixed at full contrast.

The mean of two unrelated textures has 0.7 of their contrast, and that dip gives a cross-fade away.
So each band of the mix is raised to the contrast that lies between its sides'. Where the sides
are alike that changes nothing.
"""

import math
from collections.abc import Callable, Sequence

import cv2
import numpy as np

from videotex.boxes import slices_of
from videotex.plan.model import Passage
from videotex.rendering.blending.mixer import Reader, Term, summed
from videotex.rendering.warping import SPARSE, Warp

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
        views: Sequence[np.ndarray] = (),
    ) -> None:
        """Planes follow the first one's contrast, unless each has its `own_gains`, as in RGB.

        Unless `by_band`, all detail crosses together, and its contrast is left to dip. Sides that
        are handheld come with their `views`.
        """
        self._by_band, self._all_cubic = by_band, own_gains or bool(views)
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
        if morph is not None and self._only_side is not None and time not in morph.frames:
            morph = None
        if morph is not None or views:
            self._warp = self._warp or Warp(np.zeros((1, 1, 2), np.float32), 0)
            self._warp.views = views
            if morph is not None:
                self._warp.morph(morph, time)
        self._factors: dict[tuple[int, int], tuple[np.ndarray, np.ndarray]] = {}

    def mix(self, planes: Sequence[np.ndarray], index: int = 0) -> np.ndarray:
        """The old and the new side's plane as one. It is linear after its first call."""
        shape, plane = planes[0].shape, index % 3 if self._own_gains else 0
        # Chroma has no fine detail to lose, but must match the steadied frames round the passage.
        how = cv2.INTER_CUBIC if self._all_cubic or index in (0, 3) else cv2.INTER_LINEAR
        if (side := self._only_side) is not None:
            only = planes[side] if self._warp is None else self._warp.moved(planes[side], side, how)
            return only if only.dtype == np.uint8 else only.astype(np.float32)
        if self._by_band and (_octave(shape) >= -1 or self._all_crosses()):
            return self._mixed(self._seen(planes, how), plane)
        reads = [self._reader(plane, side, how) for side, plane in enumerate(planes)]
        if self._by_band:
            lows = self._seen(list(map(_lowered, planes)), cv2.INTER_LINEAR)
            sparse = tuple(range(min(2, (side - 1) % SPARSE), side, SPARSE) for side in shape)
            *factors, rest = self._finest_band(
                shape, lambda: self._alike([read(sparse) for read in reads]), lows, plane
            )
        else:
            weight, rest = self._weight(1), None
            factors = [1 - weight, weight]
        return summed(shape, map(Term, reads, self._where_held(*factors)), rest)

    def _all_crosses(self) -> bool:
        """Whether both sides must be warped so widely that tiles would save nothing."""
        crossing = np.mean(self._weights[0] * (1 - self._weights[0]) > 0)
        return bool(crossing > 0.5) and self._warp is not None and self._held is None

    def _reader(self, plane: np.ndarray, side: int, how: int) -> Reader:
        if self._warp is None:
            return lambda box: plane[slices_of(box)]
        return self._warp.reader(plane, side, how)

    def _seen(self, planes: Sequence[np.ndarray], how: int) -> Sequence[np.ndarray]:
        if self._warp is not None:
            planes = [self._warp.moved(plane, side, how) for side, plane in enumerate(planes)]
        return self._alike(planes)

    def _alike(self, planes: Sequence[np.ndarray]) -> Sequence[np.ndarray]:
        """Where one side is held, both show it, and so give it however they are mixed."""
        if self._held is None:
            return planes
        old, new = (np.asarray(plane, np.float32) for plane in planes)
        only_old, only_new = (cv2.resize(share, old.shape[::-1]) for share in self._held)
        return old + only_new * (new - old), new + only_old * (old - new)

    def _where_held(self, of_old: np.ndarray, of_new: np.ndarray) -> Sequence[np.ndarray]:
        """The same factors, with those of a side that may not show handed to the other."""
        if self._held is None:
            return of_old, of_new
        size = np.maximum(of_old.shape, self._held[0].shape)[::-1].tolist()
        old, new, only_old, only_new = (cv2.resize(x, size) for x in (of_old, of_new, *self._held))
        return old * (1 - only_new) + new * only_old, new * (1 - only_old) + old * only_new

    def _mixed(self, sides: Sequence[np.ndarray], plane: int) -> np.ndarray:
        """Two small planes, band by band."""
        (old, new), shape = sides, sides[0].shape
        if max(shape) <= COARSEST or min(shape) < 4:
            weight = _fitted(self._weight(_octave(shape)), shape[::-1])
            return old + np.subtract(new, old, dtype=np.float32) * weight
        *factors, rest = self._finest_band(shape, lambda: sides, list(map(_lowered, sides)), plane)
        return summed(shape, map(Term, sides, factors), rest)

    def _weight(self, octave: int) -> np.ndarray:
        return self._weights[min(max(octave, 0), len(self._weights) - 1)]

    def _finest_band(
        self,
        shape: tuple[int, ...],
        samples: Callable[[], Sequence[np.ndarray]],
        lows: Sequence[np.ndarray],
        plane: int,
    ) -> list[np.ndarray]:
        """Each side's factor, for its band above `lows`; and what those leave out of the rest."""
        lows, octave = [np.asarray(low, np.float32) for low in lows], _octave(shape)
        if (plane, octave) not in self._factors:
            weight, gain = self._weight(octave), np.ones((1, 1), np.float32)
            if (weight * (1 - weight)).any():
                old, new = map(_band, samples(), lows)
                gain = self._gain(old, new, weight)
            size = np.minimum(np.maximum(gain.shape, weight.shape), lows[0].shape)[::-1].tolist()
            gain, weight = _fitted(gain, size), _fitted(weight, size)
            self._factors[plane, octave] = gain * (1 - weight), gain * weight
        factors, rest = self._factors[plane, octave], self._mixed(lows, plane)
        for factor, low in zip(factors, lows, strict=True):
            rest -= cv2.resize(factor, low.shape[::-1]) * low
        return [*factors, rest]

    def _gain(self, old: np.ndarray, new: np.ndarray, weight: np.ndarray) -> np.ndarray:
        """What brings the mix of one band of the two sides up to their contrast."""
        shrink = max(max(old.shape) / CONTRAST_CELLS, 2)
        size = [max(round(side / shrink), 1) for side in old.shape[::-1]]
        powers = cv2.merge([_fitted(a * b, size) for a, b in ((old, old), (new, new), (old, new))])
        first, second, shared = cv2.split(cv2.GaussianBlur(powers, (9, 9), CONTRAST_REACH))
        weight, alike = _fitted(weight, size), np.sqrt(first) * np.sqrt(second)
        apart = (1 - weight) ** 2 * first + weight**2 * second + self._noise
        both = 2 * weight * (1 - weight)
        return np.sqrt((apart + both * alike) / (apart + both * np.maximum(shared, 0)))


def _band(image: np.ndarray, low: np.ndarray) -> np.ndarray:
    """Of a large picture, only a sample: one pixel for each one of `low`."""
    if max(image.shape) <= CONTRAST_SAMPLES and image.shape != low.shape:
        return image - cv2.resize(low, image.shape[::-1])
    return cv2.resize(image, low.shape[::-1], interpolation=cv2.INTER_NEAREST_EXACT) - low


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


def _octave(shape: tuple[int, ...]) -> int:
    return round(math.log2(FINEST_BAND / max(shape)) + 0.01)


def _lowered(image: np.ndarray) -> np.ndarray:
    """Halved; or twice, as the two finest octaves of a large picture go together."""
    for _ in range(1 + (_octave(image.shape) < -1)):
        image = cv2.resize(image, (-(-image.shape[1] // 2), -(-image.shape[0] // 2)))
    return image


def _fitted(image: np.ndarray, size: Sequence[int]) -> np.ndarray:
    """In the size (width, height)."""
    while image.shape[1] >= 3 * size[0] and min(image.shape) > 1:
        image = cv2.resize(image, (image.shape[1] // 2, image.shape[0] // 2))
    return cv2.resize(image, size)
