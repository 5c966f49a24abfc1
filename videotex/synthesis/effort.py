"""What each `--quality` spends."""

from dataclasses import dataclass

import numpy as np

from videotex.seams.banded import banded_cut
from videotex.seams.graph import Graph
from videotex.seams.mincut import exact_cut


@dataclass(frozen=True)
class Effort:
    proxy_pixels: int  # in one frame
    transitions: int  # how many get a trial cut
    band_radius: int | None  # None for a single-level cut

    def cut(self, graph: Graph) -> np.ndarray:
        """The mask of voxels that go to the new patch."""
        if self.band_radius is None:
            return exact_cut(graph)
        return banded_cut(graph, self.band_radius)


EFFORTS = {
    "draft": Effort(160 * 90, 3, 1),
    "standard": Effort(240 * 135, 6, 2),
    "best": Effort(384 * 216, 12, 3),
    "exact": Effort(240 * 135, 6, None),
}
