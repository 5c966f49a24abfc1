"""Name an option in a message as its reader would write it.

Messages are written, and stored in plans, with flags. Each other way in rewords them.
"""

import re
from collections.abc import Callable

from videotex.jobs.options.declared import JOBS, Option, declared

DECLARED = [pair for kind in JOBS.values() for pair in declared(kind).items()]
OPTIONS = dict(DECLARED)
CHOICES = {(name, word) for name, option in DECLARED for word in option.choices}
FLAG = r"(?<![^\s(])--([a-z]+(?:-[a-z]+)*)(?![\w/-]|\.\w)(?: (\w+(?:[,.]\w+)*))?"
LITERAL = r"\d.*|auto|none|center|[txy](,[txy])*"

Naming = Callable[[str, Option, str | None], str]
"""From an option's name, the option, and the value that a message gives it: what to say."""


def reworded(text: str, naming: Naming) -> str:
    def named(match: re.Match[str]) -> str:
        name, word = match[1].replace("-", "_"), match[2]
        if name not in OPTIONS:
            return match[0]
        option = OPTIONS[name]
        if word and option.form and ((name, word) in CHOICES or re.fullmatch(LITERAL, word)):
            return naming(name, option, word)
        return naming(name, option, None) + (f" {word}" if word else "")

    return re.sub(FLAG, named, text)


def as_keywords(text: str) -> str:
    """For Python."""

    def naming(name: str, option: Option, value: str | None) -> str:
        if option.form is None:
            return f"{name}=True"
        if value is None:
            return f"`{name}`"
        return f"{name}={value}" if re.fullmatch(r"[\d.]+", value) else f'{name}="{value}"'

    return reworded(text, naming)


def as_keys(text: str) -> str:
    """For a job file."""

    def naming(name: str, option: Option, value: str | None) -> str:
        value = "true" if option.form is None else value
        return f"`{name}`" if value is None else f"`{name}: {value}`"

    return reworded(text, naming)
