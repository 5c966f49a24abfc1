"""Every option, declared once. Flags, YAML keys, Python keywords and docs follow from these.

This module loads no heavy library, so that `--help` is quick.
"""

from collections.abc import Callable
from dataclasses import dataclass, field, fields
from enum import Enum
from fractions import Fraction
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, TypeVar

from videotex.errors import InputError
from videotex.jobs.options import values
from videotex.jobs.options.values import Time

if TYPE_CHECKING:
    import numpy as np


class Group(Enum):
    """The headings under which the help and the manual list options, in their order."""

    MAIN = "Most used"
    FOOTAGE = "The footage"
    RETRY = "For a better result"
    VARIETY = "For more variety"
    OUTPUT = "The output file"
    EXTRAS = "Extra files"
    AUTOMATIC = "Overruling automatic choices"
    SEAMS = "Tuning seams"
    PATCHES = "Tuning patches"

    @property
    def expert(self) -> bool:
        """Whether it is left to `--help-all`."""
        return self in (Group.AUTOMATIC, Group.SEAMS, Group.PATCHES)


@dataclass(frozen=True)
class Option:
    default: Any
    read: Callable[[Any], Any]
    form: str | None  # how a value is written; None for a switch
    group: Group
    help: str  # when an editor would want it, and what they will see
    required: bool = False
    choices: tuple[str, ...] = ()
    each: bool = False  # it has a value for each source


def _option(*arguments: Any, **keywords: Any) -> Any:
    option = Option(*arguments, **keywords)
    return field(default=option.default, metadata={"option": option})


def _choice(default: str | None, choices: str, group: Group, help: str) -> Any:
    words = tuple(choices.split("|"))
    return _option(default, values.one_of(*words), choices, group, help, choices=words)


@dataclass(frozen=True)
class OutputOptions:
    """What every job writes, and how."""

    web: bool = _option(
        False,
        values.switch,
        None,
        Group.OUTPUT,
        "Write what every browser plays: 8 bits, no HDR, at most 1080p, a small file, and no sound "
        "track, which would make a loop stall as it restarts. Other flags overrule it.",
    )
    lossless: bool = _option(
        False,
        values.switch,
        None,
        Group.OUTPUT,
        "Encode with no loss, for a master that you will grade or edit. The file is much larger. "
        "Not for GIF or JPEG.",
    )
    codec: str | None = _choice(
        None,
        "h264|hevc|vp9|av1|prores|ffv1|hap|theora",
        Group.OUTPUT,
        "Name the video codec that your editor or site needs, such as prores in a .mov. By "
        "default the extension decides: H.264 for .mp4.",
    )
    bit_depth: str = _choice(
        "auto",
        "auto|8|10",
        Group.OUTPUT,
        "auto keeps the depth of the footage. 8 plays everywhere, and turns HDR into an ordinary "
        "picture. 10 leaves more room for grading.",
    )
    crf: int | None = _option(
        None,
        values.whole_number(0, 63),
        "N",
        Group.OUTPUT,
        "Trade picture for file size: lower looks better, higher is smaller. H.264 uses 18 unless "
        "told, or 26 with --web.",
    )
    max_size: int | None = _option(
        None,
        values.file_size,
        "SIZE",
        Group.OUTPUT,
        "Keep a GIF, WebP, MP4 or WebM within a site's limit, such as 3MB. Quality is given up "
        "first, and then frame rate and size; a note says how much.",
    )
    output_fps: Fraction | None = _option(
        None,
        values.rate,
        "RATE",
        Group.OUTPUT,
        "Write at another frame rate, such as 15 for a lighter GIF. The speed stays, and a loop "
        "still closes evenly.",
    )
    sheet: tuple[int, int] | None = _option(
        None,
        values.cells,
        "COLUMNSxROWS",
        Group.OUTPUT,
        "Write a sprite sheet for a game engine: one .png or other still, with frames from all "
        "through one cycle, row by row. The summary gives the rate to play it at.",
    )
    no_audio: bool = _option(
        False,
        values.switch,
        None,
        Group.OUTPUT,
        "Write no sound track. Sound is cut along with the picture, so speech and music would be "
        "heard to jump.",
    )
    poster: Path | None = _option(
        None,
        values.path,
        "FILE",
        Group.EXTRAS,
        "Also write the first frame as a still, such as a .jpg, for a web page to show while the "
        "video loads.",
    )
    seams: Path | None = _option(
        None,
        values.path,
        "FILE",
        Group.EXTRAS,
        "To see where the joins are, also write the result with them marked in red and yellow. "
        "Name a video for every frame, or a .png for one.",
    )
    report: Path | None = _option(
        None,
        values.path,
        "FILE.html",
        Group.EXTRAS,
        "To review the result or send it round, also write a web page with previews, scores and "
        "warnings, and a .json file of the same name.",
    )
    overwrite: bool = _option(
        False,
        values.switch,
        None,
        Group.OUTPUT,
        "Replace output files that exist already. An input is never replaced.",
    )


