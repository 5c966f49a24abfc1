"""Read an option's value, as text or as a Python value. A ValueError says what is allowed."""

import math
import os
import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from typing import Any

from videotex.errors import InputError

FINDING_WORDS = "auto", "none"  # any other text names a mask
YES, NO = ("true", "yes", "on", "1"), ("false", "no", "off", "0")
WHOLE = r"\d{1,20}"
NUMBER = rf"(?:{WHOLE}(?:\.\d*)?|\.\d+)"
LONGEST_VALUE = 2000  # characters; nothing that is read as a number is near it
SMALLEST_FILE, MOST_CELLS = 1000, 4096


@dataclass(frozen=True)
class Time:
    """A moment or a length, in seconds or in frames."""

    amount: Fraction
    in_frames: bool = False
    timecode: str | None = None  # as it was written; its last part is frames after the `amount`

    def frames(self, rate: Fraction) -> int:
        if self.timecode is None:
            return round(self.amount if self.in_frames else self.amount * rate)
        nominal, last, minutes = math.ceil(rate), int(self.timecode[-2:]), self.amount // 60
        if last >= nominal:
            raise InputError(
                f"The timecode {self.timecode} ends in frame {last}, but the footage has {nominal} "
                f"a second. End it in 00 to {nominal - 1:02}."
            )
        # A drop-frame timecode leaves out two numbers in 30, in nine minutes out of ten.
        dropped = (minutes - minutes // 10) * (nominal // 15) * (";" in self.timecode)
        return int(self.amount * nominal + last - dropped * (rate.denominator > 1))


def time(value: Any) -> Time:
    if isinstance(value, Fraction) and 0 <= value < 10**20:
        return Time(value)
    text = f"{value:f}" if isinstance(value, float) else _text(value).lower()
    if match := re.fullmatch(rf"({WHOLE}) ?f", text):
        return Time(Fraction(match[1]), in_frames=True)
    if match := re.fullmatch(rf"({NUMBER}) ?s?", text):
        return Time(Fraction(match[1]))
    if match := re.fullmatch(rf"(?:({WHOLE}):)?({WHOLE}):([0-5]?\d(?:\.\d*)?)", text):
        hours, minutes, seconds = (Fraction(part) for part in match.groups("0"))
        return Time(3600 * hours + 60 * minutes + seconds)
    if match := re.fullmatch(r"(\d\d?)[:;]([0-5]\d)[:;]([0-5]\d)[:;]\d\d", text):
        hours, minutes, seconds = map(Fraction, match.groups())
        return Time(3600 * hours + 60 * minutes + seconds, timecode=text)
    raise ValueError("Give a time such as 4s, 1.5, 0:30, 120f or the timecode 00:00:04:12.")


def file_size(value: Any) -> int:
    """In bytes."""
    match = re.fullmatch(rf"({NUMBER}) ?(?:([kmg])(i?)b?|b?)", _text(value).lower())
    if match is None:
        raise ValueError("Give a size such as 3MB or 500kB. 1MB is 1,000,000 bytes.")
    size = int(Fraction(match[1]) * (1024 if match[3] else 1000) ** " kmg".index(match[2] or " "))
    if size < SMALLEST_FILE:
        raise ValueError("No picture fits in that. Give 1kB or more, with its unit, as in 3MB.")
    return size


def cells(value: Any) -> tuple[int, int]:
    """Columns and rows."""
    with suppress(ValueError):
        columns, rows = size(value)
        if 1 < columns * rows <= MOST_CELLS:
            return columns, rows
    raise ValueError(f"Give COLUMNSxROWS, such as 8x4, for 2 to {MOST_CELLS} frames in all.")


def crop(value: Any) -> tuple[int, int, int, int] | Fraction:
    """A rectangle, or the width over the height of one in the middle."""
    if shape := re.fullmatch(rf"({NUMBER}) ?: ?({NUMBER})", _text(value)):
        across, down = map(Fraction, shape.groups())
        if down and Fraction(1, 100) <= across / down <= 100:
            return across / down
    text = "{}x{}+{}+{}".format(*value) if _is_sequence(value, 4) else str(value)
    match = re.fullmatch(
        rf"({WHOLE})[xX\u00d7]({WHOLE})\+({WHOLE})\+({WHOLE})", text.replace(" ", "")
    )
    if match is None:
        raise ValueError(
            "Give a shape such as 9:16, or WxH+X+Y in pixels, such as 1280x720+320+180."
        )
    width, height, x, y = map(int, match.groups())
    return width, height, x, y


def size(value: Any) -> tuple[int, int]:
    text = "{}x{}".format(*value) if _is_sequence(value, 2) else str(value)
    match = re.fullmatch(r"(\d{1,20})[xX\u00d7](\d{1,20})", text.replace(" ", ""))
    if match is None:
        raise ValueError("Give WxH in pixels, such as 1920x1080.")
    return int(match[1]), int(match[2])


def keep(value: Any) -> str | tuple[int, int]:
    text = ",".join(_items(value))
    if match := re.fullmatch(r"(\d{1,20}),(\d{1,20})", text):
        return int(match[1]), int(match[2])
    if text not in ("center", "centre", "none"):
        raise ValueError("Give center, none, or the source's corner as X,Y in pixels.")
    return text.replace("centre", "center")


def positions(value: Any) -> tuple[tuple[int, int], ...]:
    """Pairs, however they are grouped."""
    value = value.tolist() if hasattr(value, "tolist") else value
    text = ",".join(",".join(_items(part)) for part in _items_of(value))
    parts = re.split(r"[\s,]+", text.strip())
    if len(parts) % 2 or not all(re.fullmatch(r"[-+]?\d{1,6}", part) for part in parts):
        raise ValueError("Give X,Y in whole pixels for each source, such as 0,0 and 120,-40.")
    return tuple((int(x), int(y)) for x, y in zip(parts[::2], parts[1::2], strict=True))


def mask(value: Any) -> Any:
    """A path or an array."""
    return value if hasattr(value, "__array_interface__") else path(value)


def found_or_mask(value: Any) -> Any:
    """auto, none, or a mask."""
    word = value.strip().lower() if isinstance(value, str) else None
    return word if word in FINDING_WORDS else mask(value)


def masks(value: Any) -> tuple[Any, ...]:
    """Paths, arrays, and None for a source that has no mask."""

    def read(item: Any) -> Any:
        if item is None or (isinstance(item, str) and item.strip().lower() == "none"):
            return None
        return mask(item)

    return tuple(map(read, _items_of(value)))


def axes(allowed: str, *words: str) -> Callable[[Any], str]:
    """Reads some of the letters in `allowed`, or one of `words`."""

    def read(value: Any) -> str:
        text = "".join(_items(value))
        if text not in words and not (text and set(text) <= set(allowed)):
            forms = [*words, f"any of {','.join(allowed)}"]
            raise ValueError(f"Give {' or '.join(forms)}.")
        return text

    return read


def numbers(least: float, most: float) -> Callable[[Any], tuple[float, ...]]:
    def read(value: Any) -> tuple[float, ...]:
        try:
            return tuple(map(number(least, most), _items(value)))
        except ValueError:
            raise ValueError(f"Give numbers from {least:g} to {most:g}, with commas.") from None

    return read


def path(value: Any) -> Path:
    if not isinstance(value, str | os.PathLike) or "\0" in str(value) or value == "":
        raise ValueError("Give the path of a file.")
    if is_url(str(value)):
        raise ValueError("That is a URL, and videotex takes local files only. Download it first.")
    return Path(value)


def is_url(text: str) -> bool:
    return bool(re.match(r"[A-Za-z][A-Za-z0-9+.-]+://", text))


def role_path(value: object, role: str) -> Path:
    """A job's source or output."""
    try:
        return path(value)
    except ValueError as error:
        raise InputError(f"The {role} is {value!r:.60}. {error}") from None


def rate(value: Any) -> Fraction:
    try:
        text = _text(value)  # an exponent could ask for a number of a billion digits
        fraction = Fraction("0" if re.search(r"e[-+]?[\d_]{3}", text, re.I) else text)
        fraction = fraction.limit_denominator(1001)
    except (ValueError, ZeroDivisionError):
        fraction = Fraction(0)
    if not 0 < fraction <= 1000:
        raise ValueError("Give frames a second, up to 1000, such as 25 or 30000/1001.")
    return fraction


def switch(value: Any) -> bool:
    text = str(value).strip().lower()
    if text not in YES + NO:
        raise ValueError("Give true or false.")
    return text in YES


def whole_number(least: int, most: int) -> Callable[[Any], int]:
    def read(value: Any) -> int:
        text = str(value).strip()
        if not re.fullmatch(r"\d{1,20}", text) or not least <= int(text) <= most:
            raise ValueError(f"Give a whole number from {least} to {most}.")
        return int(text)

    return read


def number(least: float, most: float) -> Callable[[Any], float]:
    def read(value: Any) -> float:
        try:
            amount = float(str(value))
        except ValueError:
            amount = math.nan
        if not least <= amount <= most:
            raise ValueError(f"Give a number from {least:g} to {most:g}.")
        return amount

    return read


def one_of(*choices: str) -> Callable[[Any], str]:
    def read(value: Any) -> str:
        text = str(value).strip().lower()
        if text not in choices:
            raise ValueError(f"Give one of {', '.join(choices)}.")
        return text

    return read


def shown(value: Any) -> str:
    """For a message."""
    try:
        return f"{value!r:.200}"
    except ValueError:  # Python will not print a number of thousands of digits
        return "too long"


def _text(value: Any) -> str:
    """With single spaces; empty if it is too long to mean anything."""
    text = " ".join(str(value).split())
    return text if len(text) <= LONGEST_VALUE else ""


def _items(value: Any) -> list[str]:
    parts = value if isinstance(value, tuple | list) else str(value).split(",")
    return [str(part).strip().lower() for part in parts]


def _items_of(value: Any) -> list[Any]:
    return list(value) if isinstance(value, tuple | list) else [value]


def _is_sequence(value: Any, length: int) -> bool:
    return isinstance(value, tuple | list) and len(value) == length
