"""Render a finished job again: for `Result.frames`, in a notebook, or in another process."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from videotex.jobs.delivery.cadence import Cadence
from videotex.jobs.results.saved import Resumed, ready_to_render
from videotex.progress import silent
from videotex.recipes.solved import SolvedJob
from videotex.reports.figures import playing


class Replay:
    def __init__(self, solved: SolvedJob, cadence: Cadence, repeat: int) -> None:
        self._solved, self._cadence, self._repeat, self._ready = solved, cadence, repeat, True

    def frames(self) -> Iterator[np.ndarray]:
        solved = self._rendering()
        for _ in range(self._repeat):
            yield from map(solved.source.original.to_array, self._cadence.shown(solved.frames()))

    @cached_property
    def preview(self) -> str:
        """A small copy, as a data URI."""
        solved = self._rendering()
        clip = solved.rendered
        return playing(clip, len(solved.numbers), solved.loops)

    def __getstate__(self) -> dict[str, Any]:
        """Without the decoded frames that it may hold. They are read again if they are wanted."""
        source = replace(self._solved.source)
        solved = replace(self._solved, source=source, clip=source.clip)
        return vars(self) | {"_solved": solved, "_ready": False}

    def _rendering(self) -> SolvedJob:
        if not self._ready:
            self._solved = ready_to_render(Resumed((), self._solved, False), silent)
            self._ready = True
        return self._solved
