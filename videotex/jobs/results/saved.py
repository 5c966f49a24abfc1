"""Save a solved job as a plan, and take it up again: from its own source, or an aligned one."""

import math
import os
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np

from videotex.errors import InputError
from videotex.files.fingerprint import fingerprint, matches
from videotex.files.sequences import files_of, is_sequence
from videotex.files.whole import written_whole
from videotex.jobs.inputs.opening import open_source
from videotex.jobs.options import values
from videotex.media.clip import Clip
from videotex.media.reading.original import open_original
from videotex.media.source import Lock, Source
from videotex.media.views.barred import Bars
from videotex.media.views.collage import Collage, Part
from videotex.media.views.deflickered import Flicker
from videotex.media.views.framed import Crop
from videotex.media.views.pictures import Cadence, Pictures, Treatment
from videotex.media.views.spooled import SpooledClip
from videotex.plan.file import DAMAGE, damaged, load_plan, save_plan
from videotex.plan.model import Plan
from videotex.progress import Progress
from videotex.recipes.relighting import reflickered, relit
from videotex.recipes.remove import with_mend
from videotex.recipes.solved import SolvedJob
from videotex.rendering.rendered import RenderedClip
from videotex.rendering.strips import StripsClip, with_size
from videotex.synthesis.scenery.recomposition import with_light_from
from videotex.synthesis.scoring import ScoredPlan

SHAPE_TOLERANCE = 0.01  # a proxy's size is rounded
MOST_LETTERS = 100_000  # A summary and its warnings have at most this many letters.
SPARE_FRAMES, SPARE_SHARE = 5, 0.02  # containers count a clip's frames a little differently


@dataclass(frozen=True)
class Resumed:
    """A saved job, fitted to the source that it is to be rendered from."""

    origins: tuple[Path, ...]
    solved: SolvedJob
    foreign: bool  # the plan was solved on some other file


def save(
    path: Path, home: Path, origins: Sequence[object], solved: SolvedJob, overwrite: bool
) -> None:
    """Write the plan to `path`. It finds its source from the folder `home`, where it will live."""
    source, used = solved.source, solved.solution.source_frames
    frozen = solved.solution.plan.frozen
    shown = max(used.stop, frozen.frame + 1 if frozen else 0)
    stored = source.original.edited if isinstance(source.original, Pictures) else source.original
    job = {
        "source": {
            **_whence(origins, source, home),
            "shape": stored.format.shape,
            "rate": str(stored.format.rate),
            "frames": stored.expected_frames,
            **_edits(source),
            "crop": source.crop,
            "scale": source.scale,
            "framed_shape": source.clip.format.shape,
            "camera": source.lock
            and {
                "first": source.lock.first,
                "views": source.lock.views[: shown - source.lock.first].reshape(-1, 9).tolist(),
                "scale": source.lock.scale,
            },
            "used": [used.start, used.stop],
        },
        "method": solved.method,
        "reason": solved.reason,
        "loops": solved.loops,
        "length": solved.length,
        "repeat": solved.repeat,
        "blend": solved.blend,
        "draft": solved.draft,
        "scores": {"seam": solved.solution.seam_score, **solved.scores},
        "warnings": list(solved.warnings),
        "worst": solved.worst,
        "backward": solved.backward,
    }
    with written_whole(path, overwrite) as partial:
        save_plan(partial, solved.solution.plan, job)


def resume(path: Path, other: Path | None, scale: float | None) -> Resumed:
    """Open the plan at `path` and its source, or some `other`, and check that they fit."""
    plan, job = load_plan(path)
    try:
        saved = job["source"]
        if "parts" in saved:
            origins, source = _collage(path, saved, other, scale)
        else:
            origins = (other or _own_source(path, saved),)
            source = _framed(path, origins[0], saved, scale)
        if plan.panorama is not None:
            source = replace(source, still=len(plan) == 1)
        used, scores = range(*saved["used"]), {k: float(v) for k, v in job["scores"].items()}
        ratios = [
            n / m for n, m in zip(source.clip.format.shape, saved["framed_shape"], strict=True)
        ]
        solved = SolvedJob(
            source,
            ScoredPlan(_resized(plan, ratios), used, scores.pop("seam")),
            source.clip,
            str(job["method"]),
            str(job["reason"]),
            bool(job["loops"]),
            list(map(str, job["warnings"])),
            job["length"] and int(job["length"]),
            scores,
            job["blend"],
            int(job["repeat"]),
            bool(job["draft"]),
        )
        if job.get("worst") is not None:
            time, x, y = map(values.number(0, 1e9), job["worst"])
            solved = replace(solved, worst=(time, x, y))
        if job.get("backward") is not None:
            solved = replace(solved, backward=values.number(0, 1)(job["backward"]))
        values.one_of("none", "feather", "multiband")(solved.blend)
        words = [solved.method, solved.reason, *solved.warnings, *scores]
        if sum(map(len, words)) + len(words) > MOST_LETTERS or not all(
            map(math.isfinite, scores.values())
        ):
            raise ValueError("no summary")
    except DAMAGE as error:
        raise damaged(path) from error
    foreign = not (saved.get("file") and matches(origins[0], saved["file"]))
    return Resumed(origins, solved, foreign)


