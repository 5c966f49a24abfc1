"""Time a call, and run the command, for the benchmarks."""

import json
import os
import subprocess
import sys
import time
from collections.abc import Callable
from typing import Any, TypeVar

from videotex import VideotexError

Value = TypeVar("Value")

RUNS = 3  # the best of these counts, for anything that takes only seconds
# This runs the command, and prints the share of its processor time that its main thread took.
METERED = """
import sys, time
from videotex.cli.main import main
status = main(sys.argv[1:])
print("serial", time.thread_time() / time.process_time())
sys.exit(status)
"""


def timed(work: Callable[..., Value], *arguments: Any, runs: int = RUNS) -> tuple[Value, float]:
    times = []
    for _ in range(runs):
        began = time.perf_counter()
        value = work(*arguments)
        times.append(time.perf_counter() - began)
    return value, min(times)


def videotex(*arguments: object) -> tuple[dict[str, Any], float]:
    """Run the command; return its JSON with its `serial` share, and its peak memory in GB."""
    command = [sys.executable, "-c", METERED, *map(str, arguments), "--json", "--overwrite"]
    process = subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
    assert process.stdout is not None
    lines = process.stdout.read().splitlines()
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise VideotexError(" ".join(lines))
    result = json.loads(next(line for line in lines if line.startswith("{")))
    result["serial"] = next(float(line[7:]) for line in lines if line.startswith("serial "))
    return result, usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e9
