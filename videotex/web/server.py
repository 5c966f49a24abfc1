"""Listen on the loopback address, with a work folder that lasts as long as the server."""

import secrets
import socket
from collections.abc import Callable, Sequence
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
) -> None:
    """Run until a signal comes. `announce` gets the page's address, which holds its token."""
    try:
        listener = socket.create_server((LOOPBACK, port))
    except OSError as error:
        reason = str(error.strerror).partition(" (")[0].rstrip(".")  # less the address
        raise InputError(f"port {port} cannot be used: {reason}. Leave --port out.") from error
    with listener, TemporaryDirectory(prefix="videotex-", ignore_cleanup_errors=True) as folder:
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
        uvicorn.Server(config).run([listener])
