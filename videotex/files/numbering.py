"""What the numbers in the names of frames mean: their order, and where some are missing.

They may be a counter, which can roll over or start below zero; a decimal; or a clock.
"""

import math
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date
from fractions import Fraction
from itertools import pairwise
from pathlib import Path
from statistics import median_low

DIGITS = re.compile(r"([0-9]+)")
NUMBER = re.compile(r"(-*[0-9]+(?:\.[0-9]+)?)")
_HOUR = r"(?P<hour>[01]\d|2[0-3])\D?(?P<minute>[0-5]\d)"
_SECOND = r"\D?(?P<second>[0-5]\d)(?:\D?(?P<part>\d{3,9}))?"
_DAY = r"(?P<year>(?:19|20)\d\d)\D?(?P<month>\d\d)\D?(?P<day>\d\d)"
CLOCKS = (
    re.compile(rf"(?<!\d){_DAY}(?:\D{{0,4}}{_HOUR}(?:{_SECOND})?)?(?!\d)"),
    re.compile(rf"(?<!\d){_HOUR}{_SECOND}(?!\d)"),
)
SECONDS_A_DAY = 86_400
SHORTEST_COUNTER = 3  # A counter with fewer digits is never taken to roll over.
# A counter has rolled over if less than the first share of its range is missing round zero, and
# more than the second somewhere else.
NEAR_ZERO, UNUSED = Fraction(1, 100), Fraction(1, 10)
# Whole numbers are times, which may waver, if they step by the first or reach the second.
WAVERING, TIMESTAMP = 4, 10**9
LATE = Fraction(3, 2)  # Among uneven steps, one of over so many times the usual one is a gap.


def series_among(files: Sequence[Path]) -> Iterator[list[Path]]:
    """Each run of names that differ only in their numbers, in order.

    Runs whose numbers may have a sign or a fraction come first, and then runs of plain digits.
    """
    for shape in (NUMBER, DIGITS):
        groups = defaultdict(list)
        for file in files:
            if len(parts := shape.split(file.stem.lower())) > 1:
                groups[*parts[::2], file.suffix.lower()].append(file)
        for group in groups.values():
            if columns := _columns(group, shape):
                yield rolled_over([row[-1] for row in sorted(zip(*columns, group, strict=True))])


def rolled_over(files: list[Path]) -> list[Path]:
    """Files in rising order, begun where they were shot if 9999 or midnight came in between."""
    places, period = _places(files)
    if not period or period + places[0] - places[-1] > NEAR_ZERO * period:
        return files
    widest, first = max((b - a, n) for n, (a, b) in enumerate(pairwise(places), 1))
    return files[first:] + files[:first] if widest > UNUSED * period else files


def gaps_in(files: list[Path]) -> list[str]:
    """What a series lacks, in words. One that counts in twos or tens lacks nothing."""
    places, period = _places(files)
    steps = {}
    for number, (a, b) in enumerate(pairwise(places)):
        if b > a:
            steps[number] = b - a
        elif period and b < a:  # many cameras go from 9999 to 0001
            steps[number] = b + period - a - (b == 1 and period != SECONDS_A_DAY)
    if not steps:
        return []
    counts = all(isinstance(place, int) for place in places)
    usual = median_low(steps.values()) if len(steps) > 1 or not counts else 1
    common = math.gcd(*map(int, steps.values()))
    if counts and usual < WAVERING and max(places) < TIMESTAMP:
        usual = min(usual, common)
    even = counts and common % usual == 0
    gaps = []
    for number in (number for number, step in steps.items() if step > usual * LATE):
        first, last = places[number] + usual, places[number + 1] - usual
        if even and first <= last:
            gaps.append(f"{first} to {last}" if first < last else str(first))
        else:
            gaps.append(f"those between {files[number].name} and {files[number + 1].name}")
    return gaps


def _places(files: list[Path]) -> tuple[Sequence[int | Fraction], int | None]:
    """Where each file lies on its counter or clock, and the value at which that starts again."""
    if clock := _clock(files):
        return clock
    for shape in (NUMBER, DIGITS):
        varying = [column for column in _columns(files, shape) if len(set(column)) > 1]
        own = [one for one in varying if len(set(one)) == len(files) and _is_measure(one)]
        if own:
            break
    if not varying:
        return [], None
    places = own[0] if own else varying[-1]  # which starts again with each take
    if not all(isinstance(place, int) and place >= 0 for place in places):
        return places, None
    digits = len(str(max(places)))
    padded = all(f"{n:0{digits}}" in file.stem for n, file in zip(places, files, strict=True))
    rolls = len(varying) == 1 and padded and digits >= SHORTEST_COUNTER
    return places, 10**digits if rolls else None


def _is_measure(column: Sequence[int | Fraction]) -> bool:
    """Whether these are one quantity each, and not a take and a frame with a dot between them."""
    wholes, parts = {value // 1 for value in column}, {value % 1 for value in column}
    return parts == {0} or len(wholes) > 2 or max(parts) >= Fraction(1, 2)


def _columns(files: Sequence[Path], shape: re.Pattern[str]) -> list[list[int | Fraction]]:
    """For each number in these names, its value in every one; nothing if they do not agree."""
    names = [shape.split(file.stem) for file in files]
    if len({len(name) for name in names}) != 1:
        return []
    columns = [
        _values([name[at] for name in names], names[0][at - 1]) for at in range(1, len(names[0]), 2)
    ]
    return columns if all(columns) else []


def _values(numbers: list[str], before: str) -> list[int | Fraction]:
    """Nothing if their dashes are no signs, or their dots no decimal points."""
    dashes = min(number.count("-") for number in numbers)  # which all have only set them apart
    numbers = [number[dashes:] for number in numbers]
    if any(number.startswith("--") for number in numbers):
        return []
    fractions = {number.partition(".")[2] for number in numbers}
    if len(set(map(len, fractions))) > 1 and any(f[1:].endswith("0") for f in fractions):
        return []  # 1.9 and then 1.10
    values: list[int | Fraction] = list(map(Fraction if any(fractions) else int, numbers))
    if any(number.startswith("-") for number in numbers):
        apart = dashes or not before[-1:].isalnum()
        if len(set(values)) < len(set(numbers)) or not (apart or 0 in values):
            return []  # a1 and a-1 begin two series
    return values


def _clock(files: list[Path]) -> tuple[list[Fraction], int | None] | None:
    """The second of each file, if each is named by a time of its own."""
    for clock, period in zip(CLOCKS, (None, SECONDS_A_DAY), strict=True):
        try:
            times = [_seconds(clock.search(file.stem)) for file in files]
        except ValueError:
            continue
        # Within one minute, a time in whole seconds is no different from a counter.
        differs = len({time // 60 for time in times}) > 1 or any(time % 1 for time in times)
        if len(set(times)) == len(files) and differs:
            return times, period
    return None


def _seconds(found: re.Match[str] | None) -> Fraction:
    if found is None:
        raise ValueError("no time")
    fields = found.groupdict("0")
    hour, minute, second = (int(fields[name]) for name in ("hour", "minute", "second"))
    seconds = 3600 * hour + 60 * minute + second + Fraction(f"0.{fields['part']}")
    if "year" in fields:
        day = date(*(int(fields[name]) for name in ("year", "month", "day")))
        seconds += day.toordinal() * SECONDS_A_DAY
    return seconds
