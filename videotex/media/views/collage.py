"""Several sources as one clip: each placed in the same frame, and played one after another.

A merge's patches then differ only in time, so the renderer needs nothing new to mix them.
"""

from collections.abc import Generator, Sequence
from contextlib import ExitStack, closing
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from itertools import repeat

import numpy as np

from videotex import boxes
from videotex.boxes import Box
from videotex.errors import InputError
from videotex.media.clip import LINEAR, SRGB, Clip, Frame, VideoFormat
from videotex.media.colour.conforming import displayed
from videotex.media.colour.floats import as_light, in_bt709, joined
from videotex.media.colour.pixels import to_rgb
from videotex.media.headers.extras import reframed
from videotex.media.reading.arrays import ArrayClip, split
from videotex.media.reading.original import Original
from videotex.media.reading.pictures.still import peak_of
from videotex.media.reading.sound import SoundTrack
from videotex.media.views.framed import window
from videotex.media.views.resampled import ResampledClip

CUT_OUT_BORDER = 0.3  # the most of its border that a cut-out touches, as a bust does


@dataclass(frozen=True)
class Part:
    original: Original
    still: bool
    corner: tuple[int, int]  # (y, x) in the frame

    @property
    def box(self) -> Box:
        return boxes.box_at(self.corner, self.original.format.shape)

    @cached_property
    def cut_out(self) -> np.ndarray | None:
        """For a subject on a clear ground, the pixels in which it may show."""
        if not self.original.format.alpha:
            return None
        (frame,) = self.original.frames(0, 1)
        shows = frame[3] > 0
        if np.concatenate([*shows[[0, -1]], *shows.T[[0, -1]]]).mean() > CUT_OUT_BORDER:
            return None
        return shows if self.still else np.ones_like(shows)

    def at_rate(self, rate: Fraction) -> Clip:
        clip, step = self.original, self.original.format.rate / rate
        if self.still or step == 1:
            return clip
        picks = (np.arange(int(clip.expected_frames / step)) + 0.5) * float(step)
        return ResampledClip(clip, picks.astype(int))


def common_rate(parts: Sequence[Part]) -> Fraction:
    return next((part for part in parts if not part.still), parts[0]).original.format.rate


