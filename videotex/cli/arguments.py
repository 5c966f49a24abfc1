"""The commands and their flags."""

import argparse
from typing import Any, NoReturn

from videotex import __version__
from videotex.errors import InputError
from videotex.jobs.options import JobOptions, LoopOptions, declared

TIMES = "A time T is seconds (4s, 1.5), minutes and seconds (0:30), or frames (120f)."


class Parser(argparse.ArgumentParser):
    def __init__(self, **keywords: Any) -> None:
        # An abbreviation that works today would break when a flag is added.
        super().__init__(allow_abbrev=False, **keywords)

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message[0].upper()}{message[1:]}. See {self.prog} --help.")


def build_parser() -> Parser:
    parser = Parser(
        prog="videotex",
        description="Make a short clip of water, fire, grass or cloud loop for ever.",
        epilog="Start with: videotex loop clip.mp4 -o loop.mp4",
    )
    parser.add_argument("--version", action="version", version=f"videotex {__version__}")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND")

    summary = "Make a clip loop with no visible seam."
    loop = commands.add_parser(
        "loop",
        help=summary,
        description=summary,
        usage="videotex loop IN -o OUT [options]",
        prog="videotex loop",
        epilog=TIMES,
    )
    loop.add_argument("input", metavar="IN", help="A video file.")
    loop.add_argument(
        "-o",
        "--output",
        metavar="OUT",
        required=True,
        help="The file to write: .mp4, .mov, .webm, .mkv or .gif.",
    )
    _add_options(loop, LoopOptions)

    summary = "Generate a clip, loop it, and compare that with a cut and a cross-fade."
    demo = commands.add_parser("demo", help=summary, description=summary)
    demo.add_argument(
        "-o",
        "--output",
        metavar="DIR",
        default="videotex-demo",
        help="The folder to write to. Default: %(default)s.",
    )
    demo.add_argument("--overwrite", action="store_true", help="Replace files that exist.")

    for command in (loop, demo):
        command.add_argument("--json", action="store_true", help="Print the result as JSON.")
        command.add_argument("--quiet", action="store_true", help="Print no progress or summary.")
    return parser


def _add_options(parser: Parser, kind: type[JobOptions]) -> None:
    for name, option in declared(kind).items():
        flag = "--" + name.replace("_", "-")
        if option.python_only:
            continue
        if option.form is None:
            parser.add_argument(flag, action="store_true", help=option.help)
        else:
            default = "" if option.default is None else f" Default: {option.default}."
            parser.add_argument(flag, metavar=option.form, help=option.help + default)