@dataclass(frozen=True)
class SolveOptions(OutputOptions):
    """How sources are read and solved."""

    start: Time | None = _option(
        None, values.time, "T", Group.FOOTAGE, "The in point: ignore the footage before this time."
    )
    end: Time | None = _option(
        None,
        values.time,
        "T",
        Group.FOOTAGE,
        "The out point: ignore the footage from this time on.",
    )
    scale: float = _option(
        1.0,
        values.number(0.01, 4),
        "FACTOR",
        Group.FOOTAGE,
        "Resize the footage, after any crop: 0.5 halves its width and height. Use it for a small "
        "GIF or a quick trial.",
    )
    fps: Fraction | None = _option(
        None,
        values.rate,
        "RATE",
        Group.FOOTAGE,
        "The frame rate of an image sequence or a Python array, such as 24 or 30000/1001. It is "
        "30 unless told.",
    )
    quality: str = _choice(
        "standard",
        "draft|standard|best|exact",
        Group.RETRY,
        "How long to search for joins (seams) that do not show. Use draft for a quick look, and "
        "best if one shows. exact takes minutes and gains little.",
    )
    cost: Literal["basic", "gradient"] = _choice(
        "basic",
        "basic|gradient",
        Group.SEAMS,
        "Where seams like to run. basic puts them where the two sides match in colour. gradient "
        "favours edges and busy detail: try it to merge a subject with a clear outline.",
    )
    cut: str = _choice(
        "sum",
        "sum|minimax",
        Group.SEAMS,
        "sum finds the seam that shows least overall. Try minimax if one spot on it stands out: "
        "it hides the worst spot first, but is slower and seldom better.",
    )
    blend: Literal["none", "feather", "multiband"] = _choice(
        "multiband",
        "none|feather|multiband",
        Group.SEAMS,
        "How seams are softened. multiband evens out light and keeps detail sharp. feather is a "
        "plain soft edge. none is a hard cut, for values that must not be mixed, as in an ID map.",
    )
    seed: int = _option(
        0,
        values.whole_number(0, 2**63 - 1),
        "N",
        Group.RETRY,
        "Give another number for another take; the same number gives the same take. A merge and a "
        "transition loop, the usual kind, have only one take.",
    )
    plan: Path | None = _option(
        None,
        values.path,
        "FILE",
        Group.EXTRAS,
        "Also save the edit decisions, so that videotex render can repeat them in another format, "
        "or on a master or a matte, with no new search.",
    )


@dataclass(frozen=True)
class ClipOptions(SolveOptions):
    """For the jobs that have one source."""

    crop: tuple[int, int, int, int] | Fraction | None = _option(
        None,
        values.crop,
        "W:H|WxH+X+Y",
        Group.FOOTAGE,
        "Use only the middle in this shape, such as 9:16. Or give a rectangle: 1280x720+320+180 is "
        "1280x720, starting 320 pixels from the left and 180 from the top.",
    )
    remove: "Path | np.ndarray | None" = _option(
        None,
        values.mask,
        "IMAGE",
        Group.FOOTAGE,
        "Lose a logo, a timestamp or a buoy: give a picture of the frame, painted white over it. "
        "Its place is filled with moving texture from elsewhere in the clip.",
    )
    mask_at: Time | None = _option(
        None,
        values.time,
        "T",
        Group.FOOTAGE,
        "The moment whose frame you painted your masks on, which matters if the camera moves. A "
        "cinemagraph freezes on that frame. videotex frame saves one to paint on.",
    )
    speed: float = _option(
        1.0,
        values.number(0.01, 100),
        "FACTOR",
        Group.FOOTAGE,
        "Play the footage slower or faster: 0.5 is half speed. No frames are made up, so slow "
        "motion needs footage with a high frame rate.",
    )
    flicker: str = _choice(
        "auto",
        "auto|keep",
        Group.FOOTAGE,
        "auto evens out the flicker of a time-lapse, and a flash of one frame. Firelight and "
        "lightning stay. Give keep if it takes away something that you want.",
    )
    drift: str = _choice(
        "auto",
        "auto|keep",
        Group.AUTOMATIC,
        "auto evens out a slow change of exposure or colour, which would show as a jump in the "
        "light. Give keep to leave the light as it was shot.",
    )
    warp: str = _choice(
        "auto",
        "auto|off",
        Group.AUTOMATIC,
        "auto lets plants, rocks and clouds glide slowly to where they are at the other side of "
        "the join, so that they do not double. Give off if straight lines bend, or if nothing may "
        "leave its place.",
    )
    regions: str = _choice(
        "auto",
        "auto|off",
        Group.AUTOMATIC,
        "auto leaves a passer-by out of a loop, and lets parts of the frame loop at their own "
        "lengths. Give off to keep the passer-by, or the whole frame in step.",
    )


