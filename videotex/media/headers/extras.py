"""Side data that goes from a source to its outputs, in FFmpeg's structures."""

import struct
from dataclasses import dataclass, replace

import av

from videotex.media.clip import VideoFormat

MASTERING, LIGHT, AMBIENT = (
    "MASTERING_DISPLAY_METADATA",
    "CONTENT_LIGHT_LEVEL",
    "AMBIENT_VIEWING_ENVIRONMENT",
)
SPHERICAL, STEREO = "SPHERICAL", "STEREO3D"
SHAPE = "shape"  # our own: the width and height of the frame that those two describe
OF_HDR, OF_VIEW = (MASTERING, LIGHT, AMBIENT), (SPHERICAL, STEREO, SHAPE)
EQUIRECTANGULAR, CUBEMAP, TILE, HALF, RECTILINEAR = range(5)  # projections
SIDE_BY_SIDE, TOP_BOTTOM = 1, 2
SHAPE_TOLERANCE = 0.03  # scaled sizes are rounded


@dataclass(frozen=True)
class Mastering:
    """The screen on which HDR was graded (SMPTE ST 2086)."""

    xy: tuple[float, ...]  # of red, green, blue and white
    least: float  # nits
    most: float

    @property
    def coded(self) -> tuple[int, ...]:
        """As streams have it: green, blue, red, white, most and least."""
        xy = (round(value * 50_000) for value in (*self.xy[2:6], *self.xy[:2], *self.xy[6:]))
        return (*xy, round(self.most * 10_000), round(self.least * 10_000))


@dataclass(frozen=True)
class Sphere:
    """The projection of a 360-degree video, as Spherical Video V2 has it."""

    cubemap: bool
    pose: tuple[int, ...]  # yaw, pitch and roll, in degrees over 65,536
    details: bytes  # the body of its equi or cbmp box


def extras_of(frame: av.VideoFrame) -> tuple[tuple[str, bytes], ...]:
    found = ((name, frame.side_data.get(name)) for name in (*OF_HDR, SPHERICAL, STEREO))
    extras = {name: bytes(data) for name, data in found if data is not None}
    if SPHERICAL in extras and _integers(extras[SPHERICAL], 1) == (RECTILINEAR,):
        del extras[SPHERICAL]
    if STEREO in extras and _integers(extras[STEREO], 1)[0] not in (SIDE_BY_SIDE, TOP_BOTTOM):
        del extras[STEREO]
    if extras.keys() & OF_VIEW:
        extras[SHAPE] = struct.pack("=2i", frame.width, frame.height)
    return tuple(extras.items())


def without(video: VideoFormat, names: tuple[str, ...]) -> VideoFormat:
    return replace(video, extras=tuple(extra for extra in video.extras if extra[0] not in names))


def reframed(video: VideoFormat) -> VideoFormat:
    """For a frame that shows more or less than it did, which no projection of it then describes."""
    nothing = struct.pack("=2i", 0, 0)
    marked = ((name, nothing if name == SHAPE else data) for name, data in video.extras)
    return replace(video, extras=tuple(marked))


def is_reshaped(video: VideoFormat) -> bool:
    """Whether its frame is no longer the one that its projection describes."""
    if not (data := dict(video.extras).get(SHAPE)):
        return False
    width, height = _integers(data, 2)
    return not width or abs(video.width * height / (video.height * width) - 1) > SHAPE_TOLERANCE


def mastering(video: VideoFormat) -> Mastering | None:
    if not (data := dict(video.extras).get(MASTERING)):
        return None
    *xy, least, most = _ratios(data, 10)
    sane = all(0 <= value <= 1 for value in xy) and 0 <= least <= most <= 100_000
    return Mastering(tuple(xy), least, most) if sane else None


def light_levels(video: VideoFormat) -> tuple[int, ...] | None:
    """The nits of the brightest pixel and of the brightest frame: MaxCLL and MaxFALL."""
    data = dict(video.extras).get(LIGHT)
    return tuple(min(nits, 65535) for nits in struct.unpack_from("=2I", data)) if data else None


def ambience(video: VideoFormat) -> tuple[int, int, int] | None:
    """The light of the room that a phone's HDR is meant for, as streams have it."""
    if not (data := dict(video.extras).get(AMBIENT)):
        return None
    lux, x, y = _ratios(data, 3)
    return round(abs(lux) * 10_000), round(x * 50_000), round(y * 50_000)


def sphere(video: VideoFormat) -> Sphere | None:
    """None also for a projection that has no tag in Spherical Video V2, such as a fisheye."""
    if not (data := dict(video.extras).get(SPHERICAL)):
        return None
    kind, *pose, left, top, right, bottom, padding = struct.unpack_from("=4i5I", data)
    if kind == CUBEMAP:
        return Sphere(True, tuple(pose), struct.pack(">3I", 0, 0, padding))
    if kind == HALF:
        left = right = 2**30  # a quarter
    details = struct.pack(">5I", 0, top, bottom, left, right)
    return Sphere(False, tuple(pose), details) if kind in (EQUIRECTANGULAR, TILE, HALF) else None


def eyes(video: VideoFormat) -> tuple[int, bool] | None:
    """How the two views of a stereo picture lie, and whether the right eye's is first."""
    if not (data := dict(video.extras).get(STEREO)):
        return None
    packing, flags = _integers(data, 2)
    return packing, bool(flags & 1)


def _integers(data: bytes, count: int) -> tuple[int, ...]:
    return struct.unpack_from(f"={count}i", data)


def _ratios(data: bytes, count: int) -> list[float]:
    parts = _integers(data, 2 * count)
    return [over / (under or 1) for over, under in zip(parts[::2], parts[1::2], strict=True)]
