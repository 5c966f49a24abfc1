"""Survey a pan: register its frames, and settle the size and length of its panorama."""

import math
from dataclasses import dataclass, replace

import cv2
import numpy as np

from videotex.analysis.findings import Findings, findings_of
from videotex.analysis.footage import FEWEST_FRAMES
from videotex.analysis.panorama.exposure import even_light
from videotex.analysis.panorama.follower import clear_of_follower
from videotex.analysis.panorama.registration import registered
from videotex.analysis.panorama.restless import find_restless_places
from videotex.errors import InputError
from videotex.matching.transitions import frame_steps
from videotex.media.clip import VideoFormat
from videotex.media.headers import extras
from videotex.media.source import Source
from videotex.media.views.proxied import ProxyClip
from videotex.plan.model import CameraPath
from videotex.progress import Progress
from videotex.rendering.projection import ProjectedClip
from videotex.synthesis.panorama.layout import Strip, strips_of
from videotex.synthesis.panorama.rectangle import Rectangle, rectangle_of
from videotex.synthesis.settings import Settings

SECONDS = 2.5, 5.0  # Unasked, a panorama lasts between these.
BRIEFEST_SECONDS = 0.4  # What is in view for less time than this is cropped away.
HURRIED_SECONDS = 1.0  # If the usual strip is in view for less than this, its motion twitches.
LOOPED_SHARE = 0.75  # One jump can make a loop of this share of a strip's frames.
MOST_FRAMES = 600  # A strip draws on at most this many frames.
FROZEN = 0.02, 5  # A freeze changes by under so many grey levels, for at least so many frames.
LOW = 0.7  # A panorama with less than this share of the frame's height is worth a note.
FOLLOWED = "The camera follows something, which is left out: only what lies clear of it is used."


@dataclass(frozen=True, eq=False)
class Pan:
    """All that is known of a panorama before its strips are looped."""

    found: Findings
    camera: CameraPath
    rectangle: Rectangle
    strips: list[Strip]
    grid: tuple[int, int]  # the cells on which it is solved
    period: int
    video: VideoFormat  # of the result
    warnings: list[str]
    notes: list[str]


def surveyed(
    source: Source, period: int | None, projection: str, settings: Settings, progress: Progress
) -> Pan:
    """A `period` of 1 asks for a still."""
    found, video = findings_of(source, progress), source.clip.format
    registration, rate = registered(found, projection, progress), video.rate
    camera, warnings, closes = registration.camera, registration.warnings, registration.closes
    if settings.levels:
        camera = replace(camera, light=even_light(found.proxy, camera, closes))
    clear = clear_of_follower(found.proxy, camera) if settings.subjects else None
    fewest = max(math.ceil(BRIEFEST_SECONDS * rate), FEWEST_FRAMES)
    enough = min(max((period or SECONDS[1] * rate) / LOOPED_SHARE, 4 * fewest), MOST_FRAMES)
    lengths = range(1, 2) if period == 1 else range(fewest, max(math.ceil(enough), fewest) + 1)
    aspect, live = video.height / video.width, _live(found, camera) | (period == 1)
    rectangle = rectangle_of(camera, aspect, closes, live, clear, lengths)
    if rectangle is None and clear is not None:
        rectangle, clear = rectangle_of(camera, aspect, closes, live, None, lengths), None
        warnings.append("The camera follows something, which may be seen more than once.")
    if rectangle is None:
        raise InputError(
            f"{source.name} pans too fast to loop: nothing stays in view for {BRIEFEST_SECONDS} s. "
            "Write a .jpg for a still panorama, or film it again more slowly."
        )
    width, height = (2 * max(round(side * video.width / 4), 4) for side in rectangle.window[2:])
    cell = max(video.width / found.proxy.shape[1], 2)
    grid = max(round(height / cell), 1), max(round(width / cell), 1)
    small = ProjectedClip(ProxyClip(found.proxy), camera, rectangle.window, grid)
    restless = find_restless_places(small, camera.first, rectangle.seen, 1 - camera.surface.axis)
    strips = strips_of(rectangle, lengths, restless)

    usual = np.median([len(strip.frames) for strip in strips for _ in strip.own])
    if period != 1 and usual < HURRIED_SECONDS * rate:
        warnings.append(
            f"Each part is in view for only about {float(usual / rate):.1f} s, so its motion may "
            "twitch. Pan more slowly, or write a .jpg for a still panorama."
        )
    shortest, longest = (max(math.ceil(seconds * rate), fewest) for seconds in SECONDS)
    period = period or int(np.clip(0.9 * LOOPED_SHARE * usual, shortest, longest))
    notes = [FOLLOWED] * (clear is not None) + _shape_notes(rectangle, camera)
    video = extras.without(replace(video, width=width, height=height), extras.OF_VIEW)
    return Pan(found, camera, rectangle, strips, grid, period, video, warnings, notes)


def _shape_notes(rectangle: Rectangle, camera: CameraPath) -> list[str]:
    notes = ["The pan makes a full turn, so its ends meet and it can be tiled."] * rectangle.ring
    if camera.surface.bend:
        notes.append(
            "The camera dips and climbs, so the picture is bent to follow it. Level things may "
            "slope; --projection cylinder keeps them level, in a lower picture."
        )
    if rectangle.height < LOW:
        notes.append(
            f"The camera strays from its line, so only {rectangle.height:.0%} of the frame's "
            f"{'width' if camera.surface.axis else 'height'} is in view all along."
        )
    return notes


def _live(found: Findings, camera: CameraPath) -> np.ndarray:
    """For each frame of the path: whether it is no part of a freeze, as phones open on."""
    steps = frame_steps(
        found.proxy.thumbnails[camera.first - found.proxy.first :][: len(camera.views)]
    )
    repeats = np.append(steps < FROZEN[0], False).view(np.uint8)
    return cv2.morphologyEx(repeats, cv2.MORPH_OPEN, np.ones((FROZEN[1], 1), np.uint8)).ravel() == 0
