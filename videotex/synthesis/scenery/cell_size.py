"""Choose the size of cell in which a frame is filled, and read the source for it."""

import math

from videotex.analysis.stationarity import TREND, regularity, trend
from videotex.media.proxy import Proxy, fit, read_proxy
from videotex.progress import Progress
from videotex.synthesis.scenery.decomposition import SAMPLE_PIXELS
from videotex.synthesis.scenery.request import Material
from videotex.synthesis.settings import PatchSettings, Settings

LATTICE_CORRELATION = 0.25  # A still whose autocorrelation peaks above this has a lattice.
STILL_VOXELS = 400 * 400, 4_000_000  # A still's source and canvas have at most this many cells.
LOOSE_VOXELS = 64 * 64, 500_000  # With no lattice, it is enough if one of them has this many.
VIDEO_VOXELS = 4_000_000, 24_000_000  # These bound source and canvas where seams move in time.
CANVAS_FRAME_CELLS = 300_000  # One frame of a video's canvas has at most about this many cells.


def choose_grid(
    material: Material,
    size: tuple[int, int],
    settings: Settings,
    patches: PatchSettings,
    progress: Progress,
) -> tuple[Proxy, tuple[int, int], tuple[int, int], bool]:
    """A proxy, the source and the frame in cells of one size, and whether it has a lattice."""
    have, effort, frames = material.clip.format.shape, settings.effort, material.frames
    share = math.prod(have) / math.prod(size)

    def grids(pixels: float) -> tuple[tuple[int, int], tuple[int, int]]:
        cell = patches.cell_size(have, pixels)
        height, width = (round(side / cell) for side in size)
        source = round(have[0] * height / size[0]), round(have[1] * width / size[1])
        return source, (height, width)

    if len(frames) == 1:
        pixels = effort.detail * min(STILL_VOXELS[0], STILL_VOXELS[1] * share)
    else:
        pixels = min(effort.proxy_pixels, math.prod(have) / effort.least_cell**2)
        pixels = min(pixels, effort.detail * CANVAS_FRAME_CELLS * share)
    if material.ring:
        most = min(VIDEO_VOXELS[0] / len(frames), VIDEO_VOXELS[1] / material.length * share)
        pixels = min(pixels, effort.detail * most)
    grid, shape = grids(pixels)
    largest = max(grid, fit(have, SAMPLE_PIXELS))
    proxy = read_proxy(material.clip, frames.start, frames.stop, largest, progress)
    if len(frames) > 1:
        return proxy, grid, shape, False
    picture = proxy.read(0, 1, grid)
    if regularity(picture) > LATTICE_CORRELATION and trend(picture, 1) < TREND:
        return proxy, grid, shape, True
    enough = effort.detail * max(LOOSE_VOXELS[0], LOOSE_VOXELS[1] * share)
    return proxy, *grids(min(pixels, enough)), False
