"""Output files appear whole or not at all, and replace nothing unasked."""

import errno
import os
import secrets
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from videotex.errors import InputError, VideotexError
from videotex.files.sequences import files_of, is_pattern

FULL = errno.ENOSPC, errno.EDQUOT
TEMPORARY = "point TMPDIR at another temporary folder"


def explained(error: OSError, elsewhere: str = "write to another folder") -> str:
    """Its cause, and what to do. The disk is blamed only if it is known to be full."""
    fix = f"If the folder is at fault, {elsewhere}"
    if error.errno in FULL:
        fix = f"Free some space on that disk, or {elsewhere}"
    elif isinstance(error, PermissionError):  # Windows replaces no file that a player has open.
        fix = f"Close any program that has it open, or {elsewhere}"
    return f"{str(error.strerror or error).rstrip('.')}. {fix}."


def check_output(path: Path, inputs: Iterable[Path], overwrite: bool) -> None:
    """Refuse, before any work, an output that cannot or must not be written."""
    try:
        real = Path(os.path.realpath(path))  # also through a folder that is yet to be made
        if real.is_dir():
            raise InputError(f"{path} is a folder. Give the name of a file to write.")
        there = files_of(path) if is_pattern(path) else [real] * real.exists()
        if there and set(map(_identity, there)) & {
            _identity(f) for p in inputs for f in files_of(p)
        }:
            raise InputError(f"{path} is also the input. Give the output another name.")
        if (there or path.is_symlink()) and not overwrite:
            raise _exists(there[0] if is_pattern(path) else path)
        # On Windows a whole drive may be missing, and tempfile tries a forbidden folder for ever.
        nearest = next((f for f in path.absolute().parents if f.exists()), path.parent)
        trial = nearest / f".videotex-{secrets.token_hex(6)}.trial"
        try:
            trial.touch()
        finally:
            trial.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(
            f"{path} cannot be written: {error.strerror}. Choose another name or folder."
        ) from error


@contextmanager
def written_whole(path: Path, overwrite: bool) -> Iterator[Path]:
    """A temporary path beside `path`, which takes its name if the block ends without an error."""
    with _partial(path) as partial:
        yield partial
        _sync(partial)
        if overwrite:
            partial.replace(path)
        else:
            _publish_new(partial, path)


@contextmanager
def frames_written_whole(pattern: Path, overwrite: bool) -> Iterator[Path]:
    """The same for numbered files. None is moved into place until all are written."""
    with _partial(pattern) as folder:
        folder.mkdir()
        yield folder / pattern.name
        for file in folder.iterdir():
            _sync(file)
        if not overwrite and (there := files_of(pattern)):
            raise _exists(there[0])
        move_into_place(folder / pattern.name, pattern)


def move_into_place(source: Path, path: Path) -> None:
    """Replace a file or a sequence. Frames left from a longer one would spoil it, so they go."""
    if not is_pattern(source):
        source.replace(path)
        return
    moved = {file.replace(path.with_name(file.name)) for file in files_of(source)}
    for stale in set(files_of(path)) - moved:
        stale.unlink()


@contextmanager
def _partial(path: Path) -> Iterator[Path]:
    partial = path.with_name(f".videotex-{secrets.token_hex(6)}.part")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        yield partial
    except OSError as error:
        raise VideotexError(f"{path} could not be written: {explained(error)}") from error
    finally:
        shutil.rmtree(partial, ignore_errors=True)
        with suppress(OSError):
            partial.unlink()


def _sync(path: Path) -> None:
    with path.open("r+b") as file:
        os.fsync(file.fileno())


def _identity(path: Path) -> object:
    return (path.stat().st_dev, path.stat().st_ino) if path.exists() else path


def _publish_new(partial: Path, path: Path) -> None:
    """Unlike a rename, a link fails if someone made the file while we worked."""
    try:
        path.hardlink_to(partial)
    except OSError:  # the name is taken, or the file system has no links
        if os.path.lexists(path):
            raise _exists(path) from None
        partial.replace(path)


def _exists(path: Path) -> InputError:
    return InputError(f"{path} exists. Add --overwrite to replace it, or choose another name.")
