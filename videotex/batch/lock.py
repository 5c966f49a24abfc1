"""One run of a job file at a time. The system holds the lock, so it ends with its process."""

import errno
import os
import socket
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from videotex.batch.state import key_of
from videotex.errors import VideotexError

GRACE_SECONDS = 2.0  # a run that was killed just now may not have gone yet
FAR_BYTE = 2**30  # Windows lets no one read a locked byte, so it is one past the end
FOR_EVERYONE = 0o666  # NFS gives an exclusive lock only to one who may write to the file.
NO_LINKS = getattr(os, "O_NOFOLLOW", 0)


@dataclass(frozen=True)
class Held:
    handle: int
    path: Path
    exclusive: bool  # a shared lock keeps out only the runs that can take an exclusive one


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
        held = _acquire(path, real, job_file)
    except OSError as error:
        if os.access(real, os.R_OK):
            warn(f"{job_file} cannot be locked: {error.strerror}. Start no second run of it.")
        held = None
    try:
        if held and not held.exclusive:
            warn(
                f"{job_file} cannot be fully locked, since you may not write to {held.path}. "
                "No other run has it now. Start no second run of it."
            )
        yield
    finally:
        if held:
            _release(held, ours=held.exclusive and held.path == path)


def _acquire(path: Path, real: Path, job_file: Path) -> Held:
    deadline = time.monotonic() + GRACE_SECONDS
    while True:
        opened = _open(path, real)
        if opened and (held := _hold(*opened)):
            return held
        if time.monotonic() <= deadline:
            time.sleep(0.1)
        elif opened:
            raise VideotexError(
                f"{job_file} is being run already, by {_holder(path)}. That run goes on, and this "
                "one has done nothing. Run it again when that one has ended."
            )
        else:
            raise VideotexError(
                f"{job_file} may be being run already: you may not open its lock, {path}. This "
                "run has done nothing. Wait for the other, or remove that file if there is none."
            )


def _open(path: Path, real: Path) -> tuple[int, Path] | None:
    """None if a lock file is there but shut. In a read-only folder the job file is its own lock."""
    try:
        handle = os.open(path, os.O_RDWR | os.O_CREAT | os.O_EXCL, FOR_EVERYONE)
    except OSError as error:
        if not (isinstance(error, FileExistsError) or os.path.lexists(path)):
            return os.open(real, os.O_RDONLY), real
    else:
        if sys.platform != "win32":
            with suppress(OSError):  # some storage has no modes
                os.fchmod(handle, FOR_EVERYONE)  # whatever the umask
        return handle, path
    for flags in (os.O_RDWR | NO_LINKS, os.O_RDONLY):
        with suppress(OSError):
            return os.open(path, flags), path
    return None


def _hold(handle: int, path: Path) -> Held | None:
    """None if another run has the file, which is then closed."""
    held = None
    try:
        try:
            locked, exclusive = _lock(handle), True
        except OSError as error:
            if error.errno != errno.EBADF:  # NFS's answer where the file is open only for reading
                raise
            locked, exclusive = _lock(handle, shared=True), False
        if locked and _is_at(handle, path):
            with suppress(OSError):  # it may be open for reading only, or the disk full
                os.ftruncate(handle, 0)
                os.lseek(handle, 0, os.SEEK_SET)
                os.write(handle, f"process {os.getpid()} on {socket.gethostname()}".encode())
            held = Held(handle, path, exclusive)
        return held
    finally:
        if held is None:
            os.close(handle)


def _release(held: Held, ours: bool) -> None:
    """A lock file goes only while it is held, or another run's might be the one to go."""
    with suppress(OSError):
        if ours and os.name == "posix" and _is_at(held.handle, held.path):
            held.path.unlink()
    os.close(held.handle)
    if ours and os.name != "posix":  # which removes only a file that no one has open
        with suppress(OSError):
            held.path.unlink()


def _lock(handle: int, shared: bool = False) -> bool:
    try:
        if sys.platform == "win32":
            import msvcrt

            os.lseek(handle, FAR_BYTE, os.SEEK_SET)
            msvcrt.locking(handle, msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(handle, (fcntl.LOCK_SH if shared else fcntl.LOCK_EX) | fcntl.LOCK_NB)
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