def ready_to_render(resumed: Resumed, progress: Progress) -> SolvedJob:
    """Give a resumed job the clip that its patches copy from."""
    solved, source = resumed.solved, resumed.solved.source
    plan, used = solved.solution.plan, solved.solution.source_frames
    if resumed.foreign and source.treatment.flicker is not None:
        source = reflickered(source, progress)
    if plan.mend is not None:
        ratios = np.divide(source.original.format.shape, plan.mend.shape[1:]).tolist()
        mend = _resized(plan.mend, ratios)
        mend = with_light_from(mend, source.original, used) if resumed.foreign else mend
        source = with_mend(source, mend, solved.blend)
    clip = source.clip
    if resumed.foreign:
        plan = relit(plan, clip, progress)
    material: Clip = clip
    if plan.panorama is not None:
        material = StripsClip(plan, clip, solved.blend, progress)
    elif plan.base is not None:
        looped = RenderedClip(plan.base, clip, solved.blend)
        material = SpooledClip(looped, range(len(plan.base)), progress)
    elif plan.times is not None or (
        any(any(p.offset[1:]) for p in plan.patches)
        and len({p.offset[0] for p in plan.patches}) > 1
    ):
        material = SpooledClip(clip, used, progress)
    if resumed.foreign:
        plan = with_light_from(plan, material, used if plan.base is None else range(len(plan.base)))
    solution = replace(solved.solution, plan=plan)
    return replace(solved, source=source, solution=solution, clip=material)


def _whence(origins: Sequence[object], source: Source, home: Path) -> dict[str, Any]:
    files = [
        {"path": _relative(origin, home), "file": fingerprint(origin)}
        if isinstance(origin, Path)
        else {"path": None, "file": None}
        for origin in origins
    ]
    if not isinstance(source.original, Collage):
        return files[0]
    parts = zip(files, source.original.parts, strict=True)
    return {
        "parts": [
            file | {"corner": part.corner, "rate": str(part.original.format.rate)}
            for file, part in parts
        ]
    }


def _edits(source: Source) -> dict[str, Any]:
    """Where these are given, the plan's frames are pictures, and its crop is of what is inside."""
    if not isinstance(pictures := source.original, Pictures):
        return {}
    cadence, flicker = pictures.cadence, pictures.treatment.flicker
    return {
        "speed": str(pictures.treatment.speed),
        "flicker": flicker
        and {"first": flicker.first, "corrections": flicker.corrections.tolist()},
        "pixel_art": pictures.treatment.pixel_art,
        "pictures": cadence
        and {"share": str(cadence.share), "steps": np.diff(cadence.picks, prepend=0).tolist()},
        "inside": pictures.inside,
        "bars": source.bars and {"crop": source.bars.crop},
    }


def _treatment(saved: dict[str, Any]) -> Treatment:
    speed, flicker = values.rate(saved.get("speed", 1)), None
    if stored := saved.get("flicker"):
        corrections = np.array(stored["corrections"], float).reshape(-1, 2)
        if not (np.abs(corrections) < 1000).all():
            raise ValueError("no flicker")
        flicker = Flicker(int(stored["first"]), corrections)
    return Treatment(speed, flicker, saved.get("pixel_art") is True)


def _cadence(saved: dict[str, Any], count: int) -> Cadence | None:
    """For a source of `count` frames."""
    if not (pictures := saved.get("pictures")):
        return None
    share, steps = Fraction(pictures["share"]), np.array(pictures["steps"], np.int32)
    if not 0.1 < share < 1 or steps.ndim != 1 or steps[0] < 0 or (steps[1:] < 1).any():
        raise ValueError("no cadence")
    picks = np.cumsum(steps, dtype=np.int64)
    return Cadence(share, picks[picks < count])


def _collage(
    path: Path, saved: dict[str, Any], other: Path | None, scale: float | None
) -> tuple[tuple[Path, ...], Source]:
    """The sources of a merge, as they were placed."""
    if other:
        raise InputError(f"{path} is a merge, which renders only from its own files. Merge again.")
    origins = tuple(_own_source(path, part, replaceable=False) for part in saved["parts"])
    parts = []
    for origin, part in zip(origins, saved["parts"], strict=True):
        y, x = map(int, part["corner"])
        rate = Fraction(part["rate"]) if is_sequence(origin) else None
        parts.append(Part(*open_original(origin, rate), (y, x)))
    collage = Collage(parts, tuple(saved["shape"]), range(*saved["used"]))
    scale = scale or float(saved["scale"])
    if scale < saved["scale"]:
        raise InputError(
            f"scale is {scale:g}, but a plan cannot shrink. Give {saved['scale']:g} or more."
        )
    return origins, Source(collage, all(part.still for part in parts), scale=scale)


