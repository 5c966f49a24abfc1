"""What a job gives back."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import numpy as np

    from videotex.plan import Plan


@dataclass(frozen=True, eq=False, kw_only=True)
class Result:
    """A finished job. docs/python.md describes each field."""

    output: Path | None
    method: str
    reason: str
    width: int
    height: int
    fps: Fraction | None
    frame_count: int
    period: int | None
    source_frames: range
    scores: Mapping[str, float]
    warnings: tuple[str, ...]
    plan: "Plan" = field(repr=False)
    _frames: "Callable[[], Iterator[np.ndarray]]" = field(repr=False)

    def frames(self) -> "Iterator[np.ndarray]":
        """Render the frames one by one from the source, without encoder loss."""
        return self._frames()
