"""The `inspect` command."""

import argparse
import json
from typing import Any

from videotex.cli.arguments import INSPECT_OPTIONS
from videotex.cli.bars import progress_bars
from videotex.cli.signals import stoppable
from videotex.jobs.inputs.inspecting import inspect
from videotex.jobs.options import values
from videotex.jobs.options.declared import JobOptions
from videotex.jobs.options.reading import read_options

MOST_CUTS = 12  # that are listed


def inspect_command(arguments: argparse.Namespace) -> int:
    options = read_options(JobOptions, {name: getattr(arguments, name) for name in INSPECT_OPTIONS})
    with progress_bars(not arguments.quiet) as bars, stoppable(bars) as progress:
        facts = inspect(values.role_path(arguments.input, "source"), options, progress)
    print(json.dumps(facts) if arguments.json else _in_words(facts))
    return 0


def _in_words(facts: dict[str, Any]) -> str:
    picture = f"{facts['width']}x{facts['height']}, {facts['codec']}, {facts['depth']} bits"
    picture += ", with alpha" * facts["alpha"]
    if facts["pixel_aspect"] != 1:
        picture += f", pixels {facts['pixel_aspect']:.3g} times as wide as high"
    rows = [("Still" if facts["still"] else "Video", picture)]
    if not facts["still"]:
        rows += _video_rows(facts)
    rows += [("Will do", note) for note in facts["notes"] or ["Nothing before the job itself."]]
    rows += [("Warning", warning) for warning in facts["warnings"]]
    for number, job in enumerate(facts["advice"]):
        label = "Or" if number else "Try" if facts["warnings"] else "Suits"
        rows += [(label, f"{job['task']}: {job['reason']}"), ("", job["command"])]
    return "\n".join([facts["input"], *(f"  {name:8} {text}" for name, text in rows)])


def _video_rows(facts: dict[str, Any]) -> list[tuple[str, str]]:
    fps, sound, cuts = facts["fps"], facts["audio"], facts["scene_cuts"]
    tags = [
        f"{facts[tag]} {tag}" for tag in ("matrix", "range", "primaries", "transfer") if facts[tag]
    ]
    listed = [f"{cut / fps:.2f} s (frame {cut})" for cut in cuts[:MOST_CUTS]]
    listed += [f"and {len(cuts) - MOST_CUTS} more"] * (len(cuts) > MOST_CUTS)
    return [
        ("Length", f"{facts['duration']:.2f} s ({facts['frame_count']} frames at {fps:.4g} fps)"),
        ("Colour", "HDR: " * facts["hdr"] + (", ".join(tags) or "untagged")),
        ("Sound", "{codec}, {rate} Hz, {channels} ch".format(**sound) if sound else "none"),
        ("Cuts", ", ".join(listed) or "none"),
    ]
