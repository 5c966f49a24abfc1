"""A file is read as a player shows it."""

import shutil
from fractions import Fraction
from itertools import islice

import av
import numpy as np
import pytest
from PIL import Image

import videotex
from tests.clips import FOOTAGE, blobs, error, needs_footage, waves, write
from videotex import InputError
from videotex.media.reading.original import open_original
from videotex.media.reading.timing import even_timing
from videotex.media.reading.video import FileClip

FAST = {"preset": "ultrafast", "qp": "0"}


def pictures(clip, *span):
    return np.stack([clip.to_array(frame) for frame in clip.frames(*span)])


def clock(ticks):
    """Each frame's grey level is its time."""
    return np.broadcast_to(np.uint8(ticks)[:, None, None, None], (len(ticks), 32, 32, 3))


def sliding(count, rows=slice(None), step=4):
    texture = blobs(48, 256, size=2)
    return np.stack([np.roll(texture, step * t, 1)[rows, :64] for t in range(count)])


@pytest.mark.parametrize("name", ["a.mp4", "a.mkv", "a.ts", "a.flv"])
def test_a_rate_that_halves_keeps_its_speed(tmp_path, name):
    ticks = [*range(40), *range(40, 100, 2)]
    path = write(tmp_path / name, clock(ticks), "libx264", rate=30, options=FAST, ticks=ticks)
    clip = FileClip(path)
    shown = pictures(clip).mean((1, 2, 3))
    assert (clip.format.rate, len(shown)) == (30, 99)
    assert abs(shown - np.arange(99)).max() < 3
    assert np.array_equal(pictures(clip, 61, 70), pictures(clip)[61:70])
    assert "29 repeated" in clip.notes[0]


@pytest.mark.parametrize("true_rate", [30, 29.4])
def test_jitter_neither_repeats_nor_drops_a_frame(true_rate):
    jitter = np.random.default_rng(0).uniform(-8, 8, 600)
    stamps = (np.arange(600) * 1000 / true_rate + jitter).astype(int)
    timing = even_timing(stamps, Fraction(1, 1000), Fraction(30))
    assert timing.picks is None and timing.rate == pytest.approx(true_rate, abs=0.03)


def test_a_jump_of_the_clock_is_no_hour_of_stillness():
    stamps = np.array([*range(20), *range(10**6, 10**6 + 20)])
    assert even_timing(stamps, Fraction(1, 25), Fraction(25)).picks is None


@pytest.mark.parametrize("suffix", [".gif", ".webp", ".png"])
def test_an_animation_with_uneven_delays_keeps_its_speed(tmp_path, suffix):
    delays = [40] * 12 + [120] * 6
    starts = np.cumsum([0, *delays[:-1]]) // 40
    first, *rest = map(Image.fromarray, clock(starts * 8))
    first.save(tmp_path / f"a{suffix}", save_all=True, append_images=rest, duration=delays)
    clip, still = open_original(tmp_path / f"a{suffix}")
    shown = np.rint(pictures(clip).mean((1, 2, 3)) / 8)
    assert (still, clip.format.rate, clip.format.alpha) == (False, 25, False)
    assert shown.tolist() == [starts[starts <= tick].max() for tick in range(28)]
    assert np.array_equal(pictures(clip, 13, 20), pictures(clip)[13:20])


@pytest.mark.parametrize(
    ("name", "codec", "options"),
    [
        ("flagged.ts", "mpeg2video", {"flags": "+ildct+ilme", "qmin": "1", "qmax": "1"}),
        ("unflagged.mkv", "ffv1", None),
    ],
)
def test_interlaced_frames_lose_their_combs(tmp_path, name, codec, options):
    moments = sliding(40)
    woven = moments[::2].copy()
    woven[:, 1::2] = moments[1::2, 1::2]
    clip = FileClip(write(tmp_path / name, woven, codec, "yuv422p", options=options))
    whole = pictures(clip)
    assert (clip.format.rate, len(whole)) == (25, 20) and "deinterlaced" in clip.notes[0]
    assert min(error(whole, moments[field::2]) for field in (0, 1)) < error(woven, moments[::2]) / 3
    assert np.array_equal(pictures(clip, 7, 12), whole[7:12])


def test_noise_and_stripes_are_not_taken_for_fields(tmp_path):
    noise = np.random.default_rng(0).integers(0, 128, (5, 48, 64, 3), np.uint8)
    noise[:, ::2] += 100
    assert FileClip(write(tmp_path / "a.mkv", noise)).notes == ()


def test_an_edit_list_hides_its_lead_in(tmp_path):
    ticks = list(range(-5, 20))
    path = write(tmp_path / "a.mp4", clock(np.arange(25) * 8), "libx264", options=FAST, ticks=ticks)
    assert np.rint(pictures(FileClip(path)).mean((1, 2, 3)) / 8).tolist() == list(range(5, 25))


