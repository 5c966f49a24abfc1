"""Find out whether a source is handheld, and lock it to a tripod view if so."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice

import cv2
import numpy as np

from videotex.analysis.camera.poses import Motion, camera_motion, joined
from videotex.analysis.camera.tracking import follow
from videotex.analysis.camera.tripod import (
    glides,
    is_camera,
    locked_views,
    steadiest,
    sweep,
    travel,
)
from videotex.analysis.findings import Findings
from videotex.analysis.footage import FEWEST_FRAMES
from videotex.analysis.shots import shots
from videotex.matching.optical_flow import detail, likeness
from videotex.media.proxy import PROXY_PIXELS, TRACKED_PIXELS, Proxy, fit, luma
from videotex.media.source import Lock, Source
from videotex.media.views.framed import Crop, FramedClip, shrink
from videotex.media.views.steadied import in_view
from videotex.parallel import in_parallel
from videotex.progress import Progress, track

GLANCE_FRAMES, GLANCE_SECONDS = 32, 10  # A first look takes so many frames from so many seconds.
TRACKED_SECONDS = 40  # This is room for the longest loop that is chosen unasked, and its join.
SETTLE_SECONDS = 1.2  # In less time than this, slow water cannot be told from rock.
# A tripod trembles by this many pixels; a glance errs by that.
TREMBLE, BENEFIT_OF_DOUBT = 0.35, -0.4
TREMBLE_PIXELS = 960 * 540  # That tremble is in a frame of at most this many pixels.
LEAST_TRAVEL = 0.12  # A camera that travels fewer pixels than this is at rest.
MOST_CROP = 0.2  # A lock may lose this share of the width or height.
PAN = 0.3  # A camera pans if its view sweeps this share of a frame.
RESTING = "Use a part, or a clip, in which the camera rests."
TOO_FAST = f"it pans too fast to be locked. {RESTING}"
GLIMPSES, STANDING = 4, 0.7  # So many pairs of frames are compared; what stands is so alike.
ALIVE = 5  # Something besides the camera moves if pixels change by this many grey levels.


def steadied(found: Findings, mode: str, length: int | None, progress: Progress) -> Source:
    """The source as it is, or the longest part of it that can be locked.

    `mode` is auto, on or off. `length` is that of the result, if one is asked for.
    """
    source, proxy, rate = found.source, found.proxy, found.source.clip.format.rate
    if mode == "off" or max(map(len, shots(proxy.thumbnails))) < FEWEST_FRAMES:
        return source
    frames, painted = _shot_of(found), source.mask_at
    asked = mode == "on"
    if not asked and not camera_moves(found, frames):
        return source

    settle = max(math.ceil(SETTLE_SECONDS * rate), FEWEST_FRAMES)
    if not asked and len(frames) < settle:
        return _warned(source, "it is too short to tell its still parts. Try --stabilize on.")
    most = max(math.ceil(TRACKED_SECONDS * rate), 2 * (length or 0))
    begin = max(min((painted or 0) - most // 2, frames.stop - most), frames.start)
    frames = range(begin, frames.stop)[:most]  # round the painted frame, or else from the start
    shape = fit(source.original.format.shape, TRACKED_PIXELS)
    lumas = track(tracked_lumas(found, frames), progress, "Steadying", len(frames))
    runs = joined(camera_motion(tracks, shape) for tracks in follow(lumas, settle))
    swept = sum(sweep(poses, shape[0] / shape[1]) for _, poses in runs)
    source = replace(source, pans=swept > PAN)
    fewest = FEWEST_FRAMES if asked else settle
    holding = painted - frames.start if painted is not None and painted in frames else None
    spans = [
        (frames.start + first, poses, span)
        for first, poses in runs
        if (
            span := steadiest(
                poses,
                shape[0] / shape[1],
                MOST_CROP,
                fewest,
                None if holding is None else holding - first,
            )
        )
    ]
    if not spans:
        pans = any(len(poses) >= fewest for _, poses in runs)
        return _warned(source, TOO_FAST if pans else f"too little in it stands still. {RESTING}")
    first, poses, span = max(spans, key=lambda run: len(run[2]))
    locked = relocked(source, first, poses, range(first + span.start, first + span.stop))
    locked = replace(locked, chosen_frames=len(proxy))
    if len(span) < len(frames) / 2:
        return replace(locked, warnings=(only_the_steadiest(source, len(span)),))
    return locked


def _shot_of(found: Findings) -> range:
    """The source's frames: the shot that was painted on, or else the longest."""
    first, footage = found.proxy.first, found.footage
    painted = -1 if found.source.mask_at is None else found.source.mask_at - first
    shot = next((shot for shot in footage.stretches if painted in shot), footage.longest)
    return range(first + shot.start, first + shot.stop)


