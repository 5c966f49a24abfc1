"""Even out the exposure and white balance of a pan, from what its frames have in common."""

import cv2
import numpy as np

from videotex.media.proxy import Proxy
from videotex.media.views.levelled import GREY
from videotex.plan.model import CameraPath
from videotex.rendering.projection import centres_of, in_frame

CELLS = 9  # Light is compared at this many cells along each side of a frame.
MOST_CELLS = 1200  # On a long pan they are further apart, so that there are no more than this.
INSIDE = 0.9  # Only this share of a frame's width and height is used, as its edges are darker.
USABLE = 12, 225  # Luma outside these levels above black is noise, or is clipped.
ROUNDS = 3  # The fit is weighted again this many times, to lose what moves.
STEADY_GAIN, STEADY_CHROMA = 0.015, 0.7  # Light that stays within these of its mean is left alone.


def even_light(proxy: Proxy, camera: CameraPath, closes: bool) -> np.ndarray:
    """A path's `light`. In a turn that `closes`, the end must also match the start."""
    colours = _sampled(proxy, camera, closes)
    video = proxy.clip.format
    lumas = colours[..., 0] - (
        0 if video.layout == "rgb" else video.black[0] / 2 ** (video.depth - 8)
    )
    usable = (lumas > USABLE[0]) & (lumas < USABLE[1])
    gains = np.exp(-_offsets(np.log(np.where(usable, lumas, 1)), usable, 0.02))
    chroma = np.nan_to_num(colours[..., 1:] - GREY) * gains[:, None, None]
    light = np.column_stack([gains, *(-_offsets(chroma[..., n], usable, 1) for n in (0, 1))])
    steady = np.abs(light - (1, 0, 0)).max(0) < (STEADY_GAIN, STEADY_CHROMA, STEADY_CHROMA)
    return no_light(len(light)) if steady.all() else light.astype(np.float32)


def no_light(count: int) -> np.ndarray:
    return np.tile(np.array([1, 0, 0], np.float32), (count, 1))


def _sampled(proxy: Proxy, camera: CameraPath, closes: bool) -> np.ndarray:
    """(t, cell, channel) colours, or NaN where a frame does not show a cell."""
    surface, aspect = camera.surface, proxy.clip.format.height / proxy.clip.format.width
    centres, half = centres_of(surface, camera.views), np.array([1, aspect])
    first, last = centres.min(0) - half, centres.max(0) + half
    if closes:
        last[surface.axis] = first[surface.axis] + 2 * np.pi * surface.focal
    counts = CELLS * (last - first) / (2 * half)
    counts = np.ceil(counts * min(np.sqrt(MOST_CELLS / counts.prod()), 1)).astype(int)
    axes = (np.linspace(*ends, endpoint=False) for ends in zip(first, last, counts, strict=True))
    cells, colours = np.dstack(np.meshgrid(*axes)), []
    thumbnails = proxy.thumbnails[camera.first - proxy.first :][: len(camera.views)]
    for index, thumbnail in enumerate(thumbnails):
        places = in_frame(camera, index, cells, aspect) / half
        at = ((places + 1) / 2 * thumbnail.shape[1::-1] - 0.5).clip(-9, 999).astype(np.float32)
        soft = cv2.GaussianBlur(thumbnail[..., :3].astype(np.float32), (5, 5), 1)
        seen = cv2.remap(soft, at, None, cv2.INTER_LINEAR, borderMode=cv2.BORDER_REPLICATE)
        seen[(np.abs(places) > INSIDE).any(-1)] = np.nan
        colours.append(seen.reshape(-1, 3))
    return np.array(colours)


def _offsets(values: np.ndarray, usable: np.ndarray, noise: float) -> np.ndarray:
    """Each frame's part, where (t, cell) `values` are a frame's part plus a cell's."""
    values, weights = values.astype(float), usable.astype(float)
    for _ in range(ROUNDS):
        totals = weights.sum(1) + 1e-3  # which also draws a frame with no say to 0
        shares = weights / totals[:, None]
        normal = np.diag(weights.sum(0) + 1e-6) - weights.T @ shares
        middle = (weights * values).sum() / totals.sum()
        means = (shares * (values - middle)).sum(1)
        cells = np.linalg.solve(normal, (weights * (values - middle - means[:, None])).sum(0))
        frames = means - shares @ cells
        off = (values - middle - frames[:, None] - cells) ** 2
        restless = (off * usable).sum(0) / (usable.sum(0) + 1e-3)
        weights = usable / (1 + restless / noise**2) / (1 + off / (2 * noise) ** 2)
    return frames - frames.mean()
