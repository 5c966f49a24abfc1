"""The demo's footage: a sea, a wind turbine in it, and a handheld pan along its shore."""

from collections.abc import Iterator

import cv2
import numpy as np

from videotex.demo.sea import Sea

RATE = 30
FINER = 4  # Outlines are drawn this many times finer than the picture, and averaged.
TURN = 2.9  # The rotor turns once in so many seconds.
SILHOUETTE = np.array([38, 30, 44], np.float32)
PAN_WIDTHS, PAN_HEIGHT = 2.4, 1.05  # The shore is so many frames wide and high.


def open_sea(width: int, height: int, count: int) -> Iterator[np.ndarray]:
    sea = Sea(width, height, np.random.default_rng(0), width)
    return (sea.frame(time / RATE) for time in range(count))


def with_a_turbine(picture: np.ndarray, number: int) -> np.ndarray:
    """That frame of an open sea. The rotor's speed wavers, as the wind does."""
    height, width = picture.shape[:2]
    hub, reach, seconds = complex(0.3 * width, 0.235 * height), 0.2 * height, number / RATE
    turned = 2 * np.pi * (seconds / TURN + 0.02 * np.sin(1.3 * seconds))
    blade = np.array([0.02j, 0.2 + 0.055j, 1 + 0.012j, 1 - 0.006j, -0.025j])
    shapes = [reach * blade * np.exp(1j * (turned + third * 2 * np.pi / 3)) for third in range(3)]
    shapes.append(reach * np.array([-0.03, 0.03, 0.05 + 1.12j, -0.05 + 1.12j]))
    drawn = np.zeros((FINER * height // 2, FINER * width), np.uint8)
    for shape in shapes:
        corners = FINER * (hub + shape)
        cv2.fillPoly(drawn, [np.rint([corners.real, corners.imag]).T.astype(np.int32)], (255,))
    cover = cv2.resize(drawn, (width, height // 2), interpolation=cv2.INTER_AREA)
    return _covered(picture, cover / np.float32(255), SILHOUETTE)


def pan_along_a_shore(width: int, height: int, count: int) -> Iterator[np.ndarray]:
    """It shakes, and its exposure changes."""
    rng, size = np.random.default_rng(1), (round(PAN_WIDTHS * width), round(PAN_HEIGHT * height))
    sea = Sea(*size, rng, width)
    cover, land = _hills(size[0], sea.horizon, rng)
    shake = cv2.GaussianBlur(rng.normal(size=(count, 2)), (1, 0), 0, sigmaY=5)
    shake *= 0.015 * height / np.abs(shake).max()
    ahead = np.clip(np.linspace(-0.2, 1.2, count), 0, 1)  # It rests at both ends.
    for time, (across, down) in enumerate(shake):
        x = 0.02 * width + (size[0] - 1.04 * width) * (1 - np.cos(np.pi * ahead[time])) / 2 + across
        columns = np.s_[int(x) : int(x) + width + 1]
        world = _covered(sea.frame(time / RATE, columns), cover[:, columns], land[:, columns])
        view = np.array([[1, 0, int(x) - x], [0, 1, (height - size[1]) / 2 - down]])
        picture = cv2.warpAffine(
            world, view, (width, height), None, cv2.INTER_CUBIC, cv2.BORDER_REFLECT
        )
        yield cv2.convertScaleAbs(picture, alpha=1 - 0.12 * ahead[time])


def _hills(width: int, horizon: int, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    """How much of each pixel of the sky they cover, and their colours, with a town's lights."""

    def noise(rows: int, size: float) -> np.ndarray:
        coarse = rng.normal(size=(round(rows / size) + 2, round(width / size) + 2))
        return cv2.resize(coarse, (width, rows), interpolation=cv2.INTER_CUBIC).astype(np.float32)

    rows, across = np.arange(horizon)[:, None], np.linspace(-1, 1, width)
    ridge = 0.07 + 0.42 * (1 - np.exp(-(((across - 0.12) / 0.55) ** 2)))  # The sun sets in a dip.
    ridge = ridge * (1 + sum(noise(1, width / n)[0] / n**0.9 for n in (7, 15, 40, 110)))
    cover = np.clip(rows - horizon * (1 - ridge), 0, 1).astype(np.float32)
    rock = sum(noise(horizon, width / n) * 0.1 for n in (50, 140, 400))
    land = (1 + rock + 0.5 * (1 - rows / horizon))[..., None] * (58, 42, 56)
    lights = (rng.random(cover.shape) < 0.012 * (rows / horizon) ** 14).astype(np.float32)
    land += cv2.GaussianBlur(lights, (0, 0), width / 2000)[..., None] * (900, 680, 330)
    return cover, land.clip(0, 255).astype(np.float32)


def _covered(picture: np.ndarray, cover: np.ndarray, colours: np.ndarray) -> np.ndarray:
    """With its top rows painted over."""
    picture, top = picture.copy(), picture[: len(cover)]
    picture[: len(cover)] = np.rint(top + cover[..., None] * (colours - top))
    return picture
