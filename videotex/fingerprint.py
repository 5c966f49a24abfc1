"""Tell whether a file still holds what it did."""

import hashlib
from pathlib import Path
from typing import Any

Fingerprint = dict[str, Any]
"""A file's size, modification time and SHA-256, as JSON."""


def fingerprint(path: Path) -> Fingerprint:
    status = path.stat()
    return {"size": status.st_size, "modified": status.st_mtime_ns, "sha256": _digest(path)}


def matches(path: Path, known: Fingerprint) -> bool:
    """Reads the file only if it has the right size and another time, as a copy does."""
    try:
        status = path.stat()
        if status.st_size != known["size"]:
            return False
        return status.st_mtime_ns == known["modified"] or _digest(path) == known["sha256"]
    except OSError:
        return False


def _digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