@dataclass(frozen=True)
class JobOptions(ClipOptions):
    """For those of them that want a camera at rest."""

    stabilize: str = _choice(
        "auto",
        "auto|on|off",
        Group.FOOTAGE,
        "auto steadies a handheld shot, which zooms in a little. Give on if a slight tremble is "
        "left, or off to keep the camera's movement and framing.",
    )


@dataclass(frozen=True)
class PatchOptions(JobOptions):
    """How patches are placed, by every method but transition."""

    placement: Literal["auto", "subpatch", "entire", "random", "mix"] = _choice(
        "auto",
        "auto|subpatch|entire|random|mix",
        Group.PATCHES,
        "How each patch is picked. subpatch matches a small area, and suits water or gravel. "
        "entire matches the whole overlap, and keeps bricks or text in line. random does no "
        "matching, and mix does it half the time.",
    )
    randomness: float | None = _option(
        None,
        values.number(1e-6, 10),
        "K",
        Group.PATCHES,
        "Raise this if the same piece keeps coming back; lower it if seams show. Unless told, it "
        "is 0.01 for enlarge (0.001 on a regular pattern), 0.5 for method random and 0.05 for "
        "spacetime.",
    )
    refine: int | None = _option(
        None,
        values.whole_number(0, 100_000),
        "N",
        Group.PATCHES,
        "If a few seams still show, make this many tries at covering the worst with a new patch. "
        "More takes longer, and 0 skips it. By default --quality decides.",
    )
    patch_size: int | None = _option(
        None,
        values.whole_number(8, 16384),
        "PIXELS",
        Group.PATCHES,
        "Limit the width and height of a patch, to break up features that you can see repeat. "
        "Smaller patches mean more seams.",
    )
    closure: str = _choice(
        "auto",
        "auto|source|wrap|pin",
        Group.PATCHES,
        "Try another if a loop of many patches shows where it restarts. wrap lays patches across "
        "that point as anywhere else. pin fixes a few frames there first. source, for enlarge, "
        "loops the clip before growing it.",
    )
    pin_frames: int | None = _option(
        None,
        values.whole_number(1, 1000),
        "K",
        Group.PATCHES,
        "How many frames --closure pin fixes where the loop restarts; 10 unless told. Raise it to "
        "keep cuts in time further from that point. It turns pin on.",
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

    mask: "Path | np.ndarray | None" = _option(
        None,
        values.mask,
        "IMAGE",
        Group.MAIN,
        "Make a cinemagraph: give a picture of the frame, painted white where it should move and "
        "black where it should freeze.",
    )
    size: tuple[int, int] | None = _option(
        None,
        values.size,
        "WxH",
        Group.MAIN,
        "Scale the result to fit this frame, such as 1280x720. It keeps its shape; add --crop "
        "16:9 to change that.",
    )
    subjects: "str | Path | np.ndarray" = _option(
        "auto",
        values.found_or_mask,
        "auto|none|MASK",
        Group.RETRY,
        "auto finds people, animals, machines and boats, and keeps each whole across the join. If "
        "it misses one, give a picture of the frame, painted white everywhere that the subject "
        "goes. none treats all as texture.",
    )

    def _check_frame(self, method: str) -> None:
        if self.size and self.scale != 1:
            raise InputError("size is given, and so is scale. Drop one.")
        if self.mask is not None and method == "spacetime":
            raise InputError(
                "mask does not go with method spacetime, which moves things. Drop one."
            )


@dataclass(frozen=True)
class LoopOptions(TimelineOptions):
    duration: Time | None = _option(
        None,
        values.time,
        "T",
        Group.MAIN,
        "Make the loop exactly this long, to fit a slot or a beat. Leave it out to get the length "
        "that hides the join best.",
    )
    repeat: int = _option(
        1,
        values.whole_number(1, 100_000),
        "N",
        Group.MAIN,
        "Play the loop this many times in the file, for a player or a timeline that will not loop "
        "it for you.",
    )
    method: str = _choice(
        "auto",
        "auto|transition|random|spacetime|bounce",
        Group.AUTOMATIC,
        "transition plays the clip and jumps back once. random reshuffles it in time, so the loop "
        "can be longer than the clip. spacetime also slides patches across the frame, for "
        "drifting smoke or cloud. bounce plays forwards and then backwards, for a clip that never "
        "comes back to where it began.",
    )

    def __post_init__(self) -> None:
        self._check_frame(self.method)
        one_piece = self.method in ("transition", "bounce")
        self._check_closure(True, False, f"method {self.method}" if one_piece else None)


@dataclass(frozen=True)
class ExtendOptions(TimelineOptions):
    duration: Time = _option(
        None,
        values.time,
        "T",
        Group.MAIN,
        "How long the result should be, such as 60s or 5:00.",
        required=True,
    )
    loop: bool = _option(
        False,
        values.switch,
        None,
        Group.MAIN,
        "Also make the end run into the start, so that the result can play on repeat.",
    )
    method: str = _choice(
        "auto",
        "auto|random|spacetime",
        Group.AUTOMATIC,
        "random reshuffles the clip in time and leaves everything in its place. spacetime also "
        "slides patches across the frame, for drifting smoke or cloud.",
    )

    def __post_init__(self) -> None:
        self._check_frame(self.method)
        self._check_closure(self.loop, False, None)


@dataclass(frozen=True)
class EnlargeOptions(PatchOptions):
    size: tuple[int, int] = _option(
        None,
        values.size,
        "WxH",
        Group.MAIN,
        "The new frame in pixels, such as 1920x1080. It is filled with more of the picture; "
        "nothing is scaled up. A source that is too high or too wide for it is scaled down.",
        required=True,
    )
    loop: bool = _option(
        False,
        values.switch,
        None,
        Group.MAIN,
        "Also make the end run into the start, so that the result can play on repeat.",
    )
    duration: Time | None = _option(
        None,
        values.time,
        "T",
        Group.MAIN,
        "How long the result should be. By default it is as long as the clip or, with --loop, as "
        "its best loop.",
    )
    tile: bool = _option(
        False,
        values.switch,
        None,
        Group.MAIN,
        "Make opposite edges match, so that copies fit side by side as a wallpaper or a 3D "
        "texture.",
    )
    tile_axes: str | None = _option(
        None,
        values.axes("xy"),
        "x|y|x,y",
        Group.RETRY,
        "Tile in one direction only: x joins left to right, for a panorama or a scrolling "
        "backdrop, and y top to bottom. It turns --tile on.",
    )
    keep: str | tuple[int, int] = _option(
        "none",
        values.keep,
        "center|none|X,Y",
        Group.MAIN,
        "Protect the original and add picture only around it, as when widening a portrait shot. "
        "Give center, or X,Y for where its top left corner goes.",
    )
    once: "str | Path | np.ndarray" = _option(
        "auto",
        values.found_or_mask,
        "auto|none|IMAGE",
        Group.RETRY,
        "What must appear only once. auto finds subjects, such as a bird or a flag. If it misses "
        "one, give a picture of the frame, painted white over it. none copies everything.",
    )
    axes: str = _option(
        "auto",
        values.axes("tyx", "auto"),
        "auto|t,y,x",
        Group.AUTOMATIC,
        "Which ways a patch may move from where it was shot: in time (t), up and down (y), "
        "sideways (x). If sky lands in the water, give t,x.",
    )
    mirror: str | None = _option(
        None,
        values.axes("xy"),
        "x,y",
        Group.VARIETY,
        "Also use flipped copies: x swaps left and right, y top and bottom. Repeats are harder to "
        "spot, but a flow runs both ways.",
    )
    rotate: tuple[float, ...] | None = _option(
        None,
        values.numbers(-360, 360),
        "A,B,...",
        Group.VARIETY,
        "Also use copies turned by these degrees, such as 90,180. It suits things seen from "
        "above, which have no way up.",
    )
    zoom: tuple[float, ...] | None = _option(
        None,
        values.numbers(0.25, 4),
        "A,B,...",
        Group.VARIETY,
        "Also use copies at these scales, such as 0.8,1.25, so that stones or leaves come in more "
        "sizes.",
    )
    perspective: float | None = _option(
        None,
        values.number(0.2, 4),
        "FACTOR",
        Group.VARIETY,
        "Make a flat texture recede like the ground: at 0.4, things at the top are 0.4 times "
        "their size at the bottom.",
    )

    def __post_init__(self) -> None:
        self._check_closure(self.loop, True, None if self.keep == "none" else "keep")

    @property
    def tiled(self) -> frozenset[int]:
        """Which of the axes (t, y, x) join their own ends."""
        return frozenset(map("tyx".index, self.tile_axes or "xy" * self.tile))


@dataclass(frozen=True)
class PanoramaOptions(ClipOptions):
    duration: Time | None = _option(
        None,
        values.time,
        "T",
        Group.MAIN,
        "Make the loop exactly this long. Unless told, it lasts 2.5 to 5 s: longer for a slower "
        "pan.",
    )
    repeat: int = _option(
        1,
        values.whole_number(1, 100_000),
        "N",
        Group.MAIN,
        "Play the loop this many times in the file, for a player or a timeline that will not loop "
        "it for you.",
    )
    projection: str = _choice(
        "auto",
        "auto|cylinder|plane",
        Group.MAIN,
        "cylinder holds a turn of any width, but bows straight roofs and kerbs. plane keeps them "
        "straight, but stretches the ends of a wide pan. auto takes a plane for a short pan or a "
        "slide.",
    )
    subjects: str = _choice(
        "auto",
        "auto|none",
        Group.RETRY,
        "auto keeps animals and boats whole, and leaves out one that the camera follows. none "
        "treats all as texture.",
    )


@dataclass(frozen=True)
class MergeOptions(SolveOptions):
    at: tuple[tuple[int, int], ...] | None = _option(
        None,
        values.positions,
        "X,Y",
        Group.MAIN,
        "Where each source's top left corner goes, in pixels: one X,Y for each, in their order. "
        "By default all lie at 0,0.",
        each=True,
    )
    masks: "tuple[Path | np.ndarray | None, ...] | None" = _option(
        None,
        values.masks,
        "IMAGE|none",
        Group.MAIN,
        "What to keep of each source, in their order: a picture of it painted white over what "
        "must stay, or none. Rough strokes are enough.",
        each=True,
    )
    size: tuple[int, int] | None = _option(
        None,
        values.size,
        "WxH",
        Group.MAIN,
        "Set the frame, counted from 0,0: the size of a background, say. By default it is the "
        "largest rectangle that the sources fill.",
    )


@dataclass(frozen=True)
class RenderOptions(OutputOptions):
    source: Path | None = _option(
        None,
        values.path,
        "OTHER",
        Group.MAIN,
        "Make the same edit on another file: the master of a proxy, a new grade or a matte. It "
        "must have the same shape and length, and may be larger.",
    )
    scale: float | None = _option(
        None,
        values.number(0.01, 4),
        "FACTOR",
        Group.MAIN,
        "Replace the --scale that the plan was made with: 1 renders a small trial at full size. "
        "It cannot go smaller than the trial.",
    )
    speed: float | None = _option(
        None,
        values.number(0.01, 100),
        "FACTOR",
        Group.MAIN,
        "Replace the --speed that the plan was made with. The same frames then last longer or "
        "shorter.",
    )
    blend: Literal["none", "feather", "multiband"] | None = _choice(
        None,
        "none|feather|multiband",
        Group.SEAMS,
        "Soften the seams another way than the plan did: none is a hard cut, for values that must "
        "not be mixed, as in an ID map.",
    )
    repeat: int | None = _option(
        None,
        values.whole_number(1, 100_000),
        "N",
        Group.MAIN,
        "Play a loop this many times in the file. By default the plan's own number is used.",
    )


FILE_OPTIONS = ("seams", "plan", "report", "poster")  # These name files to write.
# These name files to read. Batch records list the files in this order, so add to its end.
READ_OPTIONS = ("source", "mask", "masks", "once", "remove", "subjects")
FINDING_OPTIONS = ("once", "subjects")  # These take auto or none as well as a mask.
JOBS: dict[str, type[OutputOptions]] = {
    "loop": LoopOptions,
    "extend": ExtendOptions,
    "enlarge": EnlargeOptions,
    "panorama": PanoramaOptions,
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
            (ClipOptions, 2),
            (SolveOptions, 2),
            (OutputOptions, 3),
        )
        if issubclass(kind, group)
        for entry in fields(group)
    }
    ordered = sorted(fields(kind), key=lambda entry: ranks.get(entry.name, 0))
    return {entry.name: entry.metadata["option"] for entry in ordered}
