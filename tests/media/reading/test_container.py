"""What PyAV's major versions do in different ways."""

from fractions import Fraction

import av
import numpy as np
import pytest
from PIL import Image

from tests.clips import heard, tagged, waves, write
from videotex.media.reading import container
from videotex.media.reading.decoding import StoredClip
from videotex.media.writing.sound import Sound, SoundWriter


def test_tags_that_are_not_utf_8_are_passed_over(tmp_path):
    def titled(stream):
        stream.metadata["title"] = stream.container.metadata["title"] = "cafe au lait"

    path = write(tmp_path / "a.mkv", waves(5), setup=titled)
    path.write_bytes(path.read_bytes().replace(b"cafe au", b"caf\xe9 au"))
    assert len(list(StoredClip(path).frames())) == 5


def test_a_name_like_a_pattern_opens_that_file_and_no_other(tmp_path):
    for name, level in (("a%d.bmp", 200), ("a1.bmp", 10), ("a2.bmp", 10)):
        Image.new("RGB", (16, 16), (level,) * 3).save(tmp_path / name)
    frames = list(StoredClip(tmp_path / "a%d.bmp").frames())
    assert [planes[0][0, 0] for planes in frames] == [200]


def test_a_frame_far_past_the_limit_is_not_decoded_on_opening(tmp_path, monkeypatch):
    monkeypatch.setattr(container, "MOST_PIXELS", 100)
    monkeypatch.setattr(container, "check_frame_size", lambda *_: None)
    Image.new("RGB", (64, 64)).save(tmp_path / "a.bmp")
    file, stream = container.open_video(tmp_path / "a.bmp")
    with file:
        assert stream.codec_context.width == 0


def test_rates_and_aspects_are_fractions(tmp_path):
    rate, wide = Fraction(30000, 1001), tagged(1, False, 1, 1, aspect=2)
    video = StoredClip(write(tmp_path / "a.mp4", waves(9), "libx264", rate=rate, setup=wide)).format
    assert (video.rate, video.pixel_aspect) == (rate, 2)
    assert type(video.rate) is type(video.pixel_aspect) is Fraction


@pytest.mark.parametrize("tone", range(6))
def test_aac_is_true_from_the_first_sample_of_a_loop(tmp_path, tone):
    def hum(start, stop):
        turns = 2 * np.pi * np.arange(start, stop)[:, None] / 44100
        return 0.2 * (np.sin((173.3 + 40 * tone) * turns + tone) + np.sin(311.7 * turns + 2 * tone))

    with av.open(tmp_path / "a.mp4", "w", container_options={"movie_timescale": "44100"}) as file:
        SoundWriter(file, "aac", Sound(44100, 1, 40000, True, hum)).write_until(None)
    samples, _ = heard(tmp_path / "a.mp4")
    assert len(samples) == 40000
    assert np.abs(samples - hum(0, 40000))[:1024].max() < 0.02
