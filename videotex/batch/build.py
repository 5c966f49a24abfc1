"""What tells this videotex from another. Two checkouts may differ and bear one version number."""

import hashlib
from pathlib import Path


def _digest() -> str:
    root, digest = Path(__file__).parents[1], hashlib.sha256()
    for name in sorted(path.relative_to(root).as_posix() for path in root.rglob("[!.]*.py")):
        digest.update(name.encode() + (root / name).read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()[:8]


BUILD = _digest()  # once, so a worker that outlives an upgrade still tells of the code that it runs
