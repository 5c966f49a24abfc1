"""A result in words, and as JSON."""

from fractions import Fraction

from videotex.jobs.options.text import in_bytes
from videotex.jobs.results.result import Result
from videotex.synthesis.scoring import verdict


def in_words(result: Result, seconds: float) -> str:
    size = f"{result.width}x{result.height}, {in_bytes(result.bytes or 0)}"
    lines = [f"Wrote {result.output} ({size}) in {seconds:.1f} s"]
    if result.fps is not None:
        lines += _timing(result, result.fps)
    scores = result.scores
    seam = f"{scores['seam']:.1f} (1 is as large as the source's own steps)"
    if "flaws" in scores:
        seam = f"{scores['flaws']:.0f}% of the picture ever does what the source does not"
    return "\n".join(
        [
            *lines,
            f"  Method  {result.method}: {result.reason}",
            f"  Seam    {verdict(scores)}: {seam}",
            *(f"  Note    {note}" for note in result.notes),
            *([f"  HTML    {result.html}"] if result.html else []),
        ]
    )


def _timing(result: Result, rate: Fraction) -> list[str]:
    def time(frames: int, rate: Fraction = rate) -> str:
        return f"{float(frames / rate):.2f} s"

    used, cycle = result.source_frames, result.period or result.frame_count
    length = f"{time(cycle)} ({cycle} frames at {float(rate):.4g} fps)"
    if cycle < result.frame_count:
        length += f", {result.frame_count // cycle} times: {time(result.frame_count)}"
    own, sheet = result.source_fps or rate, []
    if result.sheet:
        columns, rows = result.sheet
        size = f"{result.width // columns}x{result.height // rows}"
        sheet = [f"  Sheet   {columns}x{rows} cells of {size}; play them at {float(rate):.4g} fps"]
    times = f"{time(used.start, own)} to {time(used.stop, own)}"
    return [
        *sheet,
        f"  {'Loop  ' if result.period else 'Length'}  {length}",
        f"  Source  frames {used[0]} to {used[-1]} ({times})",
    ]
