"""Small pictures and clips of a job, as data URIs."""

import base64
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

import cv2
import numpy as np

from videotex.media.clip import Clip, Frame
from videotex.media.colour.conforming import preview
from videotex.media.proxy import fit
from videotex.media.views.framed import shrink
from videotex.media.writing.playable import at_most, write_playable
from videotex.plan.model import Plan
from videotex.rendering.overlay import busiest_frame

PIXELS = 480 * 270
SMALL = {"crf": "27", "preset": "veryfast"}
MOST_FRAMES = 360  # of a preview; a longer loop shows its end and then its start
SLICE_FRAMES = 60  # on each side of the wrap


@dataclass(frozen=True)
class Figures:
    source: str
    result: str
    seams: str
    time_slice: str | None  # None for a still


def seam_map(plan: Plan) -> str:
    """For patches side by side, a colour for each. For a seam in time, when each pixel switches."""
    side_by_side = plan.merges or any(any(patch.offset[1:]) for patch in plan.patches)
    if len(plan.patches) > 1 and not side_by_side:
        whole = (p.mask for p in plan.patches[1:] if p.mask.shape[1:] == plan.grid[1:])
        when = next(whole, plan.patches[0].mask).argmax(0)
        levels = 255 * when / max(int(when.max()), 1)
    else:
        levels = plan.labels(busiest_frame(plan)) * 98 % 256  # the golden angle keeps them apart
    picture = cv2.applyColorMap(levels.astype(np.uint8), cv2.COLORMAP_TURBO)
    size = fit(picture.shape, PIXELS)[::-1]
    return _image_uri(cv2.resize(picture, size, interpolation=cv2.INTER_NEAREST), ".png")


def previews(
    source: Clip, used: range, result: Clip, count: int, loops: bool, seams: str
) -> Figures:
    """Of the frames `used` of a source, and of the first `count` of its result."""
    if count == 1:
        return Figures(_still(source), _still(result), seams, None)
    half = min(SLICE_FRAMES, count // 2)
    sliced = [range(count - half, count), range(half)] if loops else [range(2 * half)]
    small = at_most(result, PIXELS)
    frames = np.stack([_bgr(frame, small) for frame in _frames(small, sliced)])
    liveliest = np.abs(np.diff(frames[:, :, ::4].astype(np.int16), axis=0)).mean((0, 2, 3)).argmax()
    return Figures(
        _video(at_most(source, PIXELS), [used[:MOST_FRAMES]]),
        playing(result, count, loops),
        seams,
        _image_uri(frames[:, liveliest], ".jpg"),
    )


def playing(result: Clip, count: int, loops: bool) -> str:
    """A small video of its first `count` frames, or a picture of its only one."""
    if count == 1:
        return _still(result)
    shown = [range(min(count, MOST_FRAMES))]
    if loops and count > MOST_FRAMES:
        shown = [range(count - MOST_FRAMES // 2, count), range(MOST_FRAMES // 2)]
    return _video(at_most(result, PIXELS), shown)


def _frames(clip: Clip, spans: list[range]) -> Iterator[Frame]:
    for span in spans:
        yield from clip.frames(span.start, span.stop)


def _bgr(frame: Frame, clip: Clip) -> np.ndarray:
    return preview(frame, clip.format)[..., ::-1]


def _still(clip: Clip) -> str:
    (frame,) = clip.frames(0, 1)
    return _image_uri(shrink(_bgr(frame, clip), fit(clip.format.shape, 4 * PIXELS)), ".jpg")


def _video(clip: Clip, spans: list[range]) -> str:
    with TemporaryDirectory() as folder:
        path = Path(folder) / "preview.mp4"
        write_playable(path, _frames(clip, spans), sum(map(len, spans)), clip.format, SMALL)
        return _uri("video/mp4", path.read_bytes())


def _image_uri(picture: np.ndarray, suffix: str) -> str:
    kind = "image/png" if suffix == ".png" else "image/jpeg"
    return _uri(kind, cv2.imencode(suffix, picture)[1].tobytes())


def _uri(kind: str, data: bytes) -> str:
    return f"data:{kind};base64,{base64.b64encode(data).decode()}"
