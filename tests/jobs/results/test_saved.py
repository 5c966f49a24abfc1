import json
import zipfile

import cv2
import numpy as np
import pytest
from PIL import Image

import videotex
from tests.clips import blobs, error, frames_of, read, seascape, waves, write
from videotex.cli.main import main


@pytest.fixture(autouse=True)
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write("in.mkv", waves(40))


def enlarged(video, times):
    return np.stack([cv2.resize(frame, None, fx=times, fy=times) for frame in video])


@pytest.mark.parametrize(
    ("job", "options"),
    [
        ("loop", {"repeat": 2, "start": "3f", "crop": "40x32+8+4", "blend": "feather"}),
        ("loop", {"method": "spacetime", "closure": "pin", "scale": 0.5}),
        ("loop", {"method": "bounce"}),
        ("extend", {"duration": "100f", "refine": 2}),
        ("extend", {"duration": "800f", "method": "random", "scale": 0.25}),
        ("enlarge", {"size": "100x60", "mirror": "x"}),
        ("enlarge", {"size": "100x48", "keep": "center"}),
    ],
)
def test_a_plan_gives_the_same_frames_without_solving(job, options, monkeypatch):
    first = getattr(videotex, job)("in.mkv", "first.mp4", plan="plans/a.plan", **options)
    monkeypatch.setattr("videotex.seams.mincut.check_solver_fits", None)
    assert main(["render", "plans/a.plan", "-o", "second.mp4", "--quiet"]) == 0
    assert np.array_equal(read("first.mp4"), read("second.mp4"))
    again = videotex.render("plans/a.plan")
    assert (again.scores, again.period, again.method) == (first.scores, first.period, first.method)


def test_a_still_plan_applies_to_a_larger_map(tmp_path):
    colour = blobs(48, 48, size=2.5)
    Image.fromarray(colour).save("colour.png")
    Image.fromarray(enlarged(colour[None], 2)[0, ..., 0]).save("height.png")
    (small,) = videotex.enlarge("colour.png", size="100x90", tile=True, plan="a.plan").frames()
    (large,) = videotex.render("a.plan", "out.png", source="height.png").frames()
    assert large.shape == (180, 200)
    assert error(cv2.resize(large, (100, 90), interpolation=cv2.INTER_AREA), small[..., 0]) < 1.5


@pytest.mark.parametrize(
    ("job", "options"),
    [("loop", {"crop": "40x32+8+4"}), ("enlarge", {"size": "120x48", "loop": True})],
)
def test_solve_on_a_proxy_and_render_the_master(job, options):
    write("proxy.mkv", seascape(40)[:30])
    write("master.mkv", enlarged(seascape(40)[:30], 3))
    small = frames_of(getattr(videotex, job)("proxy.mkv", plan="a.plan", **options))
    large = frames_of(videotex.render("a.plan", source="master.mkv"))
    assert error(large, enlarged(small, 3)) < 2.5


def test_a_plan_moves_with_its_source_and_an_hour_is_small(tmp_path):
    videotex.extend("in.mkv", duration="1:00:00", method="random", quality="draft", plan="a.plan")
    (tmp_path / "moved").mkdir()
    for name in ("in.mkv", "a.plan"):
        (tmp_path / name).rename(tmp_path / "moved" / name)
    assert videotex.render("moved/a.plan").frame_count == 90_000
    assert (tmp_path / "moved" / "a.plan").stat().st_size < 300_000


def rewritten(change):
    with zipfile.ZipFile("a.plan") as archive:
        assert archive.namelist() == ["plan.json", "masks.bin"]
        document, masks = json.loads(archive.read("plan.json")), archive.read("masks.bin")
    change(document)
    with zipfile.ZipFile("a.plan", "w") as archive:
        archive.writestr("plan.json", json.dumps(document))
        archive.writestr("masks.bin", masks)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda d: d.update(version=5), "version 5.*Upgrade"),
        (lambda d: d["plan"]["patches"].pop(), "damaged"),
        (lambda d: d["plan"]["patches"][0].update(size=[10**9, 9, 9]), "damaged"),
        (lambda d: d["plan"].update(shape=[1, "a", 3]), "damaged"),
        (lambda d: d["plan"]["joins"][0].__setitem__(0, 7), "damaged"),
        (lambda d: d["plan"]["joins"][0].__setitem__(2, 10**6), "damaged"),
        (lambda d: d["plan"]["passages"][0].update(length=0), "damaged"),
        (lambda d: d["plan"]["passages"][0]["ramps"].update(size=[4, 9000, 9000]), "damaged"),
        (lambda d: d["plan"].update(times=[1e9] * d["plan"]["shape"][0]), "damaged"),
        (lambda d: d["job"].pop("source"), "damaged"),
        (lambda d: d["job"].update(blend="soft"), "damaged"),
    ],
)
def test_a_newer_or_altered_plan_is_refused(change, message):
    videotex.loop("in.mkv", plan="a.plan")
    rewritten(change)
    with pytest.raises(videotex.InputError, match=message):
        videotex.render("a.plan")


def test_a_corrupt_plan_is_refused_or_unharmed(tmp_path):
    expected = videotex.loop("in.mkv", plan="a.plan").scores
    data, refused = (tmp_path / "a.plan").read_bytes(), 0
    for at in range(0, len(data), 13):
        for broken in (data[:at], data[:at] + bytes([data[at] ^ 0x5A]) + data[at + 1 :]):
            (tmp_path / "a.plan").write_bytes(broken)
            try:
                assert videotex.render("a.plan").scores == expected
            except videotex.InputError:
                refused += 1
    assert refused > len(data) // 13


@pytest.mark.parametrize(
    ("other", "message"),
    [
        (waves(40, 48, 96), "same shape"),
        (waves(40, 24, 32), "cannot shrink"),
        (waves(20), "has 20 frames"),
        (waves(60), "has 60 frames"),
    ],
)
def test_a_mismatched_source_is_refused(other, message):
    videotex.loop("in.mkv", plan="a.plan")
    with pytest.raises(videotex.InputError, match=message):
        videotex.render("a.plan", source=write("other.mkv", other))


def test_the_plans_own_source_is_checked_and_never_overwritten(tmp_path):
    videotex.loop("in.mkv", plan="a.plan")
    with pytest.raises(videotex.InputError, match="also the input"):
        videotex.render("a.plan", "in.mkv", overwrite=True)
    write("in.mkv", waves(40, seed=1))
    with pytest.raises(videotex.InputError, match="has changed"):
        videotex.render("a.plan")
    (tmp_path / "in.mkv").unlink()
    with pytest.raises(videotex.InputError, match="`source`"):
        videotex.render("a.plan")
