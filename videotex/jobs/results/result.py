"""What a job gives back."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

if TYPE_CHECKING:
    import numpy as np

    from videotex.jobs.results.replay import Replay
    from videotex.plan.model import Plan


class Spot(NamedTuple):
    """A moment in seconds, and a place in shares of the frame's width and height."""

    time: float
    x: float
    y: float


class Part(NamedTuple):
    """A piece of the frame that keeps one clock. Its centre and area are in shares of the frame."""

    kind: str  # picture, ground, region, subject or strip
    x: float
    y: float
    share: float
    plays: str  # forwards, or to and fro
    repeats_after: float | None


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
    sheet: tuple[int, int] | None
    source_frames: range
    source_fps: Fraction | None
    scores: Mapping[str, float]
    worst: Spot | None
    timings: Mapping[str, float]
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    bytes: int | None = None
    html: str | None = None
    parts: tuple[Part, ...] = ()
    backward: float = 0
    repeats_after: float | None = None
    plan: "Plan" = field(repr=False)
    _replay: "Replay" = field(repr=False)

    def frames(self) -> "Iterator[np.ndarray]":
        """Render the frames one by one from the source, without encoder loss."""
        return self._replay.frames()

    def _repr_html_(self) -> str:
        """How a notebook shows it."""
        from html import escape

        uri, style = self._replay.preview, 'style="max-width: 100%"'
        shown = f'<img src="{uri}" alt="The result" {style}>'
        if uri.startswith("data:video"):
            shown = f'<video src="{uri}" autoplay loop muted playsinline controls {style}></video>'
        facts = f"{self.width}x{self.height}"
        if self.fps is not None:
            facts += f", {self.frame_count} frames at {float(self.fps):.4g} fps"
        lines = [f"{facts}; {self.method}: {self.reason}", *self.notes]
        lines += [f"Warning: {warning}" for warning in self.warnings]
        return f"<div>{shown}<p>{'<br>'.join(map(escape, lines))}</p></div>"


def as_json(result: Result) -> dict[str, Any]:
    """The fields as plain JSON values."""
    from videotex.synthesis.scoring import verdict  # The engine is loaded by now.

    used = result.source_frames
    return {
        "output": result.output and str(result.output),
        "bytes": result.bytes,
        "html": result.html,
        "method": result.method,
        "reason": result.reason,
        "width": result.width,
        "height": result.height,
        "fps": result.fps and float(result.fps),
        "frame_count": result.frame_count,
        "period": result.period,
        "duration": result.fps and float(result.frame_count / result.fps),
        "sheet": result.sheet and list(result.sheet),
        "source_frames": [used.start, used.stop],
        "source_fps": result.source_fps and float(result.source_fps),
        "parts": [part._asdict() for part in result.parts],
        "backward": result.backward,
        "repeats_after": result.repeats_after,
        "scores": dict(result.scores),
        "verdict": verdict(result.scores),
        "worst": result.worst and result.worst._asdict(),
        "timings": dict(result.timings),
        "notes": list(result.notes),
        "warnings": list(result.warnings),
    }
