"""A result in words, and as JSON."""

from fractions import Fraction

from videotex.jobs.options.text import in_bytes
from videotex.jobs.results.result import Result
from videotex.synthesis.joins.verdict import place_in_words
from videotex.synthesis.scoring import verdict

ADVICE = {
    "well hidden": "you are unlikely to find it",
    "faint": "a close look may find it",
    "may show": "look the result over",
}


def in_words(result: Result, seconds: float) -> str:
    size = f"{result.width}x{result.height}, {in_bytes(result.bytes or 0)}"
    lines = [f"Wrote {result.output} ({size}) in {seconds:.1f} s"]
    if result.fps is not None:
        lines += _timing(result, result.fps)
    said = verdict(result.scores)
    advice = ADVICE[said]
    if (worst := result.worst) and said == "may show":
        when = f" at {worst.time:.1f} s" * (result.fps is not None)
        advice = f"look {place_in_words((worst.y, worst.x))}{when}"
    return "\n".join(
        [
            *lines,
            f"  Method  {result.reason}",
            *_describe_play(result),
            f"  Seam    {said}: {advice}",
            *(f"  Note    {note}" for note in result.notes),
            *([f"  HTML    {result.html}"] if result.html else []),
        ]
    )


def _describe_play(result: Result) -> list[str]:
    if not result.parts:
        return []
    first, *others = result.parts
    plays = f"the whole picture plays {first.plays}"
    if others:
        turning = [part for part in result.parts if part.plays != "forwards"]
        named = dict.fromkeys(place_in_words((part.y, part.x)) for part in turning)
        places = " and ".join(named) if len(named) < 3 else "in several places"
        plays = f"{len(result.parts)} parts, all forwards"
        if turning:
            share = f"{result.backward:.0%}" if result.backward >= 0.01 else "under 1%"
            plays = (
                f"{len(result.parts)} parts; what moves {places} plays to and fro, so {share} of "
                "the motion runs backwards"
            )
    repeats = "no footage comes back"
    if result.repeats_after is not None:
        repeats = f"footage comes back after {result.repeats_after:.1f} s"
    return [f"  Plays   {plays}; {repeats}"]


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
