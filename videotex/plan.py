"""The answer to every job: which patch each output voxel is copied from. A plan holds no pixels."""

from bisect import bisect_right
from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Patch:
    """The source, moved in time: output frame t shows source frame t + `shift`."""

    shift: int
    frames: range  # the source frames that it may show, also while blending


@dataclass(frozen=True, eq=False)
class Span:
    """Patch numbers, (t, y, x) on the proxy's grid, for the output frames from `start` on."""

    start: int
    labels: np.ndarray


@dataclass(frozen=True, eq=False)
class Plan:
    """Patches, and spans that follow one another from the first output frame to the last."""

    patches: tuple[Patch, ...]
    spans: tuple[Span, ...]
    pace: float = 1.0
    """How many frames the finest detail takes to cross a seam, as a Gaussian's sigma."""

    def __len__(self) -> int:
        return self.spans[-1].start + len(self.spans[-1].labels)

    def labels(self, frame: int) -> np.ndarray:
        """The (y, x) patch numbers of one output frame."""
        span = self.spans[bisect_right(self.spans, frame, key=lambda span: span.start) - 1]
        return span.labels[frame - span.start]