def relocked(source: Source, first: int, poses: np.ndarray, frames: range) -> Source:
    """`source`, cut down to `frames` and locked. `poses` begin at frame `first`."""
    height, width = source.original.format.shape
    w, h, x, y = source.crop or (width, height, 0, 0)
    wanted = (2 * np.array([x, y, x + w, y + h]) - (width, height) * 2) / width
    span = range(frames.start - first, frames.stop - first)
    views, scale = locked_views(poses, span, height / width, wanted.tolist())
    return replace(source, start=frames.start, stop=frames.stop, lock=Lock(first, views, scale))


def only_the_steadiest(source: Source, frames: int) -> str:
    return (
        f"The camera in {source.name} moves too far to be locked throughout, so only its "
        f"steadiest {float(frames / source.clip.format.rate):.1f} s are used."
    )


def not_steadied(source: Source, why: str) -> str:
    return f"{source.name} is not stabilised: {why}"


def _warned(source: Source, why: str) -> Source:
    return replace(source, warnings=(not_steadied(source, why),))


def camera_moves(found: Findings, frames: range) -> bool:
    """A glance at small frames settles most clips. The rest get a closer one."""
    rate, whole = found.source.clip.format.rate, found.source.original.format.shape
    frames = frames[: max(math.ceil(GLANCE_SECONDS * rate), GLANCE_FRAMES)]
    frames = frames[:: math.ceil(len(frames) / GLANCE_FRAMES)]
    settle = max(round(SETTLE_SECONDS * rate / frames.step), 3)
    large = list(tracked_lumas(found, frames))
    small = [shrink(frame, fit(whole, PROXY_PIXELS)) for frame in large]
    motion = _camera(small, settle, BENEFIT_OF_DOUBT)
    if motion is None or (glides(motion) and not _else_moves(small, motion)):
        return False
    if is_camera(motion, TREMBLE * 2 / small[0].shape[1]):
        return True
    return (
        _camera(large, settle, TREMBLE * large[0].shape[1] / fit(whole, TREMBLE_PIXELS)[1])
        is not None
    )


def _camera(lumas: Sequence[np.ndarray], settle: int, slack: float) -> Motion | None:
    """The camera's motion, if it moves for a good part of these frames."""
    if not lumas:
        return None
    pixel = 2 / lumas[0].shape[1]
    motions = [camera_motion(tracks, lumas[0].shape) for tracks in follow(lumas, settle)]
    moving = [
        motion
        for motion in filter(None, motions)
        if len(motion.poses) > 3 and travel(motion) > LEAST_TRAVEL * pixel
        if is_camera(motion, slack * pixel)
    ]
    if sum(len(motion.poses) for motion in moving) < len(lumas) / 2:
        return None
    return max(moving, key=lambda motion: len(motion.poses))


def _else_moves(lumas: Sequence[np.ndarray], motion: Motion) -> bool:
    """If nothing does, what glides is the subject, and locking it would leave a still."""
    at = len(motion.poses) // 2 - 1
    before, after = lumas[motion.first + at :][:2]
    step = motion.poses[at + 1] @ np.linalg.inv(motion.poses[at])
    after = in_view(after, step, after.shape[0] / after.shape[1])
    rows, columns = (side // 8 + 1 for side in before.shape)
    change = cv2.absdiff(*(cv2.blur(plane, (3, 3)) for plane in (before, after)))
    return bool(np.percentile(change[rows:-rows, columns:-columns], 99.5) > ALIVE)


def tracked_lumas(found: Findings, frames: range, crop: Crop | None = None) -> Iterator[np.ndarray]:
    """Of the whole frame unless told, since the still parts may lie outside the source's crop."""
    clip, first = FramedClip(found.source.whole, crop, 1), found.proxy.first
    held = found.proxy.lumas[frames.start - first : frames.stop - first : frames.step]
    held = held if found.source.crop == crop else []
    yield from held
    if rest := frames[len(held) :]:
        shape = fit(clip.format.shape, TRACKED_PIXELS)
        chosen = islice(clip.frames(rest.start, rest.stop), 0, None, rest.step)
        yield from in_parallel(lambda frame: luma(frame, clip.format, shape), chosen)


def standing_share(proxy: Proxy) -> float:
    """The share of the picture whose detail is still in its place half of the clip later."""
    times = np.linspace(0, len(proxy) - 1, 2 * GLIMPSES).astype(int).tolist()
    proxy = replace(proxy, focus=None)
    details = [detail(proxy.read(time, time + 1)[0, ..., 0]) for time in times]
    pairs = zip(details, details[GLIMPSES:], strict=False)
    return float(np.mean([likeness(*pair, 4) > STANDING for pair in pairs]))
