"""Reword a message for the page: files by their names, and options by their controls."""

import os
import re
from collections.abc import Sequence
from pathlib import Path

from videotex.jobs.options.declared import Option
from videotex.jobs.options.wording import OPTIONS, reworded
from videotex.web.library import SourceFile

# The label of each option's control. Where that sets one value alone, the value is in the key.
_OUTPUT = {"scale": "Output size", "max_size": "Size limit", "no_audio": "Sound"}
_OUTPUT |= {"web": "For the web", "bit_depth": "Bits", "poster": "Poster"}
_SOURCE = _OUTPUT | {"start": "Start", "end": "End", "crop": "Crop", "remove": "Remove"}
_SOURCE |= {"speed": "Speed", "flicker keep": "Keep flicker"}
_STEADY = {
    "stabilize": "Steady",
    "stabilize on": "Steady: always",
    "stabilize off": "Steady: never",
}
_TIMELINE = (
    _SOURCE | _STEADY | {"duration": "Length", "mask": "Paint what moves", "subjects": "Keep whole"}
)
_TAKES = {"loop": "Loop it", "seed": "Try another"}
CONTROLS = {
    "loop": _TIMELINE | {"repeat": "Repeats", "method bounce": "Bounce"},
    "extend": _TIMELINE | _TAKES,
    "enlarge": _SOURCE
    | _STEADY
    | _TAKES
    | {"size": "New frame", "scale": "Source size", "tile": "Tile", "once": "Keep once"}
    | dict.fromkeys(["keep", "keep center"], "Keep the original"),
    "panorama": _SOURCE
    | {"duration": "Length", "repeat": "Repeats", "scale": "Source size"}
    | dict.fromkeys(["projection", "projection cylinder", "projection plane"], "Projection"),
    "merge": _OUTPUT | {"size": "Frame", "at": "Move", "masks": "Keep"},
}
ELSEWHERE = "in an exported job"

KEY = "|".join(OPTIONS)
SENTENCE = r"(?:^|(?<=\. ))"
# A key is a common word too, so it is taken for one only where the grammar shows that it is.
PHRASES = {
    rf"^({KEY}) is missing\. .*": r"--\1 is empty. Fill it in.",
    rf"^({KEY}) (?:(?:mask-\d+|\1)\.png )?(?=is |marks |takes |puts |\()": r"--\1 ",
    rf"\b([Ll]eave) ({KEY}) out\b": r"\1 --\2 out",
    r"\b(longer|after|later|earlier|but) (duration|start|end|size)(?=\.| \(| is )": r"\1 --\2",
    r"^(This would enlarge .*)Give a shorter --duration": r"\1Choose a part with --start and --end",
    r"\bpanorama would make": "the Panorama tab would make",
    r": crf is \d+, not \d+": "",
}


def for_page(
    message: str, task: str, items: Sequence[SourceFile], folder: Path | None = None
) -> str:
    """`folder` is the job's own."""
    if folder:
        message = message.replace(f"{folder}{os.sep}", "")
    message = _with_controls(message, task)
    for item in items:
        for path in (item.path, item.folder / "small.mp4", item.folder / "small.png"):
            message = message.replace(str(path), item.name)
    return message


def _with_controls(message: str, task: str) -> str:
    controls = CONTROLS[task]

    def naming(name: str, _: Option, value: str | None) -> str:
        if label := controls.get(f"{name} {value}"):
            return f"“{label}”"
        if name in controls and (value is None or value[0].isdigit()):
            return f"“{controls[name]}”" + (f" at {value}" if value else "")
        if (name, value) == ("method", "bounce"):
            return f"“{CONTROLS['loop']['method bounce']}” on the Loop tab"
        return f"“{name}{f': {value}' if value else ''}” {ELSEWHERE}"

    for pattern, flagged in PHRASES.items():
        message = re.sub(pattern, flagged, message)
    message = re.sub(r"(?<!\S)--[a-z]+_\w+", lambda flag: flag[0].replace("_", "-"), message)
    # An aside on an option that the page lacks is of no use there.
    message = re.sub(rf"(?<=\.) “[^”]*” {ELSEWHERE}.*?\.(?= |$)", "", reworded(message, naming))
    opening = rf"{SENTENCE}(?:{'|'.join(CONTROLS)}) (?:only|needs)"
    return re.sub(opening, lambda words: words[0].capitalize(), message)
