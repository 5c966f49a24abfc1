"""Floats keep their values through every job, and look right where they cannot be kept."""

from dataclasses import replace

import numpy as np
import OpenEXR
import pytest
import tifffile
from PIL import Image

import videotex
from tests.clips import blobs, read, waves
from videotex.media.reading.original import open_original
from videotex.media.reading.stills import read_still
from videotex.rendering.renderer import render

PICTURE = blobs(48, 48)
PICTURE[0, :2] = [[0], [255]]
GROW = {"size": "72x64", "refine": 0}


def linear(picture):
    signal = picture / np.float32(255)
    return np.where(signal <= 0.04045, signal / 12.92, ((signal + 0.055) / 1.055) ** 2.4)


def saved(path, picture, name="Y", **header):
    picture = np.ascontiguousarray(picture, np.float32)
    if path.suffix == ".tif":
        tifffile.imwrite(path, picture, photometric="rgb" if picture.ndim == 3 else "minisblack")
    else:
        name = name if picture.ndim == 2 else "RGBA"[: picture.shape[2]]
        OpenEXR.File({"type": OpenEXR.scanlineimage, **header}, {name: picture}).write(str(path))
    return path


def loaded(path):
    if path.suffix == ".tif":
        return tifffile.imread(path)
    (channel,) = OpenEXR.File(str(path)).channels().values()
    return channel.pixels.copy()


def frames_of(result):
    return np.stack(list(result.frames()))


@pytest.mark.parametrize("suffixes", [(".tif", ".exr"), (".exr", ".tif")])
@pytest.mark.parametrize(("gain", "offset"), [(2, 100), (0.02, -3), (1e-5, 0)])
def test_heights_are_enlarged_as_the_same_picture_would_be(tmp_path, suffixes, gain, offset):
    grey = PICTURE[..., 0]
    source = saved(tmp_path / f"in{suffixes[0]}", grey * float(gain) + offset)
    result = videotex.enlarge(source, tmp_path / f"out{suffixes[1]}", **GROW)
    out, (wanted,) = loaded(result.output), videotex.enlarge(grey, **GROW).frames()
    assert out.dtype == np.float32 and np.array_equal(out, next(result.frames()))
    assert np.abs(((out - offset) / gain).clip(0, 255) - wanted).max() < 1.5


@pytest.mark.parametrize(
    ("job", "options"),
    [
        (videotex.loop, {}),
        (videotex.loop, {"method": "bounce"}),
        (videotex.loop, {"method": "spacetime", "quality": "draft"}),
        (videotex.extend, {"duration": "50f", "blend": "none"}),
    ],
)
def test_a_clip_in_floats_comes_out_as_it_would_in_whole_numbers(job, options):
    video = waves(30, 32, 48) * np.linspace(0.8, 1, 30)[:, None, None, None]  # so light is levelled
    video = ((video - video.min()) * 400 / np.ptp(video) - 70).clip(0, 255).astype(np.uint8)
    out = frames_of(job(video * np.float32(2) - 100, **options))
    wanted = frames_of(job(video, **options))
    assert out.dtype == np.float32 and out.shape == wanted.shape
    assert np.abs((out + 100) / 2 - wanted).mean() < 1


def test_a_clip_in_floats_is_enlarged():
    video = waves(20, 32, 48)
    floats = video * np.float32(2) - 400
    plan = videotex.enlarge(floats, size="64x40", quality="draft", refine=0).plan
    plan = replace(plan, scenery=replace(plan.scenery, light=None))  # It is in the floats' range.
    out, wanted = (
        np.array([*render(plan, open_original(v)[0], "multiband")]) for v in (floats, video)
    )
    assert out.min() < -50 and np.abs((out + 400) / 2 - wanted).mean() < 0.5


def test_floats_from_0_to_1_stay_there():
    (out,) = videotex.enlarge((PICTURE > 128).astype(np.float16), **GROW).frames()
    assert out.dtype == np.float16 and (out.min(), out.max()) == (0, 1)


def test_a_glint_is_kept_and_casts_no_halo(tmp_path):
    light = linear(PICTURE) / 2 + 0.1
    light[4::9, 4::9] = 500
    out = loaded(
        videotex.enlarge(saved(tmp_path / "a.exr", light), tmp_path / "b.exr", **GROW).output
    )
    assert out.max() == pytest.approx(500, rel=1e-4) and np.mean(out < 0.02) < 0.005
    assert np.median(out) == pytest.approx(np.median(light), rel=0.2)


def test_a_merge_keeps_floats_and_brings_whole_numbers_to_them(tmp_path):
    light = linear(PICTURE) * 3
    Image.fromarray(PICTURE).save(tmp_path / "b.png")
    sources = [saved(tmp_path / "a.exr", light), tmp_path / "b.png"]
    out = loaded(videotex.merge(sources, tmp_path / "out.exr", at=["0,0", "32,0"]).output)
    assert np.allclose(out[:, :8], light[:, :8], atol=0.02)
    assert np.allclose(out[:, -8:], light[:, -8:] / 3, atol=0.02)


def test_clear_floats_are_mixed_and_written_times_their_alpha(tmp_path):
    alpha = np.where(PICTURE[..., :1] > 100, 0.5, 0)
    source = saved(tmp_path / "a.exr", np.dstack([alpha * [4, 2, 0.5], alpha]))
    out = loaded(videotex.enlarge(source, tmp_path / "b.exr", **GROW).output)
    shows = out[out[..., 3] > 0.25]
    assert len(shows) > 500 and out[..., 3].min() == 0
    assert np.allclose(np.median(shows[:, :3] / shows[:, 3:], 0), [4, 2, 0.5], rtol=0.02)


