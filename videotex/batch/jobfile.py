"""From a job file to its jobs. Every mistake is noted, and the reading goes on."""

import math
import os
import re
import unicodedata
from collections.abc import Collection, Iterator
from contextlib import suppress
from difflib import get_close_matches
from itertools import product
from pathlib import Path
from typing import Any

from videotex.batch.document import Node, Problems, read_document
from videotex.batch.globs import find_files, is_glob
from videotex.batch.job import Job
from videotex.batch.messages import in_keys
from videotex.batch.state import written_by
from videotex.errors import InputError
from videotex.files.sequences import FIELD, is_pattern
from videotex.jobs.options.declared import (
    FILE_OPTIONS,
    FINDING_OPTIONS,
    JOBS,
    READ_OPTIONS,
    Option,
    declared,
)
from videotex.jobs.options.reading import check_counts, read_options
from videotex.jobs.options.values import FINDING_WORDS, is_url

VERSION = 1
MOST_JOBS = 100_000
TOP_KEYS = ("version", "defaults", "jobs")
JOB_KEYS = ("task", "input", "output", "matrix")
OPTIONS = {task: declared(kind) for task, kind in JOBS.items()}
ANY_OPTION = {name: option for options in OPTIONS.values() for name, option in options.items()}
PATH_KEYS = ("output", *READ_OPTIONS, *FILE_OPTIONS)

Keys = dict[str, Node]


def read_jobs(problems: Problems) -> list[Job]:
    """The jobs that have no mistake."""
    document = read_document(problems)
    if not isinstance(document.value, dict):
        raise problems.fatal(document.line, "This is no job file. Start with jobs: and a list.")
    top = _known(document.value, TOP_KEYS, problems)
    if "version" in top and top["version"].value != str(VERSION):
        message = f"This videotex reads job files of version {VERSION}. Upgrade it, or give that."
        raise problems.fatal(top["version"].line, message)
    defaults = _keys(top.get("defaults"), "defaults", problems)
    defaults = _known(defaults, [*JOB_KEYS, *ANY_OPTION], problems)
    listed = top.get("jobs", Node(None, document.line))
    if not isinstance(listed.value, list) or not listed.value:
        raise problems.fatal(
            listed.line, "There are no jobs. List them under jobs:, each after a -."
        )

    jobs: list[Job] = []
    for node in listed.value:
        try:
            jobs += _expand(node, defaults, MOST_JOBS - len(jobs), problems)
        except UnicodeEncodeError:
            problems.add(node.line, "A path has letters that this locale lacks. Set PYTHONUTF8=1.")
    return jobs


def _expand(node: Node, defaults: Keys, room: int, problems: Problems) -> Iterator[Job]:
    """The jobs of one entry: each of its inputs with each combination from its matrix.

    A merge takes all its inputs at once.
    """
    if not isinstance(node.value, dict):
        problems.add(node.line, "A job is a set of keys. Give it a task, an input and an output.")
        return
    task = _task((defaults | node.value).get("task"), node.line, problems)
    options = OPTIONS[task] if task else ANY_OPTION
    allowed = [*JOB_KEYS, *options]
    own = _known(node.value, allowed, problems)
    # A shared size is what to enlarge to. Files rely on its leaving their loops alone.
    inherited = set(allowed) - ({"size"} if task not in ("enlarge", None) else set())
    keys = {name: value for name, value in defaults.items() if name in inherited} | own
    shared = _known(_keys(defaults.get("matrix"), "matrix", problems), ANY_OPTION, problems)
    matrix = {name: value for name, value in shared.items() if name in inherited - own.keys()}
    matrix |= _known(_keys(own.get("matrix"), "matrix", problems), options, problems)

    sweeps = {name: _items(value) for name, value in matrix.items()}
    for name in sweeps.keys() & own.keys():
        problems.add(own[name].line, f"{name} is also in the matrix. Remove one.")
    for name in (name for name, values in sweeps.items() if not values):
        problems.add(matrix[name].line, f"{name} lists no values. Give some, or remove it.")
    given = [(name, keys[name]) for name in keys.keys() & options.keys() - sweeps.keys()]
    given += [(name, value) for name, values in sweeps.items() for value in values]
    readable = [_check(name, value, options[name], problems) for name, value in given]
    missing = [name for name in ("input", "output") if keys.get(name, Node(None, 0)).value is None]
    for name in missing:
        problems.add(node.line, f"This job has no {name}. Add {name}: and a path.")
    paths = [] if "input" in missing else _inputs(keys["input"], problems)
    inputs: list[tuple[Path, ...]] = [(path,) for path in dict.fromkeys(paths)]
    if task == "merge":
        inputs = [tuple(paths)] * _fit_together(paths, keys, node.line, problems)
    if not isinstance(keys.get("output", node).value, str) and "output" not in missing:
        problems.add(keys["output"].line, "output must be one path. Quote it if it starts with {.")
    elif len(inputs) * math.prod(map(len, sweeps.values())) > room:
        raise problems.fatal(
            node.line, f"This passes the limit of {MOST_JOBS} jobs. Split the file."
        )
    elif task and all(readable) and not missing:
        for group, values in product(inputs, product(*sweeps.values())):
            chosen = keys | dict(zip(sweeps, values, strict=True))
            if job := _job(task, group, chosen, node.line, problems):
                yield job


