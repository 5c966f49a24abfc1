"""Reduce a source to its texture: level its lines, even out its light, and bar its subjects."""

from dataclasses import dataclass, replace

import cv2
import numpy as np

from videotex.analysis.scenery.shading import smooth_light
from videotex.analysis.scenery.things import Things
from videotex.media.reading.masks import distance_from, touched
from videotex.rendering.blending.bending import carried, levels_of, lines_at
from videotex.rendering.blending.source_coordinates import CLEAR, sampled, stand_ins
from videotex.synthesis.patches.canvas import Exemplar

SAMPLES = 8  # This many frames stand for the whole clip when it is analysed.
SAMPLE_PIXELS = 320 * 180  # Each of those frames is shrunk to at most this many pixels.
BARRED_MARGIN = CLEAR[1] + 0.5  # Patches keep this many cells from what is barred, to blend.
# A calm patch matches anything better than a lively one does, so motion is matched as a channel.
MOTION_WEIGHT = 3.0  # That channel is this many times a place's standard deviation over time.
MOTION_SIGMA = 2.0  # The motion channel is blurred with a sigma of this many cells.


@dataclass(frozen=True, eq=False)
class SceneLayers:
    """What is known of a source. Each field covers its frame, on a grid of its own."""

    once: np.ndarray | None = None  # it stays in its place, and is not copied
    removed: np.ndarray | None = None  # it does neither
    oddities: np.ndarray | None = None  # they are not copied, but may be covered
    rarity: np.ndarray | None = None
    lines: np.ndarray | None = None  # (line, x), in shares of the height
    ragged: tuple[bool, ...] = ()  # for each line
    margin: np.ndarray | None = None  # the part of `once` that is only ground, and so may blend
    things: Things | None = None  # what stands in the picture, whether or not it may be copied

    @property
    def straight(self) -> list[float]:
        """The mean heights of the lines that are not ragged."""
        return [] if self.lines is None else list(self.lines.mean(1)[~np.array(self.ragged)])

    @property
    def by_rows(self) -> bool:
        """Whether what is barred is painted out from its own rows, so that a line goes on."""
        return self.things is not None and bool(self.straight)

    @property
    def bends(self) -> bool:
        return self.lines is not None and bool(np.ptp(self.lines, axis=1).any())

    def barred(self, grid: tuple[int, ...]) -> np.ndarray | None:
        masks = [
            touched(mask, grid)
            for mask in (self.once, self.removed, self.oddities)
            if mask is not None
        ]
        return np.any(masks, axis=0) if masks else None

    def hidden(self, grid: tuple[int, ...]) -> np.ndarray | None:
        """The part of what is barred that must not show through a blend either."""
        if self.once is None or self.margin is None:
            return self.barred(grid)
        return replace(self, once=touched(self.once, self.margin.shape) & ~self.margin).barred(grid)

    def levelled(self, image: np.ndarray, undo: bool = False) -> np.ndarray:
        """A (y, x) or (y, x, channel) picture of the source, with its lines made level."""
        if self.lines is None or not self.bends:
            return image
        if image.dtype == bool:
            return self.levelled(image.astype(np.float32), undo) > 0.01
        rows, columns = ((np.arange(length) + 0.5) / length for length in image.shape[:2])
        level, bent = levels_of(self.lines), lines_at(self.lines, columns)
        down = carried(rows[:, None], *((bent, level) if undo else (level, bent)))
        return sampled(image, np.dstack(np.broadcast_arrays(columns, down)))

    def with_margin(self, mask: np.ndarray | None, grid: tuple[int, ...]) -> np.ndarray | None:
        """The cells of an exemplar that are too near `mask` to be copied."""
        if mask is None:
            return None
        return distance_from(self.levelled(touched(mask, grid))) <= BARRED_MARGIN


def inpainted(frames: np.ndarray, layers: SceneLayers) -> np.ndarray:
    """(t, y, x, channel) `frames`, levelled, with each barred place like the nearest free one."""
    frames = np.stack([layers.levelled(frame) for frame in frames])
    if (barred := layers.hidden(frames.shape[1:3])) is not None:
        inside, nearest = stand_ins(distance_from(layers.levelled(barred)) <= 1, layers.by_rows)
        flat = frames.reshape(len(frames), -1, frames.shape[-1])
        flat[:, inside] = flat[:, nearest]
    return frames


def light_of(samples: np.ndarray, layers: SceneLayers) -> np.ndarray | None:
    return smooth_light(inpainted(samples, layers))


def texture_of(
    frames: np.ndarray, layers: SceneLayers, light: np.ndarray | None, periodic: bool
) -> Exemplar:
    grid, colours = frames.shape[1:3], inpainted(frames, layers)
    if light is not None:
        spread = cv2.resize(light, grid[::-1])
        for frame in colours:
            frame[..., :3] = np.clip(np.rint(frame[..., :3] - spread), 0, 255)
    if len(colours) > 1:
        moves = colours[:: len(colours) // 32 + 1, ..., 0].std(0, dtype=np.float32)
        lively = cv2.convertScaleAbs(
            cv2.GaussianBlur(moves, (0, 0), MOTION_SIGMA), alpha=MOTION_WEIGHT
        )
        colours = np.concatenate(
            [colours, np.broadcast_to(lively, colours.shape[:3])[..., None]], -1
        )
    rarity = layers.rarity
    if rarity is not None:
        rarity = layers.levelled(cv2.resize(rarity, grid[::-1], interpolation=cv2.INTER_AREA))
    barred = layers.with_margin(layers.barred(grid), grid)
    return Exemplar(colours, (0, 0, 0), frozenset([0] * periodic), barred=barred, rarity=rarity)
