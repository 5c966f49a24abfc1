"""From the options that jobs share to what their recipes need."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from videotex.analysis.camera.paint import wherever_it_goes
from videotex.errors import InputError
from videotex.jobs.inputs.framing import crop_of, scale_of
from videotex.jobs.inputs.opening import open_source, trim, wants_motion
from videotex.jobs.options.declared import ClipOptions, PatchOptions, SolveOptions
from videotex.jobs.options.values import Time
from videotex.jobs.tasks.task import Opened, Origin
from videotex.jobs.tasks.treating import as_drawn, at_speed, turned_normals, without_flicker
from videotex.jobs.tasks.unediting import as_filmed, between_fades
from videotex.media.proxy import fit
from videotex.media.reading.masks import read_mask
from videotex.media.source import Source
from videotex.progress import Progress
from videotex.recipes.remove import without
from videotex.recipes.solved import SolvedJob
from videotex.synthesis.effort import EFFORTS
from videotex.synthesis.joins.verdict import STILL_CAMERA
from videotex.synthesis.settings import PatchSettings, Settings

PANS = "The camera pans: panorama would make one wide loop of all that it sees."
MAY_PAN = "If the camera pans, panorama would make one wide loop of all that it sees."


def open_one(origins: Sequence[Origin], options: ClipOptions) -> Opened:
    """One source: trimmed, cropped, scaled and masked, and rid of bars and repeated frames."""
    (origin,) = origins
    whole = open_source(origin, options.fps, wants_motion(options))
    moving = getattr(options, "mask", None)
    video, pixels = whole.original.format, EFFORTS[options.quality].proxy_pixels
    mask = None if moving is None else read_mask(moving, video)
    start, stop = trim(whole.original, video.rate, options.start, options.end)
    source = replace(
        whole,
        crop=crop_of(options, video),
        scale=scale_of(options, video),
        start=start,
        stop=stop,
        mask=mask,
        mask_at=_painted_frame(options, whole, start, stop),
        proxy_pixels=pixels,
    )
    grid = fit(source.clip.format.shape, pixels)
    if mask is not None and not source.painted(grid).any():
        name = f"mask {moving}" if isinstance(moving, Path) else "mask"
        raise InputError(f"{name} marks nothing inside the crop. Paint what should move.")
    masks = {}
    for name in ("once", "remove", "subjects"):
        if not isinstance(given := getattr(options, name, None), str | None):
            masks[name] = read_mask(given, video, role=name)
            if not source.swept(masks[name], grid).any():
                raise InputError(f"{name} marks nothing inside the crop. Leave {name} out.")
    source, placed = as_filmed(source, masks, options)
    source, others = at_speed(as_drawn(source, options), options.speed), dict(placed)
    source = replace(source, subject_mask=others.pop("subjects", None))
    if "subjects" in masks and not _marks_picture(source, source.subject_mask):
        raise InputError("subjects marks only the black bars. Paint where the subject goes.")
    return Opened((origin,), source, masks=others)


def _painted_frame(options: ClipOptions, whole: Source, start: int, stop: int | None) -> int | None:
    if options.mask_at is None or whole.still:
        return None
    rate = whole.original.format.rate
    frame, last = options.mask_at.frames(rate), (stop or whole.original.expected_frames) - 1
    if not start <= frame <= last:
        raise InputError(
            f"mask_at is {float(frame / rate):.2f} s, outside the part that is used. Give "
            f"{float(start / rate):.2f} to {float(last / rate):.2f} s, or move --start and --end."
        )
    return frame


def _marks_picture(source: Source, mask: np.ndarray | None) -> bool:
    grid = fit(source.clip.format.shape, source.proxy_pixels)
    return mask is not None and bool(source.swept(mask, grid).any())


def solving(
    recipe: Callable[[Source], SolvedJob], opened: Opened, options: ClipOptions, progress: Progress
) -> SolvedJob:
    """Run a `recipe` on the cleaned source. It is ready to render."""
    source, warnings = cleaned(opened, options, progress)
    solved = recipe(source)
    return finished(replace(solved, warnings=[*warnings, *solved.warnings]), options)


def cleaned(opened: Opened, options: ClipOptions, progress: Progress) -> tuple[Source, list[str]]:
    """The source, less fades, flicker and what is to be removed; and any warnings."""
    source, warnings = between_fades(opened.source, options, progress)
    if options.flicker == "auto" and options.blend != "none":
        source = without_flicker(source, progress)
    if "remove" in opened.masks:
        settings, mask = footage_settings(options), opened.masks["remove"]
        if source.mask_at is not None:
            mask = wherever_it_goes(mask, source, progress)
        source, more = without(source, mask, settings, options.seed, progress)
        warnings += more
    return source, warnings


def frames_in(duration: Time | None, source: Source) -> int | None:
    return duration.frames(source.clip.format.rate) if duration else None


def seam_settings(options: SolveOptions) -> Settings:
    effort = replace(EFFORTS[options.quality], minimax=options.cut == "minimax")
    return Settings(options.cost, effort, options.blend)


def footage_settings(options: ClipOptions) -> Settings:
    """Without blending, every pixel is a plain copy."""
    subjects = getattr(options, "subjects", "auto")
    return replace(
        seam_settings(options),
        stabilize=getattr(options, "stabilize", "off"),
        levels=options.drift == "auto" and options.blend != "none",
        warps=options.warp == "auto",
        regions=options.regions == "auto",
        subjects=not (isinstance(subjects, str) and subjects == "none"),
    )


def patch_settings(options: PatchOptions) -> PatchSettings:
    return PatchSettings(
        None if options.placement == "auto" else options.placement,
        options.randomness,
        options.refine,
        options.patch_size,
        options.closure,
        options.pin_frames,
        options.seed,
    )


def finished(solved: SolvedJob, options: SolveOptions) -> SolvedJob:
    """Ready to render."""
    solved.source.drop_proxies()
    plan = replace(solved.solution.plan, mend=solved.source.mend)
    notes, warnings = list(solved.notes), [*solved.source.warnings, *solved.warnings]
    warnings += turned_normals(solved.source, plan)
    if solved.source.pans and warnings:
        warnings[0] += f" {PANS}"
    elif solved.source.pans:
        notes.append(PANS)
    else:  # A smooth pan cannot be told from cloud that slides by.
        warnings = [w + f" {MAY_PAN}" * (STILL_CAMERA in w) for w in warnings]
    return replace(
        solved,
        solution=replace(solved.solution, plan=plan),
        blend=options.blend,
        notes=notes,
        warnings=warnings,
        draft=options.quality == "draft",
    )
