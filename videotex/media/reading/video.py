"""A video file as a player shows it: whole frames, evenly timed, upright."""

from collections.abc import Generator
from contextlib import closing
from pathlib import Path

import numpy as np

from videotex.errors import InputError
from videotex.media.clip import Clip, Frame
from videotex.media.colour import matrices
from videotex.media.colour.pixels import to_rgb
from videotex.media.reading.decoding import StoredClip
from videotex.media.reading.sound import SoundTrack, find_sound
from videotex.media.views.deinterlaced import DeinterlacedClip, is_combed
from videotex.media.views.framed import FramedClip
from videotex.media.views.matted import MattedClip
from videotex.media.views.rematrixed import RematrixedClip
from videotex.media.views.resampled import ResampledClip
from videotex.media.views.upright import upright, upright_format

LONG_GAP = 1.0  # seconds without a frame, which is more likely damage than design


class FileClip:
    def __init__(self, path: Path, *notes_so_far: str) -> None:
        self.name, self._path = str(path), path.absolute()
        self._stored = stored = StoredClip(path)
        self.codec, self.profile = stored.codec, stored.format.colour.profile
        self._clip: Clip = stored
        notes = list(notes_so_far)
        lumas = [frame[0] for frame in stored.opening if stored.format.layout != "rgb"]
        stored.opening.clear()
        if stored.flagged_interlaced or is_combed(lumas, stored.format.peak):
            self._clip = DeinterlacedClip(self._clip, stored.top_field_first)
            notes.append(DeinterlacedClip.note)
        if stored.format.colour.matrix not in matrices.USUAL:
            self._clip = rematrixed = RematrixedClip(self._clip)
            notes.append(rematrixed.note)
        if stored.alpha_track:
            index, premultiplied = stored.alpha_track
            matted = MattedClip(self._clip, StoredClip(path, index), premultiplied)
            self._clip = matted if matted.is_transparent() else self._clip
        if crop := stored.aperture:
            self._clip = FramedClip(self._clip, crop, 1)
            notes.append(
                f"Frames are cropped from {stored.format.width}x{stored.format.height} to their "
                f"clean aperture of {crop[0]}x{crop[1]}, as a player shows them."
            )
        if (picks := stored.timing.picks) is not None:
            self._clip = resampled = ResampledClip(self._clip, picks)
            notes.append(resampled.note)
            held = np.bincount(picks)
            if (int(held.max()) - 1) / stored.format.rate > LONG_GAP and self.codec != "gif":
                at = float(int(np.searchsorted(picks, held.argmax())) / stored.format.rate)
                lasts = float((int(held.max()) - 1) / stored.format.rate)
                stored.warnings["gap"] = (
                    f"{path} has no frames for {lasts:.1f} s from {at:.1f} s on, so its picture "
                    "freezes there. If that shows, trim it away."
                )
        if turn := stored.orientation.words:
            notes.append(f"Frames are {turn}, as a player shows them.")
        self.notes = tuple(notes)
        self.expected_frames = self._clip.expected_frames
        self.format = upright_format(self._clip.format, stored.orientation)

    @property
    def warnings(self) -> tuple[str, ...]:
        return tuple(self._stored.warnings.values())

    def frames(self, start: int = 0, stop: int | None = None) -> Generator[Frame, None, None]:
        self._check_whole(stop)
        with closing(self._clip.frames(start, stop)) as frames:
            for frame in frames:
                yield upright(frame, self._stored.orientation)

    def to_array(self, frame: Frame) -> np.ndarray:
        return to_rgb(frame, self.format.fitted(frame))

    def sound(self) -> SoundTrack | None:
        return find_sound(self._path, self._stored.starts_at)

    def _check_whole(self, stop: int | None) -> None:
        declared, count = self._stored.survey.declared_seconds, self.expected_frames
        if declared is not None and (stop is None or stop > count):
            held = float(count / self.format.rate)
            # Frames are stored out of order, so the last few that remain have gaps between them.
            advice = f", or loop what is there with --end {count - 8}f" if count > 20 else ""
            raise InputError(
                f"{self.name} is truncated: it should last {declared:.1f} s but stops at "
                f"{held:.1f} s. Copy or export it again{advice}."
            )
