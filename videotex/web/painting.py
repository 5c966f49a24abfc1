"""From the page's strokes to a job's masks. All are carried onto one frame."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cache
from pathlib import Path
from typing import Any

import cv2
import numpy as np

from videotex.analysis.camera.paint import carried
from videotex.boxes import whole
from videotex.jobs.inputs.opening import open_source, trim, wants_motion
from videotex.jobs.options.declared import ClipOptions, MergeOptions, OutputOptions
from videotex.jobs.options.values import Time
from videotex.jobs.tasks.merge import open_parts
from videotex.media.clip import Clip
from videotex.media.proxy import TRACKED_PIXELS, fit, luma
from videotex.media.reading.masks import touched
from videotex.media.writing.stills import StillFormat, write_still
from videotex.web.job_spec import JobSpec
from videotex.web.strokes import ROLES, Stroke, masks_of


def with_masks(spec: JobSpec, folder: Path) -> OutputOptions:
    """Its options, with the masks saved in `folder`."""
    options, strokes = spec.options, spec.strokes
    if isinstance(options, MergeOptions):
        masks = masks_of(strokes, [part.box for part in open_parts(spec.paths, options)])
        paths = tuple(_saved(mask, folder / f"mask-{n}.png") for n, mask in enumerate(masks, 1))
        return replace(options, masks=paths) if any(paths) else options
    if not strokes:
        return options
    assert isinstance(options, ClipOptions)
    source = open_source(spec.paths[0], moving=wants_motion(options))
    clip, painted = source.original, dict[str, Any]()
    if not source.still:
        start, stop = trim(clip, clip.format.rate, options.start, options.end)
        first = min(strokes, key=lambda stroke: ROLES.index(stroke.role)).frame
        frame = min(max(first, start), (stop or clip.expected_frames) - 1)
        strokes = _on_frame(strokes, frame, clip)
        painted["mask_at"] = Time(Fraction(frame), in_frames=True)
    for role in {stroke.role for stroke in strokes}:
        (mask,) = masks_of([s for s in strokes if s.role == role], [whole(clip.format.shape)])
        if path := _saved(mask, folder / ("mask-1.png" if role == "mask" else f"{role}.png")):
            painted[role] = path
    return replace(options, **painted) if painted.keys() & ROLES else options


def _on_frame(strokes: Sequence[Stroke], frame: int, clip: Clip) -> tuple[Stroke, ...]:
    video, shape = clip.format, fit(clip.format.shape, TRACKED_PIXELS)
    scale = np.divide(shape, video.shape)[::-1]

    @cache
    def grey(number: int) -> np.ndarray:
        frames = [luma(one, video, shape) for one in clip.frames(number, number + 1)]
        return frames[0] if frames else np.zeros(shape, np.uint8)

    def moved(stroke: Stroke) -> Stroke:
        (mask,) = masks_of([replace(stroke, erases=False)], [whole(video.shape)])
        if stroke.frame == frame or mask is None:
            return stroke
        move = carried(touched(mask, shape), grey(stroke.frame), grey(frame))
        points = cv2.perspectiveTransform((stroke.points * scale)[None], move)[0] / scale
        return replace(stroke, points=np.rint(points.clip(-1e6, 1e6)).astype(np.int32))

    return tuple(map(moved, strokes))


def _saved(mask: np.ndarray | None, path: Path) -> Path | None:
    if mask is None:
        return None
    write_still(path, mask * np.uint8(255), StillFormat("PNG"))
    return path
