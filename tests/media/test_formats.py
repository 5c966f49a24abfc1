"""Codecs, animations, sequences, alpha and HDR, from file to file."""

import io
import json
from fractions import Fraction

import av
import numpy as np
import pytest
import tifffile
from PIL import Image, ImageCms, ImageSequence

import videotex
from tests.clips import blobs, decode, error, frames_of, read, tagged, tags, waves, write
from tests.tripod import loop_on_a_tripod
from videotex import InputError
from videotex.cli.main import main
from videotex.jobs import run
from videotex.media.reading.original import open_original
from videotex.media.reading.stills import read_still

PROFILE = ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes()
HLG, PQ = 18, 16


def reread(path):
    clip, _ = open_original(path)
    frames = np.stack([clip.to_array(frame) for frame in clip.frames()])
    return frames / 257 if frames.dtype == np.uint16 else frames


def glow(frames=24):
    """A disc that circles on a clear ground, which hides pure green."""
    t, y, x = np.ogrid[:frames, :64, :64]
    away = np.hypot(y - 32 - 8 * np.sin(0.37 * t), x - 32 - 8 * np.cos(0.53 * t))
    alpha = np.clip(6 - away / 3, 0, 1)[..., None]
    colour = np.where(alpha > 0, [230, 40, 40], [0, 255, 0])
    return np.concatenate([colour, 255 * alpha], -1).astype(np.uint8)


@pytest.fixture(scope="module", params=[False, True])
def full_range(request):
    return request.param


@pytest.fixture(scope="module")
def plan(tmp_path_factory, full_range):
    folder, setup = tmp_path_factory.mktemp("planned"), tagged(1, full_range, 1, 1)
    source = write(folder / "in.mp4", waves(30, 65, 96)[:, :64], "libx264", setup=setup)
    videotex.loop(source, plan=folder / "a.plan")
    return folder / "a.plan"


@pytest.mark.parametrize(
    ("codec", "suffix"),
    [
        *(("h264", ".mkv"), ("hevc", ".mp4"), ("hevc", ".mkv"), ("vp9", ".mp4"), ("av1", ".mp4")),
        *(("av1", ".webm"), ("prores", ".mov"), ("prores", ".mkv"), ("ffv1", ".mkv")),
    ],
)
def test_every_codec_keeps_frames_and_colours(tmp_path, capfd, plan, codec, suffix, full_range):
    result = videotex.render(plan, tmp_path / f"out{suffix}", codec=codec, repeat=3)
    out, clip = read(result.output), open_original(result.output)[0]
    assert (clip.codec, clip.format.rate) == (codec, 25)
    assert error(out, frames_of(result)) < 3
    assert np.array_equal(out[: result.period], out[-result.period :])
    assert tags(result.output) == (1, 1 + (full_range and codec != "prores"), 1, 1)
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize("suffix", [".mp4", ".webm", ".webp"])
def test_crf_trades_size_for_quality(tmp_path, suffix):
    results = [loop_on_a_tripod(waves(20), tmp_path / f"{crf}{suffix}", crf=crf) for crf in (5, 45)]
    good, poor = (error(reread(result.output), frames_of(result)) for result in results)
    assert good < poor and results[0].output.stat().st_size > results[1].output.stat().st_size


@pytest.mark.parametrize(
    ("name", "options", "said"),
    [
        ("a.webm", {"codec": "h264"}, r"cannot hold\. Write a \.mp4"),
        ("a.mp4", {"codec": "prores"}, r"\.mov"),
        ("a.gif", {"codec": "vp9"}, "cannot hold"),
        ("f%d.png", {"codec": "hevc"}, "cannot hold"),
        ("a.mov", {"codec": "prores", "lossless": True}, "lossy"),
        ("a.mov", {"codec": "prores", "crf": 20}, "no such setting"),
        ("a.gif", {"crf": 20}, "no such setting"),
        ("a.mp4", {"crf": 60}, "0 to 51"),
        ("a.mp4", {"crf": 10, "lossless": True}, "Drop one"),
        ("a.mp4", {"codec": "hevc", "crop": "8x8+0+0"}, "cannot encode 8x8"),
        ("a.jpg", {}, "frame%04d.png"),
    ],
)
def test_an_impossible_pairing_is_refused_before_solving(
    tmp_path, monkeypatch, name, options, said
):
    monkeypatch.delattr(run, "threadpool_limits")  # which every solve enters first
    with pytest.raises(InputError, match=said):
        videotex.loop(waves(20), tmp_path / name, **options)


