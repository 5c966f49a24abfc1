"""Generated scenes with things in them, and measures of those that owe nothing to the code."""

import itertools

import cv2
import numpy as np

from tests.clips import blobs


def water(frames, height, width, seed=0):
    """Blue ripples that drift and change, and never come back."""
    noise = blobs(frames, height, width, seed=seed, size=2.5)[..., :1] - 128.0
    rolled = np.stack([np.roll(picture, t // 2, 1) for t, picture in enumerate(noise)])
    return np.clip((60, 110, 150) + rolled * (0.45, 0.55, 0.55), 0, 255).astype(np.uint8)


def discs(
    frames=240,
    height=120,
    width=216,
    radius=7,
    speed=3.0,
    every=28,
    colour=(235, 60, 40),
    seed=0,
    lanes=3,
):
    """Water that solid discs cross in lanes, both ways."""
    video, rng = water(frames, height, width, seed), np.random.default_rng(seed)
    crossing = (width + 2 * radius) / speed
    starts = np.arange(-crossing, frames, every)
    for number, start in enumerate(starts + rng.uniform(-0.3, 0.3, len(starts)) * every):
        lane = number % lanes
        y, pace = (lane + 0.5) * height / lanes, speed * rng.uniform(0.9, 1.1)
        for t, picture in enumerate(video):
            x = (t - start) * pace - radius
            x = width - x if lane % 2 else x
            cv2.circle(
                picture, (round(16 * x), round(16 * y)), 16 * radius, colour, -1, cv2.LINE_AA, 4
            )
    return video


def frames_with_a_broken_disc(video, radius=7, colour=(235, 60, 40)):
    """Those in which something of a disc's colour is faint, or too small, away from the edges."""
    broken, blue = [], np.array([60, 110, 150])
    towards = (colour - blue) / np.sum((colour - blue) ** 2)
    faint = max(0.25, np.abs(4.5 * np.array([16, 19, 19]) @ towards))  # past any ripple
    for number, frame in enumerate(video):
        strength = (frame - blue) @ towards
        _, labels, stats, _ = cv2.connectedComponentsWithStats((strength > faint).view(np.uint8))
        for label, (x, _, width, _, area) in enumerate(stats[1:], 1):
            if area > 12 and x > 0 and x + width < frame.shape[1]:
                solid = np.count_nonzero(strength[labels == label] > 0.8)
                if solid < max(0.75 * np.pi * radius**2, 0.7 * area):
                    broken.append(number)
    return sorted(set(broken))


def poles(frames=180, height=120, width=216, speeds=(0.1, 0.15, 0.2), thickness=2.5, seed=0):
    """Water behind thin dark poles, which creep."""
    video, x = water(frames, height, width, seed).astype(np.float32), np.arange(width)
    for number, speed in enumerate(speeds):
        for t, picture in enumerate(video):
            centre = (number + 0.4) * width / (len(speeds) + 0.6) + speed * t
            cover = np.clip(thickness / 2 + 0.5 - np.abs(x - centre), 0, 1)[:, None]
            picture[height // 8 :] += cover * (15 - picture[height // 8 :])
    return np.rint(video).astype(np.uint8)


def pole_weights(video):
    """For each frame: the width of all that is solidly dark, and of all that is somewhat so."""
    blue = np.median(video[..., 2])
    dark = (blue - video[:, video.shape[1] // 4 :, :, 2].mean(1)) / (blue - 15)
    return np.clip(2 * dark - 1, 0, 1).sum(1), np.where(dark > 0.2, dark, 0).sum(1)


def sea(frames, height, width, seed=0, contrast=0.5):
    """Blue ripples, as floats."""
    ripples = blobs(frames, height, width, seed=seed, size=1.8)[..., :1] - 128.0
    return ((60, 90, 130) + contrast * ripples).clip(0, 225)


def under_a_sky(waters, horizon, sky=(190, 205, 225)):
    """`horizon` has the height of the sea's edge in each column, to a fraction of a pixel."""
    share = np.clip(np.arange(waters.shape[1])[:, None] + 1 - horizon, 0, 1)[..., None]
    return (share * waters + (1 - share) * sky).clip(0, 255).round().astype(np.uint8)


def horizon_of(picture):
    """The same again, from a picture whose sky is paler than its sea."""
    return np.clip((picture[..., 0].astype(float) - 120) / 50, 0, 1).sum(0)


def redness(video):
    return video[..., 0].astype(int) - video[..., 1]


def red_things(picture):
    return cv2.connectedComponents((redness(picture) > 20).view(np.uint8))[0] - 1


RED = 235, 60, 40


def _drawn(picture, joints, radii):
    """A chain of red limbs between complex `joints`, with a disc on each."""
    points = [(round(16 * joint.real), round(16 * joint.imag)) for joint in joints]
    for start, end in itertools.pairwise(points):
        cv2.line(picture, start, end, RED, 2, cv2.LINE_AA, 4)
    for point, radius in zip(points, radii, strict=True):
        cv2.circle(picture, point, 16 * radius, RED, -1, cv2.LINE_AA, 4)


def with_a_swan(video, x, beats=(37, 59)):
    """Its neck swings and its head nods, each to a beat of so many frames."""
    for t, picture in enumerate(video):
        neck = -np.pi / 2 + 0.7 * np.sin(2 * np.pi * t / beats[0])
        body = x + 0.75j * len(picture)
        head = body + 30 * np.exp(1j * neck)
        beak = head + 12 * np.exp(1j * (neck + 1.5 + 0.5 * np.sin(2 * np.pi * t / beats[1])))
        _drawn(picture, [body, head, beak], [9, 4, 1])
    return video


def with_a_windmill(video, turn=0.07):
    """Four sails, which gather speed."""
    hub = (video.shape[2] + 1j * video.shape[1]) / 2
    for t, picture in enumerate(video):
        for quarter in (1, 1j):
            sail = 26 * quarter * np.exp(1j * turn * t * (1 + t / 1500))
            _drawn(picture, [hub - sail, hub + sail], [1, 1])
    return video


def with_a_buoy(video, step=0.1 + 0.03j):
    """It drifts one way."""
    for t, picture in enumerate(video):
        _drawn(picture, [50 + 40j + step * t], [5])
    return video


def with_a_crane(video):
    """Its arm swings once through two thirds of a turn, and so never has a pose twice."""
    foot = (video.shape[2] + 1j * video.shape[1]) / 2
    for t, picture in enumerate(video):
        _drawn(picture, [foot, foot + 32 * np.exp(4.2j * t / len(video))], [6, 4])
    return video


def frames_with_broken_red(made, real):
    """Those in which what is red has more or fewer pieces, or less or more of it is solid."""

    def traits(video):
        solid = redness(video) > 90
        return solid.sum((1, 2)), np.array([red_things(picture) for picture in video])

    (areas, pieces), (usual, expected) = traits(made), traits(real)
    odd = (areas < 0.85 * usual.min()) | (areas > 1.15 * usual.max())
    return np.flatnonzero(odd | ~np.isin(pieces, expected)).tolist()


def red_movement(video):
    """For each step round a loop: how many pixels turn red, or stop being so."""
    solid = redness(video) > 90
    return (solid != np.roll(solid, 1, 0)).sum((1, 2))


ROCK = 95, 60, 30


def with_a_headland(video, horizon, reach, height):
    """Rough rock, cut off by the left edge, that stands on the sea and slopes down to it."""
    x, y = np.arange(video.shape[2]), np.arange(video.shape[1])[:, None]
    share = np.clip(1 - x / reach, 0, 1)
    rise = height * share**0.8 * (1 + 0.08 * np.sin(x / 3))
    rock = (y >= horizon - rise) & (y < horizon + 6 * np.sqrt(share)) & (x < reach)
    grain = (blobs(*video.shape[1:3], seed=5, size=1.0)[..., :1] - 128.0) / 5
    return np.where(rock[..., None], ROCK + grain, video).clip(0, 255).astype(np.uint8)


def rockiness(picture):
    """From 0 in the sky and the sea to 1 in rock."""
    return np.clip((picture[..., 0].astype(float) - picture[..., 2] + 30) / 95, 0, 1)
