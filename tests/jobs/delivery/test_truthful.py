"""A result describes the file that was written, and a failure its real cause."""

import errno

import av
import numpy as np
import pytest
from PIL import Image, ImageSequence

from tests.clips import heard, read, waves, with_sound
from tests.tripod import loop_on_a_tripod as loop
from videotex import InputError, VideotexError
from videotex.media.writing import video

LOOPING = waves(36, period=12)


@pytest.mark.parametrize(("name", "fps"), [("a.gif", 100), ("a.gif", 60), ("a.webp", 200)])
def test_a_fast_animation_is_counted_as_it_is_stored(tmp_path, name, fps):
    result = loop(LOOPING, tmp_path / name, fps=fps)
    with Image.open(result.output) as image:
        delays = [(x.load(), x.info["duration"])[1] for x in ImageSequence.Iterator(image)]
    assert result.frame_count == len(delays) == len(list(result.frames())) < 36
    assert result.fps == pytest.approx(1000 / np.mean(delays), rel=0.01)
    assert result.bytes == result.output.stat().st_size


def test_a_rate_that_would_change_the_length_is_refused(tmp_path):
    for rate in (0.001, 1):
        with pytest.raises(InputError, match=r"would last.*Give \d+ or more"):
            loop(LOOPING, tmp_path / "a.mp4", fps=25, output_fps=rate)
    assert not list(tmp_path.iterdir())


def test_a_sheet_can_be_a_gif(tmp_path):
    assert read(loop(LOOPING, tmp_path / "a.gif", sheet=(4, 2)).output).shape == (1, 96, 256, 3)


def test_a_number_with_no_zero_makes_a_sequence(tmp_path):
    loop(LOOPING, tmp_path / "f%4d.png")
    assert sorted(file.name for file in tmp_path.iterdir())[::35] == ["f0001.png", "f0036.png"]


def test_an_mkv_gives_up_lossless_sound_to_fit(tmp_path):
    hiss = np.random.default_rng(0).uniform(-0.3, 0.3, (70_000, 2))
    source = with_sound(tmp_path / "a.mkv", LOOPING, hiss)
    result = loop(source, tmp_path / "b.mkv", repeat=3, max_size="300kB")
    assert result.bytes <= 300_000 and heard(result.output)[0].std() > 0.05


def test_a_white_border_stays_white_in_a_gif(tmp_path):
    framed = np.pad(LOOPING, ((0, 0), (8, 8), (8, 8), (0, 0)), constant_values=255)
    framed[:, 8:16, 8:-8] = np.linspace(200, 254, 64)[:, None]
    shown = read(loop(framed, tmp_path / "a.gif").output)
    assert shown[:, :8].min() == shown[:, :, -8:].min() == 255


@pytest.mark.parametrize(
    ("error", "blames_the_disk"),
    [
        (av.error.OSError(errno.ENOTSUP, "Operation not supported"), False),
        (OSError(errno.EIO, "Input/output error"), False),
        (av.error.OSError(errno.ENOSPC, "No space left on device"), True),
    ],
)
def test_the_disk_is_blamed_only_when_it_is_full(tmp_path, monkeypatch, error, blames_the_disk):
    def fail(*_):
        raise error

    monkeypatch.setattr(video, "_write_movie", fail)
    with pytest.raises(VideotexError, match=error.strerror) as failure:
        loop(LOOPING, tmp_path / "a.mp4")
    assert ("Free some space" in str(failure.value)) == blames_the_disk