@pytest.mark.parametrize(
    ("name", "codec"),
    [
        *((name, None) for name in ("a.mp4", "a.webm", "a.gif", "a.webp", "a.png", "a%d.jpg")),
        *(("a.mkv", codec) for codec in ("hevc", "av1", "prores", "ffv1")),
    ],
)
def test_odd_sizes_work_in_every_format(tmp_path, name, codec):
    source = write(tmp_path / "in.mkv", waves(14, 67, 71, period=8))
    result = loop_on_a_tripod(source, tmp_path / name, codec=codec)
    out = reread(result.output)
    assert out.shape[1:3] == ((66, 70) if result.warnings else (67, 71))
    assert all("cropped to 70x66" in warning for warning in result.warnings)
    assert error(out, frames_of(result)[:, : out.shape[1], : out.shape[2]]) < 6


def test_an_odd_tile_grows_and_is_not_cropped(tmp_path):
    result = videotex.enlarge(blobs(12, 32, 32), tmp_path / "a.mp4", size="49x40", tile=True)
    assert read(result.output).shape[1:3] == frames_of(result).shape[1:3] == (40, 50)
    assert any("50x40" in warning for warning in result.warnings)


@pytest.mark.parametrize("suffix", [".webp", ".png", ".apng"])
@pytest.mark.parametrize("rate", [Fraction(30000, 1001), 120])
def test_animations_loop_for_ever_and_on_time(tmp_path, suffix, rate):
    result = loop_on_a_tripod(waves(30), tmp_path / f"a{suffix}", fps=rate, repeat=2, lossless=True)
    with Image.open(result.output) as image:
        assert image.info["loop"] == 0
        shown = [
            (np.asarray(f.convert("RGB")), f.info["duration"])
            for f in ImageSequence.Iterator(image)
        ]
    frames, delays = zip(*shown, strict=True)
    assert sum(delays) == pytest.approx(float(1000 * result.frame_count / result.fps), abs=2.5)
    if suffix == ".webp" and rate == 120:
        assert min(delays) > 10
    else:
        assert np.array_equal(frames, frames_of(result))


def test_a_sequence_is_replaced_whole_and_only_when_asked(tmp_path):
    pattern = tmp_path / "out" / "f%03d.png"
    longer = loop_on_a_tripod(waves(30), pattern, repeat=2)
    assert np.array_equal(reread(pattern), frames_of(longer))
    with pytest.raises(InputError, match=r"f001\.png exists"):
        loop_on_a_tripod(waves(20), pattern)
    with pytest.raises(InputError, match="also the input"):
        loop_on_a_tripod(pattern.parent, pattern, overwrite=True)
    (pattern.parent / "f1.png").write_text("not of the sequence")
    shorter = loop_on_a_tripod(waves(20), pattern, overwrite=True)
    names = [f"f{n:03}.png" for n in range(1, shorter.period + 1)]
    assert sorted(path.name for path in pattern.parent.iterdir()) == [*names, "f1.png"]


