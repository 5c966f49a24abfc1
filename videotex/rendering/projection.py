"""Between the points of a panorama's surface and those of the frames that show them.

Points are (..., 2) arrays of x and y. A ray is a point of the frame that a camera would have, were
it in the middle of the pan and level: homogeneous, so that it may also lie behind that camera.
"""

from collections.abc import Generator, Sequence
from contextlib import closing
from dataclasses import replace

import cv2
import numpy as np

from videotex.media.clip import Clip, Frame
from videotex.media.views.levelled import RGB_FROM_YCRCB
from videotex.parallel import in_parallel
from videotex.plan.model import CameraPath, Surface
from videotex.rendering.blending.planes import mixed

ROUNDS = 4  # A mesh is given where a point lands, so that place is found in this many rounds.
NODE_GAP = 16  # Places are worked out this many pixels apart, and interpolated.

Window = Sequence[float]
"""The left, top, width and height of a part of the surface."""


def rays_of(surface: Surface, points: np.ndarray) -> np.ndarray:
    rays = np.concatenate([points, np.ones_like(points[..., :1])], axis=-1)
    if surface.curved:
        angles = points[..., surface.axis] / surface.focal
        rays[..., surface.axis], rays[..., 2] = surface.focal * np.sin(angles), np.cos(angles)
    if surface.bend:
        across = points[..., 1 - surface.axis] / surface.focal + _bend_at(surface, angles)
        rays[..., 1 - surface.axis] = surface.focal * np.tan(across.clip(-1.5, 1.5))
    return rays


def points_of(surface: Surface, rays: np.ndarray, near: np.ndarray | float = 0) -> np.ndarray:
    """On a cylinder, on the turn that is `near` this place along it."""
    if not surface.curved:
        return rays[..., :2] / rays[..., 2:]
    across, ahead = rays[..., surface.axis] / surface.focal, rays[..., 2]
    points, angles = rays[..., :2] / np.hypot(across, ahead)[..., None], np.arctan2(across, ahead)
    turns = np.rint((near / surface.focal - angles) / (2 * np.pi))
    points[..., surface.axis] = surface.focal * (angles := angles + 2 * np.pi * turns)
    if surface.bend:
        across = np.arctan(points[..., 1 - surface.axis] / surface.focal)
        points[..., 1 - surface.axis] = surface.focal * (across - _bend_at(surface, angles))
    return points


def _bend_at(surface: Surface, angles: np.ndarray) -> np.ndarray:
    return np.interp(angles, *np.transpose(surface.bend))


def centres_of(surface: Surface, views: np.ndarray) -> np.ndarray:
    """(t, 2): the middle of each frame, counted on past a full turn."""
    centres = points_of(surface, np.linalg.inv(views)[:, :, 2])
    if surface.curved:
        along = centres[:, surface.axis]
        along[:] = np.unwrap(along, period=2 * np.pi * surface.focal)
    return centres


def parallax(camera: CameraPath, index: int, places: np.ndarray, aspect: float) -> np.ndarray:
    """What the mesh adds at (y, x, 2) `places` of the path's frame `index`."""
    meshes = camera.meshes
    knot, share = divmod(index * (len(meshes) - 1) / len(camera.views), 1)
    before, after = meshes[int(knot)], meshes[min(int(knot) + 1, len(meshes) - 1)]
    at = (places / (2, 2 * aspect) + 0.5) * np.subtract(before.shape[1::-1], 1)
    mesh = before + np.float32(share) * (after - before)
    return cv2.remap(mesh, at.astype("f"), None, cv2.INTER_LINEAR, borderMode=cv2.BORDER_REPLICATE)


def in_frame(camera: CameraPath, index: int, points: np.ndarray, aspect: float) -> np.ndarray:
    """Where that frame shows (y, x, 2) `points`. Its height is `aspect` times its width."""
    moved = points
    for _ in range(ROUNDS if camera.meshes.any() else 1):
        seen = rays_of(camera.surface, moved) @ camera.views[index].T
        places = seen[..., :2] / np.maximum(seen[..., 2:], 1e-3)
        moved = points - parallax(camera, index, places, aspect)
    return places


