"""Commands work as a new user first types them."""

import json
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest

from tests.clips import blobs, read, waves, write
from videotex.cli.main import main
from videotex.jobs.options import values

LOOPING = waves(24, 72, 128, period=12)


@pytest.fixture(autouse=True)
def clips(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("in").mkdir()
    write("in/fire.mkv", LOOPING)


@pytest.fixture
def run(capfd):
    def run(words, code=0):
        assert main(words.split()) == code
        said = capfd.readouterr()
        return said.err if code else said.out

    return run


def test_with_no_output_it_is_named_beside_the_input_and_replaces_nothing(run):
    assert "Wrote in/fire-loop.mp4".replace("/", str(Path("a/b"))[1]) in run("loop in/fire.mkv")
    first = Path("in/fire-loop.mp4").read_bytes()
    run("loop in/fire.mkv --scale 0.5 --plan a.plan")
    assert Path("in/fire-loop.mp4").read_bytes() == first
    assert read("in/fire-loop-2.mp4").shape[1] == 36
    run("loop in/fire.mkv --scale 0.5 --overwrite")
    assert read("in/fire-loop.mp4").shape[1] == 36
    run("render a.plan")
    run("extend in/fire.mkv --duration 30f --lossless -o out/")
    assert len(read("a-render.mp4")) == 24 and len(read("out/fire-extend.mkv")) == 30


def test_a_still_keeps_its_kind_and_alpha_gets_a_format_that_holds_it(run):
    write("moss.png", blobs(1, 32, 32), "png", "rgb24")
    write("smoke.mov", np.concatenate([LOOPING, LOOPING[..., :1]], -1), "png", "rgba")
    run("enlarge moss.png --size 48x48")
    run("merge moss.png moss-enlarge.png --at 0,0 16,0")
    run("loop smoke.mov")
    assert {"moss-enlarge.png", "moss-merge.png", "smoke-loop.webm"} <= {
        p.name for p in Path().iterdir()
    }


def test_several_clips_or_a_folder_each_get_the_job(run):
    write("in/sea.mov", LOOPING, "mpeg4")
    Path("in/broken.mp4").write_text("nothing")
    said = run("loop in/fire.mkv in/sea.mov -o out/ --poster out/{stem}.jpg")
    assert "2 done" in said and "seam well hidden" in said
    assert {p.name for p in Path("out").glob("[!.]*")} == {
        *("fire-loop.mp4", "sea-loop.mp4", "fire.jpg", "sea.jpg")
    }
    assert main(["loop", "in", "-o", "out", "--poster", "out/{stem}.jpg", "--quiet"]) == 1
    Path("in/broken.mp4").unlink()
    jobs = json.loads(run("loop in -o out --poster out/{stem}.jpg --json"))["jobs"]
    assert [job["status"] for job in jobs] == ["skipped"] * 2


@pytest.mark.parametrize(
    ("words", "said"),
    [
        ("loop in/fire.mkv b.mp4", "give -o b.mp4"),
        ("loop in in/fire.mkv -o b.mp4", "Give -o a folder"),
        ("loop in --plan a.plan", "Put {stem} in its name"),
        ("loop in/fire.mkv --fps 15", "--output-fps 15"),
        ("loop in/fire.mkv --size 64x64 --scale 2", "Drop one"),
        ("loop in/fire.mkv --size 6400x6400", "use enlarge"),
        ("loop in/fire.mkv --start 00:00:00:25", "00 to 24"),
        ("loop in/fire.mkv --mask-at 9", "outside the part"),
        ("frame in/fire.mkv --at 9", "lasts 0.96 s"),
    ],
)
def test_a_slip_is_answered_with_what_was_meant(run, words, said):
    assert said in run(words, 2)
    assert [path.name for path in Path().rglob("*")] == ["in", "fire.mkv"]


@pytest.mark.parametrize(
    ("flags", "size"),
    [
        ("--size 64x64", (64, 36)),
        ("--size 321x180", (320, 180)),
        ("--crop 9:16", (40, 72)),
        ("--crop 2.39:1", (128, 54)),
        ("--crop 1:1 --size 50x90", (50, 50)),
    ],
)
def test_a_size_is_fitted_and_a_shape_is_cut_from_the_middle(run, flags, size):
    result = json.loads(run(f"loop in/fire.mkv --lossless --json {flags}"))
    assert (result["width"], result["height"]) == size
    if flags == "--crop 9:16":
        first = read(result["output"])[0]
        assert any(np.array_equal(first, frame[:, 44:84]) for frame in read("in/fire.mkv"))


@pytest.mark.parametrize(
    ("timecode", "rate", "frames"),
    [
        ("00:00:01:12", Fraction(25), 37),
        ("00:01:00:00", Fraction(30000, 1001), 1800),
        ("00:01:00;02", Fraction(30000, 1001), 1800),
        ("00:10:00;00", Fraction(30000, 1001), 17982),
    ],
)
def test_a_timecode_counts_frames(timecode, rate, frames):
    assert values.time(timecode).frames(rate) == frames


def test_a_frame_is_saved_to_paint_on(run):
    assert "--mask-at 00:00:00:07" in run("frame in/fire.mkv --at 00:00:00:07")
    assert np.abs(read("in/fire-frame.png")[0] - read("in/fire.mkv")[7].astype(int)).mean() < 2
