from fractions import Fraction

import av
import numpy as np
import pytest

from tests.clips import decode, error, read, waves, write
from videotex import InputError
from videotex.media import proxy
from videotex.media.colour.pixels import to_rgb
from videotex.media.reading.video import FileClip
from videotex.media.views.framed import FramedClip


def pictures(clip, *span):
    return np.stack([to_rgb(frame, clip.format) for frame in clip.frames(*span)])


@pytest.mark.parametrize(
    ("name", "codec", "options"),
    [
        ("a.mp4", "libx264", {"g": "12", "x264-params": "open-gop=1:b-adapt=0:scenecut=0"}),
        ("a.mkv", "libx264", {"g": "12", "x264-params": "open-gop=1:b-adapt=0:scenecut=0"}),
        ("a.webm", "libvpx-vp9", {"g": "12", "cpu-used": "8"}),
        ("a.ts", "libx264", {"g": "12"}),
        ("a.mpg", "mpeg1video", {}),
        ("a.avi", "mpeg4", {"bf": "2"}),
    ],
)
def test_reading_from_any_frame_gives_that_frame(tmp_path, name, codec, options):
    path = write(tmp_path / name, waves(40), codec, rate=30, options=options)
    clip, truth = FileClip(path), read(path, None)[:, :48]

    assert clip.format.rate == 30
    assert len(list(clip.frames())) == 40
    for start in range(40):
        luma = [frame[0] for frame in clip.frames(start, start + 2)]
        assert np.array_equal(luma, truth[start : start + 2])


@pytest.mark.parametrize("turns", range(4))
@pytest.mark.parametrize("mirrored", [False, True])
@pytest.mark.parametrize("pix_fmt", ["yuv420p", "yuv422p"])
def test_frames_are_upright(tmp_path, turns, mirrored, pix_fmt):
    def turn(stream):
        stream.set_display_rotation(90 * turns, hflip=mirrored)

    path = write(tmp_path / "a.mov", waves(3), "libx264", pix_fmt, options={"qp": "0"}, setup=turn)
    expected = np.rot90(waves(3), turns, (1, 2))
    assert error(pictures(FileClip(path)), expected[:, :, ::-1] if mirrored else expected) < 2


def test_timestamps_overrule_a_header_that_lies(tmp_path):
    path = tmp_path / "slow.avi"
    with av.open(path, "w") as container:
        stream = container.add_stream("mpeg4", 30, width=64, height=48)
        for index, picture in enumerate(waves(20)):
            frame = av.VideoFrame.from_ndarray(picture, "rgb24")
            frame.pts = 3 * index
            container.mux(stream.encode(frame))
        container.mux(stream.encode())
    clip = FileClip(path)
    assert (clip.format.rate, len(list(clip.frames()))) == (10, 20)


def test_a_rate_in_thousandths_survives_millisecond_timestamps(tmp_path):
    rate = Fraction(30000, 1001)
    assert FileClip(write(tmp_path / "a.mkv", waves(40), rate=rate)).format.rate == rate


def test_cover_art_is_not_video(tmp_path):
    with av.open(tmp_path / "song.mp3", "w") as container:
        sound = container.add_stream("mp3", 44100)
        art = container.add_stream("png", width=64, height=48, pix_fmt="rgb24")
        container.mux(art.encode(av.VideoFrame.from_ndarray(waves(1)[0], "rgb24")) + art.encode())
        silence = av.AudioFrame.from_ndarray(np.zeros((1, 9000), np.float32), "fltp", "mono")
        silence.sample_rate = 44100
        container.mux(sound.encode(silence) + sound.encode())
    with pytest.raises(InputError, match="holds no video"):
        FileClip(tmp_path / "song.mp3")


def test_crop_copies_and_scale_averages(tmp_path):
    path = write(tmp_path / "a.mkv", waves(3))
    cropped = next(FramedClip(FileClip(path), (20, 10, 6, 4), 1).frames())
    assert np.array_equal(cropped[0], decode(path)[0].to_ndarray()[4:14, 6:26])
    halved = pictures(FramedClip(FileClip(path), None, 0.5))
    assert error(halved, waves(3).reshape(3, 24, 2, 32, 2, 3).mean((2, 4))) < 3


def test_a_proxy_too_long_for_memory_reads_the_same(tmp_path, monkeypatch):
    clip = FileClip(write(tmp_path / "a.mkv", waves(30)))
    held = proxy.read_proxy(clip, 5, None, (24, 33))
    expected = held.read(3, 20)
    monkeypatch.setattr(proxy, "IN_MEMORY_BYTES", 1000)
    spilled = proxy.read_proxy(clip, 5, None, (24, 33))
    assert (len(spilled), spilled.shape) == (25, (24, 33))
    assert np.array_equal(spilled.read(3, 20), expected)
