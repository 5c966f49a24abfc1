import numpy as np
import pytest

import videotex
from tests.clips import frames_of, heard, steps, waves, with_sound


def travelling(frames):
    x = np.arange(160)
    centres = 20 + 2 * np.arange(frames)
    return np.exp(-(((x - centres[:, None]) / 5) ** 2))[:, None].repeat(48, 1)


@pytest.mark.parametrize("duration", [None, "61f"])
def test_it_turns_twice_and_gently_with_no_doubled_frame(duration):
    result = videotex.loop(travelling(60), method="bounce", duration=duration)
    rows = frames_of(result)[:, 24]
    places = (rows * np.arange(160)).sum(1) / rows.sum(1)
    speed = np.diff(places, append=places[0])

    assert (result.method, result.warnings) == ("bounce", ())
    assert result.period == 61 if duration else result.period > 110
    assert np.count_nonzero(np.sign(speed) != np.sign(np.roll(speed, 1))) == 2
    assert np.abs(speed).min() > 0.4 and np.abs(speed).max() == pytest.approx(2, abs=0.15)
    assert np.abs(speed - np.roll(speed, 1)).max() < 1.5  # a plain bounce changes by 4
    assert rows.max(1).min() > 0.95


def test_frames_at_full_speed_are_copies():
    video = waves(60)
    out = frames_of(videotex.loop(video, method="bounce"))
    copies = sum(any(np.array_equal(frame, real) for real in video) for frame in out)
    assert copies > 0.7 * len(out) and steps(out).min() > 0.2 * steps(video).min()


def test_its_sound_is_as_long_as_its_picture(tmp_path):
    tone = 0.5 * np.sin(np.arange(76_800) / 20)
    source = with_sound(tmp_path / "in.mkv", waves(40), tone)
    result = videotex.loop(source, tmp_path / "out.mkv", method="bounce")
    samples, rate = heard(result.output)
    assert len(samples) == result.period * rate // 25
    assert np.abs(np.diff(samples, axis=0, append=samples[:1])).max() < 0.05


@pytest.mark.parametrize(
    ("options", "message"),
    [({"duration": "200f"}, "gives at most"), ({"closure": "pin"}, "method bounce")],
)
def test_what_a_bounce_cannot_do_is_refused(options, message):
    with pytest.raises(videotex.InputError, match=message):
        videotex.loop(waves(40), method="bounce", **options)
