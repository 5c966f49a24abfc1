"""Subjects that stay in view are kept whole and alive."""

import json
import zipfile

import numpy as np
import pytest

import videotex
from tests.clips import frames_of, write
from tests.scenes import (
    frames_with_broken_red,
    red_movement,
    water,
    with_a_buoy,
    with_a_crane,
    with_a_swan,
    with_a_windmill,
)
from videotex.cli.main import main

SCENES = {
    "swan": lambda ground: with_a_swan(ground, 80),
    "swans": lambda ground: with_a_swan(with_a_swan(ground, 40), 120, beats=(47, 31)),
    "windmill": with_a_windmill,
    "buoy": with_a_buoy,
    "crane": with_a_crane,
}


def scene(name, frames=180):
    return SCENES[name](water(frames, 90, 160, seed=len(name)))


def assert_whole_and_alive(made, real, loops=True):
    assert frames_with_broken_red(made, real) == []
    steps, usual = red_movement(made)[not loops :], red_movement(real)[1:]
    assert steps.max() < 2 * usual.max() + 8
    assert 0.5 < steps.mean() / usual.mean() < 2


@pytest.mark.parametrize(
    ("name", "said", "count"),
    [
        ("swan", "is kept whole", 1),
        ("swans", "is kept whole", 2),
        ("windmill", "is kept whole", 1),
        ("buoy", "glides back", 1),
        ("crane", "to and fro", 1),
    ],
)
def test_a_loop_keeps_each_subject_whole_and_says_how(name, said, count):
    video = scene(name)
    result = videotex.loop(video, fps=25)

    assert_whole_and_alive(frames_of(result), video)
    assert result.period >= 2.5 * 25
    assert sum(said in note for note in result.notes) == count
    assert result.warnings == () and result.scores["broken"] == 0


def test_none_treats_a_subject_as_texture():
    video = scene("crane")
    result = videotex.loop(video, fps=25, subjects="none")
    assert frames_with_broken_red(frames_of(result), video) and result.notes == ()


def test_the_ground_runs_forwards_round_a_subject_that_plays_to_and_fro():
    video = scene("crane")
    made = frames_of(videotex.loop(video, fps=25))
    corner = np.s_[:20, :20]
    shown = [np.abs(video[:, *corner] - f[corner].astype(int)).sum((1, 2, 3)) for f in made[:25]]
    assert np.diff(np.argmin(shown, axis=1)).tolist() == [1] * 24


def test_a_mask_names_a_subject_that_is_too_faint_to_find():
    video = water(150, 90, 160) // 8 * 7 + scene("swan", 150) // 8
    mask = np.zeros((90, 160), bool)
    mask[25:80, 45:115] = True
    notes = [videotex.loop(video, subjects=given).notes for given in ("none", mask)]
    assert notes[0] == () and "A subject in the middle" in notes[1][0]


def test_a_subject_that_must_break_is_warned_of_with_its_place_and_moment():
    video = np.concatenate([water(100, 90, 100), with_a_crane(water(100, 90, 80))], axis=2)
    everywhere = np.ones(video.shape[1:3], bool)
    result = videotex.loop(video, fps=25, duration="45f", subjects=everywhere, method="transition")
    assert not any("whole" in note for note in result.notes)

    (warning,) = result.warnings
    assert "seam" in warning and f"at {result.worst.time:.1f} s" in warning
    assert result.scores["broken"] > 0 and result.worst.x > 0.55
    broken = frames_with_broken_red(frames_of(result), video)
    assert min(abs(25 * result.worst.time - frame) for frame in broken) <= 3


@pytest.mark.parametrize(("name", "loops"), [("swan", False), ("windmill", True), ("buoy", False)])
def test_a_longer_clip_keeps_its_subject_whole(name, loops):
    video = scene(name, 150)
    result = videotex.extend(video, fps=25, duration="400f", loop=loops)
    made = frames_of(result)
    assert len(made) == 400 and result.warnings == ()
    assert_whole_and_alive(made, video, loops)


def test_a_subject_that_fills_the_frame_is_judged_like_any_join():
    result = videotex.loop(scene("swan"), fps=25, subjects=np.ones((90, 160), bool))
    assert "whole picture" in result.reason and result.scores["flaws"] > 0


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    folder = tmp_path_factory.mktemp("swans")
    clip = write(folder / "in.mkv", scene("swans"))
    return clip, folder / "a.plan", videotex.loop(clip, plan=folder / "a.plan")


def test_a_plan_renders_its_subjects_again_and_from_a_master(saved, tmp_path):
    _, plan, result = saved
    assert np.array_equal(frames_of(videotex.render(plan)), frames_of(result))
    master = scene("swans").repeat(2, 1).repeat(2, 2)
    large = frames_of(videotex.render(plan, source=write(tmp_path / "master.mkv", master)))
    assert large.shape[1:3] == (180, 320)
    assert_whole_and_alive(large, master)


def test_inspect_agrees_with_the_job(saved, capsys):
    clip, _, result = saved
    assert main(["inspect", str(clip), "--json"]) == 0
    found = json.loads(capsys.readouterr().out)
    assert f"a loop of {result.period / 25:.1f} s" in found["advice"][0]["reason"]
    assert found["warnings"] == list(result.warnings)


@pytest.mark.parametrize(
    "change",
    [
        lambda inset: inset["phases"].update(size=[10**9]),
        lambda inset: inset["plan"]["shape"].__setitem__(0, 2),
        lambda inset: inset["plan"].update(insets=[dict(inset, plan=None)]),
        lambda inset: inset["plan"]["patches"][0]["offset"].__setitem__(1, 5),
        lambda inset: inset["plan"]["passages"][0]["morph"].update(frames=[0, 10**6]),
    ],
)
def test_a_plan_with_an_altered_inset_is_refused(saved, change):
    _, plan, _ = saved
    with zipfile.ZipFile(plan) as old, zipfile.ZipFile(plan.with_stem("b"), "w") as new:
        document = json.loads(old.read("plan.json"))
        change(document["plan"]["insets"][0])
        new.writestr("plan.json", json.dumps(document))
        new.writestr("masks.bin", old.read("masks.bin"))
    with pytest.raises(videotex.InputError, match="damaged"):
        videotex.render(plan.with_stem("b"))
