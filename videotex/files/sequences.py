"""Numbered pictures that stand for one clip: a folder of them, or a name such as frame%04d.png."""

import math
import os
import re
from collections import defaultdict
from itertools import pairwise
from pathlib import Path

USUAL = (".png", ".jpg", ".jpeg", ".webp", ".tif", ".tiff")
SUFFIXES = (
    *USUAL,
    *(".exr", ".dpx", ".tga", ".bmp", ".heic", ".heif", ".hif", ".avif", ".jp2"),
    *(".hdr", ".pfm", ".ppm", ".pgm", ".sgi", ".qoi", ".dds"),
)
FIELD = re.compile(r"%(0\d)?d(?![A-Za-z])")


def is_pattern(path: Path) -> bool:
    """A file that bears the very name is no pattern."""
    named = path.suffix.lower() in SUFFIXES and len(FIELD.findall(path.name)) == 1
    return named and not os.path.lexists(path)


def is_sequence(path: Path) -> bool:
    return os.path.isdir(path) or is_pattern(path)  # noqa: PTH112 (Path's raises on a long name)


def numbered(pattern: Path, number: int) -> Path:
    return pattern.with_name(FIELD.sub(lambda field: field[0] % number, pattern.name))


def files_of(path: Path) -> list[Path]:
    """The files that `path` stands for now, in order: frame2 comes before frame10."""
    if not is_sequence(path):
        return [path] if os.path.lexists(path) else []
    try:
        return _matching(path) if is_pattern(path) else _largest_series(path)
    except OSError:
        return []


def gaps_in(files: list[Path]) -> list[range]:
    """The numbers that a series leaves out. One that counts in twos or tens leaves out none."""
    numbers = [list(map(int, re.findall("[0-9]+", file.stem))) for file in files]
    varying = [column for column in zip(*numbers, strict=False) if len(set(column)) > 1]
    pairs = [(a, b) for a, b in pairwise(varying[-1] if varying else ()) if b > a]
    step = math.gcd(*(b - a for a, b in pairs)) if len(pairs) > 1 else 1
    return [range(a + step, b, step) for a, b in pairs if b - a > step]


def _matching(pattern: Path) -> list[Path]:
    before, _, after = FIELD.split(pattern.name)
    shape = re.compile(rf"{re.escape(before)}([0-9]{{1,20}}){re.escape(after)}")
    found = {int(m[1]) for file in pattern.parent.iterdir() if (m := shape.fullmatch(file.name))}
    return [file for number in sorted(found) if (file := numbered(pattern, number)).is_file()]


def _largest_series(folder: Path) -> list[Path]:
    """A folder may hold other pictures too, such as a mask."""
    series = defaultdict(list)
    for file in sorted(folder.iterdir()):
        parts = re.split(r"([0-9]+)", file.name.lower())
        if len(parts) > 1 and file.suffix.lower() in SUFFIXES and not file.name.startswith("."):
            series[tuple(parts[::2])].append((list(map(int, parts[1::2])), file))
    # Of two that are as long, stored plans were made from the one in a usual format.
    largest = max(
        series.values(), key=lambda run: (len(run), run[0][1].suffix.lower() in USUAL), default=[]
    )
    return [file for _, file in sorted(largest)]