def _fit_together(paths: list[Path], keys: Keys, line: int, problems: Problems) -> bool:
    """Whether a merge has enough sources, and a position and a mask for each."""
    counts = {}
    for name in ("at", "masks"):
        with suppress(KeyError, ValueError):  # which are noted elsewhere
            counts[name] = len(ANY_OPTION[name].read(_plain(keys[name], each=True)))
    try:
        if paths:
            check_counts(len(paths), {name: n for name, n in counts.items() if keys[name].value})
    except InputError as error:
        problems.add(keys.get(str(error).split(" ")[0], Node(None, line)).line, in_keys(str(error)))
        return False
    return bool(paths)


def _job(
    task: str, paths: tuple[Path, ...], keys: Keys, line: int, problems: Problems
) -> Job | None:
    path, options = paths[0], OPTIONS[task]
    lines = {"": line} | {name: node.line for name, node in keys.items()}
    given = {
        name: _plain(node, options[name].each) for name, node in keys.items() if name in options
    }
    fields = {name: ",".join(v) if isinstance(v, list) else v for name, v in given.items() if v}
    fields |= {"stem": _stem(path), "name": path.name, "ext": path.suffix[1:], "task": task}
    fields["folder"] = path.absolute().parent.name
    given["output"] = keys["output"].value

    def located(name: str, value: Any) -> Any:
        if isinstance(value, list):
            return [item if item.lower() == "none" else located(name, item) for item in value]
        if name in FINDING_OPTIONS and value.strip().lower() in FINDING_WORDS:
            return value
        return _path(_filled(name, value, fields), problems.path.parent)

    try:
        given |= {name: located(name, given[name]) for name in PATH_KEYS if given.get(name)}
        output = given.pop("output")
        job = Job(task, paths, output, read_options(JOBS[task], given), problems.path, lines)
        return job if job.writes else None
    except InputError as error:
        problems.add(lines.get(str(error).split(" ")[0], line), in_keys(str(error)))
        return None


def _stem(path: Path) -> str:
    """That of a sequence has no number in it."""
    if not is_pattern(path):
        return path.stem
    return FIELD.sub("", path.stem).strip(" ._-") or path.absolute().parent.name


def _filled(key: str, template: str, fields: dict[str, str]) -> str:
    def field(match: re.Match[str]) -> str:
        name = match[1].strip().lower().replace("-", "_")
        if name not in fields:
            raise InputError(f"{key} uses {match[0]}, which this job lacks. {_hint(name, fields)}")
        return re.sub(r"[/\\:]", "-", fields[name]) if name in ANY_OPTION else fields[name]

    if is_url(template):
        raise InputError(f"{key} is a URL, and videotex takes local files only. Give a path.")
    if not template.strip():
        raise InputError(f"{key} is empty. Give a path.")
    return re.sub(r"\{([^{}]*)\}", field, unicodedata.normalize("NFC", _slashed(template)))


def _slashed(text: str) -> str:
    return text.replace("\\", "/").replace("\0", "")


def _path(text: str, folder: Path) -> Path:
    os.fsencode(text)  # fails now, and not in mid-batch
    return folder / os.path.expanduser(text)  # noqa: PTH111 (Path's raises on an unknown user)


