"""Numbered pictures that stand for one clip: a folder of them, or a name such as frame%04d.png."""

import os
import re
from pathlib import Path

from videotex.files.numbering import rolled_over, series_among

USUAL = (".png", ".jpg", ".jpeg", ".webp", ".tif", ".tiff")
RARER = (
    *(".exr", ".dpx", ".tga", ".bmp", ".heic", ".heif", ".hif", ".avif", ".jp2"),
    *(".hdr", ".pfm", ".ppm", ".pgm", ".sgi", ".qoi", ".dds"),
)
RAREST = (".gif", ".psd", ".jfif", ".jpe", ".j2k", ".j2c", ".pbm", ".pnm", ".pam", ".pcx")
SUFFIXES = (*USUAL, *RARER, *RAREST)
FIELD = re.compile(r"%(\d{1,2})?d(?![A-Za-z])")


def is_pattern(path: Path) -> bool:
    """A file that bears the very name is no pattern."""
    named = path.suffix.lower() in SUFFIXES and len(FIELD.findall(path.name)) == 1
    return named and not os.path.lexists(path)


def is_sequence(path: Path) -> bool:
    return os.path.isdir(path) or is_pattern(path)  # noqa: PTH112 (Path's raises on a long name)


def numbered(pattern: Path, number: int) -> Path:
    """As in FFmpeg, %4d pads with zeros too."""
    return pattern.with_name(FIELD.sub(lambda field: f"{number:0{field[1] or 0}d}", pattern.name))


def files_of(path: Path) -> list[Path]:
    """The files that `path` stands for now, in order: frame2 comes before frame10."""
    if not is_sequence(path):
        return [path] if os.path.lexists(path) else []
    try:
        return _matching(path) if is_pattern(path) else _largest_series(path)
    except OSError:
        return []


def _matching(pattern: Path) -> list[Path]:
    before, _, after = FIELD.split(pattern.name)
    shape = re.compile(rf"{re.escape(before)}(-?[0-9]{{1,20}}){re.escape(after)}")
    found = {int(m[1]) for file in pattern.parent.iterdir() if (m := shape.fullmatch(file.name))}
    if not numbered(pattern, 0).is_file():  # so f-1.png belongs to some other series than f1.png
        found = {number for number in found if number > 0}
    files = (numbered(pattern, number) for number in sorted(found))
    return rolled_over([file for file in files if file.is_file()])


def _largest_series(folder: Path) -> list[Path]:
    """A folder may hold other pictures too, such as a mask."""
    pictures = (file for file in folder.iterdir() if file.suffix.lower() in SUFFIXES)
    shown = sorted(file for file in pictures if not file.name.startswith("."))

    def rank(run: list[Path]) -> tuple[int, bool, bool]:
        """Of two that are as long, stored plans were made from the one in a more usual format."""
        suffix = run[0].suffix.lower()
        return len(run), suffix in USUAL, suffix in RARER

    return max(series_among(shown), key=rank, default=[])
