import json

import numpy as np
import pytest
from PIL import Image

import videotex
from tests.clips import blobs, error, frames_of, heard, read, waves, with_sound, write
from videotex.cli.main import main


def painted(shape, *parts):
    mask = np.zeros(shape, bool)
    for part in parts:
        mask[part] = True
    return mask


def saved(path, picture):
    Image.fromarray(picture).save(path)
    return path


def merged(sources, **options):
    return frames_of(videotex.merge(sources, **options))


@pytest.mark.parametrize("cut", ["sum", "minimax"])
def test_the_seam_finds_the_one_winding_path_where_the_sources_agree(cut):
    y, x = np.indices((80, 120))
    across = x - 60 - 15 * np.sin(y / 9)
    scene = blobs(80, 120)
    left, right = scene.copy(), scene.copy()
    left[across > 3], right[across < -3] = 255, 0

    (out,) = merged([left[:, :100], right[:, 20:]], at=[(0, 0), (20, 0)], blend="none", cut=cut)
    assert np.array_equal(out, scene)


@pytest.mark.parametrize("quality", ["draft", "standard", "exact"])
@pytest.mark.parametrize("blend", ["none", "feather", "multiband"])
def test_painted_pixels_are_exact_even_a_pixel_apart(quality, blend):
    rng, shape = np.random.default_rng(0), (330, 450)
    sources = [blobs(*shape, seed=seed) // 2 + 40 * seed for seed in range(3)]
    owner = np.where(rng.random(shape) < 0.001, rng.integers(3, size=shape), -1)
    owner[100:104, 100:160], owner[104:106, 100:160], owner[106, 100:160] = 0, 1, 2

    masks = [owner == number for number in range(3)]
    (out,) = merged(sources, masks=masks, quality=quality, blend=blend)
    for source, mask in zip(sources, masks, strict=True):
        assert np.array_equal(out[mask], source[mask])


def test_a_stroke_brings_its_whole_object_and_leaves_no_step_round_it():
    ground, other = np.full((2, 120, 160, 3), 100, np.uint8)
    other += 12
    other[45:75, 60:100] = (220, 30, 30)
    (out,) = merged([ground, other], masks=[None, painted((120, 160), np.s_[58:62, 70:90])])

    assert error(out[45:75, 60:100], other[45:75, 60:100]) < 8
    assert np.array_equal(out[0], ground[0])
    assert np.abs(np.diff(out[:42].astype(int), axis=0)).max() <= 6


def test_a_third_source_is_spent_on_the_old_seam():
    dark, light = np.full((60, 80), 40, np.uint8), np.full((60, 80), 200, np.uint8)
    ramp = np.tile(np.interp(np.arange(60), [10, 50], [40, 200]).astype(np.uint8), (60, 1))
    top = painted((60, 60), np.s_[0, 30])
    (out,) = merged(
        [dark, light, ramp], at=[(0, 0), (40, 0), (30, 0)], masks=[None, None, top], blend="none"
    )
    assert np.abs(np.diff(out.astype(int), axis=1)).max() <= 4


@pytest.mark.parametrize(
    ("at", "options", "shape"),
    [
        ((40, 0), {}, (60, 120)),
        ((-40, 5), {}, (55, 120)),
        ((60, 40), {}, (60, 80)),
        ((40, 0), {"size": "100x50"}, (50, 100)),
        ((40, 0), {"scale": 0.5}, (30, 60)),
    ],
)
def test_the_frame_is_the_largest_with_no_gap(at, options, shape):
    out = merged([blobs(60, 80), blobs(60, 80, seed=1)], at=[(0, 0), at], **options)
    assert out.shape[1:3] == shape


@pytest.mark.parametrize("order", [1, -1])
def test_sources_with_no_mask_and_no_part_to_themselves_still_show(order):
    sources, at = [blobs(n, n, seed=n) for n in (120, 90, 36)], [(0, 0), (15, 15), (42, 42)]
    result = videotex.merge(sources[::order], at=np.array(at[::order]))
    assert np.array_equal(next(result.frames())[54:66, 54:66], sources[2][12:24, 12:24])
    assert [note.endswith("keeps its middle.") for note in result.notes] == [True, True]


@pytest.mark.parametrize("order", [1, -1])
def test_a_cut_out_lies_on_the_others_and_does_not_widen_the_frame(order):
    ground, alpha = blobs(60, 80), painted((60, 80), np.s_[8:22, 8:22]) * np.uint8(255)
    cut_out = np.dstack([blobs(60, 80, seed=1), alpha])
    (out,) = merged([ground, cut_out][::order], at=[(0, 0), (20, 1)][::order])
    expected = ground.copy()
    expected[9:23, 28:42] = cut_out[8:22, 8:22, :3]
    assert out.shape == expected.shape and error(out, expected) < 0.3


def test_grey_stays_grey_and_a_sliver_of_overlap_gets_a_warning():
    grey = blobs(200, 200)[..., 0]
    result = videotex.merge([grey, grey * np.uint16(257)], at="0,0 198,0", scale=0.2)
    assert frames_of(result).shape == (1, 40, 80) and "hardly overlaps" in result.warnings[0]


def test_clips_keep_their_own_samples_and_sound(tmp_path):
    hum = 0.3 * np.sin(np.arange(48000 * 2) / 20)
    a = write(tmp_path / "a.mkv", waves(40))
    b = with_sound(tmp_path / "b.mkv", waves(30, seed=1), hum)
    mask = painted((48, 64), np.s_[10:20, 4:12])
    result = videotex.merge(
        [a, b], tmp_path / "out.mkv", at="0,0,31,0", masks=[None, mask], start="5f", lossless=True
    )

    out, first, second = (read(path, "yuv444p")[:, 0] for path in (result.output, a, b))
    assert out.shape == (25, 48, 95) and result.source_frames == range(5, 30)
    assert np.array_equal(out[:, :, :31], first[5:30, :, :31])
    assert np.array_equal(out[:, :, 31:][:, mask], second[5:][:, mask])
    assert np.abs(heard(result.output)[0][:, 0] - hum[9600:57600]).max() < 0.01


def test_a_still_and_clips_of_other_rates_share_the_first_clips_clock(tmp_path):
    counter = np.arange(0, 240, 4, dtype=np.uint8)[:, None, None, None] + np.zeros(
        (48, 64, 3), np.uint8
    )
    slow, fast = write(tmp_path / "a.mkv", waves(40)), write(tmp_path / "b.mkv", counter, rate=50)
    still = saved(tmp_path / "c.png", blobs(48, 64))
    result = videotex.merge([still, slow, fast], at=[(0, 0), (40, 0), (80, 0)])

    out = frames_of(result)
    assert (result.fps, len(out)) == (25, 30) and "resampled to 25 fps" in result.notes[0]
    assert (out[:, :, :40] == blobs(48, 64)[:, :40]).all()
    assert np.abs(out[:, 0, -1, 0] - (4 + 8 * np.arange(30))).max() <= 3


def test_flags_yaml_python_and_a_plan_agree(tmp_path, monkeypatch, capfd):
    monkeypatch.chdir(tmp_path)
    for seed, name in enumerate("ab"):
        saved(f"{name}.png", blobs(60, 80, seed=seed))
    saved("m.png", painted((30, 40), np.s_[5:9, 30:36]))  # any size in the same proportions
    (wanted,) = merged(["a.png", "b.png"], at=[(0, 0), (-30, 0)], masks=[None, "m.png"])
    flags = "merge a.png b.png -o flags.png --at 0,0 -30,0 --masks none m.png --plan a.plan"
    assert main([*flags.split(), "--seams", "seams.png", "--report", "a.html"]) == 0
    assert main(["render", "a.plan", "-o", "plan.png"]) == 0

    def statuses(masks):
        job = f"task: merge, input: [a.png, b.png], at: [[0, 0], '-30,0'], masks: {masks}"
        (tmp_path / "jobs.yaml").write_text(f"jobs: [{{{job}, output: yaml.png}}]")
        capfd.readouterr()
        assert main(["run", "jobs.yaml", "--json"]) == 0
        return [job["status"] for job in json.loads(capfd.readouterr().out)["jobs"]]

    assert statuses("[m.png, none]") + statuses("[null, m.png]") == ["done", "done"]
    assert statuses("[none, m.png]") == ["skipped"]
    for name in ("flags", "plan", "yaml"):
        assert np.array_equal(Image.open(f"{name}.png"), wanted)
    assert (
        main(["merge", "a.png", "b.png", "-o", "m.png", "--masks", "none", "m.png", "--overwrite"])
        == 2
    )
    assert "also the input" in capfd.readouterr().err


ALL = np.ones((60, 80), bool)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"masks": [ALL, ALL]}, "masks of array 1 and array 2 conflict: both claim 4,800"),
        ({"masks": [None, ~ALL]}, "mask of array 2 is empty"),
        ({"masks": [ALL.T, None]}, "is 60x80, but array 1 is 80x60"),
        ({"masks": [None, "gone.png"]}, "gone.png does not exist"),
        ({"masks": [ALL]}, "masks lists 1, but there are 2 sources"),
        ({"plan": "a.plan"}, "sources to be files"),
        ({"at": "0,0"}, "at lists 1"),
        ({"at": "0,0,5"}, "Give X,Y"),
        ({"at": "0,0,500,0"}, "array 2 outside the merged frame"),
        ({"at": "0,0,40,9", "size": "120x60"}, "leave part of that empty"),
        ({"at": "0,0,70,50", "masks": [None, painted((60, 80), np.s_[50:])]}, "lies outside"),
    ],
)
def test_bad_input_is_named(options, message):
    with pytest.raises(videotex.InputError, match=message):
        videotex.merge([blobs(60, 80), blobs(60, 80, seed=1)], **options)


@pytest.mark.parametrize("sources", ["a.png", [], [blobs(20, 20)], blobs(2, 20, 20)])
def test_one_source_is_too_few(sources):
    with pytest.raises(videotex.InputError, match="needs several sources"):
        videotex.merge(sources)
