"""Treat a source as its options ask and its pictures need: its speed, its flicker, its palette."""

from dataclasses import replace
from fractions import Fraction
from typing import Any

from videotex.analysis.edits.flicker import find_flicker
from videotex.analysis.texture_maps import is_normal_map, is_pixel_art
from videotex.errors import InputError
from videotex.jobs.options.declared import ClipOptions, Options, PanoramaOptions
from videotex.media.source import Source
from videotex.media.views.deflickered import Flicker
from videotex.plan.model import Plan
from videotex.progress import Progress

RATES = Fraction(1, 10), 10_000  # Footage may be played at between so many frames a second.
PIXEL_ART = "This is pixel art, so no colours are mixed. --blend feather would soften its seams."


def at_speed(source: Source, speed: float) -> Source:
    factor = Fraction(speed).limit_denominator(1000)
    if factor == source.treatment.speed:
        return source
    if source.still:
        raise InputError(f"speed is for video, and {source.name} is a still. Leave speed out.")
    source = source.treated(replace(source.treatment, speed=factor))
    if not RATES[0] <= (rate := source.clip.format.rate) <= RATES[1]:
        raise InputError(
            f"speed is {speed:g}, which would play {source.name} at {float(rate):.4g} frames a "
            "second. Give a speed nearer to 1."
        )
    return source


def as_drawn(source: Source, options: ClipOptions) -> Source:
    """Marked, if it is pixel art."""
    if options.blend == "feather" or isinstance(options, PanoramaOptions):
        return source
    if not is_pixel_art(source.original, source.start):
        return source
    note = PIXEL_ART if options.blend != "none" else None
    return source.treated(replace(source.treatment, pixel_art=True), note)


def suited(options: Options, source: Source) -> Options:
    """Those that keep pixel art as it was drawn."""
    if not (source.treatment.pixel_art and isinstance(options, ClipOptions)):
        return options
    changes: dict[str, Any] = {"blend": "none", "warp": "off"}
    if getattr(options, "stabilize", None) == "auto":
        changes["stabilize"] = "off"
    return replace(options, **changes)


def without_flicker(source: Source, progress: Progress) -> Source:
    if source.still:
        return source
    proxy = source.proxy(progress)
    found = (
        find_flicker(proxy.small(0, len(proxy))[..., 0], source.clip.format) if len(proxy) else None
    )
    if found is None:
        return source
    return source.treated(
        replace(source.treatment, flicker=Flicker(proxy.first, found[0])), found[1]
    )


def turned_normals(source: Source, plan: Plan) -> list[str]:
    """A warning, if patches of a normal map are mirrored or turned."""
    moves = [
        patch.transform for patch in (*plan.patches, *(plan.mend.patches if plan.mend else ()))
    ]
    if not any(move.mirror_x or move.mirror_y or move.angle for move in moves):
        return []
    warning = (
        f"{source.name} looks like a normal map, and its mirrored or turned parts will be lit from "
        "the wrong side. Leave out --mirror and --rotate, or enlarge the height map and make the "
        "normals from that."
    )
    return [warning] * is_normal_map(source.clip, source.start)
