"""Stop on Ctrl-C or SIGTERM by unwinding, so that a partial output is removed."""

import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType

from videotex.progress import Progress

SIGNALS = [signal.SIGINT, signal.SIGTERM]
if sys.platform == "win32":  # where no program can send SIGTERM, and Ctrl-Break takes its place
    SIGNALS.append(signal.SIGBREAK)


class Stopped(BaseException):
    def __init__(self, number: int) -> None:
        self.exit_code = 128 + number


@contextmanager
def stoppable(progress: Progress) -> Iterator[Progress]:
    """Raise `Stopped` on a signal, and again from each later call of the progress that this gives.

    Once is not enough: Python discards an exception that lands in a finaliser or a C callback.
    """
    received: list[int] = []

    def stop(number: int, frame: FrameType | None) -> None:
        received.append(number)
        raise Stopped(number)

    def checked(stage: str, done: int, total: int | None) -> None:
        if received:
            raise Stopped(received[0])
        progress(stage, done, total)

    previous = {number: signal.signal(number, stop) for number in SIGNALS}
    try:
        yield checked
    finally:
        for number, handler in previous.items():
            signal.signal(number, handler)
