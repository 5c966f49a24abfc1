"""Find a job's inputs, with the same answer on every system."""

import os
import unicodedata
from collections.abc import Iterator
from fnmatch import fnmatchcase
from pathlib import Path, PurePath

from videotex.files.sequences import files_of, is_pattern


def is_glob(pattern: str) -> bool:
    return any(character in pattern for character in "*?[")


def folded(name: str) -> str:
    """Equal for names that Windows or macOS take to be the same."""
    return unicodedata.normalize("NFC", name).casefold()


def find_files(folder: Path, pattern: str) -> list[Path]:
    """The files that `pattern` names, from `folder`. Wildcards ignore case, and hidden files.

    A folder of frames counts if it is named in full, or by a pattern that ends in a slash.
    """
    if os.path.isfile(folder / pattern):  # noqa: PTH113 (Path.is_file raises on an overlong name)
        return [folder / pattern]
    found = set(_walk(folder, PurePath(pattern).parts))
    folders = pattern.endswith("/") or not is_glob(pattern)
    return sorted(path for path in found if (folders or not path.is_dir()) and files_of(path))


def _walk(path: Path, parts: tuple[str, ...]) -> Iterator[Path]:
    if not parts:
        if path.is_file() or path.is_dir() or is_pattern(path):
            yield path
        return
    part, rest = parts[0], parts[1:]
    if part != "**" and (os.path.lexists(path / part) or is_pattern(path / part)):
        yield from _walk(path / part, rest)
        return
    try:
        children = [child for child in path.iterdir() if part[0] == "." or child.name[0] != "."]
    except OSError:
        return
    if part == "**":
        yield from _walk(path, rest or ("*",))
    for child in children:
        if part == "**" and child.is_dir() and not child.is_symlink():
            yield from _walk(child, parts)
        elif part != "**" and fnmatchcase(folded(child.name), folded(part)):
            yield from _walk(child, rest)