def test_batches_and_plans_take_sequences(tmp_path, capsys):
    videotex.loop(waves(40), tmp_path / "shots" / "sea" / "%d.png")
    jobs = tmp_path / "jobs.yaml"
    jobs.write_text(
        "jobs:\n- {task: loop, input: shots/*/, output: 'out/{stem}/%03d.png', fps: 12,"
        " plan: a.plan, report: a.html}\n"
        "- {task: loop, input: shots/*/%d.png, output: 'out/{stem}.mp4'}"
    )

    def statuses():
        assert main(["run", str(jobs), "--json", "--jobs", "1"]) == 0
        return [job["status"] for job in json.loads(capsys.readouterr().out)["jobs"]]

    assert (statuses(), statuses()) == (["done"] * 2, ["skipped"] * 2)
    assert (tmp_path / "out" / "sea.mp4").is_file()
    (tmp_path / "out" / "sea" / "002.png").unlink()
    assert statuses() == ["done", "skipped"]
    again = videotex.render(tmp_path / "a.plan")
    assert again.fps == 12 and np.array_equal(frames_of(again), reread(tmp_path / "out" / "sea"))


@pytest.mark.parametrize("name", ["a.webm", "a.mov", "a.mkv", "a.webp", "a.png", "a%d.tif"])
@pytest.mark.parametrize(
    ("source", "codec", "pix_fmt"),
    [("in.webm", "libvpx-vp9", "yuva420p"), ("in.mov", "prores_ks", "yuva444p10le")],
)
def test_alpha_survives(tmp_path, name, source, codec, pix_fmt):
    clip = write(tmp_path / source, glow(), codec, pix_fmt)
    result = loop_on_a_tripod(clip, tmp_path / name, method="transition")
    first = glow()[result.source_frames.stop - result.period]
    assert error(reread(result.output)[0, ..., 3], first[..., 3]) < 1.5
    assert not any("transparency" in warning for warning in result.warnings)


def test_hidden_colours_do_not_bleed_through_a_seam():
    out = frames_of(videotex.loop(glow(40)))
    assert out[..., 1][out[..., 3] > 30].max() < 50


def test_lossless_alpha_is_exact_or_refused(tmp_path):
    result = videotex.loop(glow(), tmp_path / "a.mkv", lossless=True)
    assert np.array_equal(read(result.output, "rgba"), frames_of(result))
    with pytest.raises(InputError, match=r"\.mkv"):
        videotex.loop(glow(), tmp_path / "a.mp4", lossless=True)


def test_without_alpha_the_picture_lies_on_black(tmp_path):
    result = videotex.loop(glow(), tmp_path / "a.mp4")
    rgba = frames_of(result) / 255
    assert error(read(result.output), 255 * rgba[..., :3] * rgba[..., 3:]) < 3
    assert any("transparency" in warning for warning in result.warnings)


def test_a_gif_is_clear_where_the_source_is_and_leaves_no_trail(tmp_path):
    result = videotex.loop(glow(), tmp_path / "a.gif")
    assert np.array_equal(reread(result.output)[..., 3] > 0, frames_of(result)[..., 3] >= 128)


def test_an_alpha_channel_that_is_never_used_is_ignored(tmp_path):
    solid = np.concatenate([waves(40), np.full((40, 48, 64, 1), 255, np.uint8)], -1)
    assert not open_original(write(tmp_path / "a.mov", solid, "png", "rgba"))[0].format.alpha
    solid[30:, :9, :, 3] = 0
    assert open_original(write(tmp_path / "b.mov", solid, "png", "rgba"))[0].format.alpha


def hdr_ramp(path, transfer, levels):
    """Columns of grey at these signal levels."""
    video = np.broadcast_to(np.uint8(255 * np.repeat(levels, 16))[:, None], (12, 64, 64, 3))
    return write(path, video, "libx264", "yuv420p10le", setup=tagged(9, False, 9, transfer))


@pytest.mark.parametrize("transfer", [HLG, PQ])
@pytest.mark.parametrize(
    ("name", "codec"), [("a.mp4", "hevc"), ("a.webm", None), ("a.mov", "prores"), ("a.mkv", "ffv1")]
)
def test_hdr_stays_hdr_where_it_can(tmp_path, transfer, name, codec):
    source = hdr_ramp(tmp_path / "in.mp4", transfer, [0.1, 0.4, 0.7, 0.9])
    output = videotex.loop(source, tmp_path / name, codec=codec).output
    assert "p10" in decode(output)[0].format.name and tags(output) == (9, 1, 9, transfer)
    assert error(read(output)[0], read(source)[0]) < 1.5


