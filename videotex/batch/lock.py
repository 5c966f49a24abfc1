"""One run of a job file at a time. The system holds the lock, so it ends with its process."""

import errno
import os
import socket
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from videotex.batch.state import key_of
from videotex.errors import VideotexError

GRACE_SECONDS = 2.0  # a run that was killed just now may not have gone yet
FAR_BYTE = 2**30  # Windows lets no one read a locked byte, so it is one past the end


@contextmanager
def running_alone(job_file: Path, warn: Callable[[str], None]) -> Iterator[None]:
    """Raises if another run has `job_file`."""
    real = Path(os.path.realpath(job_file))
    if not os.path.isfile(real):  # noqa: PTH113 (a pipe, or a mistake that reading it will name)
        yield
        return
    # Beside the job file, since an editor or a script may replace that in mid-run.
    path = real.with_name(f".videotex-{key_of(real)}.lock")
    try:
        handle = _acquire(path, real, job_file)
    except OSError as error:
        if os.access(real, os.R_OK):
            warn(f"{job_file} cannot be locked: {error.strerror}. Start no second run of it.")
        handle = None
    try:
        yield
    finally:
        if os.name == "posix":  # while it is held, or the next run's lock might be the one to go
            _remove(path)
        if handle is not None:
            os.close(handle)
        if os.name != "posix":  # which removes only a file that no one has open
            _remove(path)


def _acquire(path: Path, real: Path, job_file: Path) -> int:
    deadline = time.monotonic() + GRACE_SECONDS
    while True:
        handle, opened = _open(path, real)
        try:
            if _lock(handle) and _is_at(handle, opened):
                with suppress(OSError):  # it may be open for reading only, or the disk full
                    os.ftruncate(handle, 0)
                    os.lseek(handle, 0, os.SEEK_SET)
                    os.write(handle, f"process {os.getpid()} on {socket.gethostname()}".encode())
                return handle
        except BaseException:
            os.close(handle)
            raise
        os.close(handle)
        if time.monotonic() > deadline:
            raise VideotexError(
                f"{job_file} is being run already, by {_holder(path)}. That run goes on, and this "
                "one has done nothing. Run it again when that one has ended."
            )
        time.sleep(0.1)


def _open(path: Path, real: Path) -> tuple[int, Path]:
    """Another user's lock can only be read. In a read-only folder, the job file is its own lock."""
    for flags in (os.O_RDWR | os.O_CREAT | getattr(os, "O_NOFOLLOW", 0), os.O_RDONLY):
        with suppress(OSError):
            return os.open(path, flags, 0o666), path
    return os.open(real, os.O_RDONLY), real


def _lock(handle: int) -> bool:
    try:
        if sys.platform == "win32":
            import msvcrt

            os.lseek(handle, FAR_BYTE, os.SEEK_SET)
            msvcrt.locking(handle, msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(handle, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:
        if error.errno in (errno.EAGAIN, errno.EACCES):
            return False
        raise
    return True


def _is_at(handle: int, path: Path) -> bool:
    """A run that ended since the file was opened has removed it."""
    try:
        return os.path.samestat(os.fstat(handle), path.stat())
    except FileNotFoundError:
        return False


def _holder(path: Path) -> str:
    with suppress(OSError):
        if text := path.read_text("utf-8", "replace")[:200]:
            return text
    return "another process"


def _remove(path: Path) -> None:
    with suppress(OSError):
        path.unlink()
