"""Listen on the loopback address, with a work folder that lasts as long as the server."""

import secrets
import signal
import socket
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

import uvicorn

from videotex.errors import InputError
from videotex.web.guard import Guard
from videotex.web.library import Library
from videotex.web.routes import Site

LOOPBACK = "127.0.0.1"


def serve(
    files: Sequence[Path], port: int, most_bytes: int, announce: Callable[[str], None]
) -> int:
    """Run until a signal comes. `announce` gets the page's address, which holds its token.

    Ctrl-C and SIGTERM are raised again. A closed terminal, which can be told nothing, gives
    the exit code instead.
    """
    try:
        listener = socket.create_server((LOOPBACK, port))
    except OSError as error:
        reason = str(error.strerror).partition(" (")[0].rstrip(".")  # less the address
        raise InputError(f"port {port} cannot be used: {reason}. Leave --port out.") from error
    with (
        listener,
        _hangups() as hangups,
        TemporaryDirectory(prefix="videotex-", ignore_cleanup_errors=True) as folder,
    ):
        work, token = Path(folder).resolve(), secrets.token_urlsafe(24)
        port = listener.getsockname()[1]
        site = Site(Library(work / "files", files, most_bytes), work / "jobs")
        config = uvicorn.Config(
            Guard(site.application(token), token, port),
            log_level="critical",
            ws="none",
            proxy_headers=False,
            server_header=False,
            timeout_graceful_shutdown=1,
        )
        announce(f"http://{LOOPBACK}:{port}/{token}/")
        _Server(config, hangups).run([listener])
    return 128 + hangups[0] if hangups else 0


class _Server(uvicorn.Server):
    def __init__(self, config: uvicorn.Config, hangups: list[int]) -> None:
        super().__init__(config)
        self._hangups = hangups

    async def on_tick(self, counter: int) -> bool:
        return await super().on_tick(counter) or bool(self._hangups)


@contextmanager
def _hangups() -> Iterator[list[int]]:
    """They are only noted: a terminal sends several, and none may cut the clearing up short."""
    received: list[int] = []
    hangup = getattr(signal, "SIGHUP", None)
    if hangup is None or signal.getsignal(hangup) is signal.SIG_IGN:  # Windows, or nohup
        yield received
        return
    previous = signal.signal(hangup, lambda number, _: received.append(number))
    try:
        yield received
    finally:
        signal.signal(hangup, previous)
