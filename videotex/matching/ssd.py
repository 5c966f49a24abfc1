"""Sums of squared differences at every offset, by FFT and summed-area tables (equation 6)."""

from collections.abc import Collection, Sequence

import numpy as np

from videotex.boxes import Box
from videotex.matching.fft import Transformers, fast_length
from videotex.seams.grid import face


class Matcher:
    """Compares templates with one source of shape (*grid, channels), whose spectrum it keeps.

    A template slides along the `free` axes only. It may run round the `periodic` ones and, if
    `overhang` is set, off either end of the others, by less than the source's length.
    """

    def __init__(
        self,
        source: np.ndarray,
        free: Sequence[int],
        periodic: Collection[int] = (),
        overhang: bool = False,
        transformers: Transformers | None = None,
    ) -> None:
        self._shape, self._free, self._periodic = source.shape[:-1], list(free), periodic
        self._fixed = [axis for axis in range(len(self._shape)) if axis not in free]
        self._size = [
            length if axis in periodic else fast_length(length * (2 if overhang else 1))
            for axis, length in enumerate(self._shape)
            if axis in free
        ]
        self._transformers = transformers or Transformers()
        # Taking out what does not vary along the free axes keeps single precision from cancelling.
        self._mean = source.mean(tuple(free), dtype=np.float64, keepdims=True).astype(np.float32)
        centred = source - self._mean
        self._power = np.einsum("...c,...c->...", centred, centred)
        self.variance = float(self._power.mean())
        self._spectra = [self._spectrum(plane).copy() for plane in np.moveaxis(centred, -1, 0)]
        self._power_spectrum = self._spectrum(self._power).copy()

    def compare(
        self, template: np.ndarray, mask: np.ndarray, places: Box
    ) -> tuple[np.ndarray, np.ndarray]:
        """The SSD over `mask`, and how many voxels it sums, for each place of the template.

        `places` holds the source positions of the template's corner. A fixed axis has only one,
        where the template lies inside the source.
        """
        slab = [slice(None)] * mask.ndim
        for axis in self._fixed:
            slab[axis] = slice(places[axis].start, places[axis].start + mask.shape[axis])
        rows = tuple(slab[axis] for axis in self._fixed)
        centred = (template - self._mean[tuple(slab)]) * mask[..., None]

        product = np.zeros(self._power_spectrum.shape[len(rows) :], np.complex64)
        for channel, spectrum in enumerate(self._spectra):
            product -= 2 * self._correlate(spectrum[rows], centred[..., channel])
        inside = [  # the source's extent, as the template sees it
            range(-side.start, -side.stop, -1) if self._ends(axis) else range(1)
            for axis, side in enumerate(places)
        ]
        lengths = [n if self._ends(a) else mask.shape[a] for a, n in enumerate(self._shape)]
        squares = box_sums(np.einsum("...c,...c->...", centred, centred), inside, lengths)
        if mask.all():
            squares = squares + box_sums(self._power, places, mask.shape, self._periodic)
        else:  # a table can sum only whole boxes
            product += self._correlate(self._power_spectrum[rows], mask)

        circular = self._transformers((), self._size).backward(product)
        picks = [np.array(places[a]) % n for a, n in zip(self._free, self._size, strict=True)]
        ssd = squares + circular[np.ix_(*picks)].reshape([len(side) for side in places])
        return np.maximum(ssd, 0), np.broadcast_to(box_sums(mask, inside, lengths), ssd.shape)

    def _ends(self, axis: int) -> bool:
        return axis in self._free and axis not in self._periodic

    def _spectrum(self, array: np.ndarray) -> np.ndarray:
        array = array.transpose(self._fixed + self._free)
        return self._transformers(array.shape[: len(self._fixed)], self._size).forward(array)

    def _correlate(self, spectrum: np.ndarray, array: np.ndarray) -> np.ndarray:
        product = self._spectrum(array)
        np.conjugate(product, out=product)
        product *= spectrum
        return product.sum(tuple(range(len(self._fixed))))


def box_sums(
    array: np.ndarray,
    starts: Sequence[range],
    lengths: Sequence[int],
    periodic: Collection[int] = (),
) -> np.ndarray:
    """The sum of a box of `lengths` at every combination of `starts`, by a summed-area table.

    Outside the array there is nothing, except along the `periodic` axes.
    """
    # The table is built and read one axis at a time, the axis that shrinks most going first.
    for axis in sorted(range(array.ndim), key=lambda axis: len(starts[axis]) / array.shape[axis]):
        first, extent = np.array(starts[axis]), array.shape[axis]
        if len(first) == 1 and axis not in periodic:
            low, high = np.clip([first[0], first[0] + lengths[axis]], 0, extent)
            array = array[face(axis, slice(low, high))].sum(axis, np.float64, keepdims=True)
            continue
        if axis in periodic:
            first, array = first % extent, np.concatenate([array, array], axis)
        shape = [length + (i == axis) for i, length in enumerate(array.shape)]
        table = np.zeros(shape)
        np.cumsum(array, axis, np.float64, table[face(axis, slice(1, None))])
        array = table.take(first + lengths[axis], axis, mode="clip")
        array -= table.take(first, axis, mode="clip")
    return array
