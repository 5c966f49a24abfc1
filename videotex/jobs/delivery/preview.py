"""A quick look at a job: the very same edit, written small and perhaps cut short."""

from dataclasses import dataclass, replace

from videotex.media.clip import VideoFormat
from videotex.media.views.framed import even
from videotex.media.writing.playable import scale_for
from videotex.recipes.solved import SolvedJob


@dataclass(frozen=True)
class Preview:
    pixels: int
    frames: int

    def frame(self, video: VideoFormat) -> VideoFormat:
        if (scale := scale_for(video.shape, self.pixels)) == 1:
            return video
        height, width = (even(side * scale) for side in video.shape)
        return replace(video, height=height, width=width)

    def shortened(self, solved: SolvedJob) -> SolvedJob:
        if len(solved.numbers) <= self.frames:
            return solved
        notes = [*solved.notes, "The draft shows only the start of the result."]
        return replace(solved, length=self.frames, loops=False, notes=notes)