@pytest.mark.parametrize("name", ["a.gif", "a.webp", "a%d.png"])
@pytest.mark.parametrize(
    # Black, an 18% grey card, paper white and 1,000 nits, as ITU-R BT.2408 lists them.
    ("transfer", "levels"),
    [(HLG, [0, 0.38, 0.75, 1]), (PQ, [0, 0.38, 0.58, 0.75])],
)
def test_hdr_is_tone_mapped_with_a_notice_where_it_cannot(tmp_path, name, transfer, levels):
    result = videotex.loop(hdr_ramp(tmp_path / "in.mp4", transfer, levels), tmp_path / name)
    black, grey, white, bright = reread(result.output)[0, 32, 8::16].mean(-1)
    assert black < 5 and 90 < grey < 120 and 215 < white < 240 and white + 15 < bright
    assert any("tone-mapped" in warning for warning in result.warnings)


@pytest.mark.parametrize("suffix", [".png", ".tif"])
@pytest.mark.parametrize("channels", [1, 2, 3, 4])
@pytest.mark.parametrize("dtype", [np.uint8, np.uint16])
def test_stills_keep_their_depth_and_channels(tmp_path, suffix, channels, dtype):
    picture = np.random.default_rng(0).integers(0, np.iinfo(dtype).max, (32, 32, channels), dtype)
    options = {"size": "48x48", "keep": "0,0", "refine": 0}
    first = videotex.enlarge(picture, tmp_path / f"a{suffix}", **options).output
    second = videotex.enlarge(first, tmp_path / f"b{suffix}", **options | {"size": "64x64"}).output
    out = np.atleast_3d(read_still(second).picture)
    assert out.dtype == dtype and np.array_equal(out[:20, :20], picture[:20, :20])


@pytest.mark.parametrize("suffix", [".png", ".tif"])
def test_a_deep_still_keeps_its_profile_and_is_turned_upright(tmp_path, suffix):
    picture, source = blobs(32, 40).astype(np.uint16) * 251, tmp_path / "in.tif"
    sideways = [(274, "H", 1, 6)]
    tifffile.imwrite(source, np.rot90(picture), iccprofile=PROFILE, extratags=sideways)
    output = videotex.enlarge(source, tmp_path / f"a{suffix}", size="60x48", keep="0,0").output
    assert np.array_equal(read_still(output).picture[:20, :20], picture[:20, :20])
    assert Image.open(output).info["icc_profile"] == PROFILE


@pytest.mark.parametrize("suffix", [".jpg", ".png", ".webp", ".tif"])
def test_a_still_keeps_its_profile_and_loses_its_place(tmp_path, suffix):
    exif = Image.Exif()
    exif[34853] = {1: "N", 2: (51.0, 28.0, 40.0)}
    Image.fromarray(blobs(32, 32)).save(tmp_path / "in.jpg", exif=exif, icc_profile=PROFILE)
    assert Image.open(tmp_path / "in.jpg").getexif().get_ifd(34853)
    output = videotex.enlarge(tmp_path / "in.jpg", tmp_path / f"a{suffix}", size="40x40").output
    with Image.open(io.BytesIO(output.read_bytes())) as image:
        assert image.info["icc_profile"] == PROFILE and not image.getexif().get_ifd(34853)


@pytest.mark.parametrize("suffix", [".mp4", ".mov", ".webm"])
def test_a_video_loses_its_place(tmp_path, suffix):
    def place(stream):
        stream.container.metadata["location"] = "+51.4778-000.0014/"

    source = write(tmp_path / "in.mov", waves(14), "libx264", setup=place)
    with av.open(source) as container:
        assert "location" in container.metadata
    with av.open(loop_on_a_tripod(source, tmp_path / f"a{suffix}").output) as container:
        assert not any("location" in key.lower() for key in container.metadata)