class Collage:
    """The frames `used` of each part. Past its own edges a part is mirrored."""

    codec = "collage"

    def __init__(self, parts: Sequence[Part], shape: tuple[int, ...], used: range) -> None:
        self.parts, self.used = tuple(parts), used
        first, formats = parts[0].original, [part.original.format for part in parts]
        self.name = " and ".join(part.original.name for part in parts)
        self.expected_frames = len(parts) * used.stop
        video = replace(first.format, height=shape[0], width=shape[1], rate=common_rate(parts))
        if parts[0].box != boxes.whole(shape):
            video = reframed(video)
        self._as_stored = len({(v.layout, v.depth, v.colour) for v in formats}) == 1
        self._as_stored &= not any(v.alpha for v in formats)
        self._same_colours = len({(v.layout, v.colour) for v in formats}) == 1
        self._same_colours &= self._as_stored or video.layout == "rgb"
        shared = self._same_colours and len({part.original.profile for part in parts}) == 1
        self.profile = first.profile if shared else None
        deepest = max(v.depth for v in formats)
        if not self._as_stored:
            linear = any(v.colour.transfer == LINEAR for v in formats if v.depth == 32)
            common = replace(SRGB, transfer=LINEAR) if linear else SRGB
            backed = np.zeros(shape, bool)
            for part in (part for part in parts if not part.original.format.alpha):
                backed[boxes.within(boxes.clip(part.box, shape), boxes.whole(shape))] = True
            video = replace(
                video,
                layout="rgb",
                depth=deepest if deepest in (8, 32) else 16,
                colour=video.colour if self._same_colours else common,
                alpha=not backed.all(),
            )
        self.format = replace(video, floats=joined([v.floats for v in formats]))

    def frames_of(self, number: int) -> range:
        """Where a part's frames lie in this clip."""
        return range(number * self.used.stop + self.used.start, (number + 1) * self.used.stop)

    @property
    def notes(self) -> tuple[str, ...]:
        notes, rate = [], self.format.rate
        for part in self.parts:
            own = list(part.original.notes)
            if not part.still and part.original.format.rate != rate:
                own.append(f"It is resampled to {float(rate):.4g} fps.")
            if part.original.format.colour.is_hdr and not self._same_colours:
                own.append("It is tone-mapped, as the sources differ in format.")
            notes += [f"{part.original.name}: {note}" for note in own]
        if not self._same_colours and any(p.original.format.colour.profile for p in self.parts):
            notes.append("The sources differ in colour profile, so they are converted to sRGB.")
        return tuple(notes)

    @property
    def warnings(self) -> tuple[str, ...]:
        warnings = [warning for part in self.parts for warning in part.original.warnings]
        if len({part.original.format.pixel_aspect for part in self.parts}) > 1:
            warnings.append(
                "The sources' pixels differ in shape, and the result takes the first's, so some "
                "will look stretched. Export them with square pixels."
            )
        return tuple(warnings)

    def sound(self) -> SoundTrack | None:
        return next(filter(None, (part.original.sound() for part in self.parts)), None)

    def to_array(self, frame: Frame) -> np.ndarray:
        first = self.parts[0].original
        forms = {getattr(part.original, "form", None) for part in self.parts}
        if (
            isinstance(first, ArrayClip)
            and len(forms) == 1
            and first.format.alpha == self.format.alpha
            and first.format.floats.is_bounded == self.format.floats.is_bounded
        ):
            return first.to_array(frame)
        grey = all(form and form[1] == () for form in forms)
        if grey or self.format.depth == 32:
            return frame[0] if grey else np.dstack(frame)
        return to_rgb(frame, self.format.fitted(frame))

    def frames(self, start: int = 0, stop: int | None = None) -> Generator[Frame, None, None]:
        span = self.used.stop
        for number, part in enumerate(self.parts):
            wanted = range(self.expected_frames)[start:stop]
            own = range(
                max(wanted.start - number * span, 0), min(wanted.stop - number * span, span)
            )
            stacked = [part]
            if part.original.format.alpha:  # it lies on earlier parts, and on any that is solid
                later = [p for p in self.parts[number + 1 :] if not p.original.format.alpha]
                stacked = [*later, *self.parts[: number + 1]]
            with ExitStack() as opened:
                readers = [opened.enter_context(closing(self._placed(p, own))) for p in stacked]
                for _, *frames in zip(own, *readers, strict=False):
                    yield _stacked(frames, stacked, self.format)

    def _placed(self, part: Part, numbers: range) -> Generator[Frame, None, None]:
        """A still, or a clip that ends early, holds its last frame."""
        first, last = (0, 1) if part.still else (numbers.start, numbers.stop)
        placed: Frame = ()
        with closing(part.at_rate(self.format.rate).frames(first, last)) as frames:
            for frame in frames:
                if not self._as_stored:
                    frame = _as_rgba(frame, part.original.format, self.format)
                steps = [*self.format.plane_steps[:3], (1, 1)]
                shapes = [*self.format.plane_shapes[:3], self.format.shape]
                placed = tuple(
                    window(
                        plane, boxes.box_at((-np.floor_divide(part.corner, step)).tolist(), shape)
                    )
                    for plane, step, shape in zip(frame, steps, shapes, strict=False)
                )
                yield placed
        if not placed:
            raise InputError(f"{part.original.name} has fewer frames than it lists. Copy it again.")
        yield from repeat(placed)


def _as_rgba(frame: Frame, video: VideoFormat, whole: VideoFormat) -> Frame:
    """Floats keep their values, and the others are brought to them."""
    if video.depth == 32:
        same = video.floats.chromaticities == whole.floats.chromaticities
        picture = np.dstack(frame if same else (*in_bt709(frame, video.floats), *frame[3:]))
    else:
        picture = (to_rgb if video.colour == whole.colour else displayed)(frame, video)
    if picture.dtype != whole.sample:
        linear = whole.depth == 32 and whole.colour.transfer == LINEAR
        gain = whole.sample.type(whole.peak / peak_of(picture))
        picture = as_light(picture) if linear else picture * gain
    planes = split(picture, whole)
    return (*planes, np.full_like(planes[0], whole.peak))[:4]


def _stacked(frames: Sequence[Frame], parts: Sequence[Part], video: VideoFormat) -> Frame:
    """The last of these RGBA frames over those before it."""
    top, count = frames[-1], len(video.plane_shapes)
    if len(frames) == 1:
        return top[:count]
    colours, alpha = np.array(top[:3], np.float32), top[3] / np.float32(video.peak)
    for frame, part in zip(frames[-2::-1], parts[-2::-1], strict=True):
        inside = boxes.within(boxes.clip(part.box, video.shape), boxes.whole(video.shape))
        through = np.zeros_like(alpha)
        through[inside] = frame[3][inside] / video.peak * (1 - alpha[inside])
        alpha += through
        colours += (frame[:3] - colours) * (through / np.maximum(alpha, 1e-6))
    planes = (*colours, alpha * video.peak)[:count]
    return tuple((p if video.depth == 32 else np.rint(p)).astype(video.sample) for p in planes)
