"""A result in words, and as JSON."""

from typing import Any

from videotex.jobs.result import Result
from videotex.synthesis.scoring import verdict


def in_words(result: Result, seconds: float) -> str:
    def time(frames: int) -> str:
        return f"{float(frames / result.fps):.2f} s"

    used, score = result.source_frames, result.scores["seam"]
    cycles = result.frame_count // result.period
    length = f"{time(result.period)} ({result.period} frames at {float(result.fps):.4g} fps)"
    if cycles > 1:
        length += f", {cycles} times: {time(result.frame_count)}"
    return (
        f"Wrote {result.output} ({result.width}x{result.height}) in {seconds:.1f} s\n"
        f"  Loop    {length}\n"
        f"  Source  frames {used[0]} to {used[-1]} ({time(used.start)} to {time(used.stop)})\n"
        f"  Seam    {score:.1f}, {verdict(score)} "
        "(1 is as large as the clip's own change from frame to frame)"
    )


def as_json(result: Result, seconds: float) -> dict[str, Any]:
    used = result.source_frames
    return {
        "output": str(result.output),
        "method": result.method,
        "width": result.width,
        "height": result.height,
        "fps": float(result.fps),
        "frame_count": result.frame_count,
        "period": result.period,
        "duration": float(result.frame_count / result.fps),
        "source_frames": [used.start, used.stop],
        "scores": dict(result.scores),
        "warnings": list(result.warnings),
        "elapsed": round(seconds, 2),
    }
