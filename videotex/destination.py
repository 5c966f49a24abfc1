"""Output files appear whole or not at all, and replace nothing unasked."""

import os
import secrets
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryFile

from videotex.errors import InputError, VideotexError


def check_destination(path: Path, inputs: Iterable[Path], overwrite: bool) -> None:
    """Refuse, before any work, an output that cannot or must not be written."""
    try:
        real = Path(os.path.realpath(path))  # also through a folder that is yet to be made
        if real.is_dir():
            raise InputError(f"{path} is a folder. Give the name of a file to write.")
        if real.exists() and any(other.exists() and real.samefile(other) for other in inputs):
            raise InputError(f"{path} is also the input. Give the output another name.")
        if (real.exists() or path.is_symlink()) and not overwrite:
            raise _exists(path)
        nearest = next(folder for folder in path.absolute().parents if folder.exists())
        TemporaryFile(dir=nearest).close()
    except OSError as error:
        raise InputError(
            f"{path} cannot be written: {error.strerror}. Choose another name or folder."
        ) from error


@contextmanager
def written_whole(path: Path, overwrite: bool) -> Iterator[Path]:
    """A temporary path beside `path`, which takes its name if the block ends without an error."""
    partial = path.with_name(f".videotex-{secrets.token_hex(6)}.part")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        yield partial
        with partial.open("r+b") as file:
            os.fsync(file.fileno())
        if overwrite:
            partial.replace(path)
        else:
            _publish_new(partial, path)
    except OSError as error:
        raise VideotexError(
            f"{path} could not be written: {error.strerror or error}. Check the disk and folder."
        ) from error
    finally:
        with suppress(OSError):
            partial.unlink()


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
