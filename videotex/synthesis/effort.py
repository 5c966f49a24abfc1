"""What each `--quality` spends."""

from dataclasses import dataclass

import numpy as np

from videotex.media.proxy import PROXY_PIXELS
from videotex.seams.banded import banded_cut
from videotex.seams.graph import Graph
from videotex.seams.mincut import exact_cut
from videotex.seams.minimax import minimax_cut


@dataclass(frozen=True)
class Effort:
    name: str
    detail: float  # scales the number of voxels in a proxy
    transitions: int  # how many get a trial cut
    refinement: float  # steps, for each patch that it took to fill a canvas
    least_cell: int  # pixels a side, where patches of a video move in space
    band_radius: int | None  # None for a single-level cut
    minimax: bool = False

    @property
    def proxy_pixels(self) -> int:
        """The most in one frame of a video's proxy."""
        return round(self.detail * PROXY_PIXELS)

    def cut(self, graph: Graph) -> np.ndarray:
        """The mask of voxels that go to the new patch."""
        if self.minimax:
            return minimax_cut(graph)
        if self.band_radius is None:
            return exact_cut(graph)
        return banded_cut(graph, self.band_radius)


EFFORTS = {
    effort.name: effort
    for effort in (
        Effort("draft", 4 / 9, 3, 0, 2, 1),
        Effort("standard", 1, 6, 0.5, 2, 2),
        Effort("best", 2.56, 12, 2, 1, 3),
        Effort("exact", 1, 6, 0.5, 1, None),
    )
}
