"""A sea at sunset. Its waves have unrelated periods, so it never repeats."""

import numpy as np

WAVES = 110
WAVELENGTHS = (0.2, 4.0)  # metres
STEEPNESS = 0.0165  # each wave's greatest slope
GRAVITY = 9.81
EYE_HEIGHT = 1.7  # metres
HORIZON = 0.42  # of the frame's height, from the top
SUN = (0.16, 0.075)  # radians: to the right, and above the horizon

# The sky's linear colour at heights above the horizon, as sines of the elevation.
SKY_HEIGHTS = (0.0, 0.05, 0.14, 0.3, 0.6, 1.0)
SKY_COLOURS = (
    (1.15, 0.42, 0.13),
    (1.0, 0.45, 0.2),
    (0.52, 0.34, 0.34),
    (0.16, 0.24, 0.42),
    (0.05, 0.15, 0.33),
    (0.03, 0.09, 0.24),
)
SUN_COLOUR = np.array([1.0, 0.62, 0.26], np.float32)
WATER_COLOUR = np.array([0.003, 0.022, 0.04], np.float32)


class Sea:
    """Draws frames of one sea, from a fixed camera."""

    def __init__(self, width: int, height: int, rng: np.random.Generator, focal: int) -> None:
        """`focal` is the length of its lens, in pixels."""
        self.horizon = horizon = round(HORIZON * height)
        right = (np.arange(width) - width / 2) / focal
        up = (horizon - 0.5 - np.arange(height)) / focal
        rays = np.stack(np.broadcast_arrays(right, up[:, None], 1.0)).astype(np.float32)
        rays /= np.linalg.norm(rays, axis=0)
        self._sky = _tone_map(_sky(rays[:, :horizon]))
        self._rays = rays[:, horizon:]

        numbers = 2 * np.pi / np.geomspace(*WAVELENGTHS, WAVES)
        headings = rng.normal(-1.9, 0.75, WAVES)
        self._directions = np.stack([np.cos(headings), np.sin(headings)]).astype(np.float32)
        self._frequencies = np.sqrt(GRAVITY * numbers)  # deep water
        ground = self._rays[[0, 2]] * EYE_HEIGHT / -self._rays[1]
        self._waves = np.empty((2, WAVES, *ground.shape[1:]), np.float32)
        for i, number in enumerate(numbers):
            phase = number * np.tensordot(self._directions[:, i], ground, 1) + rng.uniform(0, 7)
            # Waves finer than a pixel fade out instead of aliasing.
            strength = STEEPNESS * np.exp(-sum(step**2 for step in np.gradient(phase)) / 6)
            strength[strength < 1e-6] = 0
            self._waves[:, i] = strength * np.cos(phase), strength * np.sin(phase)

    def frame(self, seconds: float, columns: slice = np.s_[:]) -> np.ndarray:
        """(y, x, 3) uint8 RGB."""
        turn, rays = self._frequencies * seconds, self._rays[..., columns]
        mix = self._directions[:, None] * np.stack([np.cos(turn), np.sin(turn)]).astype(np.float32)
        slopes = mix.reshape(2, -1) @ self._waves.reshape(2 * WAVES, -1)
        slope_x, slope_z = slopes.reshape(2, *self._rays.shape[1:])[..., columns]
        normal = np.stack([-slope_x, np.ones_like(slope_x), -slope_z])
        normal /= np.linalg.norm(normal, axis=0)
        facing = np.maximum(-(rays * normal).sum(0), 0)
        reflected = rays + 2 * facing * normal
        reflected[1] = np.abs(reflected[1])
        fresnel = (0.02 + 0.8 * (1 - facing) ** 5)[..., None]
        water = fresnel * _sky(reflected) + (1 - fresnel) * WATER_COLOUR
        return np.concatenate([self._sky[:, columns], _tone_map(water)])


def _sky(rays: np.ndarray) -> np.ndarray:
    """The linear colour seen along (3, y, x) unit vectors."""
    channels = [np.interp(rays[1], SKY_HEIGHTS, colour) for colour in np.transpose(SKY_COLOURS)]
    from_sun = (rays[0] - SUN[0]) ** 2 + (rays[1] - SUN[1]) ** 2
    glow = 14 / (1 + (from_sun / 0.022**2) ** 4) + 0.9 / (1 + from_sun / 0.07**2)
    return np.stack(channels, axis=-1, dtype=np.float32) + glow[..., None] * SUN_COLOUR


def _tone_map(light: np.ndarray) -> np.ndarray:
    return (255 * (1 - np.exp(-1.5 * light)) ** 0.55 + 0.5).astype(np.uint8)
