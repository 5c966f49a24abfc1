"""Know camera raw, which is refused. Most holds a small preview that would pass for the picture."""

import re
from pathlib import Path

from videotex.errors import InputError

# These begin the raw files that are no plain TIFF.
SIGNATURES = re.compile(
    rb"II\*\0.{4}CR\x02|II\x1a\0\0\0HEAPCCDR|.{4}ftypcrx "  # Canon
    rb"|IIR[OS]|MMOR"  # Olympus
    rb"|IIU\0"  # Panasonic and Leica
    rb"|FUJIFILM|FOVb|\0MRM"  # Fujifilm, Sigma and Minolta
    rb"|(?:.{8})?(?:IIII.waR|MMMMRaw)|ARRI\x12\x34\x56\x78",  # Phase One and ARRI
    re.DOTALL,
)
SUFFIXES = (
    *(".3fr", ".ari", ".arw", ".cr2", ".cr3", ".crw", ".dcr", ".dng", ".erf", ".fff", ".gpr"),
    *(".iiq", ".k25", ".kdc", ".mef", ".mos", ".mrw", ".nef", ".nrw", ".orf", ".pef", ".raf"),
    *(".rw2", ".rwl", ".sr2", ".srf", ".srw", ".x3f"),
)


def refusal(path: Path) -> InputError:
    return InputError(
        f"{path} is camera raw, not a finished picture. Develop it in a raw converter, such as "
        "darktable or Lightroom, and export a TIFF or a JPEG."
    )
