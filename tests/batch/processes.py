"""Start the command, and Dask on the loopback address, as processes that a test can watch."""

import json
import os
import signal
import sys
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil

LOOPBACK = "--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"


def until(condition):
    deadline = time.monotonic() + 120
    while not (value := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.01)
    return value


@contextmanager
def started(*arguments, log=None, **how):
    """A process in a group of its own, all of which is ended afterwards."""
    command = [sys.executable, "-m", *map(str, arguments)]
    with Path(log or f"{arguments[0]}.log").open("ab") as file:
        process = psutil.Popen(command, stdout=file, stderr=file, start_new_session=True, **how)
    try:
        yield process
    finally:
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()


@contextmanager
def scheduler(folder):
    """Gives its process and its address."""
    listing = folder / "scheduler.json"
    flags = *LOOPBACK, "--port", 0, "--scheduler-file", listing
    with started("distributed.cli.dask_scheduler", *flags, log=folder / "scheduler.log") as process:
        until(lambda: listing.exists() and listing.read_text().rstrip().endswith("}"))
        yield process, json.loads(listing.read_text())["address"]


@contextmanager
def worker(address, name, preload=""):
    """A worker of one thread that has joined. `preload` is code that it runs first."""
    flags = [address, *LOOPBACK, "--nthreads", 1, "--no-nanny", "--name", name]
    if preload:
        Path(f"preload_{name}.py").write_text(preload)
        flags += ["--preload", f"preload_{name}.py"]
    with started("distributed.cli.dask_worker", *flags, log=f"{name}.log") as process:
        until(lambda: "Registered to" in Path(f"{name}.log").read_text())
        yield process
