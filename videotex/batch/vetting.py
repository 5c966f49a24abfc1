"""Ask a Dask worker whether it can do this batch's jobs, in calls that need no videotex there."""

import os
from pathlib import Path
from pkgutil import resolve_name
from typing import Any

from videotex import __version__
from videotex.batch.build import BUILD

INSTALL = f"Install this videotex {__version__} there, and restart the worker."


async def fault_of(client: Any, worker: str, folder: Path) -> str | None:
    """What is wrong with `worker`, and the fix. It must see `folder`. Raises if it is gone."""

    async def ask(function: Any, argument: str) -> Any:
        answers = await client.run(function, argument, workers=[worker], on_error="return")
        return answers[worker]

    version = await ask(resolve_name, "videotex:__version__")
    build = await ask(resolve_name, "videotex.batch.build:BUILD")
    engine = await ask(resolve_name, "videotex.jobs.run:__name__")
    # Last, since this call fails only if the worker is gone, which would explain the others.
    if isinstance(sees := await ask(os.path.isdir, str(folder)), Exception):
        raise sees
    if isinstance(version, Exception):
        return f"has no videotex ({version}). {INSTALL}"
    if version != __version__:
        return f"has videotex {version}, and this is {__version__}. {INSTALL}"
    if build != BUILD:
        return f"has another build of videotex {version}, whose code differs. {INSTALL}"
    if isinstance(engine, Exception):
        return f"cannot load videotex ({engine}). {INSTALL}"
    if not sees:
        return f"does not see {folder}. Mount the shared storage there, under the same path."
    return None
