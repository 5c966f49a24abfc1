"""The coarser bands of a splice, which are mixed on the plan's grid, and the contrast of each.

The mean of two unrelated textures has 0.7 of their contrast, which would draw every seam as a
blurred line. So each band of the mix is raised by as much as its layers cancel one another. Where
they are alike, or one is plain, they do not, and nothing changes.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import pairwise

import cv2
import numpy as np

from videotex import boxes
from videotex.media.clip import VideoFormat
from videotex.media.views.framed import shrink_quickly
from videotex.plan.model import Plan, Transform
from videotex.rendering.blending.source_coordinates import SourceCoordinates, pixel_map
from videotex.rendering.blending.weights import Band, Layer, blur

AROUND = 13, 13  # Lost contrast is measured over this many cells.
NOISE = 1e-4  # A band under this share of the peak is not worth raising.
REMAPPED = 4  # OpenCV remaps at most this many channels at once.


class CoarseBands:
    """Arrays on the grid are (y, x, band), finest first."""

    def __init__(
        self,
        plan: Plan,
        layers: Sequence[Layer],
        bands: Sequence[Band],
        coordinates: SourceCoordinates,
        video: VideoFormat,
    ) -> None:
        self._layers, self._bands, self._video = layers, bands, video
        self._coordinates, self._shape = coordinates, (*plan.grid[1:], len(bands))
        self._limits = None  # the most that a hidden layer gives, where all show the same view
        if coordinates.lie_in_place(layer.patch for layer in layers):
            self._maps = None
            if plan.easing is not None and not video.alpha:  # Alpha needs a linear mix.
                limits = cv2.resize(plan.easing.limits, plan.grid[:0:-1])
                self._limits = limits * np.float32(video.level)
        else:
            grids = (coordinates.grid_of(layer.patch.transform) for layer in layers)
            places = (coordinates.places(layer.patch, layer.box) for layer in layers)
            self._maps = list(map(pixel_map, places, grids))
        self._parts = [list(boxes.pieces(layer.box, self._shape)) for layer in layers]
        self._weights = [cv2.merge(list(layer.weights)) for layer in layers]
        self._finest = [cv2.merge([layer.weights[0]] * len(bands)) for layer in layers]
        self._blurs: dict[Transform, list[Callable[[np.ndarray], np.ndarray]]] = {}
        self._dip = None  # the share of its contrast that a band would lose, at the most
        if plan.softness.contrast and self._maps is not None:
            squares = np.zeros(self._shape, np.float32)
            for layer, weights in zip(layers, self._weights, strict=True):
                boxes.add(squares, layer.box, weights**2)
            self._dip = 1 - np.sqrt(np.clip(squares, 0.1, 1))
            self._dip[..., -1] = 0  # what is left is the light, and is mixed plainly
            self._dip[..., 0] *= coordinates.off_the_lines()  # A line is in all, and would glow.

    def mix(
        self, planes: Sequence[np.ndarray], index: int, gains: dict[int, np.ndarray]
    ) -> tuple[np.ndarray | None, np.ndarray]:
        """A (y, x) gain and change, which turn the feathered mix of `planes` into their spline.

        A frame's `gains` are measured once, and it is then linear. The eye misses a dip in chroma.
        """
        dip = self._dip if index == 0 or (self._video.layout == "rgb" and index < 3) else None
        measured = dip is not None and index not in gains
        splined, feathered, sizes = np.zeros((3, *self._shape), np.float32)
        for number, placed in enumerate(self._placed(planes)):
            weights = self._weights[number]
            for outer, inner in self._parts[number]:
                cv2.accumulateProduct(placed[inner], weights[inner], splined[outer])
                cv2.accumulateProduct(placed[inner], self._finest[number][inner], feathered[outer])
                if measured:
                    cv2.accumulateProduct(np.abs(placed[inner]), weights[inner], sizes[outer])
        coarser = np.array([[0] + [1] * (len(self._bands) - 1)], np.float32)
        if dip is None:
            return None, cv2.transform(splined - feathered, coarser)
        if measured:
            cancelled = cv2.blur(sizes - np.abs(splined), AROUND)
            most = cv2.blur(sizes * dip, AROUND) + np.float32(NOISE * 255 * self._video.level)
            gains[index] = 1 / (1 - dip * np.clip(cancelled / most, 0, 1))
        finest = cv2.extractChannel(gains[index], 0)
        raised = cv2.transform(splined * gains[index], coarser)
        return finest, raised - finest * cv2.transform(feathered, coarser)

    def _placed(self, planes: Sequence[np.ndarray]) -> Iterator[np.ndarray]:
        """The bands of each layer's plane, in its box. Many layers may share one plane."""
        keys = [(id(p), x.patch.transform) for p, x in zip(planes, self._layers, strict=True)]
        smalls = {
            key: shrink_quickly(plane, self._coordinates.grid_of(key[1])).astype(np.float32)
            for key, plane in dict(zip(keys, planes, strict=True)).items()
        }
        if self._limits is not None:
            # A fish on the hidden side would show as a blur, and the seam never needed so much.
            shown = np.zeros_like(self._limits)
            for key, layer in zip(keys, self._layers, strict=True):
                boxes.add(shown, layer.box, layer.weights[0] * boxes.take(smalls[key], layer.box))
            for small in smalls.values():
                np.clip(small, shown - self._limits, shown + self._limits, out=small)
        split = {key: self._split(small, key[1]) for key, small in smalls.items()}
        for number, (key, layer) in enumerate(zip(keys, self._layers, strict=True)):
            if self._maps is None:
                yield boxes.take(split[key], layer.box)
            else:
                yield _remapped(split[key], self._maps[number])

    def _split(self, small: np.ndarray, transform: Transform) -> np.ndarray:
        """A source plane on its grid, as bands that add up to it."""
        small = self._coordinates.cleaned(small, transform)
        if transform not in self._blurs:
            lines = self._coordinates.lines_on_grid(transform)
            self._blurs[transform] = [
                partial(blur, sigma=band.detail)
                if lines is None
                else _LayeredBlur(lines, len(small), band.detail)
                for band in self._bands[1:]
            ]
        blurs = [small, *(blurred(small) for blurred in self._blurs[transform])]
        return cv2.merge([*(a - b for a, b in pairwise(blurs)), blurs[-1]])


class _LayeredBlur:
    """A blur that stops at long lines. Otherwise waves would show as blotches in the sky."""

    def __init__(self, lines: np.ndarray, height: int, sigma: float) -> None:
        below = np.clip(np.arange(1, height + 1, dtype=np.float32)[:, None] - lines[:, None], 0, 1)
        self._sigma, self._layers = sigma, []
        for shares in -np.diff(below, axis=0, prepend=1, append=0).astype(np.float32):
            if shares.any():
                used = np.flatnonzero(shares.any(1))
                rows = slice(used[0], used[-1] + 1)
                pure = np.where(shares[rows] > 0.99, np.float32(1), np.float32(1e-3))
                self._layers.append((rows, pure, shares[rows] / blur(pure, sigma)))

    def __call__(self, image: np.ndarray) -> np.ndarray:
        blurred = np.zeros_like(image)
        for rows, pure, shares in self._layers:
            blurred[rows] += shares * blur(image[rows] * pure, self._sigma)
        return blurred


def _remapped(image: np.ndarray, places: np.ndarray) -> np.ndarray:
    if image.shape[-1] > REMAPPED:
        return np.dstack([_remapped(part, places) for part in np.array_split(image, 2, -1)])
    return cv2.remap(image, places, None, cv2.INTER_LINEAR, borderMode=cv2.BORDER_REFLECT)
