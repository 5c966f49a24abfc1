"""The process that does one job for the page. It reports on stdout, in lines of JSON."""

import json
import os
import pickle
import sys
import time
from typing import Any

from videotex.errors import VideotexError
from videotex.web.steps import STEPS

INTERVAL = 0.1  # seconds between reports of progress


def main() -> None:
    step, spec, folder = pickle.load(sys.stdin.buffer)  # from the server, never from the page
    reported = 0.0

    def report(**state: Any) -> None:
        try:
            print(json.dumps(state), flush=True)
        except OSError:  # the server was killed
            os._exit(1)

    def progress(stage: str, done: int, total: int | None) -> None:
        nonlocal reported
        if done == 0 or time.monotonic() > reported + INTERVAL:
            reported = time.monotonic()
            report(status="running", stage=stage, share=done / total if total else None)

    try:
        facts, files = STEPS[step](spec, folder, progress)
        for key in facts.keys() & {"notes", "warnings"}:
            facts[key] = [spec.worded(text, folder) for text in facts[key]]
        names = {role: path.name for role, path in files.items()}
        report(status="done", **facts, files=names, paths={p.name: str(p) for p in files.values()})
        return
    except VideotexError as error:
        message = str(error)
    except MemoryError:
        message = "Out of memory. Trim the clip, or ask for less."
    except Exception as error:
        message = f"{type(error).__name__}: {error}"
    report(status="failed", error=spec.worded(message, folder))


if __name__ == "__main__":
    main()
