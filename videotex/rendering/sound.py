"""The sound of a plan: that of whichever patch fills most of the frame, joined by cross-fades."""

from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from videotex.media.reading.sound import SoundTrack
from videotex.media.writing.sound import Sound
from videotex.plan.model import Panorama, Patch, Plan

# A cross-fade lasts so many seconds each way, or less if sound runs out.
FADE, QUICKEST_FADE = 0.25, 0.02
SHORTEST_TAKE = 0.5  # The sound does not follow a patch that lasts fewer seconds than this.
MENDED = 1.0  # A track that is up to so many seconds shorter than the picture is mirrored to fit.
NEAR_THE_WRAP = 256  # So many samples at each end of a recording show how sharply it bends.
CLICK = 1.1  # A bend of over so many times the sharpest of those would be heard.


def plan_sound(
    plan: Plan, used: range, count: int, loops: bool, fps: Fraction, track: SoundTrack, rate: int
) -> Sound | None:
    """`count` frames of `plan`, played round and round. None if the frames `used` have no sound."""
    if plan.panorama is not None:
        plan, used = _one_take(plan, plan.panorama, used)
    per_frame = float(rate / fps)
    first, length = round(used.start * per_frame), round(count * per_frame)
    source, held = track.read(first, round(len(used) * per_frame), rate)
    if not held:
        return None
    low = held.start if held.start < MENDED * rate else 0
    high = held.stop if len(source) - held.stop < MENDED * rate else len(source)

    plan = plan.base or plan
    if plan.merges:  # its sources share one clock, and the track is that of one of them
        plan = replace(
            plan, patches=(replace(plan.patches[0], mask=np.ones((len(plan), 1), bool)),)
        )
    starts, offsets = _takes(plan, used, min(round(SHORTEST_TAKE * fps), len(plan) // 4))
    cycles = np.arange(0, count, len(plan))[:, None]
    starts, offsets = (starts + cycles).ravel(), (offsets + cycles).ravel()
    kept = (np.diff(offsets, prepend=offsets[0] - 1) != 0) & (starts < count)
    starts, offsets = starts[kept], offsets[kept]
    flows_on = offsets[-1] == offsets[0] + count  # across the wrap

    starts = np.rint(np.append(starts, count) * per_frame).astype(int)
    shifts = np.rint(offsets * per_frame).astype(int) + first + low
    if loops and flows_on:
        shifts[-1] = shifts[0] + length  # to the sample, whatever the rounding
    room = np.diff(starts) // 2
    fades = np.minimum(np.minimum(room, np.roll(room, 1)), round(FADE * rate))
    ring = np.concatenate([[shifts[-1] - length], shifts, [shifts[0] + length]])
    recorded = np.minimum(high - low - (starts[:-1] - ring[:-2]), starts[:-1] - shifts)
    fades = np.minimum(fades, np.maximum(recorded, round(QUICKEST_FADE * rate)))
    fades[0] *= loops and not flows_on
    # Where all of a recording is played round and round, it may have been made to loop.
    if high - low == len(source) and _loops_as_it_is(source):
        fades[(starts[:-1] - ring[:-2] == len(source)) & (starts[:-1] == shifts)] = 0
    mixer = _Mixer(source[low:high], starts, np.append(fades, fades[0]), ring)
    return Sound(rate, track.channels, length, loops, mixer.samples, track.layout)


def _one_take(plan: Plan, panorama: Panorama, used: range) -> tuple[Plan, range]:
    """What a panorama sounds like: the middle of its pan, or its longest strip if that is brief."""
    if len(used) < len(plan):
        strip = max(panorama.strips, key=lambda strip: len(strip.source_frames))
        return strip, strip.source_frames
    first, whole = used[(len(used) - len(plan)) // 2], np.ones((len(plan), 1), bool)
    return replace(plan, patches=(Patch((-first, 0, 0), used, (0, 0, 0), whole),)), used


def _loops_as_it_is(samples: np.ndarray) -> bool:
    """Whether the wave bends no more sharply from its end to its start than it does near there."""
    if len(samples) < 2 * NEAR_THE_WRAP:
        return False
    ring = np.concatenate([samples[-NEAR_THE_WRAP:], samples[:NEAR_THE_WRAP]])
    bends, across = np.abs(np.diff(ring, 2, axis=0)), [NEAR_THE_WRAP - 2, NEAR_THE_WRAP - 1]
    return bool((bends[across] <= CLICK * np.delete(bends, across, axis=0).max(0)).all())


def _takes(plan: Plan, used: range, shortest: int) -> tuple[np.ndarray, np.ndarray]:
    """Where each take starts, and its output frame less its source frame."""
    most, leading = np.zeros(len(plan), int), np.zeros(len(plan), int)
    areas: dict[object, np.ndarray] = {}  # a long plan uses few masks, each many times
    for patch in plan.patches:
        key = patch.mask.__array_interface__["data"][0], patch.mask.shape
        if key not in areas:
            areas[key] = np.array([np.count_nonzero(cells) for cells in patch.mask])
        times = np.arange(len(patch.mask)) + patch.corner[0]
        frames = times % len(plan)
        larger = areas[key] > most[frames]
        most[frames[larger]] = areas[key][larger]
        leading[frames[larger]] = (patch.offset[0] + frames - times)[larger]
    starts, offsets = [0], [int(leading[0])]
    for frame, offset in enumerate(leading.tolist()):
        due = frame - starts[-1] >= shortest or frame - offsets[-1] + shortest // 2 not in used
        if offset != offsets[-1] and due:
            starts.append(frame)
            offsets.append(offset)
    return np.array(starts), np.array(offsets)


@dataclass(frozen=True)
class _Mixer:
    source: np.ndarray
    joins: np.ndarray  # samples; the first is 0 and the last is the length
    fades: np.ndarray  # samples on each side of each join
    shifts: np.ndarray  # output less source sample, before the first join and after each

    def samples(self, start: int, stop: int) -> np.ndarray:
        at = np.arange(start, stop) % self.joins[-1]
        join = np.searchsorted(self.joins, at, "right") - 1
        join += self.joins[join + 1] - at <= self.fades[join + 1]
        share = (at - self.joins[join] + 0.5) / np.maximum(2 * self.fades[join], 0.5) + 0.5
        angle = np.pi / 2 * share.clip(0, 1)[:, None]  # sine and cosine keep the power
        before, after = (self._mirrored(at - self.shifts[join + side]) for side in (0, 1))
        return np.cos(angle) * before + np.sin(angle) * after

    def _mirrored(self, places: np.ndarray) -> np.ndarray:
        places = places % (2 * len(self.source))
        return self.source[np.minimum(places, 2 * len(self.source) - 1 - places)]