def _inputs(node: Node, problems: Problems) -> list[Path]:
    found: list[Path] = []
    for item in _items(node) or [node]:
        if not isinstance(item.value, str):
            problems.add(item.line, "input must be a path, a glob, or a list of them.")
            continue
        if is_url(item.value):
            problems.add(item.line, f"input {item.value} is a URL. Download it, and give its path.")
            continue
        pattern = os.path.expanduser(_slashed(item.value))  # noqa: PTH111
        paths = find_files(problems.path.parent, pattern)
        if is_glob(pattern):  # a rerun must not take its own outputs for inputs
            paths = [path for path in paths if written_by(path) != problems.path.name]
        if not paths:
            verb = "matches no file" if is_glob(pattern) else "is not a file"
            problems.add(item.line, f"input {item.value} {verb}. Paths start from the job file.")
        found += paths
    return found


def _task(node: Node | None, line: int, problems: Problems) -> str | None:
    task = node.value.strip().lower() if node and isinstance(node.value, str) else None
    if task in JOBS:
        return task
    fault = f"task is {task!r}. {_hint(task, JOBS)}" if task else f"Add a task: {', '.join(JOBS)}."
    problems.add(node.line if node else line, fault)
    return None


def _check(name: str, node: Node, option: Option, problems: Problems) -> bool:
    """Whether the value reads as the option wants."""
    value = _plain(node, option.each)
    if node.value is None:
        return True
    if value is None:
        problems.add(node.line, f"{name} must be one value. Quote it if it starts with {{.")
        return False
    comma = isinstance(value, str) and re.fullmatch(r"(\d+),(\d+)(\s*s)?", value.strip())
    try:
        option.read(value)
        if not (comma and name in ("rotate", "zoom") and (len(comma[2]) == 1 or name == "zoom")):
            return True
        advice = f"Write a list as [{comma[1]}, {comma[2]}]."
    except ValueError as error:
        advice = in_keys(str(error))
        if option.choices and (near := get_close_matches(str(value), option.choices, n=1)):
            advice = f"Did you mean {near[0]}?"
        if isinstance(value, list) and not option.each:
            advice += " To try several values, list them under matrix."
    if comma and not option.choices:
        advice = f"A decimal comma is not read: write {value.replace(',', '.')}. {advice}"
    problems.add(node.line, f"{name} is {value!r:.80}. {advice}")
    return False


def _plain(node: Node, each: bool = False) -> Any:
    """Text or a list of texts; None for anything else. A list for `each` source may hold pairs."""
    if each and isinstance(node.value, list):
        items = ["none" if item.value is None else _plain(item) for item in node.value]
        return None if None in items else [",".join(i) if isinstance(i, list) else i for i in items]
    if isinstance(node.value, list) and all(isinstance(item.value, str) for item in node.value):
        return [item.value for item in node.value]
    return node.value if isinstance(node.value, str) else None


def _items(node: Node) -> list[Node]:
    return node.value if isinstance(node.value, list) else [node] * (node.value is not None)


def _keys(node: Node | None, name: str, problems: Problems) -> Keys:
    if node is not None and isinstance(node.value, dict):
        return node.value
    if node is not None and node.value is not None:
        problems.add(node.line, f"{name} must be a set of keys, such as seed: and a value.")
    return {}


def _known(keys: Keys, allowed: Collection[str], problems: Problems) -> Keys:
    for name, node in keys.items():
        tasks = [task for task, options in OPTIONS.items() if name in options]
        if name in allowed:
            continue
        if re.fullmatch(r"\d+\s*s?", name) and node.value is None:
            problems.add(node.line, "A decimal comma splits a value in two. Write a point.")
        elif tasks and "jobs" not in allowed:
            problems.add(node.line, f"{name} is only for {' and '.join(tasks)}. Remove it here.")
        else:
            problems.add(node.line, f"{name} is not a key here. {_hint(name, allowed)}")
    return {name: node for name, node in keys.items() if name in allowed}


def _hint(name: str, known: Collection[str]) -> str:
    near = get_close_matches(name[:40], list(known), n=1)
    return f"Did you mean {near[0]}?" if near else f"There are: {', '.join(known)}."
