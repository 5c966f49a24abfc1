"""Find black bars round a picture.

They are flat, lie on opposite sides, and end at a straight, sharp edge that stays put. The dark
round a flame has no such edge, and a night sky has no twin below.
"""

from itertools import chain, islice

import cv2
import numpy as np

from videotex.media.clip import Clip, Frame, VideoFormat
from videotex.media.colour.floats import as_levels
from videotex.media.reading.masks import touched
from videotex.media.views.framed import Crop

SAMPLES = 6  # About this many frames are examined if the first does not settle it.
SEEK_OVER_FRAMES = 300  # A clip of no more frames is read through, which is faster than seeking.
BRIGHTEST_BAR = 26  # A bar is at most this grey level: video's black is 16, and a tag may lie.
MOST_TINT = 6  # A bar's chroma is within this many levels of neutral.
BAR_NOISE = 2.5  # The mean of each line of a bar is within this many grey levels of the bar's.
BAR_PEAK = 40  # No pixel of a bar is more than this many grey levels above the bar's level.
EDGE_STEP = 6  # An edge shows where the picture is this many grey levels above the bar.
FADED_CONTRAST = 48  # A frame that spans no more grey levels than this may be part of a fade.
RINGING_LINES = 9  # A codec's ringing reaches fewer lines than this into a bar: one block.
EDGE_LINES = 2  # Scaling may have blurred a bar's edge over this many lines.
PAIRED_EDGE_SHARE = 0.5  # This share of an edge must show if the opposite bar is as wide.
LONE_EDGE_SHARE = 0.9  # This share of an edge must show if the opposite bar is not as wide.
THINNEST_BAR = 0.01  # A bar is at least this share of the frame's side.
THINNEST_STILL_BAR = 0.03  # A still's bar is at least this share: a tile may have dark joints.


