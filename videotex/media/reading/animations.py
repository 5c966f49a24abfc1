"""Clips that are read a picture at a time: numbered files, and WebP, which FFmpeg cannot play."""

import os
from collections.abc import Generator, Iterator
from dataclasses import replace
from fractions import Fraction
from itertools import islice
from pathlib import Path

import cv2
import numpy as np
from PIL import Image, ImageSequence

from videotex.errors import InputError
from videotex.files.sequences import files_of
from videotex.media.clip import Clip, Frame, VideoFormat
from videotex.media.reading.arrays import ArrayClip
from videotex.media.reading.container import check_frame_size
from videotex.media.reading.stills import DAMAGE, Still, damaged, read_still
from videotex.media.reading.timing import even_timing
from videotex.media.views.resampled import ResampledClip

ALPHA_SAMPLES = 8  # frames of a sequence that are looked at for a clear pixel
MILLISECOND = Fraction(1, 1000)
TOO_QUICK, INSTEAD = 10, 100  # milliseconds; browsers slow such a frame to that


class _Pictures:
    """What both kinds have in common."""

    format: VideoFormat
    profile: bytes | None = None
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    def to_array(self, frame: Frame) -> np.ndarray:
        return np.stack(frame, axis=-1)

    def sound(self) -> None:
        return None


class SequenceClip(_Pictures):
    """Every picture takes the size and depth of the first."""

    def __init__(self, path: Path, rate: Fraction) -> None:
        self.name, self._files = str(path), [file.absolute() for file in files_of(path)]
        if not self._files:
            raise InputError(
                f"{path} is not a file, and stands for no numbered pictures. Give a video, "
                "a folder of frames, or their name with %d or %04d in place of the number."
            )
        self.expected_frames = len(self._files)
        first = _read(self._files[0])
        self.codec, self.profile = first.kind, first.profile
        check_frame_size(path, *first.picture.shape[1::-1])
        samples = (
            self._files[:: len(self._files) // ALPHA_SAMPLES + 1] if first.may_be_clear else []
        )
        alpha = any(_read(file).picture.shape[2:] in ((2,), (4,)) for file in samples)
        self.format = replace(ArrayClip(first.picture[None], rate).format, alpha=alpha)
        self.notes = (f"{len(self._files)} pictures are played at {float(rate):.4g} fps.",)

    def frames(self, start: int = 0, stop: int | None = None) -> Generator[Frame, None, None]:
        video = self.format
        for file in self._files[start:stop]:
            picture = _read(file).picture
            if picture.shape[:2] != video.shape:
                self.warnings = (
                    f"{file.name} differs in size from the first frame, and is scaled.",
                )
                picture = cv2.resize(picture, video.shape[::-1], interpolation=cv2.INTER_AREA)
            if 8 * picture.itemsize != video.depth:
                picture = (
                    picture * np.uint16(257) if video.depth > 8 else (picture >> 8).astype("u1")
                )
            (planes,) = ArrayClip(picture[None], video.rate).frames()
            opaque = np.full_like(planes[0], video.peak)
            yield (*planes, opaque)[: len(video.plane_shapes)]


class WebpClip(_Pictures):
    codec = "webp"

    def __init__(self, path: Path) -> None:
        self.name = str(path)
        delays, alpha = [], False
        for picture, delay in _webp_frames(path):
            delays.append(delay if delay > TOO_QUICK else INSTEAD)
            alpha = alpha or bool(picture[..., 3].min() < 255)
        stamps = np.cumsum([0, *delays[:-1]])
        timing = even_timing(stamps, MILLISECOND, Fraction(1000, sorted(delays)[len(delays) // 2]))
        self.format = replace(ArrayClip(picture[None], timing.rate).format, alpha=alpha)
        self._clip: Clip = _StoredWebp(path.absolute(), self.format, len(delays))
        if timing.picks is not None:
            self._clip = resampled = ResampledClip(self._clip, timing.picks)
            self.notes = (resampled.note,)
        self.expected_frames = self._clip.expected_frames

    def frames(self, start: int = 0, stop: int | None = None) -> Generator[Frame, None, None]:
        return self._clip.frames(start, stop)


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
    except DAMAGE as error:
        raise damaged(path) from error


def _read(file: Path) -> Still:
    still = read_still(file)
    if still is None:
        raise InputError(f"{file} is not a still picture, or is damaged. Replace or remove it.")
    return still
