"""Pans filmed inside a wide clip, and measures of how well a panorama gives that clip back."""

from dataclasses import dataclass

import cv2
import numpy as np

from tests.clips import blobs, steps
from tests.scenes import water

FRAME = 108, 192
LAND = 0.55  # the share of a coast's height, from its top, that stands still


def coast(frames, height, width, seed=0):
    """Rocks over water. Its two ends meet."""
    video = water(frames, height, width, seed)
    rocks = sum(blobs(height, width, seed=seed + 1, size=size) - 128.0 for size in (1.2, 5))
    rocks = (140, 120, 100) + 0.6 * rocks.mean(-1, keepdims=True) + 0.15 * rocks
    video[:, : int(LAND * height)] = rocks.clip(0, 255)[: int(LAND * height)]
    return video


def filmed(world, places, frame=FRAME, focal=None, shake=1.5, exposure=0.2, seed=0):
    """From a shaky camera that looks at these `places` along the world, and changes its exposure.

    With a `focal` length in pixels it turns, and the world is a cylinder. Otherwise it slides.
    """
    rng, count = np.random.default_rng(seed), len(places)
    noise = cv2.GaussianBlur(rng.normal(size=(count, 3)), (1, 0), 0, sigmaY=2.5)
    y, x = np.indices(frame) - (np.array(frame)[:, None, None] - 1) / 2
    gains = 1 + exposure * np.sin(np.linspace(0, 5, count) + seed)
    pictures = []
    for time, (across, down, roll) in enumerate(shake * noise / noise.std(0)):
        seen = (x + 1j * y) * np.exp(0.5j * roll / frame[1]) + complex(across, down)
        u, v = seen.real, seen.imag
        if focal:
            u, v = focal * np.arctan(u / focal), focal * v / np.hypot(u, focal)
        at = np.dstack([u + places[time], v + (world.shape[1] - 1) / 2]).astype(np.float32)
        picture = cv2.remap(
            world[time % len(world)], at, None, cv2.INTER_CUBIC, None, cv2.BORDER_WRAP
        )
        pictures.append(cv2.convertScaleAbs(picture, alpha=gains[time]))
    return np.stack(pictures)


def across(world, count, frame=FRAME):
    """The places of an even pan from one end to the other."""
    return np.linspace(frame[1] / 2 + 6, world.shape[2] - frame[1] / 2 - 6, count)


@dataclass
class Likeness:
    """Each has a figure for each part of the panorama, from left to right."""

    correlations: np.ndarray  # of what stands still, with the truth
    places: np.ndarray  # (part, 2): how far it lies from where it should, in y and x
    gains: np.ndarray
    sharpness: np.ndarray
    tremble: np.ndarray  # the change of what stands still from frame to frame, in grey levels
    motion: np.ndarray  # of the water, over that of the truth


def likeness(made, world, parts=8):
    ring = np.concatenate([world[0], world[0, :, : made.shape[2] // parts + 1]], axis=1)
    truth, rows = ring.mean(-1, dtype=np.float32), []
    land, sea = np.s_[4 : int(0.42 * made.shape[1])], np.s_[int(0.7 * made.shape[1]) :]
    for columns in np.array_split(np.arange(made.shape[2]), parts):
        part = made[:, :, columns[0] : columns[-1] + 1]
        rocks = part[0, land].mean(-1, dtype=np.float32)
        _, best, _, (x, y) = cv2.minMaxLoc(cv2.matchTemplate(truth, rocks, cv2.TM_CCOEFF_NORMED))
        real = truth[y : y + len(rocks), x : x + len(columns)]
        gain, closed = rocks.mean() / real.mean(), np.concatenate([part, part[:1]])
        edges = [np.diff(picture).std() for picture in (rocks, real)]
        moves = [
            steps(video).mean() for video in (closed[:, sea], world[:40, -len(part[0, sea]) :])
        ]
        place = y, (x - columns[0]) % world.shape[2]
        figures = (
            edges[0] / edges[1] / gain,
            steps(closed[:, land]).max(),
            moves[0] / moves[1] / gain,
        )
        rows.append((best, place, gain, *figures))
    found = Likeness(*map(np.array, zip(*rows, strict=True)))
    half = world.shape[2] // 2
    found.places = (found.places - found.places[parts // 2] + half) % (2 * half) - half
    return found
