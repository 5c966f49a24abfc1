"""The `videotex` command: run one job, and turn its outcome into text and an exit code."""

import argparse
import json
import signal
import sys
import time
from collections.abc import Sequence
from pathlib import Path

from videotex.cli.arguments import build_parser
from videotex.cli.bars import progress_bars
from videotex.cli.pipes import forgiving_output
from videotex.cli.signals import Stopped, stoppable
from videotex.errors import InputError, VideotexError
from videotex.jobs.options.declared import FILE_OPTIONS, JOBS, OutputOptions, declared
from videotex.jobs.options.reading import read_options


def main(argv: Sequence[str] | None = None) -> int:
    with forgiving_output():
        return _command(argv)


def _command(argv: Sequence[str] | None) -> int:
    try:
        parser = build_parser()
        arguments = parser.parse(sys.argv[1:] if argv is None else argv)
        if arguments.command is None:
            parser.print_help(sys.stderr)
            return 2
        if arguments.command == "run":
            from videotex.cli.batch import run_command

            return run_command(arguments)
        if arguments.command == "inspect":
            from videotex.cli.inspection import inspect_command

            return inspect_command(arguments)
        if arguments.command == "ui":
            from videotex.cli.ui import ui_command

            return ui_command(arguments)
        if arguments.command == "frame":
            from videotex.cli.frame import frame_command

            return frame_command(arguments)
        if arguments.command == "demo":
            return _run(arguments, None)
        kind = JOBS[arguments.command]
        given = {name: getattr(arguments, name, None) for name in declared(kind)}
        return _run_jobs(arguments, read_options(kind, given))
    except VideotexError as error:
        for line in str(error).split("\n"):
            print(f"error: {line}", file=sys.stderr)
        return 2 if isinstance(error, InputError) else 1
    except MemoryError:
        print("error: Out of memory. Use a lower --quality or --scale.", file=sys.stderr)
        return 1
    except (Stopped, KeyboardInterrupt) as stop:
        print("Stopped.", file=sys.stderr)
        return stop.exit_code if isinstance(stop, Stopped) else 128 + signal.SIGINT


def _run_jobs(arguments: argparse.Namespace, options: OutputOptions) -> int:
    # The engine is imported only now, so that --help and a mistyped flag answer at once.
    from videotex.cli.targets import clips_among, jobs_for

    job, output = arguments.command, arguments.output
    if job != "merge" and (clips := clips_among(arguments.input, output)):
        from videotex.cli.batch import run_each

        return run_each(jobs_for(job, clips, output, options), arguments)
    return _run(arguments, options)


def _run(arguments: argparse.Namespace, options: OutputOptions | None) -> int:
    """One job, or with no `options` the demo."""
    began = time.perf_counter()
    from videotex.cli.summary import in_words
    from videotex.cli.targets import output_of
    from videotex.demo.run import run_demo
    from videotex.jobs.results.result import as_json
    from videotex.jobs.run import run_job

    extras: dict[str, Path] = {}
    said: set[str] = set()

    def warn(warning: str) -> None:
        if warning not in said:
            said.add(warning)
            print(f"warning: {warning}", file=sys.stderr)

    with progress_bars(not arguments.quiet) as bars, stoppable(bars) as progress:
        if options is None:
            result, extras = run_demo(Path(arguments.output), arguments.overwrite, progress)
        else:
            job, words = arguments.command, arguments.input
            output = output_of(job, words, arguments.output, options)
            origin = words if job == "merge" else words[0]
            result = run_job(origin, output, options, progress, forewarn=warn)
            extras = {key: path for key in FILE_OPTIONS if (path := getattr(options, key, None))}
    seconds = time.perf_counter() - began

    if arguments.json:
        files = {name: str(path) for name, path in extras.items()}
        print(json.dumps(as_json(result) | {"elapsed": round(seconds, 2)} | files))
    elif not arguments.quiet:
        print(in_words(result, seconds))
        for name, path in extras.items():
            print(f"To see them all, open {path.absolute()}" if name == "page" else f"Wrote {path}")
    for warning in result.warnings:
        warn(warning)
    return 0
