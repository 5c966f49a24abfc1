"""The `ui` command."""

import argparse
import json
import threading
import webbrowser
from importlib.util import find_spec

from videotex.cli.signals import stoppable
from videotex.errors import InputError
from videotex.jobs.options import values
from videotex.progress import silent


def ui_command(arguments: argparse.Namespace) -> int:
    port = _number("port", arguments.port, 0, 65535)
    megabytes = _number("max_upload", arguments.max_upload, 1, 10**7)
    files = [values.role_path(name, "source") for name in arguments.files]
    for path in files:
        if not path.is_file():
            raise InputError(f"{path} is not a file. Give a clip or a still, or drop one later.")
    if not (find_spec("starlette") and find_spec("uvicorn")):
        raise InputError('The page needs the extra "ui". In the clone, run: pip install ".[ui]"')
    from videotex.web.server import serve

    def announce(url: str) -> None:
        words = url if arguments.quiet else f"videotex is at {url}\nCtrl-C stops it."
        print(json.dumps({"url": url}) if arguments.json else words, flush=True)
        if not arguments.no_browser:  # some browsers return only when they are closed
            threading.Thread(target=webbrowser.open, args=[url], daemon=True).start()

    with stoppable(silent):
        return serve(files, port, megabytes * 10**6, announce)


def _number(name: str, text: str, least: int, most: int) -> int:
    try:
        return values.whole_number(least, most)(text)
    except ValueError as error:
        raise InputError(f"{name} is {text!r}. {error}") from None
