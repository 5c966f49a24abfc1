"""A merge that is cut again at each stroke of a brush."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cache, partial
from pathlib import Path

import numpy as np

from videotex import boxes
from videotex.jobs.options.declared import MergeOptions
from videotex.jobs.options.values import Time
from videotex.jobs.tasks.merge import arranged, open_parts
from videotex.jobs.tasks.solving import seam_settings
from videotex.media.colour.conforming import preview
from videotex.media.reading.arrays import ArrayClip
from videotex.media.views.collage import Collage
from videotex.media.writing.playable import at_most
from videotex.progress import silent
from videotex.recipes.merge import read_cells, solve_merge
from videotex.rendering.overlay import with_seams
from videotex.rendering.renderer import render

PIXELS = 960 * 540


@dataclass(frozen=True)
class PreviewImages:
    picture: np.ndarray  # (y, x, 3)
    seams: np.ndarray  # the same, with its seams drawn
    scores: Mapping[str, float]
    notes: Sequence[str]
    warnings: Sequence[str]


class MergePreview:
    """The first frame of placed sources, with all that masks do not change worked out once."""

    def __init__(self, paths: Sequence[Path], options: MergeOptions) -> None:
        one_frame = Time(Fraction(1), in_frames=True)
        self._options = replace(options, quality="draft", start=None, end=one_frame)
        self.parts = open_parts(paths, self._options)
        self._source = arranged(self.parts, self._options)
        collage, small = self._source.original, at_most(self._source.clip, PIXELS)
        assert isinstance(collage, Collage)
        corner = np.subtract(self.parts[0].corner, collage.parts[0].corner).tolist()
        self.frame = boxes.box_at(corner, collage.format.shape)  # as positions count
        self._read = cache(partial(read_cells, self._source.clip, silent))
        pictures = np.stack([preview(frame, small.format) for frame in small.frames()])
        self._small = ArrayClip(pictures, Fraction(1))

    def images(self, masks: Sequence[np.ndarray | None]) -> PreviewImages:
        settings, video = seam_settings(self._options), self._small.format
        solved = solve_merge(self._source, masks, settings, silent, self._read)
        plan = replace(solved.solution.plan, shape=(1, *video.shape))
        (frame,) = render(plan, self._small, settings.blend)
        (seams,) = with_seams(plan, range(1), [frame], video)
        scores = {"seam": solved.solution.seam_score, **solved.scores}
        return PreviewImages(
            np.dstack(frame), np.dstack(seams), scores, solved.notes, solved.warnings
        )