def _relative(path: Path, home: Path) -> str:
    try:
        return Path(os.path.relpath(path.resolve(), home.resolve())).as_posix()
    except ValueError:  # another drive
        return path.resolve().as_posix()


def _own_source(path: Path, saved: dict[str, Any], replaceable: bool = True) -> Path:
    if saved["path"] is None:
        raise InputError(f"{path} was solved on an array. Give the same frames with --source.")
    origin = Path(os.path.normpath(path.resolve().parent / saved["path"]))
    if not files_of(origin):
        fix = "Give it with --source" if replaceable else "Put it back"
        raise InputError(f"{path} needs {origin}, which is not there. {fix}.")
    if not matches(origin, saved["file"]):
        fix = "Solve again" + ", or give it with --source if it is still aligned" * replaceable
        raise InputError(f"{origin} has changed since {path} was solved. {fix}.")
    return origin


def _framed(path: Path, origin: Path, saved: dict[str, Any], scale: float | None) -> Source:
    """`origin`, with the plan's crop in proportion to its size."""
    rate = Fraction(saved["rate"]) if is_sequence(origin) else None
    whole = open_source(origin, rate, moving=saved["frames"] > 1)
    (height, width), (rows, columns) = whole.original.format.shape, saved["shape"]
    sizes = f"{origin} is {width}x{height}, but {path} was solved on {columns}x{rows}"
    down, across = height / rows, width / columns
    if abs(down / across - 1) > SHAPE_TOLERANCE:
        raise InputError(f"{sizes}. Give a source of the same shape.")
    count, wanted = whole.original.expected_frames, saved["frames"]
    cadence = _cadence(saved, count)
    held = len(cadence.picks) if cadence else count
    if held < saved["used"][1] or abs(count - wanted) > max(SPARE_FRAMES, SPARE_SHARE * wanted):
        raise InputError(
            f"{origin} has {count} frames, but {path} was solved on {wanted}. "
            "Give a source of the same length."
        )

    def fitted(crop: list[int] | None) -> Crop | None:
        if not crop:
            return None
        if min(crop) < 0:
            raise ValueError("no crop")
        w, h, x, y = (int(n * r) for n, r in zip(crop, (across, down) * 2, strict=True))
        return w, h, x, y

    inside, scale = fitted(saved.get("inside")), scale or float(saved["scale"])
    if cadence or inside or "speed" in saved:
        pictures = Pictures(whole.original, cadence, inside, _treatment(saved))
        bars = saved.get("bars")
        bars = Bars(pictures, fitted(bars["crop"]), scale) if bars and inside else None
        whole = replace(whole, original=pictures, bars=bars)
    lock = None
    if camera := saved["camera"]:
        views = np.array(camera["views"], float).reshape(-1, 3, 3)
        lock = Lock(int(camera["first"]), views, float(camera["scale"]))
    source = replace(whole, crop=fitted(saved["crop"]), scale=scale, lock=lock)
    if any(n < m for n, m in zip(source.clip.format.shape, saved["framed_shape"], strict=True)):
        raise InputError(f"{sizes}. A plan cannot shrink: give a larger source or --scale.")
    if source.bars:
        outer, picture = source.bars.format(source.clip.format), source.clip.format
        if outer.width < picture.width or outer.height < picture.height:
            raise ValueError("the picture is larger than its bars")
    return source


def _resized(plan: Plan, ratios: list[float]) -> Plan:
    """The plan for a source that is larger by these (y, x) ratios."""

    def scaled(values: tuple[int, ...]) -> tuple[int, ...]:
        return (values[0], *(round(v * r) for v, r in zip(values[1:], ratios, strict=True)))

    if plan.panorama is not None:
        _, height, width = scaled(plan.shape)
        return with_size(plan, (height + height % 2, width + width % 2))
    patches = tuple(replace(patch, offset=scaled(patch.offset)) for patch in plan.patches)
    base = None if plan.base is None else _resized(plan.base, ratios)
    scenery = plan.scenery
    if scenery is not None:
        _, y, x = scaled((0, *scenery.home))
        scenery = replace(scenery, home=(y, x))
    insets = tuple(replace(inset, plan=_resized(inset.plan, ratios)) for inset in plan.insets)
    return replace(
        plan, shape=scaled(plan.shape), patches=patches, base=base, scenery=scenery, insets=insets
    )
