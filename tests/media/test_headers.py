"""What containers say of a track: aperture, pixel shape, projection and HDR's metadata."""

import struct
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

import videotex
from tests.clips import (
    FOOTAGE,
    decode,
    error,
    needs_footage,
    read,
    tagged,
    waves,
    write,
)
from tests.tripod import loop_on_a_tripod
from videotex import InputError
from videotex.media.reading.original import open_original
from videotex.media.writing import codecs
from videotex.media.writing.formats import choose_format
from videotex.media.writing.video import write_video

MASTER = "G(13250,34500)B(7500,3000)R(34000,16000)WP(15635,16450)L(10000000,50)"
MASTER_VALUES = [0.68, 0.32, 0.265, 0.69, 0.15, 0.06, 0.3127, 0.329, 0.005, 1000]


def box(kind, body):
    return struct.pack(">I4s", len(body) + 8, kind) + body


def with_boxes(path, boxes):
    """An H.264 file whose header comes last, so that it can grow."""
    data = bytearray(write(path, waves(14, period=8), "libx264").read_bytes())
    movie = data.rindex(b"moov")
    for kind in (b"moov", b"trak", b"mdia", b"minf", b"stbl", b"stsd", b"avc1"):
        at = data.index(kind, movie) - 4
        struct.pack_into(">I", data, at, struct.unpack_from(">I", data, at)[0] + len(boxes))
    at = data.index(b"avcC", movie) - 4
    path.write_bytes(data[:at] + boxes + data[at:])
    return path


def clap(width, height, x=0, y=0):
    return box(b"clap", struct.pack(">8i", width, 1, height, 1, x, 1, y, 1))


def side(path, name):
    data = decode(path)[0].side_data.get(name)
    return None if data is None else np.frombuffer(bytes(data), np.int32)


def first_luma(path):
    return next(open_original(path)[0].frames())[0]


@pytest.mark.parametrize(("x", "y"), [(0, 0), (4, -6)])
def test_a_clean_aperture_is_what_is_seen(tmp_path, x, y):
    source = with_boxes(tmp_path / "in.mov", clap(48, 32, x, y))
    assert np.array_equal(first_luma(source), read(source, None)[0, 8 + y :, 8 + x :][:32, :48])
    result = videotex.loop(source, tmp_path / "a.mp4")
    assert read(result.output).shape[1:3] == (32, 48)


@pytest.mark.parametrize("boxes", [clap(0, 0), clap(99, 32), clap(48, 32, 40), box(b"clap", b"")])
def test_an_aperture_that_makes_no_sense_is_passed_over(tmp_path, boxes):
    assert first_luma(with_boxes(tmp_path / "in.mov", boxes)).shape == (48, 64)


def test_matroskas_cropping_is_heeded(tmp_path):
    options = {"write_crc32": "0"}
    source = write(
        tmp_path / "in.mkv", waves(9), container_options=options, setup=tagged(1, 0, 1, 1)
    )
    unit, crop = bytes.fromhex("54b28104"), bytes.fromhex("54cc8104")
    assert unit in source.read_bytes()
    source.write_bytes(source.read_bytes().replace(unit, crop, 1))
    assert np.array_equal(first_luma(source), read(source, None)[0, :48, 4:])


@pytest.mark.parametrize("suffix", [".mkv", ".webm"])
@pytest.mark.parametrize("aspect", [Fraction(2), Fraction(10, 11)])
def test_lossless_matroska_keeps_the_shape_of_pixels(tmp_path, suffix, aspect):
    source = write(tmp_path / "in.mp4", waves(14), "libx264", setup=tagged(1, False, 1, 1, aspect))
    result = loop_on_a_tripod(source, tmp_path / f"a{suffix}", lossless=True)
    clip = open_original(result.output)[0]
    assert (clip.format.shape, clip.format.pixel_aspect) == ((48, 64), aspect)
    assert clip.expected_frames == result.frame_count
    assert not any("pixels" in warning for warning in result.warnings)


@pytest.fixture
def equirect(tmp_path):
    pose = box(b"prhd", struct.pack(">4i", 0, 90 << 16, 0, 0))
    sphere = box(b"svhd", bytes(5)) + box(b"proj", pose + box(b"equi", bytes(20)))
    return with_boxes(tmp_path / "in.mp4", box(b"st3d", b"\0\0\0\0\1") + box(b"sv3d", sphere))


@pytest.mark.parametrize("suffix", [".mp4", ".mov", ".mkv", ".webm"])
def test_a_projection_is_kept(tmp_path, equirect, suffix):
    result = loop_on_a_tripod(equirect, tmp_path / f"a{suffix}", repeat=2, scale=0.5)
    assert side(result.output, "SPHERICAL").tolist() == side(equirect, "SPHERICAL").tolist()
    assert side(result.output, "STEREO3D")[0] == 2  # top and bottom
    assert len(read(result.output)) == result.frame_count
    assert b"-" * 20 not in result.output.read_bytes()