def on_surface(
    camera: CameraPath, index: int, places: np.ndarray, aspect: float, near: float
) -> np.ndarray:
    """The reverse."""
    rays = np.concatenate([places, np.ones_like(places[..., :1])], axis=-1)
    points = points_of(camera.surface, rays @ np.linalg.inv(camera.views[index]).T, near)
    return points + parallax(camera, index, places, aspect)


class ProjectedClip:
    """A `window` of the surface as a tripod would have seen it, in frames that have it in view."""

    def __init__(
        self, clip: Clip, camera: CameraPath, window: Window, shape: tuple[int, ...]
    ) -> None:
        self._clip, self._camera = clip, camera
        self.name, self.expected_frames = clip.name, camera.first + len(camera.views)
        self.format = replace(clip.format, height=shape[0], width=shape[1])
        self._gap = NODE_GAP if max(clip.format.shape) > 60 * NODE_GAP else NODE_GAP // 4
        axes = zip(window[:2], window[2:], shape[::-1], strict=True)
        self._nodes = np.dstack(
            np.meshgrid(
                *(
                    first + (np.arange(count // self._gap + 3) - 0.5) * self._gap * length / count
                    for first, length, count in axes
                )
            )
        )

    def frames(self, start: int = 0, stop: int | None = None) -> Generator[Frame, None, None]:
        numbers = range(self.expected_frames)[start:stop]
        with closing(self._clip.frames(numbers.start, numbers.stop)) as frames:
            yield from in_parallel(lambda x: self.of(*x), zip(frames, numbers, strict=False))

    def of(self, frame: Frame, number: int) -> Frame:
        """From the source's frame of that `number`."""
        video, index = self._clip.format, number - self._camera.first
        aspect = video.height / video.width
        shares = in_frame(self._camera, index, self._nodes, aspect) / (2, 2 * aspect) + 0.5
        gain, offsets = self._light(index)
        maps: dict[tuple[int, int], np.ndarray] = {}

        def warped(planes: Sequence[np.ndarray], index: int) -> np.ndarray:
            (plane,), step = planes, video.plane_steps[index]
            if step not in maps:
                (down, across), (rows, columns) = (
                    np.floor_divide(self._gap, step),
                    self.format.plane_shapes[index],
                )
                places = (shares * video.shape[::-1] / step[::-1] - 0.5).astype(np.float32)
                places = cv2.resize(places, None, fx=float(across), fy=float(down))
                maps[step] = places[down : down + rows, across : across + columns]
            how = cv2.INTER_CUBIC if step == (1, 1) else cv2.INTER_LINEAR
            moved: np.ndarray = cv2.remap(
                plane.astype("f"), maps[step], None, how, None, cv2.BORDER_REPLICATE
            )
            return moved

        def lit(plane: np.ndarray, offset: np.float32) -> np.ndarray:
            if plane.dtype == np.uint8:
                return cv2.addWeighted(plane, float(gain), plane, 0, float(offset))
            changed = plane * gain + offset
            return (
                changed
                if video.depth == 32
                else (changed + 0.5).clip(0, video.peak).astype(plane.dtype)
            )

        frame = mixed([frame], warped, video)
        return frame if gain == 1 else (*map(lit, frame, offsets), *frame[3:])

    def _light(self, index: int) -> tuple[np.float32, np.ndarray]:
        """The gain leaves black and grey's chroma alone."""
        video, (gain, *chroma) = self._clip.format, self._camera.light[index]
        offsets = np.array([0, *chroma]) * video.level
        if video.layout == "rgb":
            return gain, (RGB_FROM_YCRCB @ offsets + (1 - gain) * video.floats.black).astype("f")
        return gain, (offsets + (1 - gain) * np.array(video.black)).astype("f")
