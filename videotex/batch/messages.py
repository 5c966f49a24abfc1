"""Put a job's messages in its job file's terms: keys for flags, and paths as they are written."""

import os
import re
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from videotex.batch.state import FOLDER
from videotex.jobs.options.wording import as_keys

# It is a key too, but as one it would replace a person's edits in every later run.
KEPT_FLAG = "--overwrite"
STAGE = re.compile(rf"{re.escape(FOLDER)}[/\\]\w+\.stage[/\\]\w+[/\\]")


def in_keys(message: str) -> str:
    return KEPT_FLAG.join(map(as_keys, message.split(KEPT_FLAG)))


def seen_from(folder: Path, message: str) -> str:
    """`message` with paths that start from `folder`, and with each staged file in its place."""
    message, whole = STAGE.sub("", message), folder.absolute()
    for start in (str(whole), os.path.realpath(whole)) if whole.name else ():
        message = re.sub(rf"(?<![\w./\\-]){re.escape(start + os.sep)}", "", message)
    return message


def retold(result: Mapping[str, Any], tell: Callable[[str], str]) -> dict[str, Any]:
    """A result with each of its sentences put through `tell`."""
    lists = {name: [*map(tell, result[name])] for name in ("notes", "warnings") if name in result}
    return {**result, **lists, "reason": tell(result["reason"])}


def shown_result(result: Mapping[str, Any], output: Path, home: Path) -> dict[str, Any]:
    """A recorded result, for the reader of a job file that is in the folder `home`."""
    return retold(result, lambda text: in_keys(seen_from(home, text))) | {"output": str(output)}