def test_a_lost_projection_is_named(tmp_path, equirect):
    result = videotex.loop(equirect, tmp_path / "a.gif")
    assert side(result.output, "SPHERICAL") is None
    assert any("spatialmedia" in warning for warning in result.warnings)


@pytest.mark.parametrize(
    ("job", "options"),
    [
        (videotex.loop, {"crop": "32x48+0+0"}),
        (videotex.loop, {"crop": "32x24+8+8"}),
        (videotex.enlarge, {"size": "128x96"}),
    ],
)
def test_what_is_not_the_whole_sphere_has_no_projection(tmp_path, equirect, job, options):
    result = job(equirect, tmp_path / "a.mp4", plan=tmp_path / "a.plan", **options)
    assert any("no longer shows the whole sphere" in warning for warning in result.warnings)
    for output in (result.output, videotex.render(tmp_path / "a.plan", tmp_path / "b.mp4").output):
        assert side(output, "SPHERICAL") is None and side(output, "STEREO3D") is None


@pytest.fixture(scope="module")
def hdr10(tmp_path_factory):
    options = {"x265-params": f"log-level=none:master-display={MASTER}:max-cll=900,300"}
    path, setup = tmp_path_factory.mktemp("hdr") / "in.mp4", tagged(9, False, 9, 16)
    return write(path, waves(12, 64, 64), "libx265", "yuv420p10le", 25, options, setup)


@pytest.mark.parametrize(
    ("name", "codec"),
    [
        *(("a.mp4", "hevc"), ("a.mp4", "h264"), ("a.webm", None)),
        *(("a.mov", "prores"), ("a.mkv", "ffv1"), ("a.mkv", "hevc")),
    ],
)
def test_hdrs_metadata_is_carried_over(tmp_path, hdr10, name, codec):
    output = loop_on_a_tripod(hdr10, tmp_path / name, codec=codec).output
    values = side(output, "MASTERING_DISPLAY_METADATA")[:20]
    assert values[::2] / values[1::2] == pytest.approx(MASTER_VALUES, abs=1e-4)
    assert side(output, "CONTENT_LIGHT_LEVEL").tolist() == [900, 300]


def test_every_cycle_of_a_webm_has_its_alpha(tmp_path):
    video = np.concatenate([waves(20), waves(20, seed=1)[..., :1]], -1)
    source = write(tmp_path / "in.mov", video, "png", "rgba")
    result = videotex.loop(source, tmp_path / "a.webm", repeat=3)
    alpha = np.array([frame[3] for frame in open_original(result.output)[0].frames()])
    assert len(alpha) == 3 * result.period and alpha.max() < 250
    assert np.array_equal(alpha[: result.period], alpha[-result.period :])


@pytest.mark.parametrize(
    ("name", "codec", "missing", "nearest"),
    [
        ("a.mov", "hap", "hap", "ProRes in a .mov"),
        ("a.ogv", None, "theora", "VP9 in a .webm"),
        ("a.ogg", "theora", "theora", "VP9 in a .webm"),
    ],
)
def test_a_missing_encoder_names_the_nearest(tmp_path, monkeypatch, name, codec, missing, nearest):
    monkeypatch.setitem(codecs.CODECS, missing, replace(codecs.CODECS[missing], encoder="absent"))
    video = open_original(write(tmp_path / "in.mkv", waves(3)))[0].format
    with pytest.raises(InputError, match=nearest):
        choose_format(tmp_path / name, video, codecs.Wishes(codec=codec))


@pytest.mark.parametrize(
    ("name", "codec", "encoder"), [("a.mov", "hap", "png"), ("a.ogv", "theora", "libvpx")]
)
def test_hap_and_theora_get_the_frames_that_they_take(tmp_path, monkeypatch, name, codec, encoder):
    """PyAV's wheels have neither, so an encoder of the same pixels and container stands in."""
    packed = dict.fromkeys(codecs.CODECS[codec].packed, (encoder, "rgba"))
    stand_in = replace(codecs.CODECS[codec], encoder=encoder, packed=packed)
    monkeypatch.setitem(codecs.CODECS, codec, stand_in)
    source = write(tmp_path / "in.mkv", waves(6, 50, 66), setup=tagged(1, False, 1, 1))
    clip, path = open_original(source)[0], tmp_path / name
    how = choose_format(path, clip.format, codecs.Wishes(codec=codec))
    write_video(path, clip.frames, 6, clip.format, replace(how, options={}), repeat=2)
    out = read(path)
    assert out.shape[:3] == ((12, 48, 64) if codec == "hap" else (12, 50, 66))
    assert error(out[:6, :48, :64], read(source)[:, :48, :64]) < 3


@needs_footage
def test_the_awkward_headers(tmp_path):
    awkward = FOOTAGE / "awkward"
    assert first_luma(awkward / "clean-aperture.mov").shape == (32, 48)
    output = videotex.loop(awkward / "equirect.mp4", tmp_path / "a.mp4").output
    assert side(output, "SPHERICAL")[0] == 0
