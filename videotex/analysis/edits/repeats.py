"""Find pictures that are repeated in a steady pattern to fill a higher frame rate, as 24 in 60.

A codec makes no repeat exact, so single steps prove little. A cadence is fitted to them all.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from videotex.media.proxy import fit, luma
from videotex.media.reading.timing import NTSC
from videotex.media.source import Source
from videotex.media.views.framed import FramedClip, shrink
from videotex.media.views.pictures import Cadence
from videotex.progress import silent

THUMBNAIL_PIXELS = 128 * 72  # Frames are compared at this size, which averages out codec noise.
GLANCE_STEPS = 24  # A first look for repeats reads this many steps: four rounds of 25 in 30.
LONGEST_HOLD = 6  # A picture that stays for more frames is a slide or a freeze, not a repeat.
SHARES = sorted(
    {Fraction(p, q) for q in range(2, 13) for p in range(1, q) if q / 6 <= p <= 5 * q / 6},
    key=lambda share: (share.denominator, share),
)
"""A cadence makes one of these shares of the frames new pictures. 25 in 60 is 5/12."""
SHARES_TRIED = 3  # This many shares, the nearest to the one that is counted, are fitted in full.
SLOWEST_RATE = 7  # Fewer pictures a second are a drip or a blink, whose rests belong to it.
STILL_RMS = 0.15  # Among steps of fewer grey levels, a repeat cannot be told from a new picture.
CLEAN_STEP = 0.25  # A clean repeat changes by less than this share of a step to a new picture.
NOISY_STEP = 0.53  # A noisy one stays under this share; more is motion beside a dropped frame.
KEY_FRAME_SHARE = Fraction(1, 3)  # If fewer frames seem new, they may be a codec's key frames.
FAINT_RMS = 0.6  # With steps of fewer grey levels, a codec's rhythm looks like noisy repeats.
SAME_MOTION = 0.33  # A small step that correlates so well with the last is motion too.
PHASE_RUN = 60  # A cadence is expected to keep its phase for this many steps.
NUDGE_COST = 0.8  # A slip of the phase by one, as from rounding or drift, costs this many votes.
JUMP_COST = 5.0  # A larger slip of the phase, as at an edit, costs this many votes.
MOST_NUDGES = 0.2  # A steady cadence slips by one at no more than this share of its steps.
PERIOD_COST = 0.006  # At each step, a cadence pays this many votes for each frame of its period.
LEAST_AGREEMENT = 0.85  # This share of repeats, and of new pictures, must fit the cadence.
GLANCE_AGREEMENT = 0.7  # Only this share must fit the cadence at the first look.
MOST_DRIFT = 1.5  # A round rate may be out by this many pictures over the whole clip.


@dataclass(frozen=True)
class _Fit:
    share: Fraction
    new: np.ndarray  # for each step, whether it is to a new picture
    score: float
    steady: bool


def find_cadence(source: Source) -> Cadence | None:
    """Its proxy is read only if a glance finds repeats."""
    clip, start, stop = FramedClip(source.original, source.crop, 1), source.start, source.stop
    count = min(stop or clip.expected_frames, clip.expected_frames) - start
    if count <= GLANCE_STEPS or clip.format.rate * max(SHARES) < SLOWEST_RATE:
        return None
    shape = fit(clip.format.shape, THUMBNAIL_PIXELS)
    for first in (start, start + (count - GLANCE_STEPS) // 2):  # it may open on a fade, or a title
        frames = clip.frames(first, first + GLANCE_STEPS + 1)
        glanced = [_centred(luma(frame, clip.format, shape)) for frame in frames]
        steps, onward = _steps(glanced)
        spreads = [spread for _, spread in glanced]
        if np.count_nonzero(_votes(steps)) > 0.9 * GLANCE_STEPS and max(spreads) < 2 * min(spreads):
            break
    if _repeats(steps, onward, GLANCE_AGREEMENT) is None:
        return None
    proxy = source.proxy(silent)
    lumas = (shrink(frame, shape)[..., 0] for frame in proxy.each(0, len(proxy)))
    found = _repeats(*_steps(map(_centred, lumas)), LEAST_AGREEMENT)
    if found is None or not found.steady or found.share * clip.format.rate < SLOWEST_RATE:
        return None
    picks, count = start + np.flatnonzero(np.append(True, found.new)), len(found.new) + 1
    share = _rate(clip.format.rate, found.share, len(picks), count) / clip.format.rate
    # The rest of the clip goes by the clock, so that a picture's number still gives its time.
    before = np.linspace(0, start, round(start * share), endpoint=False)
    after = np.arange(start + count, clip.expected_frames, float(1 / share))
    return Cadence(share, np.concatenate([before, picks, after]).astype(int))


def _steps(frames: Iterable[tuple[np.ndarray, float]]) -> tuple[np.ndarray, np.ndarray]:
    """How much each frame differs from the last, and how like the step before that change is."""
    steps, onward, last = [], [], None
    for (a, spread_a), (b, spread_b) in pairwise(frames):
        change = b - a * (spread_b / spread_a)  # a fade changes the exposure of repeats too
        steps.append(math.sqrt(np.mean(change**2)))
        change /= steps[-1] + 1e-6
        onward.append(0 if last is None else np.mean(change * last))
        last = change
    return np.array(steps), np.array(onward)


def _centred(grey: np.ndarray) -> tuple[np.ndarray, float]:
    """A small frame less its mean, and its spread."""
    return grey - grey.mean(dtype=np.float32), float(grey.std()) + 1e-3


def _votes(steps: np.ndarray) -> np.ndarray:
    """Up to 1 for a step to a new picture, down to -1 for a repeat, and 0 where nothing moves."""
    if len(steps) <= LONGEST_HOLD:
        return np.zeros(len(steps))
    around = sliding_window_view(np.pad(steps, LONGEST_HOLD, "reflect"), LONGEST_HOLD + 1)
    sides = np.stack([around[:-LONGEST_HOLD], around[LONGEST_HOLD:]])
    # The calmer side counts, as the other may hold a cut or a key frame.
    high = sides.max(2).min(0) + 1e-6
    low = np.clip(sides.min(2).max(0), CLEAN_STEP**1.5 * high, NOISY_STEP * high)
    votes = 1 + 2 * np.log((steps + 1e-6) / high) / np.log(high / low)
    return np.clip(2 * votes, -1, 1) * (high > max(STILL_RMS, 0.25 * np.percentile(high, 75)))


def _repeats(steps: np.ndarray, onward: np.ndarray, agreeing: float) -> _Fit | None:
    """The best cadence, if the steps that it calls repeats are no more than noise."""
    votes = _votes(steps)
    moving = votes != 0
    if (votes < 0).sum() < 3 or moving.mean() < 1 / 3:
        return None
    blocks = np.pad(votes, (0, -len(votes) % PHASE_RUN)).reshape(-1, PHASE_RUN)

    def agreement(share: Fraction) -> float:
        times = np.arange(PHASE_RUN + 1)[:, None] + np.arange(share.denominator)
        new = np.diff(times * share.numerator // share.denominator, axis=0)
        return float((blocks @ (2 * new - 1)).max(1).sum())

    # Rounding may move repeats about, but not change how many there are.
    counted = np.mean(votes[moving] > 0)
    likely = sorted(SHARES, key=agreement, reverse=True)[:1]
    likely += sorted(SHARES, key=lambda share: abs(share - counted))[:SHARES_TRIED]
    fits = [_followed(votes, share) for share in SHARES if share in likely]
    best = max(fits, key=lambda found: found.score)
    new, repeats = best.new & moving, ~best.new & moving
    if not (new.any() and repeats.any()):
        return None
    if min(np.mean(votes[new] > 0), np.mean(votes[repeats] < 0)) < agreeing:
        return None
    usual = np.median(steps[new])
    noise, likeness = np.median(steps[repeats]) / usual, np.median(onward[1:][np.diff(best.new)])
    if best.share < KEY_FRAME_SHARE:
        return best if noise < CLEAN_STEP and likeness < SAME_MOTION else None
    noisy = usual > FAINT_RMS and noise < NOISY_STEP and noise + likeness < NOISY_STEP + SAME_MOTION
    return best if noise < CLEAN_STEP or noisy else None


def _followed(votes: np.ndarray, share: Fraction) -> _Fit:
    """The best run of phases (Viterbi). A picture is new each time that the phase comes round."""
    count = share.denominator * math.ceil(5 / share.denominator)
    phases, pace = np.arange(count), int(share * count)
    least = int(2 * pace > count)  # so that there is room for a nudge each way
    advance = (phases[:, None] - phases - least) % count + least  # to each phase, from each
    wraps = phases + advance >= count
    slips = np.abs(advance - pace)
    costs = np.select([slips == 0, slips == 1], [0, NUDGE_COST], JUMP_COST)
    scores, earlier = np.zeros(count), np.empty((len(votes), count), np.int8)
    for step, vote in enumerate(votes):
        ways = scores + np.where(wraps, vote, -vote) - costs
        earlier[step], scores = ways.argmax(1), ways.max(1)
    path = [int(scores.argmax())]
    for choices in earlier[::-1]:
        path.append(int(choices[path[-1]]))
    taken = path[-2::-1], path[:0:-1]
    new, slipped = wraps[taken], slips[taken]
    steady = (
        np.mean(slipped == 1) <= MOST_NUDGES and (slipped > 1).sum() <= 1 + len(new) / PHASE_RUN / 2
    )
    steady &= abs(new.sum() - share * len(new)) <= MOST_DRIFT + 0.02 * new.sum()
    return _Fit(
        share, new, float(scores.max()) - PERIOD_COST * share.denominator * len(new), bool(steady)
    )


def _rate(stored: Fraction, share: Fraction, pictures: int, frames: int) -> Fraction:
    """A usual rate, if the sound keeps in step at it."""
    nominal, measured = stored * share, stored * pictures / frames
    usual = [Fraction(round(nominal)), 6 * round(nominal / 6) * NTSC]
    near = [rate for rate in usual if abs(rate / nominal - 1) < 0.002]
    for rate in (*sorted(near, key=lambda rate: abs(rate - nominal)), nominal):
        if abs(rate - measured) * frames / stored <= MOST_DRIFT:
            return rate
    return measured.limit_denominator(1001)
