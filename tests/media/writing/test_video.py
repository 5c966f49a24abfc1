import errno
from fractions import Fraction

import av
import numpy as np
import pytest

import videotex
from tests.clips import decode, error, read, tagged, tags, waves, write
from tests.tripod import loop_on_a_tripod
from videotex import InputError, VideotexError
from videotex.media.reading.arrays import ArrayClip
from videotex.media.writing.formats import choose_format
from videotex.media.writing.gif import SHORTEST_DELAY, TICK
from videotex.media.writing.timing import schedule
from videotex.media.writing.video import write_video

RATE = Fraction(30000, 1001)


@pytest.mark.parametrize("suffix", [".mp4", ".MOV", ".webm", ".mkv", ".gif"])
def test_three_cycles_are_whole_alike_and_on_time(tmp_path, suffix):
    source = write(tmp_path / "in.mkv", waves(50), rate=RATE)
    result = loop_on_a_tripod(source, tmp_path / f"out{suffix}", repeat=3)
    out, period = read(result.output), result.period

    assert len(out) == 3 * period
    assert np.array_equal(out[:period], out[period:-period])
    assert np.array_equal(out[:period], out[-period:])
    assert max(map(error, out, result.frames())) < (6 if suffix == ".gif" else 3.5)
    times = [frame.time for frame in decode(result.output)]
    assert times == pytest.approx(np.arange(3 * period) / float(RATE), abs=0.02)
    with av.open(result.output) as container:
        assert container.duration / 1e6 == pytest.approx(float(3 * period / RATE), abs=0.016)
        assert suffix == ".gif" or container.streams.video[0].guessed_rate == RATE


@pytest.mark.parametrize("suffix", [".mp4", ".mov", ".webm", ".mkv"])
@pytest.mark.parametrize("colour", [(1, False, 1, 1), (1, True, 1, 13), (6, False, 6, 6)])
def test_colour_tags_and_colours_survive(tmp_path, suffix, colour):
    source = write(tmp_path / "in.mp4", waves(30, period=18), "libx264", setup=tagged(*colour))
    result = loop_on_a_tripod(source, tmp_path / f"out{suffix}")
    assert tags(result.output) == tags(source)
    assert min(error(read(result.output)[0], frame) for frame in read(source)) < 2.5


@pytest.mark.parametrize("suffix", [".mp4", ".mov", ".webm", ".mkv", ".gif"])
def test_wide_pixels_keep_their_shape(tmp_path, suffix):
    source = write(tmp_path / "in.mp4", waves(20), "libx264", setup=tagged(1, False, 1, 1, 2))
    with av.open(loop_on_a_tripod(source, tmp_path / f"out{suffix}").output) as container:
        stream = container.streams.video[0]
        assert stream.codec_context.width * (stream.sample_aspect_ratio or 1) == 128


@pytest.mark.parametrize("full_range", [False, True])
def test_a_gif_has_the_colours_that_the_tags_mean(tmp_path, full_range):
    flat = np.broadcast_to(np.uint8([230, 40, 20]), (12, 48, 64, 3))
    source = write(tmp_path / "in.mp4", flat, "libx264", setup=tagged(1, full_range, 1, 1))
    out = read(videotex.loop(source, tmp_path / "out.gif").output)
    assert error(out[0], read(source)[0]) < 1.5


def test_rgb_is_written_as_tagged_bt709(tmp_path):
    flat = np.broadcast_to(np.uint8([230, 40, 20]), (12, 48, 64, 3))
    output = videotex.loop(flat, tmp_path / "out.mp4").output
    assert tags(output) == (1, 1, 1, 1)
    assert error(read(output)[0], flat[0]) < 1.5


@pytest.mark.parametrize(
    ("pix_fmt", "suffix"),
    [
        *((name, ".mkv") for name in ("yuv420p", "yuv422p10le", "yuv444p", "bgr0", "gbrp16le")),
        *(("yuv420p", suffix) for suffix in (".mp4", ".mov", ".webm")),
        ("bgr0", ".mp4"),
        ("bgr0", ".webm"),
    ],
)
def test_lossless_frames_outside_the_blend_equal_the_source(tmp_path, pix_fmt, suffix):
    source = write(tmp_path / "in.mkv", waves(60), pix_fmt=pix_fmt)
    result = loop_on_a_tripod(source, tmp_path / f"out{suffix}", lossless=True, duration="45f")
    used, window = result.source_frames, len(result.source_frames) - result.period
    wide = {"bgr0": "rgb24", "yuv422p10le": "yuv444p16le"}.get(pix_fmt, pix_fmt)
    expected = read(source, wide)[used.start + window : used.stop - window]
    assert len(expected) > 20
    assert np.array_equal(read(result.output, wide)[:-window], expected)


def test_ten_bits_and_hdr_tags_survive_in_mp4(tmp_path):
    setup = tagged(9, False, 9, 18)
    source = write(tmp_path / "in.mov", waves(20), "libx264", "yuv420p10le", setup=setup)
    output = videotex.loop(source, tmp_path / "out.mp4").output
    assert (decode(output)[0].format.name, tags(output)) == ("yuv420p10le", (9, 1, 9, 18))


@pytest.mark.parametrize(
    ("suffix", "shape"), [(".mp4", (32, 46)), (".webm", (33, 47)), (".gif", (33, 47))]
)
def test_odd_sizes_work_or_say_what_was_done(tmp_path, suffix, shape):
    source = write(tmp_path / "in.mkv", waves(20, 33, 47))
    result = loop_on_a_tripod(source, tmp_path / f"out{suffix}")
    assert read(result.output).shape[1:3] == shape == (result.height, result.width)
    assert any("cropped to 46x32" in note for note in result.warnings) == (suffix == ".mp4")


def test_an_mp4_can_play_before_it_has_all_arrived(tmp_path):
    data = videotex.loop(waves(20), tmp_path / "out.mp4").output.read_bytes()
    assert data.index(b"moov") < data.index(b"mdat")


@pytest.mark.parametrize("rate", [10, 24, RATE, 50, 60, 240])
def test_gif_delays_keep_the_running_time_and_are_never_under_two(rate):
    starts, length = schedule(97, Fraction(rate), TICK, SHORTEST_DELAY)
    assert abs(length - 9700 / rate) <= 0.5
    assert np.diff([*starts.values(), length]).min() >= 2
    assert len(starts) == 97 or rate > 50


@pytest.mark.parametrize("suffix", [".mp4", ".gif"])
@pytest.mark.parametrize(
    ("fault", "seen"),
    [(KeyboardInterrupt(), KeyboardInterrupt), (OSError(errno.ENOSPC, "No space"), VideotexError)],
)
def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path, suffix, fault, seen):
    clip, path = ArrayClip(waves(80), RATE), tmp_path / f"out{suffix}"
    path.write_bytes(b"precious")

    def frames():
        yield from clip.frames()
        raise fault

    encoding = choose_format(path, clip.format)
    with pytest.raises(seen):
        write_video(path, frames, 81, clip.format, encoding, overwrite=True)
    assert list(tmp_path.iterdir()) == [path] and path.read_bytes() == b"precious"


def test_a_file_that_appears_meanwhile_is_not_replaced(tmp_path):
    clip, path = ArrayClip(waves(5), RATE), tmp_path / "out.mp4"

    def frames():
        yield from clip.frames()
        path.write_bytes(b"precious")

    with pytest.raises(InputError, match="--overwrite"):
        write_video(path, frames, 5, clip.format, choose_format(path, clip.format))
    assert list(tmp_path.iterdir()) == [path] and path.read_bytes() == b"precious"
