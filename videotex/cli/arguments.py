"""The commands and their flags."""

import argparse
import os
import re
from collections.abc import Sequence
from difflib import get_close_matches
from typing import Any, NoReturn

from videotex import __version__
from videotex.errors import InputError
from videotex.jobs.options.declared import JOBS, JobOptions, Option, declared

TIMES = "A time T is seconds (4s, 1.5), minutes and seconds (0:30), or frames (120f)."
INSPECT_OPTIONS = ("start", "end", "fps", "stabilize")
SUMMARIES = {
    "loop": "Make a clip loop with no visible seam.",
    "extend": "Make a clip longer, without visible repeats.",
    "enlarge": "Fill a larger frame, or a tile, from a clip or a still.",
    "merge": "Join stills or clips along the best seams between what you paint.",
    "render": "Render a saved plan, without solving.",
}


class Parser(argparse.ArgumentParser):
    def __init__(self, **keywords: Any) -> None:
        # An abbreviation that works today would break when a flag is added.
        super().__init__(allow_abbrev=False, **keywords)

    def error(self, message: str) -> NoReturn:
        hint = " Name them before --at and --masks." * message.endswith("required: A B")
        raise InputError(f"{message[0].upper()}{message[1:]}.{hint} See {self.prog} --help.")

    def parse(self, words: Sequence[str]) -> argparse.Namespace:
        arguments, unknown = self.parse_known_args(dashed_names(words))
        if unknown and arguments.command in JOBS:
            flags = [_flag(name) for name in declared(JOBS[arguments.command])]
            if near := get_close_matches(unknown[0], flags, n=1, cutoff=0.75):
                raise InputError(
                    f"{unknown[0]} is not a flag of {arguments.command}. Did you mean {near[0]}?"
                )
        if unknown:
            self.error(f"unrecognized arguments: {' '.join(unknown)}")
        return arguments


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def dashed_names(words: Sequence[str]) -> list[str]:
    """`words`, with each file name or position that would be taken for a flag disguised."""

    def is_name(word: str, before: str) -> bool:
        if not re.fullmatch(r"-[^=]*\.[A-Za-z]\w{1,4}", word):
            return False
        return not word.startswith("-o") or before.startswith("-") or os.path.lexists(word)

    words = [re.sub(r"^(?=-\d+,-?\d+$)", " ", word) for word in words]
    pairs = zip(words, ["", *words], strict=False)
    return [f"./{word}" if is_name(word, before) else word for word, before in pairs]


def build_parser() -> Parser:
    parser = Parser(
        prog="videotex",
        description="Make a short clip of water, fire, grass or cloud loop, run longer or grow.",
        epilog="Start with: videotex loop clip.mp4 -o loop.mp4, or videotex ui",
    )
    parser.add_argument("--version", action="version", version=f"videotex {__version__}")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND")

    for name, kind in JOBS.items():
        options, given = declared(kind), {"render": "PLAN", "merge": "A B [...]"}.get(name, "IN")
        needed = "".join(f" --{key} {o.form}" for key, o in options.items() if o.required)
        job = commands.add_parser(
            name,
            help=SUMMARIES[name],
            description=SUMMARIES[name],
            usage=f"videotex {name} {given} -o OUT{needed} [options]",
            prog=f"videotex {name}",
            epilog=TIMES,
        )
        if name == "merge":
            job.add_argument("input", nargs="+", metavar="A B", help="The files to join.")
        else:
            job.add_argument("input", metavar=given, help="The file to read.")
        job.add_argument(
            "-o",
            "--output",
            metavar="OUT",
            required=True,
            help="The file to write. Its extension picks the format.",
        )
        _add_options(job, options)

    summary = "Run the jobs in a YAML file, and skip those that are up to date."
    run = commands.add_parser("run", help=summary, description=summary)
    run.add_argument("file", metavar="JOBS.yaml", help="The job file.")
    run.add_argument(
        "--jobs", metavar="N", help="Run this many at once; by default, as many as fit."
    )
    run.add_argument("--scheduler", metavar="ADDRESS", help="Run them on this Dask cluster.")
    run.add_argument(
        "--dry-run", action="store_true", help="Check and list the jobs, and run none."
    )
    run.add_argument("--report", metavar="FILE.html", help="Write a page about all the results.")
    run.add_argument("--overwrite", action="store_true", help="Replace files that no batch wrote.")

    summary = "Say what a file is, what would be done to it, and which job suits it."
    inspect = commands.add_parser("inspect", help=summary, description=summary, epilog=TIMES)
    inspect.add_argument("input", metavar="IN", help="The file to read.")
    _add_options(inspect, {name: declared(JobOptions)[name] for name in INSPECT_OPTIONS})

    summary = "Open a page on this machine, to do all this by eye."
    ui = commands.add_parser("ui", help=summary, description=summary)
    ui.add_argument("files", nargs="*", metavar="FILE", help="Start with these.")
    ui.add_argument("--port", metavar="N", default="0", help="Listen here; by default a free one.")
    ui.add_argument("--no-browser", action="store_true", help="Only print the address.")
    ui.add_argument(
        "--max-upload", metavar="MB", default="4000", help="The largest file. Default: %(default)s."
    )

    summary = "Generate a clip, then loop, extend and enlarge it."
    demo = commands.add_parser("demo", help=summary, description=summary)
    demo.add_argument(
        "-o",
        "--output",
        metavar="DIR",
        default="videotex-demo",
        help="The folder to write to. Default: %(default)s.",
    )
    demo.add_argument("--overwrite", action="store_true", help="Replace files that exist.")

    for command in commands.choices.values():
        command.add_argument("--json", action="store_true", help="Print the result as JSON.")
        command.add_argument("--quiet", action="store_true", help="Print no progress or summary.")
    return parser


def _add_options(parser: Parser, options: dict[str, Option]) -> None:
    for name, option in options.items():
        flag = _flag(name)
        if option.form is None:
            parser.add_argument(flag, action="store_true", help=option.help)
        elif option.each:
            parser.add_argument(
                flag, action="extend", nargs="+", metavar=option.form, help=option.help
            )
        else:
            default = "" if option.default is None else f" Default: {option.default}."
            parser.add_argument(flag, metavar=option.form, help=option.help + default)
