"""Find the best settings whose file fits a size: give up quality first, and then rate and size."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from videotex.media.views.framed import even

# Each encoder's own setting, the worst that still looks like the footage, and a last resort for
# when the frame has shrunk a long way too. They are CRFs, or a GIF's colours.
QUALITIES: dict[str, tuple[int, ...]] = {
    "libx264": (18, 32, 38),
    "libx265": (20, 33, 39),
    "libvpx-vp9": (24, 46, 56),
    "libsvtav1": (24, 48, 56),
    "libwebp_anim": (15, 55, 63),
    "WEBP": (5, 55, 63),
    "AVIF": (15, 55, 63),
    "JPEG": (5, 45, 63),
    "gif": (256, 48, 24),
}
LAST_RESORT = 5  # a level
FULL_ENOUGH, AIM = 0.8, 0.93  # of the limit
MOST_TRIES = 9  # for one rate
SLOWEST, SMOOTH = 12, 24  # frames a second: the least that is left, and what is kept the longest
WORTH_A_RATE = 2.0  # times the limit; for less than that, the frame shrinks a little instead
SMALLEST = 64, 16  # pixels along the longer side, and the shorter
SOUND_SHARE, LEAST_SOUND, MOST_SOUND_SHARE = 0.15, 32_000, 0.4  # of the limit; bits a second


@dataclass(frozen=True)
class EncoderSettings:
    """What a file is written with. None leaves a setting as it was."""

    quality: int | None = None
    rate: Fraction | None = None
    shape: tuple[int, int] | None = None
    sound_bits: int | None = None  # a second; 0 for no sound


@dataclass(frozen=True)
class EncoderRange:
    """What a file has, and so what it can give up."""

    qualities: tuple[int, ...] | None  # as in QUALITIES
    shape: tuple[int, int]
    rate: Fraction | None = None  # if that may be lowered
    sound_seconds: float = 0

    def settings(self, base: EncoderSettings, level: float) -> EncoderSettings:
        """Up to a `level` of 1 the quality falls, and each 1 after that halves the area."""
        quality = None
        if self.qualities is not None and level > 0:
            quality = round(np.interp(level, (0, 1, LAST_RESORT), self.qualities))
        height, width = (max(even(side * 2 ** ((1 - level) / 2)), 2) for side in self.shape)
        shrinks = height <= self.shape[0] and width < self.shape[1]
        return replace(base, quality=quality, shape=(height, width) if shrinks else None)

    @property
    def last_level(self) -> float:
        least = max(SMALLEST[0] / max(self.shape), SMALLEST[1] / min(self.shape))
        return 1 - 2 * math.log2(min(least, 1))


def fitted(
    limit: int, allowed: EncoderRange, size_of: Callable[[EncoderSettings], int]
) -> tuple[EncoderSettings, int]:
    """The settings, and their size in bytes. That is over `limit` only if nothing usable fits."""
    sizes: dict[EncoderSettings, int] = {}

    def tried(settings: EncoderSettings) -> int:
        if settings not in sizes:
            sizes[settings] = size_of(settings)
        return sizes[settings]

    if tried(EncoderSettings()) <= limit:
        return EncoderSettings(), sizes[EncoderSettings()]
    base = EncoderSettings(sound_bits=_sound_bits(limit, allowed.sound_seconds))
    over = tried(allowed.settings(base, 1)) / limit
    if over > 1 and allowed.rate is not None:
        base = replace(base, rate=_lower_rate(allowed.rate, over > WORTH_A_RATE))
    best = _search(limit, allowed, base, tried)
    if tried(best) > limit and allowed.rate is not None:
        best = _search(limit, allowed, replace(base, rate=_lower_rate(allowed.rate, True)), tried)
    return best, tried(best)


def _search(
    limit: int,
    allowed: EncoderRange,
    base: EncoderSettings,
    tried: Callable[[EncoderSettings], int],
) -> EncoderSettings:
    """The logarithm of the size falls nearly in a line with the level, so that is interpolated."""

    def excess(level: float) -> float:
        return math.log2(tried(allowed.settings(base, level)) / (AIM * limit))

    fits, full = (math.log2(share / AIM) for share in (1, FULL_ENOUGH))
    over, level = 0.0, 1.0
    while excess(level) > fits and level < allowed.last_level:
        over, level = level, min(level + max(1.2 * excess(level), 0.2), allowed.last_level)
    if excess(level) > fits:
        return allowed.settings(base, level)
    for _ in range(MOST_TRIES):
        if excess(level) >= full:
            break
        if excess(over) <= fits:  # giving up the rate or some sound was enough
            return allowed.settings(base, over)
        share = excess(over) / (excess(over) - excess(level))
        between = over + (level - over) * min(max(share, 0.15), 0.85)
        over, level = (over, between) if excess(between) <= fits else (between, level)
    return allowed.settings(base, level)


def _lower_rate(rate: Fraction, far: bool) -> Fraction | None:
    """Every second frame or every third, so that the motion stays even."""
    step = math.floor(rate / (SLOWEST if far else SMOOTH) * Fraction(1001, 1000))
    return rate / step if step > 1 else None


def _sound_bits(limit: int, seconds: float) -> int | None:
    if not seconds:
        return None
    bits = 8 * limit / seconds
    if MOST_SOUND_SHARE * bits < LEAST_SOUND:
        return 0
    return (
        max(round(SOUND_SHARE * bits), LEAST_SOUND)
        if SOUND_SHARE * bits < 6 * LEAST_SOUND
        else None
    )
