"""Profiles, missing tags and depth: outputs look as their sources do in a player."""

import struct
from fractions import Fraction
from pathlib import Path

import av
import numpy as np
import pytest
from PIL import Image, ImageCms

import videotex
from tests.clips import FOOTAGE, decode, needs_footage, read, tagged, tags, waves, write
from videotex.media.clip import SRGB, Colour, VideoFormat
from videotex.media.colour.conforming import preview
from videotex.media.colour.profile import changes_colours, to_srgb
from videotex.media.reading.arrays import ArrayClip
from videotex.media.reading.original import open_original
from videotex.media.views.collage import Collage, Part
from videotex.media.writing.formats import choose_format
from videotex.media.writing.video import write_video

GREEN, IN_ADOBE_RGB = (32, 192, 66), (110, 190, 76)
GAMMA = b"curv" + struct.pack(">IIH2x", 0, 1, 563)


def adobe_rgb(curve=GAMMA):
    def xyz(*values):
        return b"XYZ " + struct.pack(">4i", 0, *(round(65536 * value) for value in values))

    d50 = xyz(0.9642, 1, 0.8249)
    entries = {
        b"wtpt": d50,
        b"rXYZ": xyz(0.60974, 0.31111, 0.01947),
        b"gXYZ": xyz(0.20528, 0.62567, 0.06087),
        b"bXYZ": xyz(0.14919, 0.06322, 0.74457),
    } | dict.fromkeys((b"rTRC", b"gTRC", b"bTRC"), curve)
    at, table = 132 + 12 * len(entries), struct.pack(">I", len(entries))
    for name, body in entries.items():
        table, at = table + struct.pack(">4sII", name, at, len(body)), at + len(body)
    header = struct.pack(">I4xI12s12x4s28x12s48x", at, 0x2100000, b"mntrRGB XYZ ", b"acsp", d50[8:])
    return header + table + b"".join(entries.values())


def flat(colour, height=48, width=64):
    return np.broadcast_to(np.uint8(colour), (12, height, width, 3))