def find_picture(
    clip: Clip, frames: range, clean: bool, ignored: np.ndarray | None = None
) -> Crop | None:
    """What lies inside the bars, on whole chroma samples, or None if there are no bars.

    It is all of the picture, or only what is `clean` of their edges. What the mask `ignored`
    marks may lie on a bar.
    """
    video = clip.format
    if not frames or video.alpha or video.floats.is_data:
        return None
    first = list(clip.frames(frames.start, frames.start + 1))
    if not first:
        return None
    thinnest = THINNEST_BAR if len(frames) > 1 else THINNEST_STILL_BAR
    ignored = None if ignored is None else touched(ignored, video.shape)
    found = _inside(first, video, thinnest, clean, ignored)
    if len(frames) == 1 or (found is None and _contrast(first[0], video) > FADED_CONTRAST):
        return found  # most clips are settled by one frame
    step = max(len(frames) // SAMPLES, 1)
    numbers = frames[step // 2 :: step]
    if len(frames) <= SEEK_OVER_FRAMES:
        samples = list(islice(clip.frames(numbers.start, numbers[-1] + 1), 0, None, step))
    else:
        samples = list(chain(*(clip.frames(number, number + 1) for number in numbers)))
    samples = samples or first  # a header may promise more
    contrasts = [_contrast(frame, video) for frame in samples]
    shown = [f for f, c in zip(samples, contrasts, strict=True) if c >= max(contrasts) / 2]
    return _inside(shown, video, thinnest, clean, ignored)


def _levels(planes: Frame, video: VideoFormat) -> np.ndarray:
    """In 8 bits: luma, or the brightest of red, green and blue."""
    planes, video = as_levels(planes, video)
    plane = np.maximum.reduce(planes) if video.layout == "rgb" else planes[0]
    return plane if video.depth == 8 else cv2.convertScaleAbs(plane, alpha=255 / video.peak)


def _is_black(planes: Frame, video: VideoFormat) -> bool:
    chromas = () if video.layout == "rgb" else planes[1:]
    tint = max((abs(plane.mean() - video.black[1]) / video.level for plane in chromas), default=0)
    return bool(_levels(planes, video).mean() <= BRIGHTEST_BAR and tint <= MOST_TINT)


def _contrast(frame: Frame, video: VideoFormat) -> float:
    return float(np.ptp(_levels(tuple(plane[::4, ::4] for plane in frame), video)))


def _inside(
    frames: list[Frame],
    video: VideoFormat,
    thinnest: float,
    clean: bool,
    ignored: np.ndarray | None,
) -> Crop | None:
    # A fade to white covers the bars too, but no other frame may have a lit corner.
    dark = [frame for frame in frames if _is_black(tuple(plane[:2, :2] for plane in frame), video)]
    if len(dark) <= len(frames) / 2:
        return None
    above = np.stack([_levels(frame, video) for frame in dark]).astype(np.int16)
    for levels in above:
        levels -= int(min(np.median(levels[0]), np.median(levels[:, 0])))
    if ignored is not None:
        above[:, ignored] = 0
    across = above.transpose(0, 2, 1)
    rows, columns = _lit(above), _lit(across)
    if not rows or not columns:
        return None
    down, right = video.chroma_step
    # An edge must show along all that lies between the other bars, if those are bars at all.
    y, height = _span(above[..., columns.start : columns.stop], rows, thinnest, clean, down)
    x, width = _span(across[..., y : y + height], columns, thinnest, clean, right)
    y, height = _span(above[..., x : x + width], rows, thinnest, clean, down)
    return None if (height, width) == video.shape else (width, height, x, y)


def _black(above: np.ndarray) -> np.ndarray:
    """Which lines of (t, line, along) levels could be a bar's."""
    return (np.median(np.abs(above.mean(2)), axis=0) <= BAR_NOISE) & (above.max((0, 2)) <= BAR_PEAK)


def _lit(above: np.ndarray) -> range:
    lines = np.flatnonzero(~_black(above))
    if not len(lines):
        return range(0)
    means = np.abs(np.median(above.mean(2), axis=0))
    return range(
        lines[0] + _ringing(means[lines[0] :]), lines[-1] + 1 - _ringing(means[lines[-1] :: -1])
    )


def _ringing(means: np.ndarray) -> int:
    """The faint lines that a codec has left on a bar, before the picture's far brighter first."""
    first = int((means[:RINGING_LINES] > 3 * BAR_NOISE).argmax())
    return first if first and means[first] > 4 * means[:first].max() else 0


def _span(
    above: np.ndarray, lit: range, thinnest: float, clean: bool, step: int
) -> tuple[int, int]:
    """The picture's first line, and how many it has."""
    side = above.shape[1]
    ends = (above, lit.start), (above[:, ::-1], side - lit.stop)
    narrow = min(width for _, width in ends)
    if narrow < max(thinnest * side, 2) or len(lit) < max(side / 5, 4 * EDGE_LINES):
        return 0, side
    if _black(above[:, lit.start : lit.stop]).sum() >= narrow:  # stripes
        return 0, side
    edges = [_edge(lines[:, width:]) for lines, width in ends]
    alike = [width <= narrow + 2 * EDGE_LINES for _, width in ends]
    shows = [share for (share, _), like in zip(edges, alike, strict=True) if like]
    if max(shows) < (PAIRED_EDGE_SHARE if all(alike) else LONE_EDGE_SHARE):
        return 0, side
    # Where one side of the picture is itself black, its bar is taken to be like the other.
    before, after = (
        width + soft * clean if like or share >= LONE_EDGE_SHARE else narrow
        for (_, width), (share, soft), like in zip(ends, edges, alike, strict=True)
    )
    start, stop = before, side - after
    if clean:
        start, stop = start + -start % step, stop - stop % step
    else:
        start, stop = start - start % step, stop + -stop % step
    return start, stop - start


def _edge(above: np.ndarray) -> tuple[float, int]:
    """Of lines that begin at a bar: the share of the edge that shows, and the lines it darkens."""
    lines = np.median(above[:, : 4 * EDGE_LINES], axis=0)
    means = lines.mean(1)
    sharp = lines[EDGE_LINES] > np.maximum(EDGE_STEP, 0.5 * lines[-1])  # a glow goes on rising
    return float(sharp.mean()), int((means[: EDGE_LINES + 1] >= 0.85 * means[EDGE_LINES]).argmax())
