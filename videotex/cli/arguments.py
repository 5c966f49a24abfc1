"""The commands and their flags."""

import argparse
import os
import re
from collections.abc import Callable, Sequence
from difflib import get_close_matches
from functools import partial
from typing import Any, NoReturn

from videotex import __version__
from videotex.cli.help import COMMANDS, GROUP_NOTES, OUTPUT, TIMES, Layout, more_flags
from videotex.errors import InputError
from videotex.jobs.options.declared import JOBS, Group, JobOptions, Option, declared
from videotex.seams.solvers import solver_name

INSPECT_OPTIONS = ("start", "end", "fps", "stabilize")


class Parser(argparse.ArgumentParser):
    def __init__(self, **keywords: Any) -> None:
        # An abbreviation that works today would break when a flag is added.
        super().__init__(allow_abbrev=False, formatter_class=Layout, **keywords)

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


class _HelpAll(argparse.Action):
    """Prints the help of the job `const`, with its expert flags."""

    def __call__(self, parser: argparse.ArgumentParser, *_: Any, **__: Any) -> NoReturn:
        _job(Parser, self.const, expert=True).print_help()
        parser.exit()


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
        epilog="Start with: videotex loop clip.mp4, or videotex ui\n"
        "For examples and flags: videotex COMMAND --help",
    )
    version = f"videotex {__version__} (solver: {solver_name()})"
    parser.add_argument("--version", action="version", version=version)
    commands = parser.add_subparsers(dest="command", metavar="COMMAND")

    def adding(name: str) -> Callable[..., Parser]:
        return partial(commands.add_parser, name, help=COMMANDS[name].summary)

    def command(name: str, **keywords: Any) -> Parser:
        added = adding(name)(description=COMMANDS[name].description, **keywords)
        added.add_argument("--help-all", action="help", help=argparse.SUPPRESS)  # none is hidden
        return added

    for name in JOBS:
        _job(adding(name), name, expert=False)
    _run_flags(command("run"))
    _inspect_flags(command("inspect", epilog=TIMES))
    _frame_flags(command("frame", epilog=TIMES))
    _ui_flags(command("ui"))
    _demo_flags(command("demo"))
    return parser


def _job(make: Callable[..., Parser], name: str, expert: bool) -> Parser:
    """A job's parser. It takes every flag, but its help has the expert ones only if `expert`."""
    options, command = declared(JOBS[name]), COMMANDS[name]
    needed = "".join(f" {_flag(key)} {o.form}" for key, o in options.items() if o.required)
    hidden = [_flag(key) for key, o in options.items() if o.group.expert and not expert]
    timed = any(option.form == "T" for option in options.values())
    job = make(
        prog=f"videotex {name}",
        usage=f"videotex {name} {command.input}{needed} [-o OUT] [options]",
        description=command.description,
        epilog="\n\n".join([TIMES] * timed + [more_flags(name, hidden)] * bool(hidden)),
        add_help=False,
    )
    for group in Group:
        members = {key: option for key, option in options.items() if option.group is group}
        shown = bool(members) and (expert or not group.expert)
        section = job.add_argument_group(group.value, GROUP_NOTES.get(group) if shown else None)
        if group is Group.MAIN:
            if name == "merge":
                section.add_argument("input", nargs="+", metavar="A B", help=command.reads)
            else:
                section.add_argument("input", nargs="+", metavar=command.input, help=command.reads)
            section.add_argument("-o", "--output", metavar="OUT", help=OUTPUT)
        _add_options(section, members, shown)
    section = job.add_argument_group("Messages")
    _add_messages(section)
    section.add_argument("-h", "--help", action="help", help="Show the everyday flags.")
    section.add_argument(
        "--help-all", action=_HelpAll, nargs=0, const=name, help="Show the expert flags too."
    )
    return job


def _run_flags(run: Parser) -> None:
    run.add_argument("file", metavar="JOBS.yaml", help="The job file.")
    run.add_argument(
        "--jobs",
        metavar="N",
        help="Run this many at once; give 1 to leave room for other work. By default it is one "
        "for each core, as far as memory allows.",
    )
    run.add_argument(
        "--scheduler", metavar="ADDRESS", help="Share the jobs among a Dask cluster's machines."
    )
    run.add_argument(
        "--dry-run",
        action="store_true",
        help="Check the file and list what would run, before a long batch. Nothing is written.",
    )
    run.add_argument(
        "--report",
        metavar="FILE.html",
        help="Write a web page for reviewing the results, with the worst first.",
    )
    run.add_argument(
        "--overwrite",
        action="store_true",
        help="Also replace files that no batch wrote, or that you have changed since.",
    )
    _add_messages(run)


def _inspect_flags(inspect: Parser) -> None:
    inspect.add_argument("input", metavar="IN", help="A clip, a folder of frames or a still.")
    _add_options(inspect, {name: declared(JobOptions)[name] for name in INSPECT_OPTIONS})
    _add_messages(inspect)


def _frame_flags(frame: Parser) -> None:
    frame.add_argument("input", metavar="IN", help="A clip, or a folder of frames.")
    frame.add_argument("--at", metavar="T", default="0", help="The moment. Default: the start.")
    frame.add_argument(
        "-o", "--output", metavar="OUT", help="The still to write. Default: a PNG beside the clip."
    )
    _add_options(frame, {name: declared(JobOptions)[name] for name in ("fps", "overwrite")})
    _add_messages(frame)


def _ui_flags(ui: Parser) -> None:
    ui.add_argument("files", nargs="*", metavar="FILE", help="Open the page with these loaded.")
    ui.add_argument(
        "--port",
        metavar="N",
        default="0",
        help="Use this port, as when forwarding it over SSH. By default any free one is used.",
    )
    ui.add_argument(
        "--no-browser", action="store_true", help="Only print the address, to open it yourself."
    )
    ui.add_argument(
        "--max-upload",
        metavar="MB",
        default="4000",
        help="Raise this if the page refuses a dropped file as too large. Default: %(default)s.",
    )
    _add_messages(ui)


def _demo_flags(demo: Parser) -> None:
    demo.add_argument(
        "-o",
        "--output",
        metavar="DIR",
        default="videotex-demo",
        help="The folder to write to. Default: %(default)s.",
    )
    demo.add_argument(
        "--overwrite", action="store_true", help="Replace the files of an earlier demo."
    )
    _add_messages(demo)


def _add_messages(section: argparse._ActionsContainer) -> None:
    section.add_argument("--json", action="store_true", help="Print JSON, for a script to read.")
    section.add_argument("--quiet", action="store_true", help="Print no progress or summary.")


def _add_options(
    section: argparse._ActionsContainer, options: dict[str, Option], shown: bool = True
) -> None:
    for name, option in options.items():
        text = option.help.replace("%", "%%")
        if option.form is not None and option.default is not None:
            text += f" Default: {option.default}."
        add = partial(section.add_argument, _flag(name), help=text if shown else argparse.SUPPRESS)
        if option.form is None:
            add(action="store_true")
        elif option.each:
            add(action="extend", nargs="+", metavar=option.form)
        else:
            add(metavar=option.form)
