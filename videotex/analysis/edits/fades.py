"""Find fades from or to black or white.

In a fade the whole picture draws steadily away from one flat level, keeps the shape of its
histogram as it does, and then settles. A flare changes that shape, and a sunset does not settle.
"""

from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from videotex.media.clip import VideoFormat

DIP_STRENGTH = 0.2  # A fade out and in again must fall to this share of the picture's strength.
PARTIAL_STRENGTH = 0.4  # A fade that the clip's end cuts short must fall to this share.
BLANK_STRENGTH = 0.06  # A frame with no more than this share of the picture's strength is blank.
FLAT_DEVIATION = 1.5  # A flat frame has a standard deviation under this many grey levels.
BLANK_TOLERANCE = 24  # A flat frame within this many grey levels of black or white counts as that.
LEAST_RISE = 3  # A fade changes the picture by at least this many grey levels.
LONGEST_SECONDS = 6  # A ramp that lasts longer than this is not a fade.
ONE_SIDED_SECONDS = 0.5  # Beside a cut, a ramp quicker than this is the afterglow of a flash.
SHORTEST_RAMP = 3  # A fade takes at least this many steps from frame to frame.
SETTLED_SLOPE = 0.25  # A fade has ended once its slope falls to this share of its mean so far.
SETTLED_FRAMES = 6  # At least this many frames must follow a fade in, to show that it has ended.
LARGEST_STEP = 0.6  # A ramp that makes over this share of its rise in one step is a cut.
HIGHLIGHT_RATIO = 1.4  # Highlights that outlast the rest by this factor show a flame, not a fade.
BLANK_HIGHLIGHT_RATIO = 1.8  # They may outlast it by this factor if the ramp ends blank.
HISTOGRAM_TOLERANCE = 0.3  # A fade changes the normalised histogram by less than this, as an RMS.


@dataclass(frozen=True)
class Fade:
    frames: range  # with any blank ones
    colour: str


def find_fades(lumas: np.ndarray, video: VideoFormat) -> list[Fade]:
    """In 8-bit (t, y, x) thumbnails of a clip of this format, in order."""
    lumas = lumas.reshape(len(lumas), -1)
    means = lumas.mean(1)
    spreads = np.array([frame.std() for frame in lumas])
    limited, fades = video.black[0] > 0, []
    for colour, limit, level in ("black", 0, 16 * limited), ("white", 255, 255 - 20 * limited):
        nearest = np.abs(means - limit).argmin()
        if spreads[nearest] < FLAT_DEVIATION and abs(means[nearest] - limit) < BLANK_TOLERANCE:
            level = means[nearest]  # tags may lie
        strength = np.hypot(means - level, spreads)
        fades += [Fade(frames, colour) for frames in _dips(lumas, level, strength, video.rate)]
    return sorted(fades, key=lambda fade: fade.frames.start)


def _dips(lumas: np.ndarray, level: float, strength: np.ndarray, rate: Fraction) -> list[range]:
    """`strength` is how far each frame is from the flat `level`."""
    count, full = len(strength), np.percentile(strength, 95)
    seen, dips = strength > PARTIAL_STRENGTH * full, []
    for lowest in np.argsort(strength).tolist():
        if seen[lowest]:
            continue
        low, ends, ramps = strength[lowest], [], []
        for way in (-1, 1):
            onward = strength[lowest::way]
            held = int(np.append(onward > low + max(0.3, 0.01 * full), True).argmax()) - 1
            foot = lowest + way * held
            steps = _rise(onward[held:])
            ends.append(foot + way * steps)
            if steps:
                ramps.append((foot, way, steps))
        seen[ends[0] : ends[1] + 1] = True
        inside, hold = len(ramps) == 2, ends[1] - ends[0] - sum(ramp[2] for ramp in ramps)
        fading = [
            steps
            for foot, way, steps in ramps
            if _is_deep(low / (strength[foot + way * steps] + 1e-6), inside, hold, steps, rate)
            and _is_fade(lumas[foot::way], level, strength[foot::way], steps, rate)
        ]
        if fading and (len(fading) == len(ramps) or fading[0] >= ONE_SIDED_SECONDS * rate):
            ways = [way for _, way, _ in ramps]
            dips.append(range(ends[0] + 1 if -1 in ways else 0, ends[1] if 1 in ways else count))
    return dips


def _rise(strength: np.ndarray) -> int:
    """The steps that it takes to settle."""
    last, at, ahead = len(strength) - 1, min(1, len(strength) - 1), 3
    while at < last:
        ahead = max(at // 5, 3)  # far enough to see past flicker and repeated frames
        slope = (strength[at] - strength[0]) / at
        if strength[at + 1 : at + ahead + 1].max() - strength[at] <= SETTLED_SLOPE * slope * ahead:
            break
        at += 1
    # An eased fade creeps on a little.
    tail = strength[at : at + 3 * ahead + 1]
    return at + int((tail >= 0.995 * np.median(tail[len(tail) // 3 :])).argmax())


def _is_deep(share: float, inside: bool, hold: int, steps: int, rate: Fraction) -> bool:
    """Whether a ramp of so many `steps`, down to this `share`, may be a fade."""
    if share <= BLANK_STRENGTH:
        return steps <= LONGEST_SECONDS * rate
    # A picture that lingers there is a dark scene, until a light comes.
    brief = hold <= steps / 2 and steps <= LONGEST_SECONDS * rate / 3
    return brief and share <= (DIP_STRENGTH if inside else PARTIAL_STRENGTH)


def _is_fade(
    lumas: np.ndarray, level: float, strength: np.ndarray, steps: int, rate: Fraction
) -> bool:
    """Whether the first `steps` are a fade in."""
    ramp, after = strength[: steps + 1], strength[steps : steps + max(round(rate), SETTLED_FRAMES)]
    rise = ramp[-1] - ramp[0]
    if steps < SHORTEST_RAMP or rise < LEAST_RISE or np.diff(ramp).max() > LARGEST_STEP * rise:
        return False
    if len(after) < SETTLED_FRAMES or np.percentile(after, 75) < 0.75 * ramp[-1]:
        return False
    if lumas[0].std() > lumas[steps].std() / 2:  # it is a dark picture that fades to white
        return False
    dim = int((ramp >= ramp[0] + rise / 4).argmax())
    before, later = ((np.sort(lumas[at]) - float(level)) / ramp[at] for at in (dim, steps))
    glints = [np.percentile(np.abs(levels), 99.5) for levels in (before, later)]
    if lumas[0].std() < FLAT_DEVIATION / 2:  # little else ends in a blank frame
        return bool(glints[0] < BLANK_HIGHLIGHT_RATIO * glints[1])
    same_shape = np.mean((before - later) ** 2) < HISTOGRAM_TOLERANCE**2
    return bool(glints[0] < HIGHLIGHT_RATIO * glints[1] and same_shape)
