import numpy as np
import pytest
from PIL import Image

import videotex
from tests.clips import blobs, detail, error, frames_of, read, seascape, steps, waves, write


def picture_of(source, **options):
    (picture,) = videotex.enlarge(source, **options).frames()
    return picture


def lattice(period, height, width):
    cell = blobs(*period, size=period[0] / 10)
    return np.tile(cell, (height // period[0] + 1, width // period[1] + 1, 1))[:height, :width]


@pytest.mark.parametrize("period", [(11, 14), (44, 50)])
def test_a_lattice_stays_unbroken_even_if_the_source_holds_it_barely_once(period):
    result = videotex.enlarge(lattice(period, 64, 72), size="200x170", blend="none")
    (out,) = result.frames()
    assert result.method == "entire"
    assert np.array_equal(out[period[0] :], out[: -period[0]])
    assert np.array_equal(out[:, period[1] :], out[:, : -period[1]])


def test_offsets_from_a_small_proxy_are_refined_to_the_pixel():
    source = lattice((203, 251), 600, 700)
    result = videotex.enlarge(source, size="1100x800", quality="draft", blend="none")
    (out,) = result.frames()
    assert result.plan.grid[2] < 400
    assert error(out[203:], out[:-203]) < 0.2 and error(out[:, 251:], out[:, :-251]) < 0.2


@pytest.mark.parametrize("size", [(64, 64), (150, 97)])
def test_a_tiles_wrap_is_no_rougher_than_its_inside(size):
    out = picture_of(blobs(128, 128)[:64, :64], size=size, tile=True, refine=10).astype(float)
    for axis in (0, 1):
        rough = np.abs(out - np.roll(out, 1, axis)).mean((1 - axis, 2))
        assert rough[0] <= rough[1:].max()


def test_a_video_tile_wraps_in_all_three_axes():
    source = blobs(40, 64, 64, size=2)[:30, :33, :35]
    out = frames_of(videotex.enlarge(source, size="51x47", tile=True, loop=True)).astype(float)
    for axis in range(3):
        rough = np.abs(out - np.roll(out, 1, axis)).mean(tuple({0, 1, 2, 3} - {axis}))
        assert rough[0] <= 1.05 * rough[1:].max()


@pytest.mark.parametrize("placement", ["subpatch", "entire", "random", "mix"])
def test_a_still_keeps_its_detail(placement):
    source = blobs(64, 64, size=1.5)
    out = picture_of(source, size="140x120", placement=placement, refine=10)
    assert detail(out) == pytest.approx(detail(source), rel=0.15)


def test_the_seed_decides():
    first, again, other = (
        picture_of(blobs(40, 40, size=2), size="120x120", seed=seed, refine=0) for seed in (1, 1, 2)
    )
    assert np.array_equal(first, again) and not np.array_equal(first, other)


@pytest.mark.parametrize(("keep", "y", "x"), [("center", 15, 33), ("0,7", 7, 0)])
def test_a_kept_still_stays_in_place_to_the_bit(keep, y, x):
    source = blobs(64, 64)
    out = picture_of(source, size="131x95", keep=keep)
    assert np.array_equal(out[y + 9 : y + 55, x + 9 : x + 55], source[9:55, 9:55])


def test_portrait_becomes_landscape_round_the_untouched_original(tmp_path):
    source = write(tmp_path / "in.mkv", seascape(14, 96, 64))
    result = videotex.enlarge(
        source, tmp_path / "out.mkv", size="170x96", keep="center", lossless=True
    )
    out, original = read(result.output, None)[:, :96], read(source, None)[:, :96]
    assert np.array_equal(out[:, :, 52 + 12 : 52 + 52], original[:, :, 12:52])


@pytest.mark.parametrize("closure", ["auto", "wrap", "pin"])
def test_a_widened_loop_has_a_level_horizon_and_the_sources_life(closure):
    source = seascape(60)[:45]
    result = videotex.enlarge(source, size="150x48", loop=True, closure=closure)
    out = frames_of(result)

    assert out.shape == (result.period, 48, 150, 3) and result.warnings == ()
    assert out[:, :15].min() > 190 and out[:, 17:].max() < 110
    change = steps(np.concatenate([out, out[:1]]))
    assert change.max() < 1.3 * steps(source).max()
    assert change.mean() == pytest.approx(steps(source).mean(), rel=0.15)
    assert detail(out) == pytest.approx(detail(source), rel=0.15)
    assert out[:, 17:].std(0).min() > 1  # nothing is frozen


def test_growing_across_a_horizon_adds_sky_above_and_water_below_and_warns():
    result = videotex.enlarge(seascape(12), size="64x80")
    out = frames_of(result)
    assert out[:, :30].min() > 170 and out[:, 34:].max() < 110
    assert "from top to bottom" in result.warnings[0]


def test_tiling_a_horizon_warns():
    assert "do not belong" in videotex.enlarge(seascape(1)[0], size="80x60", tile=True).warnings[0]


def test_a_landmark_is_not_repeated_next_to_itself():
    source = seascape(1, 48, 96).repeat(30, 0) + waves(30, 48, 96) // 32
    source[:, 6:12, 46:50] = (255, 0, 0)
    out = frames_of(videotex.enlarge(source, size="192x48", loop=True))[0, 9].astype(int)
    red = out[:, 0] - out[:, 1] > 100
    assert np.diff(np.flatnonzero(red & ~np.roll(red, 1)), prepend=-99).min() > 48


def test_axes_limit_the_offsets_and_video_is_never_transformed_unasked():
    plan = videotex.enlarge(blobs(30, 32, 32), size="80x32", axes="x").plan
    assert {patch.offset[:2] for patch in plan.patches} == {(0, 0)}
    assert len({patch.transform for patch in plan.patches}) == 1


def test_growing_against_the_axes_blames_them_and_not_the_picture():
    said = " ".join(videotex.enlarge(blobs(30, 32, 32), size="32x64", axes="x").warnings)
    assert "lets no piece move from top to bottom" in said and "Add y" in said
    assert "The picture changes" not in said


def test_without_loop_the_output_is_as_long_as_the_source_or_as_asked():
    source = blobs(50, 24, 24)[:40]
    assert len(frames_of(videotex.enlarge(source, size="48x24"))) == 40
    assert len(frames_of(videotex.enlarge(source, size="48x24", duration="70f"))) == 70


@pytest.mark.parametrize(
    "options", [{"mirror": "x,y"}, {"rotate": "90,180"}, {"rotate": 30}, {"zoom": "0.7,1.4"}]
)
def test_transformed_patches_are_used_and_rendered_as_they_were_matched(options):
    source = blobs(64, 64, size=4)
    result = videotex.enlarge(source, size="160x160", blend="none", refine=10, **options)
    (out,) = result.frames()
    assert len({patch.transform for patch in result.plan.patches}) > 1
    assert detail(out) < 1.4 * detail(source)


def test_perspective_shrinks_things_towards_the_top():
    out = picture_of(blobs(96, 96), size="160x200", perspective=0.4, refine=0)
    assert detail(out[:30]) > 1.6 * detail(out[-30:])


@pytest.mark.parametrize("suffix", [".png", ".jpg", ".webp", ".tiff", ".gif"])
def test_stills_in_and_out(tmp_path, suffix):
    Image.fromarray(blobs(32, 40)).save(tmp_path / f"in{suffix}")
    result = videotex.enlarge(tmp_path / f"in{suffix}", tmp_path / f"out{suffix}", size="71x53")
    assert (result.fps, result.period) == (None, None)
    with Image.open(result.output) as image:
        assert error(np.asarray(image.convert("RGB")), frames_of(result)[0]) < 7


def test_a_still_is_turned_upright_and_stays_grey(tmp_path):
    grey, exif = blobs(40, 32)[..., 0], Image.Exif()
    exif[0x0112] = 6
    Image.fromarray(grey).save(tmp_path / "in.png", exif=exif)
    videotex.enlarge(tmp_path / "in.png", tmp_path / "out.png", size="60x32", keep="0,0")
    with Image.open(tmp_path / "out.png") as image:
        assert np.array_equal(np.asarray(image)[:, :30], np.rot90(grey, -1)[:, :30])


def test_a_truncated_still_is_named(tmp_path):
    Image.fromarray(blobs(32, 40)).save(tmp_path / "in.png")
    (tmp_path / "in.png").write_bytes((tmp_path / "in.png").read_bytes()[:900])
    with pytest.raises(videotex.InputError, match="truncated"):
        videotex.enlarge(tmp_path / "in.png", size="80x80")


@pytest.mark.parametrize(
    ("source", "name"), [(blobs(32, 32), "s.png"), *((seascape(12), n) for n in ("s.png", "s.mp4"))]
)
def test_seams_are_drawn_over_the_result(tmp_path, source, name):
    result = videotex.enlarge(source // 2, size="100x48", seams=tmp_path / name)
    drawn = read(tmp_path / name).astype(int)
    red = drawn[..., 0] - drawn[..., 1] > 90
    assert len(drawn) == (12 if name == "s.mp4" else 1)
    assert 0.005 < red.mean() < 0.5 and frames_of(result).max() < 140


@pytest.mark.parametrize(
    ("size", "scale", "fitted"),
    [((96, 54), 1, "30x54"), ((120, 55), 2, "30x54"), ((36, 120), 1, "36x64")],
)
def test_a_source_too_large_one_way_is_scaled_to_fit(tmp_path, size, scale, fitted):
    source, plan = write(tmp_path / "in.mkv", waves(12, 96, 54)), tmp_path / "a.plan"
    result = videotex.enlarge(source, size=size, scale=scale, keep="center", plan=plan)
    assert (result.width, result.height) == size
    assert f"scaled down from {54 * scale}x{96 * scale} to {fitted}" in result.notes[0]
    assert np.array_equal(frames_of(videotex.render(plan)), frames_of(result))


@pytest.mark.parametrize(
    ("source", "options", "message"),
    [
        (blobs(32, 40), {"size": "40x30"}, "is 40x32. enlarge only grows"),
        (blobs(32, 40), {"size": "80x10"}, "is 40x32. enlarge only grows"),
        (blobs(32, 40), {"size": "40x32"}, "add tile=True"),
        (blobs(32, 40), {"size": "99999x99999"}, "limit of 16384"),
        (blobs(32, 40), {"size": "9000x9000"}, "4096 times"),
        (waves(12), {"size": "9000x48"}, "limit of 8192"),
        (blobs(8, 40), {"size": "80x80"}, "at least 16 pixels"),
        (blobs(32, 40), {"size": "80x80", "keep": "41,0"}, "0,0 to 40,48"),
        (blobs(32, 40), {"size": "80x80", "loop": True}, "is a still"),
        (blobs(32, 40), {"size": "80x80", "tile": True, "axes": "x"}, "Add y"),
        (blobs(32, 40), {"size": "2000x2000", "patch_size": 8}, "at least 20"),
        (blobs(32, 40), {"size": "80x80", "rotate": list(range(40))}, "limit is 32"),
        (blobs(32, 40), {"size": "80x80", "output": "out.mp4"}, "cannot hold a still"),
        (waves(12), {"size": "80x80", "output": "out.jpg"}, ".mp4"),
        (waves(12), {"size": "80x80", "output": "a.gif", "seams": "a.gif"}, "different names"),
        (waves(12), {"size": "80x80", "pin_frames": 2}, "Add loop=True"),
    ],
)
def test_what_cannot_be_done_is_refused_with_the_limit(source, options, message):
    with pytest.raises(videotex.InputError, match=message):
        videotex.enlarge(source, **options)
