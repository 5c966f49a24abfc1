"""Every option, declared once. The flags, the Python keywords and the docs follow from these.

This module loads no heavy library, so that `--help` is quick.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields
from difflib import get_close_matches
from fractions import Fraction
from typing import Any, Literal, TypeVar

from videotex.errors import InputError
from videotex.jobs import values
from videotex.jobs.values import Time


@dataclass(frozen=True)
class Option:
    default: Any
    read: Callable[[Any], Any]
    form: str | None  # how a value is written; None for a switch
    help: str
    python_only: bool = False


def _option(*arguments: Any, **keywords: Any) -> Any:
    option = Option(*arguments, **keywords)
    return field(default=option.default, metadata={"option": option})


def _choice(default: str, choices: str, help: str) -> Any:
    return _option(default, values.one_of(*choices.split("|")), choices, help)


@dataclass(frozen=True)
class JobOptions:
    """The options that all jobs share."""

    start: Time | None = _option(None, values.time, "T", "Use the source from this time on.")
    end: Time | None = _option(None, values.time, "T", "Use the source up to this time.")
    crop: tuple[int, int, int, int] | None = _option(
        None, values.crop, "WxH+X+Y", "Use this part of the upright frame."
    )
    scale: float = _option(
        1.0, values.number(0.01, 4), "FACTOR", "Resize the source, after any crop, to an even size."
    )
    fps: Fraction | None = _option(
        None, values.rate, "RATE", "The frame rate of an array; 30 if not given.", python_only=True
    )
    quality: str = _choice(
        "standard", "draft|standard|best|exact", "How hard to look for a seam; exact takes minutes."
    )
    cost: Literal["basic", "gradient"] = _choice(
        "basic",
        "basic|gradient",
        "Price a seam by colour difference, or by that over the gradient.",
    )
    blend: Literal["none", "feather", "multiband"] = _choice(
        "multiband", "none|feather|multiband", "How the two sides of a seam are mixed."
    )
    seed: int = _option(
        0, values.whole_number(0, 2**63 - 1), "N", "Seeds any random choice that a method makes."
    )
    lossless: bool = _option(
        False, values.switch, None, "Encode without loss: away from seams, an exact copy."
    )
    overwrite: bool = _option(False, values.switch, None, "Replace the output if it exists.")


@dataclass(frozen=True)
class LoopOptions(JobOptions):
    duration: Time | None = _option(
        None, values.time, "T", "The length of one cycle; by default the one that loops best."
    )
    repeat: int = _option(1, values.whole_number(1, 100_000), "N", "Write this many cycles.")
    method: str = _choice("auto", "auto|transition", "How to loop; auto picks transition.")


Options = TypeVar("Options", bound=JobOptions)


def declared(kind: type[JobOptions]) -> dict[str, Option]:
    """A job's options by name: its own first, then the shared ones."""
    shared = {entry.name for entry in fields(JobOptions)}
    ordered = sorted(fields(kind), key=lambda entry: entry.name in shared)
    return {entry.name: entry.metadata["option"] for entry in ordered}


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
                raise InputError(f"{name} is {value!r}. {error}") from None
    return kind(**checked)
