"""Single-precision FFTs of one size, planned once."""

from collections.abc import Sequence
from functools import lru_cache
from importlib.util import find_spec

import cv2
import numpy as np


class Transformer:
    """Real FFTs over the trailing axes of an array, zero-padded to `size`."""

    def __init__(self, leading: tuple[int, ...], size: tuple[int, ...]) -> None:
        import pyfftw  # takes a third of a second, which a plain loop need not pay

        real = pyfftw.empty_aligned((*leading, *size), "float32")
        spectrum = pyfftw.empty_aligned((*leading, *size[:-1], size[-1] // 2 + 1), "complex64")
        # MEASURE can take seconds, and picks by timing, so that one seed would round in two ways.
        # Threads would hang after a fork.
        settings = {"axes": range(-len(size), 0), "flags": ["FFTW_ESTIMATE"], "threads": 1}
        self._forward = pyfftw.FFTW(real, spectrum, **settings)
        self._backward = pyfftw.FFTW(spectrum, real, direction="FFTW_BACKWARD", **settings)

    def forward(self, array: np.ndarray) -> np.ndarray:
        """The spectrum, in a buffer that the next call overwrites."""
        padded = self._forward.input_array
        padded[...] = 0
        padded[tuple(map(slice, array.shape))] = array
        return self._forward()

    def backward(self, spectrum: np.ndarray) -> np.ndarray:
        self._backward.input_array[...] = spectrum
        return self._backward()


class ScipyTransformer:
    """The same by SciPy, for where pyFFTW has no wheel."""

    def __init__(self, size: tuple[int, ...]) -> None:
        import scipy.fft

        self._fft, self._size = scipy.fft, size

    def forward(self, array: np.ndarray) -> np.ndarray:
        return self._fft.rfftn(array.astype(np.float32, copy=False), self._size)

    def backward(self, spectrum: np.ndarray) -> np.ndarray:
        return self._fft.irfftn(spectrum, self._size)


class Transformers:
    """The plans that one job has made. They hold buffers, so threads must not share them."""

    def __init__(self) -> None:
        self._planned = lru_cache(maxsize=16)(_planned)

    def __call__(
        self, leading: Sequence[int], size: Sequence[int]
    ) -> Transformer | ScipyTransformer:
        return self._planned(tuple(leading), tuple(size))


def _planned(leading: tuple[int, ...], size: tuple[int, ...]) -> Transformer | ScipyTransformer:
    return Transformer(leading, size) if find_spec("pyfftw") else ScipyTransformer(size)


def fast_length(length: int) -> int:
    """The least length from `length` on that has only small factors."""
    return int(cv2.getOptimalDFTSize(length))
