"""The frames of a video stream as they are stored, from any one on."""

from collections.abc import Generator, Iterator
from contextlib import closing
from dataclasses import replace
from fractions import Fraction
from itertools import chain, dropwhile, islice
from pathlib import Path
from typing import Any

import av
import numpy as np
from av.video.codeccontext import VideoCodecContext
from av.video.reformatter import VideoReformatter
from av.video.stream import VideoStream

from videotex.errors import InputError
from videotex.media.clip import RANGE_UNSPECIFIED, UNSPECIFIED, Frame, VideoFormat
from videotex.media.colour.pixels import describe, is_transparent, may_be_transparent, to_planes
from videotex.media.colour.tags import as_played
from videotex.media.headers.extras import extras_of
from videotex.media.headers.profiles import PNG_CODECS, png_header, split_profile
from videotex.media.headers.track import alpha_track, aperture
from videotex.media.reading.container import check_frame_size, no_video, open_video, survey
from videotex.media.reading.faults import cause_of
from videotex.media.reading.timing import Timing, even_timing
from videotex.media.views.upright import read_orientation
from videotex.parallel import thread_limit

FALLBACK_RATE = Fraction(25)
ALPHA_DECODERS = {"vp8": "libvpx", "vp9": "libvpx-vp9"}  # FFmpeg's own drop WebM's alpha
# These streams have little room for colour tags, so browsers go by the container's.
TAGGED_OUTSIDE = ("vp8", "vp9")
NO_TAGS = {
    "colorspace": UNSPECIFIED,
    "color_range": RANGE_UNSPECIFIED,
    "color_primaries": UNSPECIFIED,
    "color_trc": UNSPECIFIED,
}
BOTTOM_FIELD_FIRST = (3, 5)  # FFmpeg's field orders
FIRST_FRAMES = 3
ALPHA_SAMPLES, ALPHA_FRAMES = 24, 1000  # looked at for a clear pixel, with seeking and without


