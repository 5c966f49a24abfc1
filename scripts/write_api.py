"""Write jobs/python/api.py from the declared options, so that editors and help() know them."""

import subprocess
import sys
import textwrap
from pathlib import Path

from videotex.jobs.options.declared import JOBS, Option, declared
from videotex.jobs.options.wording import as_keywords

PATH = Path(__file__).parents[1] / "videotex" / "jobs" / "python" / "api.py"
HEAD = '''"""The public functions. scripts/write_api.py writes this from the options; edit those."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Literal

from videotex.jobs.python.calling import File, Footage, Picture, called, forgiving
from videotex.jobs.results.result import Result
from videotex.progress import Progress
'''
# The first parameter of each job, and what the job does.
FIRST = {
    "loop": ("source: Footage", "Make `source` loop for ever."),
    "extend": ("source: Footage", "Make `source` last for `duration`, without visible repeats."),
    "enlarge": ("source: Footage", "Fill a frame of `size` from `source`, a clip or a still."),
    "panorama": ("source: Footage", "Turn a pan into one wide loop, or into a still."),
    "merge": ("sources: Sequence[Footage]", "Join stills or clips, keeping what `masks` mark."),
    "render": ("plan: File", "Render a saved plan without solving."),
}
PROGRESS = (
    "Called often, with the name of a stage, its steps done, and their total or None. "
    "If it raises, the job stops and the exception comes through."
)
# What each reader in values.py takes.
TYPES = {
    "switch": "bool",
    "whole_number": "int",
    "number": "float",
    "numbers": "Sequence[float] | float | str",
    "time": "float | Fraction | str",
    "rate": "float | Fraction | str",
    "file_size": "int | str",
    "path": "File",
    "mask": "File | Picture",
    "masks": "Sequence[File | Picture | None]",
    "found_or_mask": 'Literal["auto", "none"] | File | Picture',
    "keep": 'Literal["center", "none"] | Sequence[int] | str',
    "axes": "Sequence[str]",
    "positions": "Sequence[Sequence[int] | str] | Picture",
    **dict.fromkeys(("size", "crop", "cells"), "Sequence[int] | str"),
}


def parameter(name: str, option: Option) -> str:
    reader = option.read.__qualname__.split(".")[0]
    choices = [*option.choices, *(int(word) for word in option.choices if word.isdigit())]
    kind = f"Literal{choices}" if choices else TYPES[reader]
    return f"{name}: {kind}" + ("" if option.required else f" | None = {option.default!r}")


def function(job: str) -> str:
    (first, summary), options = FIRST[job], declared(JOBS[job])
    parameters = [first, "output: File | None = None", "*"]
    parameters += [parameter(*pair) for pair in options.items()]
    helps = {name: as_keywords(option.help) for name, option in options.items()}
    lines = [
        textwrap.fill(f"{name}: {text}", 100, initial_indent=" " * 4, subsequent_indent=" " * 8)
        for name, text in (helps | {"progress": PROGRESS}).items()
    ]
    return "\n".join(
        [
            "@forgiving",
            f"def {job}({', '.join(parameters)}, progress: Progress | None = None) -> Result:",
            f'    """{summary}\n',
            "    output: The file to write, if any. Its extension picks the format.",
            *lines,
            '    """',
            f'    return called("{job}", {first.split(":")[0]}, locals())',
        ]
    )


def module() -> str:
    text = "\n\n".join([HEAD, *map(function, JOBS)])
    command = [sys.executable, "-m", "ruff", "format", "--stdin-filename", str(PATH)]
    return subprocess.run(command, input=text, capture_output=True, text=True, check=True).stdout


if __name__ == "__main__":
    PATH.write_text(module(), encoding="utf-8", newline="\n")
