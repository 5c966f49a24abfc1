"""Clips that are read a picture at a time: numbered files, and WebP, which FFmpeg cannot play."""

import os
import re
from collections.abc import Generator, Iterator
from dataclasses import replace
from fractions import Fraction
from functools import partial
from itertools import islice
from pathlib import Path

import cv2
import numpy as np
from PIL import Image, ImageSequence

from videotex.errors import InputError
from videotex.files.numbering import gaps_in
from videotex.files.sequences import files_of
from videotex.media.clip import Clip, Frame, VideoFormat
from videotex.media.reading import camera_raw
from videotex.media.reading.arrays import SAMPLES, format_of, split
from videotex.media.reading.container import check_frame_size, check_readable
from videotex.media.reading.faults import unreadable
from videotex.media.reading.pictures.still import Still, peak_of
from videotex.media.reading.stills import READ_ERRORS, read_still
from videotex.media.reading.timing import even_timing
from videotex.media.views.resampled import ResampledClip

NAMED_GAPS = 5
MILLISECOND = Fraction(1, 1000)
TOO_QUICK, INSTEAD = 10, 100  # milliseconds; browsers slow such a frame to that


class _Pictures:
    """What both kinds have in common."""

    format: VideoFormat
    profile: bytes | None = None
    notes: tuple[str, ...] = ()

    def sound(self) -> None:
        return None


class SequenceClip(_Pictures):
    """Every picture takes the size and depth of the first."""

    def __init__(self, path: Path, rate: Fraction) -> None:
        self.name, self._files = str(path), [file.absolute() for file in files_of(path)]
        if not self._files:
            for file in sorted(path.glob("*")) if os.path.isdir(path) else ():  # noqa: PTH112
                if file.suffix.lower() in camera_raw.SUFFIXES:
                    raise camera_raw.refusal(file)
            raise InputError(
                f"{path} is not a file, and stands for no numbered pictures. Give a video, "
                "a folder of frames, or their name with %d or %04d in place of the number."
            )
        self.expected_frames = len(self._files)
        self._warnings: dict[str, str] = {}
        first = self._read(self._files[0])
        self.codec, self.profile = first.kind, first.profile
        varies = first.may_be_clear or first.picture.dtype.kind == "f"
        samples = np.unique(np.linspace(0, len(self._files) - 1, SAMPLES).astype(int))[1:]
        others = (self._read(self._files[number]).picture for number in samples if varies)
        self.format = format_of(first, others, rate)
        self.notes = (f"{len(self._files)} pictures are played at {float(rate):.4g} fps.",)
        if gaps := gaps_in(self._files):
            named = ", ".join(gaps[:NAMED_GAPS])
            self._warnings["gaps"] = (
                f"{path} has a gap in its numbers: it lacks {named}"
                f"{' and more' * (len(gaps) > NAMED_GAPS)}. The rest are played without a pause, "
                "so motion may jump there."
            )

    @property
    def warnings(self) -> tuple[str, ...]:
        return tuple(self._warnings.values())

    def to_array(self, frame: Frame) -> np.ndarray:
        picture = np.stack(frame[2:] if self.format.floats.channel else frame, axis=-1)
        return picture[..., 0] if picture.shape[2] == 1 else picture

    def frames(self, start: int = 0, stop: int | None = None) -> Generator[Frame, None, None]:
        video = self.format
        for file in self._files[start:stop]:
            picture = self._read(file).picture
            if picture.shape[:2] != video.shape:
                self._warnings["size"] = (
                    f"{file.name} differs in size from the first frame, and is scaled."
                )
                picture = cv2.resize(picture, video.shape[::-1], interpolation=cv2.INTER_AREA)
            if picture.dtype != video.sample:
                picture = picture * np.float32(video.peak / peak_of(picture))
                picture = picture if video.depth == 32 else np.rint(picture.clip(0, video.peak))
            planes = split(picture, video)
            yield (*planes, np.full_like(planes[0], video.peak))[: len(video.plane_shapes)]

    def _read(self, file: Path) -> Still:
        still = read_still(file, partial(check_frame_size, file))
        if still is None:
            check_readable(file)
            raise InputError(f"{file} is animated, or is no picture. Replace or remove it.")
        for warning in still.warnings:  # once for each kind, whatever it counts
            self._warnings.setdefault(re.sub(r"[\d,]", "", warning), f"{file.name} {warning}")
        return still


class WebpClip(_Pictures):
    codec = "webp"
    warnings = ()

    def __init__(self, path: Path) -> None:
        self.name = str(path)
        delays, alpha = [], False
        for picture, delay in _webp_frames(path):
            delays.append(delay if delay > TOO_QUICK else INSTEAD)
            alpha = alpha or bool(picture[..., 3].min() < 255)
        stamps = np.cumsum([0, *delays[:-1]])
        timing = even_timing(stamps, MILLISECOND, Fraction(1000, sorted(delays)[len(delays) // 2]))
        with Image.open(path, formats=["WEBP"]) as image:
            self.profile = image.info.get("icc_profile") or None
        video = format_of(Still(picture, self.codec, self.profile), (), timing.rate)
        self.format = replace(video, alpha=alpha)
        self._clip: Clip = _StoredWebp(path.absolute(), self.format, len(delays))
        if timing.picks is not None:
            self._clip = resampled = ResampledClip(self._clip, timing.picks)
            self.notes = (resampled.note,)
        self.expected_frames = self._clip.expected_frames

    def frames(self, start: int = 0, stop: int | None = None) -> Generator[Frame, None, None]:
        return self._clip.frames(start, stop)

    def to_array(self, frame: Frame) -> np.ndarray:
        return np.stack(frame, axis=-1)


class _StoredWebp:
    def __init__(self, path: Path, video: VideoFormat, count: int) -> None:
        self._path, self.name, self.format, self.expected_frames = path, str(path), video, count

    def frames(self, start: int = 0, stop: int | None = None) -> Generator[Frame, None, None]:
        for picture, _ in islice(_webp_frames(self._path), start, stop):
            yield tuple(cv2.split(picture))[: len(self.format.plane_shapes)]


def is_animated_webp(path: Path) -> bool:
    """For a file that is known to be no still."""
    if not (os.path.isfile(path) and os.access(path, os.R_OK)):  # noqa: PTH113 (any name)
        return False
    with path.open("rb") as file:
        head = file.read(12)
    return (head[:4], head[8:]) == (b"RIFF", b"WEBP")


def _webp_frames(path: Path) -> Iterator[tuple[np.ndarray, int]]:
    """Each RGBA picture, and its delay."""
    try:
        with Image.open(path, formats=["WEBP"]) as image:
            check_frame_size(path, *image.size)
            for frame in ImageSequence.Iterator(image):
                yield np.asarray(frame.convert("RGBA")), int(frame.info.get("duration", 0))
    except READ_ERRORS as error:
        raise unreadable(path, "WebP", error, "an APNG or an MP4") from error
