"""Read YAML, however it was saved, as plain values that know their line. Nothing is constructed."""

import codecs
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML, events
from ruamel.yaml.error import MarkedYAMLError, YAMLError

from videotex.errors import InputError

MOST_BYTES, MOST_DEPTH, MOST_ALIASES = 1_000_000, 16, 1000
LONGEST_VALUE = 4096  # characters, as for a path
MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
NULLS = ("", "~", "null", "Null", "NULL")
# What word processors and web pages put in place of plain characters.
LOOKALIKES = str.maketrans({"\u00a0": " ", "\u202f": " ", "\u200b": None, "\ufeff": None})
ESCAPE = "A backslash in double quotes is an escape. Use / in paths."
CURLY_QUOTES = "\u201c\u201d\u201e\u2018\u2019"


@dataclass(frozen=True)
class Node:
    """Text, None, a list of nodes, or a dict of them. A dict's node has the line of its key."""

    value: Any
    line: int


class Problems:
    """The mistakes in one file, to be reported together."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._found: dict[tuple[int, str], None] = {}

    def __len__(self) -> int:
        return len(self._found)

    def add(self, line: int, message: str) -> None:
        """Jobs that come from no file are on line 0."""
        self._found[line, message] = None

    def error(self, most: int = 50) -> InputError:
        found = sorted(self._found, key=lambda problem: problem[0])
        lines = [f"{self.path}:{line}: " * (line > 0) + message for line, message in found[:most]]
        return InputError(
            "\n".join(lines + [f"And {len(found) - most} more."] * (len(found) > most))
        )

    def fatal(self, line: int, message: str) -> InputError:
        self.add(line, message)
        return self.error()


def read_document(problems: Problems) -> Node:
    text = _text(problems)
    try:
        return _Builder(problems).build(YAML(typ="safe", pure=True).parse(text))
    except MarkedYAMLError as error:
        marks = [mark.line for mark in (error.problem_mark, error.context_mark) if mark]
        raise problems.fatal(*_explain(text.split("\n"), marks or [0], error.problem)) from None
    except (ValueError, OverflowError):  # the parser does not check an escape's number
        found = re.search(r"\\U[0-9A-Fa-f]{8}", text)
        line = text.count("\n", 0, found.start() if found else 0) + 1
        raise problems.fatal(
            line, ESCAPE if found else "This is not valid YAML. Retype it."
        ) from None
    except (YAMLError, AssertionError) as error:
        line = text.count("\n", 0, getattr(error, "position", 0)) + 1
        raise problems.fatal(line, "This is not YAML text. Save the file as UTF-8.") from None


def _text(problems: Problems) -> str:
    try:
        with problems.path.open("rb") as file:
            data = file.read(MOST_BYTES + 1)
    except OSError as error:
        raise InputError(
            f"{problems.path} cannot be read: {error.strerror}. Check the path."
        ) from None
    if len(data) > MOST_BYTES:
        raise problems.fatal(1, "The file is past the limit of 1 MB. Use globs, or split it.")
    encoding = next((name for mark, name in MARKS if data.startswith(mark)), "utf-8-sig")
    if encoding == "utf-8-sig" and b"\0" in data[:2]:
        encoding = "utf-16-be" if data[0] == 0 else "utf-16-le"
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise problems.fatal(line, "This is not UTF-8 text. Save the file as UTF-8.") from None
    text = re.sub(r"\r+\n?", "\n", text.translate(LOOKALIKES)).rstrip("\x1a")
    return "\n".join(line.rstrip(" \t") for line in text.split("\n"))


def _explain(lines: list[str], marks: list[int], problem: str) -> tuple[int, str]:
    for mark in marks:
        line = lines[min(mark, len(lines) - 1)]
        if "\t" in line:
            return mark + 1, "This line has a tab, which YAML does not allow here. Use spaces."
        if re.search(r":\s++(\*\W|\{\w++\}\S)", line):
            return mark + 1, "A value that starts with * or { needs quotes round it."
        if "\\" in line and '"' in line:
            return mark + 1, ESCAPE
    return marks[0] + 1, f"This is not valid YAML: {problem}. Check the indentation and quotes."


class _Builder:
    """Builds nodes from the parser's events, and stops at once at a limit."""

    def __init__(self, problems: Problems) -> None:
        self._problems = problems
        self._anchors: dict[str, Node] = {}
        self._aliases = 0

    def build(self, stream: Any) -> Node:
        documents = []
        for event in stream:
            if isinstance(event, events.NodeEvent):
                documents.append(self._node(event, stream, 0))
        documents = [node for node in documents if node.value is not None] or [Node(None, 1)]
        if len(documents) > 1:
            raise self._problems.fatal(
                documents[1].line, "A second document starts here. Join them."
            )
        return documents[0]

    def _node(self, event: Any, stream: Any, depth: int) -> Node:
        line = event.start_mark.line + 1
        if isinstance(event, events.AliasEvent):
            return self._alias(event.anchor, line)
        if depth > MOST_DEPTH:
            raise self._problems.fatal(
                line, f"This is nested past the limit of {MOST_DEPTH} levels."
            )
        if event.tag and not re.fullmatch(r"tag:yaml.org,2002:(str|int|float|bool)", event.tag):
            raise self._problems.fatal(line, "Job files hold plain values. Remove this ! tag.")
        if isinstance(event, events.ScalarEvent):
            text = event.value
            if len(text) > LONGEST_VALUE:
                message = (
                    f"This value is past the limit of {LONGEST_VALUE} letters. Close its quotes."
                )
                raise self._problems.fatal(line, message)
            if re.search("[\ud800-\udfff]", text):  # half of a letter, which no file name can hold
                raise self._problems.fatal(line, ESCAPE)
            if len(text) > 1 and text[0] in CURLY_QUOTES and text[-1] in CURLY_QUOTES:
                text = text[1:-1]
            node = Node(None if not event.style and text in NULLS else text, line)
        else:
            children = []
            while not isinstance(child := next(stream), events.CollectionEndEvent):
                children.append(self._node(child, stream, depth + 1))
            is_list = isinstance(event, events.SequenceStartEvent)
            node = Node(children if is_list else self._mapping(children), line)
        if event.anchor:  # only now, so that nothing can contain itself
            self._anchors[event.anchor] = node
        return node

    def _alias(self, name: str, line: int) -> Node:
        self._aliases += 1
        if self._aliases > MOST_ALIASES:
            raise self._problems.fatal(line, f"The limit is {MOST_ALIASES} aliases. Use defaults.")
        if name not in self._anchors:
            message = f"*{name} refers to no anchor. If it is a glob, put quotes round it."
            raise self._problems.fatal(line, message)
        return self._anchors[name]

    def _mapping(self, children: list[Node]) -> dict[str, Node]:
        merged: dict[str, Node] = {}
        own: dict[str, Node] = {}
        for key, node in zip(children[::2], children[1::2], strict=True):
            name = key.value.strip().lower().replace("-", "_") if isinstance(key.value, str) else ""
            if name == "<<":
                for part in reversed(node.value if isinstance(node.value, list) else [node]):
                    if not isinstance(part.value, dict):
                        raise self._problems.fatal(key.line, "<< merges keys. Give it a mapping.")
                    merged |= part.value
            elif not name:
                self._problems.add(key.line, "A key must be a word. Quote a value that has { or [.")
            elif name in own:
                self._problems.add(
                    key.line, f"{name} is also on line {own[name].line}. Remove one."
                )
            else:
                own[name] = Node(node.value, key.line)
        return merged | own
