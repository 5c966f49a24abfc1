"""A drawn person who waits, and which source frame a result shows."""

import cv2
import numpy as np

from tests.clips import blobs

SKIN, COAT = (215, 160, 130), (60, 70, 110)


def waiting(ground, turn=0.0, beats=(53, 83), blinks=(20, 150), size=1.0):
    """They sway to two beats and blink. With a `turn`, their head also leans ever further."""
    count, height, width = ground.shape[:3]
    grain = blobs(height, width, seed=7, size=1.2)[..., :1] / 3.0 - 43
    middle, unit = width // 2, size * height / 20
    eyes = [(round(middle + side * 1.5 * unit), round(8 * unit)) for side in (-1, 1)]
    frames = []
    for t, behind in enumerate(ground):
        layers = np.zeros((2, height, width, 4), np.uint8)
        body, head = (round(6 * unit), round(8 * unit)), (round(3.5 * unit), round(5 * unit))
        cv2.ellipse(layers[0], (middle, round(20 * unit)), body, 0, 0, 360, (*COAT, 255), -1)
        cv2.ellipse(layers[1], (middle, round(8 * unit)), head, 0, 0, 360, (*SKIN, 255), -1)
        for eye in eyes if all(abs(t - blink) > 2 for blink in blinks) else ():
            cv2.circle(layers[1], eye, max(round(0.6 * unit), 1), (30, 20, 20, 255), -1)
        sway = 2.5 * np.sin(2 * np.pi * t / beats[0]) + np.sin(2 * np.pi * t / beats[1])
        picture = behind.astype(np.float32)
        for layer, angle in zip(layers, (sway, sway + turn * t / count), strict=True):
            move = cv2.getRotationMatrix2D((middle, 14 * unit), angle, 1)
            move[0, 2] += sway * unit / 4
            drawn = np.dstack([layer[..., :3] + grain, layer[..., 3] / 255]).astype(np.float32)
            drawn = cv2.warpAffine(drawn, move, (width, height), borderMode=cv2.BORDER_REPLICATE)
            picture += drawn[..., 3:] * (drawn[..., :3] - picture)
        frames.append(picture.clip(0, 255).astype(np.uint8))
    return np.stack(frames)


def room(count, height=90, width=160):
    wall = blobs(height, width, seed=3, size=4)[..., :1] // 2 + 60
    return np.broadcast_to(wall, (count, height, width, 3))


def traced(made, real, box=np.s_[:, :]):
    """For each made frame: the likest real one, and how far its worst spot is from that."""
    ours, theirs = (video[:, *box, 1].astype(np.float32) for video in (made, real))
    times = [np.abs(theirs - frame).mean((1, 2)).argmin() for frame in ours]
    apart = [
        cv2.blur(np.abs(a - b), (5, 5)).max() for a, b in zip(ours, theirs[times], strict=True)
    ]
    return np.array(times), np.array(apart)


def skin(video):
    return (video[..., 0].astype(int) - video[..., 2] > 60) & (video[..., 0] > 170)
