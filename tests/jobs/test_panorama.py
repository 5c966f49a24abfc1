"""A panorama is a job like the others."""

import json
import zipfile

import cv2
import numpy as np
import pytest

import videotex
from tests.clips import error, frames_of, heard, read, with_sound, write
from tests.pans import across, coast, filmed
from videotex import InputError
from videotex.cli.main import main
from videotex.jobs.checks import frame_size

WORLD = coast(60, 124, 300)
PAN = filmed(WORLD, across(WORLD, 60), focal=220)
BRIEF = {"duration": "20f"}


@pytest.fixture(scope="module")
def solved(tmp_path_factory):
    folder = tmp_path_factory.mktemp("panorama")
    tone = 0.3 * np.sin(np.arange(60 * 1920) * 2 * np.pi * 333.3 / 48000)
    source = with_sound(folder / "pan.mkv", PAN, tone)
    files = {"plan": folder / "pan.plan", "report": folder / "r.html", "seams": folder / "s.png"}
    return folder, videotex.panorama(source, folder / "wide.mkv", lossless=True, **files, **BRIEF)


def test_its_plan_renders_the_very_same_frames(solved):
    folder, result = solved
    assert np.array_equal(frames_of(videotex.render(folder / "pan.plan")), frames_of(result))
    assert json.loads((folder / "r.json").read_text())
    assert read(folder / "s.png").shape[1:3] == (result.height, result.width)


def test_its_plan_renders_from_a_master_in_another_light(solved, tmp_path):
    folder, result = solved
    even = filmed(WORLD, across(WORLD, 60), focal=220, exposure=0)
    master = write(tmp_path / "master.mkv", np.stack([cv2.resize(x, (288, 162)) for x in even]))
    large = frames_of(videotex.render(folder / "pan.plan", source=master))
    assert abs(large.shape[2] - 1.5 * result.width) <= 2
    small = np.stack([cv2.resize(frame, (result.width, result.height)) for frame in large])
    own = frames_of(result)
    assert error(small * (own.mean() / small.mean()), own) < 4


def test_its_sound_loops_with_it(solved):
    samples, rate = heard(solved[0] / "wide.mkv")
    assert len(samples) == 20 * rate // 25 and samples.std() > 0.15
    assert np.abs(np.diff(samples[:, 0], append=samples[0, 0])).max() < 0.025


@pytest.mark.parametrize(
    "spoil",
    [
        lambda panorama: panorama["strips"].pop(),
        lambda panorama: panorama.update(first=40),
        lambda panorama: panorama.update(window=[0, 0, 0, 1]),
        lambda panorama: panorama["surface"].update(focal=0),
        lambda panorama: panorama["strips"][0].update(panorama=dict(panorama, strips=[])),
    ],
)
def test_a_damaged_plan_is_refused(solved, spoil):
    folder = solved[0]
    with (
        zipfile.ZipFile(folder / "pan.plan") as old,
        zipfile.ZipFile(folder / "bad.plan", "w") as new,
    ):
        document = json.loads(old.read("plan.json"))
        spoil(document["plan"]["panorama"])
        new.writestr("plan.json", json.dumps(document))
        new.writestr("masks.bin", old.read("masks.bin"))
    with pytest.raises(InputError, match="damaged"):
        videotex.render(folder / "bad.plan")


def test_a_stills_extension_gives_a_still_which_renders_again(solved, tmp_path):
    source, plan = solved[0] / "pan.mkv", tmp_path / "still.plan"
    result = videotex.panorama(source, tmp_path / "a.png", plan=plan)
    assert (result.fps, result.frame_count) == (None, 1) and result.width >= solved[1].width
    videotex.render(plan, tmp_path / "b.png")
    assert np.array_equal(read(tmp_path / "a.png"), read(tmp_path / "b.png"))
    with pytest.raises(InputError, match="duration is for video"):
        videotex.panorama(source, tmp_path / "c.jpg", duration=3)


def test_alpha_and_depth_are_kept():
    clear = np.concatenate([PAN, np.full_like(PAN[..., :1], 200)], -1).astype(np.uint16) * 257
    made = frames_of(videotex.panorama(clear, fps=25, **BRIEF))
    assert made.dtype == np.uint16 and np.abs(made[..., 3] / 257 - 200).max() < 1
    sides = [part.mean() for part in np.array_split(made[:, :40, :, :3], 3, axis=2)]
    truth = [part.mean() for part in np.array_split(WORLD[0, 10:50, 15:-15], 3, axis=1)]
    assert np.ptp(np.divide(sides, truth) / 257) < 0.06


def test_a_frame_too_wide_is_said_before_the_work_with_a_scale_that_fits(
    solved, tmp_path, monkeypatch, capsys
):
    source, stages = solved[0] / "pan.mkv", []
    monkeypatch.setattr(frame_size, "LARGEST_STILL", (200, 10**6, 1))
    monkeypatch.setattr(frame_size, "SIDES", (4096, 200))
    with pytest.raises(InputError, match=r"too large.*scale=0\.\d+") as refused:
        videotex.panorama(
            source, tmp_path / "a.mp4", progress=lambda stage, *_: stages.append(stage)
        )
    assert "Looping the strips" not in stages and not list(tmp_path.iterdir())
    monkeypatch.undo()
    monkeypatch.setitem(frame_size.PLAYED, "libx264", (200, 10**6))
    job = ["panorama", str(source), "-o", str(tmp_path / "a.mp4"), "--duration", "20f"]
    assert main(job) == 0
    (warning,) = [line for line in capsys.readouterr().err.splitlines() if "browsers" in line]
    scale = float(warning.split("--scale ")[1].split()[0])
    assert 180 < scale * solved[1].width <= 200 and "would be" in str(refused.value)


def test_it_runs_from_a_job_file(solved, tmp_path):
    jobs = tmp_path / "jobs.yaml"
    source = json.dumps(str(solved[0] / "pan.mkv"))
    jobs.write_text(
        f"version: 1\njobs:\n  - task: panorama\n    input: {source}\n"
        "    output: wide.jpg\n    projection: plane\n"
    )
    assert main(["run", str(jobs), "--jobs", "1", "--report", str(tmp_path / "all.html")]) == 0
    assert read(tmp_path / "wide.jpg").shape[2] > 260


def test_a_pan_with_no_shake_is_pointed_to_it_as_well(tmp_path, capsys):
    world = coast(60, 124, 420)
    world[:] = world[0]
    source = write(tmp_path / "a.mkv", filmed(world, across(world, 60), shake=0, exposure=0))
    assert "panorama" in " ".join(videotex.loop(source).warnings)
    assert main(["inspect", str(source), "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["advice"][0]["task"] == "panorama"


def test_loop_and_inspect_point_to_it(solved, capsys):
    source = solved[0] / "pan.mkv"
    assert "panorama" in " ".join(videotex.loop(source).warnings)
    assert main(["inspect", str(source), "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["advice"][0]["task"] == "panorama"