class StoredClip:
    """Decodes on demand, and holds nothing open between reads. Damage is passed over."""

    def __init__(self, path: Path, index: int | None = None) -> None:
        """`index` names another stream than the first that is a real video."""
        self.name, self._index = str(path), index
        self._fault: Exception = ValueError("FFmpeg finds no frame in it")
        self.warnings: dict[str, str] = {}  # by kind; reading may add to them
        self._path = path.absolute()  # a result may be read after a change of directory
        container, stream = open_video(path, index)
        with container:
            self.survey = survey(path, container, stream)
            self.codec = stream.codec_context.codec.canonical_name
            self.top_field_first = stream.codec_context.field_order not in BOTTOM_FIELD_FIRST
            self._side_alpha = "alpha_mode" in map(str.lower, stream.metadata)
            size = stream.codec_context.width, stream.codec_context.height
            crop, self.alpha_track = aperture(path, stream), alpha_track(path, stream)
            aspect = _fraction(stream.sample_aspect_ratio or 1)
            declared = _fraction(stream.guessed_rate or stream.average_rate or FALLBACK_RATE)
            unit = _fraction(stream.time_base or 1)
        with closing(self._decode()) as decoded:
            opening = list(islice(decoded, FIRST_FRAMES))
        if not opening:
            raise no_video(path, self._fault)
        first = opening[0]
        check_frame_size(path, first.width, first.height)
        self.aperture = crop if size == (first.width, first.height) else None

        stamps = _frame_stamps(self.survey.stamps, opening)
        self._stamps = stamps if self.survey.timed and first.pts is not None else None
        self.expected_frames = len(stamps) or self.survey.count
        self.starts_at = float((first.pts or 0) * unit)  # on the file's own clock
        self.timing = even_timing(stamps, unit, declared)
        if self._stamps is None:
            self.timing = Timing(self.timing.rate)
        self.flagged_interlaced = any(frame.interlaced_frame for frame in opening)
        profile, described = split_profile(first, self._png_header())
        self.orientation = read_orientation(described)
        layout, depth, colour = describe(first)
        colour = colour if colour.is_hdr else replace(colour, profile=profile)
        if self.orientation.transpose and layout == "422":  # on its side, that is no usual format
            layout = "444"
        if self.alpha_track and (layout, depth) == ("420", 12):
            layout = "444"  # FFmpeg has 12-bit 4:2:0 only without alpha.
        video = VideoFormat(first.width, first.height, self.timing.rate, layout, depth, colour)
        alpha = may_be_transparent(first) and self._is_transparent()
        colour = colour if layout == "rgb" else as_played(video)
        self.format = replace(
            video, colour=colour, pixel_aspect=aspect, alpha=alpha, extras=extras_of(described)
        )
        scaler = VideoReformatter()
        self.opening = [to_planes(frame, self.format, scaler) for frame in opening]
        if self.survey.broken and self.survey.declared_seconds is None:
            self._note_damage()

    def frames(self, start: int = 0, stop: int | None = None) -> Generator[Frame, None, None]:
        stamps, scaler, count = self._stamps, VideoReformatter(), 0
        decoded = self._decode() if stamps is None else self._decode_at(stamps[start:stop])
        with closing(decoded):
            for frame in islice(decoded, start, stop) if stamps is None else decoded:
                if (frame.height, frame.width) != self.format.shape:
                    self.warnings["size"] = (
                        f"The frame size changes within {self.name}. Every frame is scaled to "
                        "the size of the first."
                    )
                try:
                    yield to_planes(frame, self.format, scaler)
                except av.FFmpegError as error:
                    raise InputError(
                        f"The colours of {self.name} cannot be converted: {cause_of(error)}. "
                        "Export it as H.264."
                    ) from error
                count += 1
        if stamps is not None and count < len(stamps[start:stop]):
            self._note_fault(ValueError("it has fewer frames than it lists"))

    def _note_fault(self, error: Exception) -> None:
        """Only invalid data among frames that decode is known to be damage."""
        self._fault = error
        if isinstance(error, av.InvalidDataError):
            self._note_damage()
        self.warnings.setdefault(
            "damage",
            f"Part of {self.name} cannot be read: {cause_of(error)}. Some frames may be missing. "
            "It may be truncated; copy it again, or leave that part out with --start or --end.",
        )

    def _note_damage(self) -> None:
        self.warnings["damage"] = (
            f"{self.name} is damaged or truncated, so some frames may be missing or garbled. "
            "Copy or export it again, or leave that part out with --start or --end."
        )

    def _png_header(self) -> bytes:
        if self.codec not in PNG_CODECS:
            return b""
        container, stream = open_video(self._path, self._index)
        with container:
            return png_header(stream)

    def _is_transparent(self) -> bool:
        """Many files have an alpha channel and never use it."""
        if self._stamps is not None and len(self.survey.keys) > ALPHA_SAMPLES:
            keys = self.survey.keys[
                np.linspace(0, len(self.survey.keys) - 1, ALPHA_SAMPLES, dtype=int)
            ]
            return any(any(map(is_transparent, self._decode_at(key[None]))) for key in keys)
        with closing(self._decode()) as decoded:
            return any(map(is_transparent, islice(decoded, ALPHA_FRAMES)))

    def _decode(self, key: int | None = None) -> Generator[av.VideoFrame, None, None]:
        """From the key frame with this stamp, or from the start."""
        container, stream = open_video(self._path, self._index)
        with container:
            declared = {tag: getattr(stream.codec_context, tag) for tag in NO_TAGS}
            codec = self._decoder(stream)
            for packet in chain(self._packets(stream, key), [None]):
                try:
                    frames = codec.decode(packet)
                except av.FFmpegError as error:
                    self._note_fault(error)
                    continue
                for frame in frames:
                    # What comes before a key frame on screen may need what we skipped.
                    if frame.is_corrupt and (key is None or (frame.pts or 0) >= key):
                        self._note_damage()
                    yield _retagged(frame, declared) if self.codec in TAGGED_OUTSIDE else frame

    def _decoder(self, stream: VideoStream) -> VideoCodecContext:
        codec = stream.codec_context
        if self._side_alpha and codec.name in ALPHA_DECODERS:
            other = av.CodecContext.create(ALPHA_DECODERS[codec.name], "r")
            assert isinstance(other, VideoCodecContext)
            other.colorspace, other.color_range = codec.colorspace, codec.color_range
            other.color_primaries, other.color_trc = codec.color_primaries, codec.color_trc
            codec = other
        codec.thread_type, codec.thread_count = "AUTO", thread_limit()
        return codec

    def _packets(self, stream: VideoStream, key: int | None) -> Iterator[av.Packet]:
        container = stream.container
        assert isinstance(container, av.container.InputContainer)
        try:
            if key is not None and self.survey.indexed:
                container.seek(key, stream=stream)
            packets: Iterator[av.Packet] = (p for p in container.demux(stream) if p.size)
            if key is not None and not self.survey.indexed:  # skipping is quick, and exact
                packets = dropwhile(lambda packet: packet.pts != key, packets)
            yield from packets
        except (av.FFmpegError, IndexError) as error:
            self._note_fault(error)

    def _decode_from(self, stamp: int) -> Generator[av.VideoFrame, None, None]:
        """Frames from a key frame at or before `stamp`; from the first where that fails."""
        earlier = self.survey.keys[self.survey.keys <= stamp]
        if len(earlier) > 1:
            with closing(self._decode(int(earlier[-1]))) as decoded:
                first = next(decoded, None)
                if first is not None and first.pts is not None and first.pts <= stamp:
                    yield from chain([first], decoded)
                    return
        yield from self._decode()

    def _decode_at(self, stamps: np.ndarray) -> Generator[av.VideoFrame, None, None]:
        """The first frame at or after each stamp, so that a seek cannot shift the count."""
        if len(stamps) == 0:
            return
        done = 0
        with closing(self._decode_from(int(stamps[0]))) as decoded:
            for frame in decoded:
                due = done + 1 if frame.pts is None else np.searchsorted(stamps, frame.pts, "right")
                yield from [frame] * (due - done)
                done = max(done, int(due))
                if done == len(stamps):
                    return


def _retagged(frame: av.VideoFrame, declared: dict[str, int]) -> av.VideoFrame:
    """FFmpeg's VP8 decoder calls every frame BT.601, whatever its container says."""
    for tag, value in declared.items():
        of_yuv = tag in ("colorspace", "color_range")
        if value not in (0, NO_TAGS[tag]) and not (of_yuv and frame.format.is_rgb):
            setattr(frame, tag, value)
    return frame


def _fraction(ratio: Any) -> Fraction:
    """PyAV 19 has a type of its own, which can do only some of what a Fraction does."""
    return Fraction(ratio.numerator, ratio.denominator)


def _frame_stamps(stamps: np.ndarray, opening: list[av.VideoFrame]) -> np.ndarray:
    """The packets' stamps, less those of a lead-in that does not decode, and of second fields."""
    shown = [frame.pts for frame in opening if frame.pts is not None]
    if len(shown) < len(opening) or shown[0] not in stamps:
        return stamps
    stamps = stamps[stamps >= shown[0]]
    if len(shown) < 2 or not opening[0].interlaced_frame:
        return stamps
    least, kept = 0.75 * np.diff(shown).min(), [shown[0]]
    for stamp in stamps[1:].tolist():
        if stamp - kept[-1] > least:
            kept.append(stamp)
    return np.array(kept)
