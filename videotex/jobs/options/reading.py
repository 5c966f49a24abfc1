"""Check what a caller gives against the declared options, and convert it."""

from collections.abc import Mapping
from difflib import get_close_matches
from typing import Any

from videotex.errors import InputError
from videotex.jobs.options import values
from videotex.jobs.options.declared import Options, declared

MOST_SOURCES = 32  # A merge takes at most this many sources.


def check_counts(sources: int, given: Mapping[str, int]) -> None:
    """`given` is the number of values of each option that needs one for each source of a merge."""
    if not 2 <= sources <= MOST_SOURCES:
        raise InputError(
            f"merge needs several sources, and has {sources}. Give 2 to {MOST_SOURCES}."
        )
    for name, count in given.items():
        if count != sources:
            raise InputError(
                f"{name} lists {count}, but there are {sources} sources. Give one for each, in "
                f"their order, with {'0,0' if name == 'at' else 'none'} for one that needs none."
            )


def read_options(kind: type[Options], given: Mapping[str, Any]) -> Options:
    """Check and convert `given`. A value of None asks for the default."""
    options = declared(kind)
    checked = {}
    for name, value in given.items():
        if name not in options:
            near = get_close_matches(name, options, n=1)
            hint = f"Did you mean {near[0]}?" if near else f"There are: {', '.join(options)}."
            raise InputError(f"{name} is not an option. {hint}")
        if value is not None:
            try:
                checked[name] = options[name].read(value)
            except ValueError as error:
                raise InputError(f"{name} is {values.shown(value)}. {error}") from None
    for name, option in options.items():
        if option.required and name not in checked:
            raise InputError(f"{name} is missing. Give {name} as {option.form}.")
    return kind(**checked)
