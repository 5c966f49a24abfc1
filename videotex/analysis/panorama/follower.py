"""Find a subject that the camera follows, and the part of each frame that is clear of it.

Such a thing is more like itself a moment later if the pan is not undone. The picture ahead of it
has not been disturbed yet, as by a wake or by footprints.
"""

import cv2
import numpy as np

from videotex.analysis.parts.background import greatest
from videotex.analysis.parts.morphology import components
from videotex.media.proxy import Proxy
from videotex.media.views.steadied import in_view
from videotex.plan.model import CameraPath
from videotex.rendering.projection import centres_of

SHIFT = 0.07  # Two frames are compared when the view has moved by this share of the frame.
LONGEST_LAG = 30  # If that takes more frames than this, the camera is at rest.
PLAINER = 22.0  # A follower differs by so many levels less if the pan is not undone.
SMALLEST = 0.002  # It covers at least this share of the frame.
WHOLE = 0.4  # This share of what seems to follow is in one piece. Chance is scattered.
PRESENT = 0.7  # It is seen in this share of the frames in which the camera moves.
STEADY = 0.06  # It is usually within this share of the frame of where it has just been.
MARGIN = 0.035  # What is used keeps this share of the frame clear of it.
ROOM_AHEAD = 0.25  # With less of the frame ahead of it, the wider side is used.


def clear_of_follower(proxy: Proxy, camera: CameraPath) -> np.ndarray | None:
    """(t, 2): the ends of each frame's clear part along the pan, from -1 to 1; None if all is."""
    axis, aspect = camera.surface.axis, proxy.clip.format.height / proxy.clip.format.width
    frames = proxy.thumbnails[camera.first - proxy.first :, ..., :3][: len(camera.views)]
    along = centres_of(camera.surface, camera.views)[:, axis] / (2, 2 * aspect)[axis]
    found, compared = [], 0
    for time in range(0, len(frames), len(frames) // 150 + 1):
        moved = np.abs(along[time : time + LONGEST_LAG] - along[time]) > SHIFT
        if not moved.any():
            continue
        later, compared = time + int(moved.argmax()), compared + 1
        view = camera.views[later] @ np.linalg.inv(camera.views[time])
        gain = camera.light[later, 0] / camera.light[time, 0]
        now, then = (frames[t].astype(np.float32) for t in (time, later))
        then[..., 0] *= gain
        undone, left = (
            cv2.blur(greatest(cv2.absdiff(now, other)), (3, 3))
            for other in (in_view(then, view, aspect), then)
        )
        shown = in_view(np.pad(np.ones(np.subtract(left.shape, 2), "f"), 1), view, aspect) > 0.9
        follows = (undone > 1.5 * left + PLAINER) & shown
        sizes = np.bincount(components(follows)[follows], minlength=1)
        if sizes.max() > max(SMALLEST * follows.size, WHOLE * sizes.sum()):
            lines = np.flatnonzero(follows.any(axis)) / follows.shape[1 - axis]
            found.append((time, lines[0], lines[-1] + 1 / follows.shape[1 - axis]))
    if len(found) < max(PRESENT * compared, 5):
        return None
    times, *ends = np.array(found).T
    leading = int(along[-1] > along[0])
    if np.median(np.abs(np.diff(ends[leading]))) > STEADY:
        return None
    rooms = np.median(ends[0]), 1 - np.median(ends[1])
    side = leading if rooms[leading] > min(ROOM_AHEAD, rooms[1 - leading]) else 1 - leading
    runs = np.lib.stride_tricks.sliding_window_view(np.pad(ends[side], 4, "edge"), 9)
    edge = np.percentile(runs, 75 if side else 25, axis=1) + (MARGIN if side else -MARGIN)
    clear = np.tile([-1.0, 1.0], (len(frames), 1))
    clear[:, 1 - side] = np.interp(np.arange(len(frames)), times, 2 * edge.clip(0, 1) - 1)
    return clear