def shown(path):
    """The colour in the middle of the first frame, by its tags."""
    if path.suffix in (".webp", ".gif", ".png"):
        with Image.open(path) as image:
            assert not image.info.get("icc_profile")
            picture = np.asarray(image.convert("RGB"))
    else:
        picture = read(path)[0]
    return picture[len(picture) // 2, picture.shape[1] // 2].tolist()


@pytest.fixture
def profiled(tmp_path):
    first, *rest = (
        Image.fromarray(frame + np.uint8(i % 2)) for i, frame in enumerate(flat(IN_ADOBE_RGB))
    )
    first.save(
        path := tmp_path / "in.png",
        save_all=True,
        append_images=rest,
        icc_profile=adobe_rgb(),
        duration=40,
    )
    return path


@pytest.mark.parametrize("suffix", [".mp4", ".webm", ".webp", ".png", ".gif"])
def test_a_profile_is_applied_where_it_is_not_kept(tmp_path, profiled, suffix):
    output = videotex.loop(profiled, tmp_path / f"out{suffix}").output
    assert shown(output) == pytest.approx(GREEN, abs=6)


def test_frames_keep_their_samples_and_their_profile(tmp_path, profiled):
    videotex.loop(profiled, tmp_path / "f%d.png")
    with Image.open(tmp_path / "f1.png") as image:
        assert image.info["icc_profile"] == adobe_rgb()
        assert image.getpixel((9, 9)) == pytest.approx(IN_ADOBE_RGB, abs=1)


@pytest.mark.parametrize("suffix", [".mov", ".mp4", ".mkv"])
def test_lossless_keeps_the_samples_and_warns(tmp_path, profiled, suffix):
    result = videotex.loop(profiled, tmp_path / f"a{suffix}", lossless=True, repeat=2)
    assert shown(result.output) == pytest.approx(IN_ADOBE_RGB, abs=1)
    assert any("colour profile" in warning for warning in result.warnings)
    if suffix != ".mkv":  # the profile is now in a container
        again = videotex.loop(result.output, tmp_path / "b.mp4").output
        assert shown(again) == pytest.approx(GREEN, abs=6)


@pytest.mark.parametrize(
    "curve",
    [
        GAMMA,
        b"curv" + struct.pack(">II", 0, 256) + (np.arange(256) ** 2).astype(">u2").tobytes(),
        b"para" + struct.pack(">IH2x5i", 0, 3, 157286, 62119, 3417, 5072, 2651),
    ],
    ids=["gamma", "table", "parametric"],
)
def test_16_bits_convert_as_8_do_but_finer(curve):
    picture, profile = waves(1)[0], adobe_rgb(curve)
    deep = to_srgb(picture * np.uint16(257), profile)
    assert np.abs(deep / 257 - to_srgb(picture, profile)).mean() < 0.5
    ramp = np.broadcast_to(np.arange(30000, 31000, dtype=np.uint16)[:, None], (1, 1000, 3))
    assert len(np.unique(to_srgb(ramp, profile)[..., 1])) > 800


def test_srgb_and_damaged_profiles_change_nothing():
    srgb = ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes()
    assert changes_colours(adobe_rgb())
    assert not changes_colours(srgb) and not changes_colours(adobe_rgb()[:140])


def untagged(path, height, width, matrix):
    """The green patch, by a matrix that the file does not name."""
    rgb = av.VideoFrame.from_ndarray(flat(GREEN, height, width)[0].copy(), "rgb24")
    planes = rgb.reformat(format="yuv420p", dst_colorspace=matrix, dst_color_range=1).to_ndarray()
    with av.open(path, "w") as container:
        stream = container.add_stream("libx264", 25, width=width, height=height)
        for _ in range(12):
            container.mux(stream.encode(av.VideoFrame.from_ndarray(planes, "yuv420p")))
        container.mux(stream.encode())
    assert tags(path)[0] == 2
    return path


@pytest.mark.parametrize(
    ("shape", "matrix", "scale", "number"),
    [((720, 32), "itu709", 0.5, 1), ((32, 1280), "itu709", 0.5, 1), ((400, 16), "itu601", 2, 6)],
)
def test_untagged_video_is_read_by_its_size_and_tagged(tmp_path, shape, matrix, scale, number):
    source = untagged(tmp_path / "in.mp4", *shape, matrix)
    for name, lossless in (("a.gif", False), ("a.mp4", False), ("a.mkv", True)):
        output = videotex.loop(source, tmp_path / name, scale=scale, lossless=lossless).output
        assert shown(output) == pytest.approx(GREEN, abs=4)
        assert name == "a.gif" or tags(output) == (number, 1, 1, 1)


def test_lossless_rgb_is_tagged_as_srgb(tmp_path):
    output = videotex.loop(waves(12), tmp_path / "a.mkv", lossless=True).output
    assert tags(output) == (0, 2, 1, 13)


def test_primaries_without_a_transfer_are_not_converted(tmp_path):
    source = write(tmp_path / "in.mp4", flat((95, 159, 112)), "libx264", setup=tagged(9, 0, 9, 2))
    output = videotex.loop(source, tmp_path / "a.gif").output
    assert shown(output) == pytest.approx(shown(source), abs=3)
    assert tags(videotex.loop(source, tmp_path / "a.mp4").output) == (9, 1, 9, 2)


def bits_warnings(clip):
    warnings = choose_format(Path("a.gif"), clip.format, source=clip).warnings
    return [warning.split(".")[0] for warning in warnings if "8 bits" in warning]


def test_bits_are_called_lost_only_if_the_source_has_them(tmp_path):
    padded = waves(9) * np.uint16(257)
    deep = padded.copy()
    deep[-1] += 40
    assert not bits_warnings(ArrayClip(padded, Fraction(25)))
    assert bits_warnings(ArrayClip(deep, Fraction(25))) == ["This file has 8 bits, not 16"]


@pytest.mark.parametrize(("transfer", "lost"), [(18, False), (1, True)])
def test_a_merge_loses_the_bits_of_its_parts(tmp_path, transfer, lost):
    setup = tagged(1, False, 1, transfer)
    deep = write(tmp_path / "a.mp4", waves(9), "libx264", "yuv420p10le", setup=setup)
    clips = open_original(deep)[0], ArrayClip(waves(9), Fraction(25))
    merged = Collage([Part(clip, False, (0, 0)) for clip in clips], (48, 64), range(9))
    warnings = choose_format(Path("a.gif"), merged.format, source=merged).warnings
    assert [warning.split(".")[0] for warning in warnings] == [
        "This file has 8 bits, not 10"
    ] * lost


@pytest.mark.parametrize("name", ["a.mp4", "a.gif", "a.png"])
def test_linear_floats_are_written_as_a_viewer_shows_them(tmp_path, name):
    video = VideoFormat(64, 48, Fraction(25), "rgb", 32, Colour(0, 2, 1, 8))
    frame = (np.full(video.shape, 0.18, np.float32),) * 3
    path = tmp_path / name
    write_video(path, lambda: [frame] * 3, 3, video, choose_format(path, video))
    assert shown(path) == pytest.approx([118] * 3, abs=2)
    assert preview(frame, video)[0, 0].tolist() == [118] * 3
    assert choose_format(tmp_path / "%d.tif", video).video.depth == 32
    assert choose_format(tmp_path / "%d.png", video).video.colour == SRGB


@needs_footage
@pytest.mark.parametrize(
    ("source", "name", "colour"),
    [
        *(("adobe-rgb", f"a{suffix}", GREEN) for suffix in (".mp4", ".webp", ".png", ".gif")),
        ("untagged-hd.mp4", "a.gif", GREEN),
        ("bt2020-no-transfer.mov", "a.png", (95, 159, 112)),
    ],
)
def test_the_awkward_patches(tmp_path, source, name, colour):
    output = videotex.loop(FOOTAGE / "awkward" / source, tmp_path / name).output
    if name == "a.mp4":
        picture = decode(output)[0].to_ndarray(format="rgb24")
    else:
        picture = np.asarray(Image.open(output).convert("RGB"))
    assert (np.abs(picture.astype(int) - colour).max(-1) < 7).mean() > 0.02