def test_a_stream_that_starts_late_and_between_key_frames(tmp_path):
    ticks = list(range(500, 540))
    path = write(
        tmp_path / "a.ts",
        waves(40),
        "libx264",
        options={"g": "10", "sc_threshold": "0"},
        ticks=ticks,
    )
    data = path.read_bytes()
    path.write_bytes(data[: 3 * 188] + data[len(data) // 188 // 6 * 188 :])
    clip = FileClip(path)
    assert clip.expected_frames == 30 and error(pictures(clip), waves(40)[10:]) < 5


def test_a_stream_with_no_header_or_timestamps(tmp_path):
    clip = FileClip(write(tmp_path / "a.h264", waves(20), "libx264", rate=30))
    assert clip.format.rate == 30 and error(pictures(clip, 5), waves(20)[5:]) < 5


def test_a_frame_size_that_changes(tmp_path):
    video = waves(40)
    parts = [
        write(tmp_path / f"{n}.ts", part, "libx264", options=FAST, ticks=range(first, first + 20))
        for n, (part, first) in enumerate(
            [(video[:20], 0), (video[20:].repeat(2, 1).repeat(2, 2), 20)]
        )
    ]
    (tmp_path / "a.ts").write_bytes(b"".join(part.read_bytes() for part in parts))
    assert error(pictures(FileClip(tmp_path / "a.ts"))[-10:], video[-10:]) < 3
    result = videotex.loop(tmp_path / "a.ts", tmp_path / "out.mp4")
    assert (result.width, result.height) == (64, 48)
    assert any("frame size changes" in warning for warning in result.warnings)


@pytest.mark.parametrize("suffix", [".mkv", ".mov"])
def test_a_cover_and_a_second_track_are_passed_over(tmp_path, suffix):
    with av.open(tmp_path / f"a{suffix}", "w") as container:
        tracks = [
            (
                container.add_stream("mjpeg", 25, width=64, height=48, pix_fmt="yuvj420p"),
                waves(1, seed=1),
            ),
            (container.add_stream("libx264", 25, FAST, width=64, height=48), waves(12)),
            (container.add_stream("libx264", 25, FAST, width=64, height=48), waves(30, seed=2)),
        ]
        for stream, video in tracks:
            for picture in video:
                container.mux(stream.encode(av.VideoFrame.from_ndarray(picture, "rgb24")))
            container.mux(stream.encode())
    assert error(pictures(FileClip(tmp_path / f"a{suffix}")), waves(12)) < 3


@pytest.mark.parametrize("given", ["frames", "frames/frame%d.png"])
def test_frame2_comes_before_frame10(tmp_path, given):
    (tmp_path / "frames").mkdir()
    for number, picture in enumerate(waves(12), 1):
        Image.fromarray(picture).save(tmp_path / "frames" / f"frame{number}.png")
    shutil.copy(tmp_path / "frames" / "frame1.png", tmp_path / "frames" / "mask1.png")
    clip, _ = open_original(tmp_path / given, Fraction(12))
    assert clip.format.rate == 12 and np.array_equal(pictures(clip), waves(12))


def test_a_sequence_of_mixed_pictures_follows_the_first(tmp_path):
    kinds = [Image.fromarray(waves(1)[0])] * 3
    kinds[1:] = kinds[0].convert("L").resize((128, 96)), kinds[0].convert("RGBA")
    for number, image in enumerate(kinds):
        image.save(tmp_path / f"{number}.png")
    clip, _ = open_original(tmp_path)
    assert pictures(clip).shape == (3, 48, 64, 3) and "differs in size" in clip.warnings[0]
    (tmp_path / "3.png").write_bytes(b"no picture")
    with pytest.raises(InputError, match=r"3\.png"):
        pictures(open_original(tmp_path)[0])


@needs_footage
@pytest.mark.parametrize("path", sorted(FOOTAGE.glob("formats/*")), ids=lambda path: path.name)
def test_real_files_show_what_ffmpeg_decodes(path):
    clip, _ = open_original(path)
    ours = pictures(clip, 0, 4)[3 * ("interlaced" in path.name), ..., :3]
    ours = ours / 257 if ours.dtype == np.uint16 else ours
    if path.suffix == ".webp":
        theirs = np.asarray(Image.open(path).convert("RGB"))
    else:
        with av.open(path) as container:
            frames = islice(container.decode(video=0), 3 * ("interlaced" in path.name), None)
            frame = next(frames)
            hd = frame.colorspace == 2 and frame.height >= 720  # untagged; players take BT.709
            theirs = frame.to_ndarray(format="rgb24", src_colorspace="itu709" if hd else None)
    views = [np.rot90(side, turn) for side in (theirs, theirs[::-1]) for turn in range(4)]
    views = views if "rotate" in path.name else views[:1]
    assert min(error(ours, view) for view in views if view.shape == ours.shape) < 2
