"""What every job has to provide."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Generic

import numpy as np

from videotex.jobs.delivery.outputs import Output
from videotex.jobs.options.declared import Options
from videotex.jobs.results.saved import Resumed
from videotex.media.clip import VideoFormat
from videotex.media.source import Source
from videotex.progress import Progress
from videotex.recipes.solved import SolvedJob
from videotex.recipes.survey import Pan

# Peak memory, fitted to the benchmarks: the program and a cut.
LOOP_BYTES, PATCH_BYTES = 280e6, 450e6

Origin = Path | np.ndarray


@dataclass(frozen=True)
class Opened:
    origins: tuple[Origin, ...]  # of the frames; for render, not the plan but its source
    source: Source
    resumed: Resumed | None = None
    masks: Mapping[str, np.ndarray] = field(default_factory=dict)  # by option; besides the source's
    pan: Pan | None = None  # once a panorama's source has been surveyed

    @property
    def files(self) -> list[Path]:
        return [origin for origin in self.origins if isinstance(origin, Path)]


@dataclass(frozen=True)
class Task(Generic[Options]):
    open: Callable[[Sequence[Origin], Options], Opened]  # an error here is the fault of a file
    picture: Callable[[Opened, Options], VideoFormat]  # of an option. It gives the plan's format.
    solve: Callable[[Opened, Options, Progress], SolvedJob]
    memory: float = PATCH_BYTES
    several: bool = False  # it takes a list of sources
    refit: Callable[[Options, Output], tuple[Options, str] | None] = lambda options, output: None
    """Other options, and why, where the output's format cannot hold what these ask for."""
    survey: Callable[[Opened, Options, Progress], Opened] | None = None
    """Looks through the footage, where only that tells the result's size."""
    for_output: Callable[[Opened, Options, Path], Opened] = lambda opened, options, path: opened
    """Lets the output's name choose between a still and a video."""

    def check(self, opened: Opened, options: Options) -> VideoFormat:
        """Refuse what cannot be done, or give the result's format."""
        video, bars = self.picture(opened, options), opened.source.bars
        return bars.format(video) if bars else video