def test_a_plan_renders_a_height_map_in_place_of_its_source(tmp_path):
    Image.fromarray(PICTURE).save(tmp_path / "a.png")
    result = videotex.enlarge(tmp_path / "a.png", plan=tmp_path / "a.plan", blend="none", **GROW)
    heights = saved(tmp_path / "a.exr", PICTURE[..., 1] * 2.0 - 100, "height")
    videotex.render(tmp_path / "a.plan", tmp_path / "b.exr", source=heights)
    assert np.array_equal(loaded(tmp_path / "b.exr"), next(result.frames())[..., 1] * 2.0 - 100)
    assert list(OpenEXR.File(str(tmp_path / "b.exr")).channels()) == ["height"]


def kept(source, output):
    result = videotex.enlarge(source, output, keep="0,0", **GROW)
    return read_still(output).picture[:24, :24], " ".join(result.warnings)


def test_light_gets_the_srgb_curve_and_heights_are_rescaled(tmp_path):
    light, wanted = linear(PICTURE), PICTURE[:24, :24].astype(int)
    light[40, 40] = 9
    out, warnings = kept(saved(tmp_path / "a.exr", light), tmp_path / "a.png")
    assert np.abs(out / 257 - wanted).max() < 0.1 and "clipped" in warnings
    out, warnings = kept(saved(tmp_path / "b.exr", PICTURE[..., 0] * 2.0 + 100), tmp_path / "b.png")
    assert np.abs(out / 257 - wanted[..., 0]).max() < 0.1
    assert "from 100 to 610" in warnings and "rescaled" in warnings
    out, warnings = kept(saved(tmp_path / "c.tif", PICTURE / 255), tmp_path / "c.png")
    assert np.abs(out / 257 - wanted).max() < 0.1 and "values" not in warnings


def test_light_in_a_tiff_is_still_light(tmp_path):
    kept(saved(tmp_path / "a.exr", linear(PICTURE)), tmp_path / "a.tif")
    videotex.enlarge(tmp_path / "a.tif", tmp_path / "a.png", keep="0,0", size="90x80", refine=0)
    out = read_still(tmp_path / "a.png")
    assert (
        out.profile is None and np.abs(out.picture[:20, :20] / 257 - PICTURE[:20, :20]).max() < 0.1
    )


def test_an_exr_s_primaries_are_kept_or_converted(tmp_path):
    bt2020 = (0.708, 0.292, 0.17, 0.797, 0.131, 0.046, 0.3127, 0.329)
    matrix = [
        [0.6274, 0.3293, 0.0433],
        [0.0691, 0.9195, 0.0114],
        [0.0164, 0.088, 0.8956],
    ]  # BT.2087
    source = saved(
        tmp_path / "a.exr", linear(PICTURE) @ np.transpose(matrix), chromaticities=bt2020
    )
    assert np.abs(kept(source, tmp_path / "a.png")[0] / 257 - PICTURE[:24, :24]).max() < 1
    kept(source, tmp_path / "b.exr")
    assert read_still(tmp_path / "b.exr").chromaticities == pytest.approx(bt2020)


def test_whole_numbers_go_to_an_exr_as_light_times_alpha(tmp_path):
    kept(np.dstack([PICTURE, np.full((48, 48), 51, np.uint8)]), tmp_path / "a.exr")
    wanted = np.dstack([linear(PICTURE), np.ones((48, 48))]) * 0.2
    assert np.allclose(loaded(tmp_path / "a.exr")[:24, :24], wanted[:24, :24], atol=1e-3)


@pytest.mark.parametrize("suffix", [".exr", ".tif"])
def test_a_sequence_of_heights_loops_to_another(tmp_path, suffix):
    heights = waves(24, 32, 48)[..., 0] * np.float32(4) - 500
    for number, frame in enumerate(heights, 1001):
        saved(tmp_path / f"in.{number}.exr", frame)
    result = videotex.loop(tmp_path / "in.%04d.exr", tmp_path / f"out/%d{suffix}")
    out = np.stack([loaded(tmp_path / f"out/{n + 1}{suffix}") for n in range(result.frame_count)])
    assert np.array_equal(out, frames_of(result)) and out.min() < 0 < 50 < out.max()
    assert not any("bits" in warning or "values" in warning for warning in result.warnings)


def test_a_clip_goes_to_exr_and_back_with_its_colours(tmp_path):
    video = waves(24, 32, 48)
    first = videotex.loop(video, tmp_path / "a/%04d.exr", repeat=2)
    second = videotex.loop(tmp_path / "a", tmp_path / "a.mp4", report=tmp_path / "a.html")
    assert np.allclose(loaded(tmp_path / "a/0001.exr"), linear(next(first.frames())), atol=1e-3)
    assert np.abs(read(second.output).mean((0, 1, 2)) - video.mean((0, 1, 2))).max() < 4


@pytest.mark.parametrize(
    ("numbers", "lacks"),
    [((998, 999, 1000, 1001), None), ((0, 2, 4, 6), None), ((7, 8, 10, 15), "lacks 9, 11 to 14.")],
)
def test_a_gap_in_a_sequence_is_named(tmp_path, numbers, lacks):
    for number in numbers:
        Image.fromarray(PICTURE).save(tmp_path / f"shot2_{number:03}_v1.tga")
    for path in (tmp_path, tmp_path / "shot2_%03d_v1.tga"):
        clip, still = open_original(path)
        assert not still and len(list(clip.frames())) == 4
        assert [lacks in warning for warning in clip.warnings] == [True] * bool(lacks)
