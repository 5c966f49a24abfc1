"""Every option, declared once. Flags, YAML keys, Python keywords and docs follow from these.

This module loads no heavy library, so that `--help` is quick.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields
from difflib import get_close_matches
from fractions import Fraction
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, TypeVar

from videotex.errors import InputError
from videotex.jobs.options import values
from videotex.jobs.options.values import Time

if TYPE_CHECKING:
    import numpy as np

MOST_SOURCES = 32


@dataclass(frozen=True)
class Option:
    default: Any
    read: Callable[[Any], Any]
    form: str | None  # how a value is written; None for a switch
    help: str
    required: bool = False
    choices: tuple[str, ...] = ()
    each: bool = False  # it has a value for each source


def _option(*arguments: Any, **keywords: Any) -> Any:
    option = Option(*arguments, **keywords)
    return field(default=option.default, metadata={"option": option})


def _choice(default: str | None, choices: str, help: str) -> Any:
    words = tuple(choices.split("|"))
    return _option(default, values.one_of(*words), choices, help, choices=words)


@dataclass(frozen=True)
class OutputOptions:
    """What every job writes, and how."""

    lossless: bool = _option(
        False, values.switch, None, "Encode without loss: away from seams, an exact copy."
    )
    codec: str | None = _choice(
        None, "h264|hevc|vp9|av1|prores|ffv1", "The video codec; by default the extension's usual."
    )
    crf: int | None = _option(
        None, values.whole_number(0, 63), "N", "Lower gives a better picture and a larger file."
    )
    no_audio: bool = _option(False, values.switch, None, "Leave out the sound.")
    seams: Path | None = _option(
        None, values.path, "FILE", "Also write the result, or a frame of it, with its seams drawn."
    )
    report: Path | None = _option(
        None, values.path, "FILE.html", "Also write a page about the result, and its JSON twin."
    )
    overwrite: bool = _option(False, values.switch, None, "Replace the output if it exists.")


@dataclass(frozen=True)
class SolveOptions(OutputOptions):
    """How sources are read and solved."""

    start: Time | None = _option(None, values.time, "T", "Use the source from this time on.")
    end: Time | None = _option(None, values.time, "T", "Use the source up to this time.")
    scale: float = _option(
        1.0, values.number(0.01, 4), "FACTOR", "Resize the source, after any crop, to an even size."
    )
    fps: Fraction | None = _option(
        None, values.rate, "RATE", "The rate of an image sequence or an array; 30 if not given."
    )
    quality: str = _choice(
        "standard", "draft|standard|best|exact", "How hard to look for a seam; exact takes minutes."
    )
    cost: Literal["basic", "gradient"] = _choice(
        "basic",
        "basic|gradient",
        "Price a seam by colour difference, or by that over the gradient.",
    )
    cut: str = _choice("sum", "sum|minimax", "Find the seam of least total cost, or least worst.")
    blend: Literal["none", "feather", "multiband"] = _choice(
        "multiband", "none|feather|multiband", "How the two sides of a seam are mixed."
    )
    seed: int = _option(
        0, values.whole_number(0, 2**63 - 1), "N", "Seeds any random choice that a method makes."
    )
    plan: Path | None = _option(
        None, values.path, "FILE", "Also save the plan, which render can apply without solving."
    )


@dataclass(frozen=True)
class JobOptions(SolveOptions):
    """For the jobs that have one source."""

    crop: tuple[int, int, int, int] | None = _option(
        None, values.crop, "WxH+X+Y", "Use this part of the upright frame."
    )
    stabilize: str = _choice("auto", "auto|on|off", "Lock a handheld shot to a tripod view.")
    drift: str = _choice("auto", "auto|keep", "Take out a slow change of exposure and colour.")
    regions: str = _choice(
        "auto", "auto|off", "Let parts of the frame loop in their own time, and omit passers-by."
    )


@dataclass(frozen=True)
class PatchOptions(JobOptions):
    """How patches are placed, by every method but transition."""

    placement: Literal["auto", "subpatch", "entire", "random", "mix"] = _choice(
        "auto", "auto|subpatch|entire|random|mix", "Match a part of a patch, all of it, or nothing."
    )
    randomness: float | None = _option(
        None, values.number(1e-6, 10), "K", "Higher values accept worse matches, for more variety."
    )
    refine: int | None = _option(
        None, values.whole_number(0, 100_000), "N", "Try this many patches over the worst seams."
    )
    patch_size: int | None = _option(
        None, values.whole_number(8, 16384), "PIXELS", "The most that a patch is wide or high."
    )
    closure: str = _choice(
        "auto", "auto|source|wrap|pin", "Close a loop by looping the source, a ring, or pinning."
    )
    pin_frames: int | None = _option(
        None, values.whole_number(1, 1000), "K", "Pin this many frames at the join; 10 for pin."
    )

    def _check_closure(self, loops: bool, by_source: bool, conflict: str | None) -> None:
        """`conflict` names what rules out a ring or pins, if anything does."""
        if not loops and (self.closure != "auto" or self.pin_frames):
            raise InputError("closure and pin_frames are for loops. Add --loop, or leave them out.")
        if self.pin_frames and self.closure not in ("auto", "pin"):
            raise InputError(f"pin_frames is given, but closure is {self.closure}. Drop one.")
        if self.closure == "source" and not by_source:
            raise InputError("closure source is for enlarge. Give wrap or pin.")
        if conflict and (self.pin_frames or self.closure in ("wrap", "pin")):
            raise InputError(f"closure and pin_frames do not go with {conflict}. Drop one.")


@dataclass(frozen=True)
class TimelineOptions(PatchOptions):
    """For the jobs that keep the frame as it is."""

    mask: Path | None = _option(
        None, values.path, "IMAGE", "Keep motion where this is white, and freeze the rest."
    )

    def _check_mask(self, method: str) -> None:
        if self.mask and method == "spacetime":
            raise InputError(
                "mask does not go with method spacetime, which moves things. Drop one."
            )


@dataclass(frozen=True)
class LoopOptions(TimelineOptions):
    duration: Time | None = _option(
        None, values.time, "T", "The length of one cycle; by default the one that loops best."
    )
    repeat: int = _option(1, values.whole_number(1, 100_000), "N", "Write this many cycles.")
    method: str = _choice(
        "auto", "auto|transition|random|spacetime", "One jump in time, many, or in space as well."
    )

    def __post_init__(self) -> None:
        self._check_mask(self.method)
        self._check_closure(
            True, False, "method transition" if self.method == "transition" else None
        )


@dataclass(frozen=True)
class ExtendOptions(TimelineOptions):
    duration: Time = _option(None, values.time, "T", "The length of the output.", required=True)
    loop: bool = _option(False, values.switch, None, "Make the output loop too.")
    method: str = _choice(
        "auto", "auto|random|spacetime", "Move patches in time only, or in space as well."
    )

    def __post_init__(self) -> None:
        self._check_mask(self.method)
        self._check_closure(self.loop, False, None)


@dataclass(frozen=True)
class EnlargeOptions(PatchOptions):
    size: tuple[int, int] = _option(None, values.size, "WxH", "The new frame.", required=True)
    loop: bool = _option(False, values.switch, None, "Make the output loop too.")
    duration: Time | None = _option(
        None, values.time, "T", "The length of the output; by default the source's, or its loop's."
    )
    tile: bool = _option(False, values.switch, None, "Make opposite edges join.")
    keep: str | tuple[int, int] = _option(
        "none", values.keep, "center|none|X,Y", "Leave the source in place, and grow round it."
    )
    axes: str = _option(
        "auto", values.axes("tyx", "auto"), "auto|t,y,x", "The axes along which patches may move."
    )
    mirror: str | None = _option(
        None, values.axes("xy"), "x,y", "Also use the source flipped along these axes."
    )
    rotate: tuple[float, ...] | None = _option(
        None, values.numbers(-360, 360), "A,B,...", "Also use it turned by these degrees."
    )
    zoom: tuple[float, ...] | None = _option(
        None, values.numbers(0.25, 4), "A,B,...", "Also use it scaled by these factors."
    )
    perspective: float | None = _option(
        None, values.number(0.2, 4), "FACTOR", "Scale patches from 1 at the bottom to this on top."
    )

    def __post_init__(self) -> None:
        self._check_closure(self.loop, True, None if self.keep == "none" else "keep")


@dataclass(frozen=True)
class MergeOptions(SolveOptions):
    at: tuple[tuple[int, int], ...] | None = _option(
        None, values.positions, "X,Y", "Each source's top left corner; 0,0 if not given.", each=True
    )
    masks: "tuple[Path | np.ndarray | None, ...] | None" = _option(
        None,
        values.masks,
        "IMAGE|none",
        "For each source, white where the result must come from it.",
        each=True,
    )
    size: tuple[int, int] | None = _option(
        None, values.size, "WxH", "The frame, from 0,0; by default the largest that is covered."
    )


@dataclass(frozen=True)
class RenderOptions(OutputOptions):
    source: Path | None = _option(
        None,
        values.path,
        "OTHER",
        "Apply the plan to this aligned clip or map, which may be larger.",
    )
    scale: float | None = _option(
        None, values.number(0.01, 4), "FACTOR", "Resize the source by this, not as the plan did."
    )
    blend: Literal["none", "feather", "multiband"] | None = _choice(
        None, "none|feather|multiband", "Mix the seams like this, not as the plan did."
    )
    repeat: int | None = _option(
        None, values.whole_number(1, 100_000), "N", "Write this many cycles, not the plan's number."
    )


FILE_OPTIONS = ("seams", "plan", "report")  # the options that name a file to write
READ_OPTIONS = ("source", "mask", "masks")  # and those that name files to read
JOBS: dict[str, type[OutputOptions]] = {
    "loop": LoopOptions,
    "extend": ExtendOptions,
    "enlarge": EnlargeOptions,
    "merge": MergeOptions,
    "render": RenderOptions,
}

Options = TypeVar("Options", bound=OutputOptions)


def declared(kind: type[OutputOptions]) -> dict[str, Option]:
    """A job's options by name: its own, then the common ones, then those for placing patches."""
    ranks = {
        entry.name: rank
        for group, rank in (
            (TimelineOptions, 1),
            (PatchOptions, 4),
            (JobOptions, 2),
            (SolveOptions, 2),
            (OutputOptions, 3),
        )
        if issubclass(kind, group)
        for entry in fields(group)
    }
    ordered = sorted(fields(kind), key=lambda entry: ranks.get(entry.name, 0))
    return {entry.name: entry.metadata["option"] for entry in ordered}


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
                raise InputError(f"{name} is {value!r:.200}. {error}") from None
    for name, option in options.items():
        if option.required and name not in checked:
            raise InputError(f"{name} is missing. Give {name} as {option.form}.")
    return kind(**checked)
