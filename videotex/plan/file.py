"""Plans on disk: a ZIP of one JSON document and one file of bits. docs/plans.md has the format."""

import copyreg
import json
import zipfile
import zlib
from pathlib import Path
from typing import Any

from videotex.errors import InputError
from videotex.plan.bounds import Store, require
from videotex.plan.decoding import decode
from videotex.plan.encoding import Masks, encode
from videotex.plan.model import (
    Plan,
)

FORMAT, VERSION = "videotex plan", 4
DOCUMENT, MASKS = "plan.json", "masks.bin"
MOST_BYTES = 2**28  # Neither member has more bytes than this, unpacked.
DAMAGE = (
    *(ArithmeticError, AttributeError, EOFError, LookupError, OSError, RuntimeError, TypeError),
    *(ValueError, zipfile.BadZipFile, zlib.error),
)


def save_plan(path: Path, plan: Plan, job: dict[str, Any]) -> None:
    """`job` holds, as JSON values, what else it takes to render the plan."""
    masks = Masks()
    document = {"format": FORMAT, "version": VERSION, "job": job, "plan": encode(plan, masks)}
    with zipfile.ZipFile(path, "w") as archive:
        for name, data in ((DOCUMENT, json.dumps(document).encode()), (MASKS, masks.bits)):
            archive.writestr(zipfile.ZipInfo(name), bytes(data), zipfile.ZIP_DEFLATED)


def load_plan(path: Path) -> tuple[Plan, dict[str, Any]]:
    if not path.is_file():
        raise InputError(f"{path} does not exist. Give a plan that was saved with --plan.")
    try:
        with zipfile.ZipFile(path) as archive:
            require(all(member.file_size <= MOST_BYTES for member in archive.infolist()))
            document = json.loads(archive.read(DOCUMENT))
            require(document["format"] == FORMAT)
            if document["version"] > VERSION:
                raise InputError(
                    f"{path} is a plan of version {document['version']}, and this videotex reads "
                    f"up to {VERSION}. Upgrade videotex."
                )
            return decode(document["plan"], Store(archive.read(MASKS))), dict(document["job"])
    except DAMAGE as error:
        raise damaged(path) from error


def _pickled(plan: Plan) -> tuple[Any, ...]:
    """As it is stored. Left to itself, pickle would write out every mask that patches share."""
    masks = Masks()
    return _unpickled, (encode(plan, masks), zlib.compress(masks.bits, 1))


def _unpickled(stored: dict[str, Any], bits: bytes) -> Plan:
    return decode(stored, Store(zlib.decompress(bits)))


copyreg.pickle(Plan, _pickled)


def damaged(path: Path) -> InputError:
    return InputError(f"{path} is not a plan, or is damaged. Save it again with --plan.")
