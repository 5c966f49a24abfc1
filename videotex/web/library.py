"""The files that the page may use. It knows them by random keys, and never gives a path."""

import re
import secrets
import shutil
from collections.abc import AsyncIterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from videotex.errors import InputError, VideotexError
from videotex.files.whole import explained

LONGEST_STEM = 40  # characters, of up to four bytes each


class TooLarge(InputError):
    """A request is past a limit."""


@dataclass(frozen=True)
class SourceFile:
    name: str  # only ever shown
    path: Path
    folder: Path  # for its small copy

    @property
    def plain_name(self) -> str:
        return plain_name(self.name)


def plain_name(name: str) -> str:
    """A file name with nothing in it that a file system, a glob or a template would read."""
    stem = re.sub(r"\.[A-Za-z0-9]{1,8}\Z", "", name)
    return (re.sub(r"[^\w-]+", "-", stem)[:LONGEST_STEM].strip("-") or "source") + name[len(stem) :]


class Library:
    def __init__(self, folder: Path, given: Sequence[Path], most_bytes: int) -> None:
        self._folder, self.most_bytes = folder, most_bytes
        self._items: dict[str, SourceFile] = {}
        for path in given:
            key, own = self._place()
            name = path.name.encode(errors="replace").decode()
            self._items[key] = SourceFile(name, path.absolute(), own)
        self.given = {key: item.name for key, item in self._items.items()}

    def find(self, key: object) -> SourceFile:
        if not isinstance(key, str) or key not in self._items:
            raise InputError("That file has not been opened here. Drop it on the page.")
        return self._items[key]

    async def receive(self, name: str, size: int, chunks: AsyncIterable[bytes]) -> str:
        """Keep an upload that claims to have `size` bytes, whole or not at all. Gives its key."""
        if not name or len(name) > 1000 or "/" in name or "\0" in name or name.startswith("..\\"):
            raise InputError("An upload needs a file's name, without a folder. Rename it.")
        self._check_size(name, size)
        key, own = self._place()
        path = own / "upload" / plain_name(name)
        try:
            path.parent.mkdir()
            with path.open("wb") as file:
                async for chunk in chunks:
                    self._check_size(name, file.tell() + len(chunk))
                    file.write(chunk)
            self._items[key] = SourceFile(name, path, own)
        except OSError as error:
            why = explained(error, "give the file to videotex ui by name")
            raise VideotexError(f"{name} could not be kept: {why}") from error
        finally:
            if key not in self._items:
                shutil.rmtree(own, ignore_errors=True)
        return key

    def _check_size(self, name: str, size: int) -> None:
        if size > self.most_bytes:
            raise TooLarge(
                f"{name} is past the limit of {self.most_bytes // 10**6} MB. "
                "Give it to videotex ui by name, which takes a file of any size."
            )

    def _place(self) -> tuple[str, Path]:
        key = secrets.token_hex(8)
        (self._folder / key).mkdir(parents=True)
        return key, self._folder / key
