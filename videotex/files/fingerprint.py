"""Tell whether a file, or a sequence of them, still holds what it did."""

import hashlib
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from videotex.files.sequences import files_of, is_sequence

Fingerprint = dict[str, Any]
"""Size, modification time and SHA-256, as JSON. That of a sequence also lists its `parts`."""

PART_DIGITS = 16


def fingerprint(path: Path) -> Fingerprint:
    files = files_of(path) or [path]
    known: Fingerprint = _status(files)
    if not is_sequence(path):
        return known | {"sha256": _digest(path)}
    parts = [_digest(file)[:PART_DIGITS] for file in files]
    return known | {"sha256": hashlib.sha256("".join(parts).encode()).hexdigest(), "parts": parts}


def matches(path: Path, known: Fingerprint) -> bool:
    """Reads the file only if it has the right size and another time, as a copy does."""
    try:
        now = _status(files_of(path) or [path])
        if now["size"] != known["size"]:
            return False
        return (
            now["modified"] == known["modified"] or fingerprint(path)["sha256"] == known["sha256"]
        )
    except OSError:
        return False


def made_of(path: Path, versions: Iterable[Fingerprint]) -> bool:
    """Whether `path` is one of these, or a sequence that was caught between them."""
    parts: set[str] = set()
    for known in versions:
        if matches(path, known):
            return True
        parts.update(known.get("parts", ()))
    try:
        return bool(parts) and all(_digest(file)[:PART_DIGITS] in parts for file in files_of(path))
    except OSError:
        return False


def _status(files: list[Path]) -> dict[str, int]:
    found = [file.stat() for file in files]
    return {"size": sum(s.st_size for s in found), "modified": max(s.st_mtime_ns for s in found)}


def _digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
