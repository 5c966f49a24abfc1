"""A person comes from one moment at a time, and the summary says how they play."""

import json

import numpy as np
import pytest

import videotex
from tests.clips import frames_of, write
from tests.people import room, skin, traced, waiting
from tests.scenes import water, with_a_crane
from videotex.cli.main import main

MIXED_LEVELS = 12


@pytest.fixture(scope="module")
def idle():
    return waiting(room(200))


@pytest.fixture(scope="module")
def leaning():
    return waiting(room(125), turn=70)


def test_one_who_comes_back_to_a_pose_runs_forwards_with_one_short_morph(idle):
    result = videotex.loop(idle, fps=25)
    times, apart = traced(frames_of(result), idle)

    assert result.period >= 4 * 25 and (apart > MIXED_LEVELS).sum() <= 10
    assert (np.diff(times) == 1).mean() > 0.85
    assert len(set(times[apart == 0])) == (apart == 0).sum()  # so no blink comes twice
    assert (result.method, result.backward, result.warnings) == ("transition", 0, ())
    assert [part.plays for part in result.parts] == ["forwards"]
    assert result.repeats_after == result.period / 25


def test_one_who_never_does_plays_to_and_fro_and_that_is_called_a_bounce(leaning, tmp_path, capsys):
    source, plan = write(tmp_path / "in.mkv", leaning), tmp_path / "a.plan"
    assert main(["loop", str(source), "-o", str(tmp_path / "a.mkv"), "--plan", str(plan)]) == 0
    assert "the whole picture plays to and fro" in "".join(capsys.readouterr())
    assert main(["render", str(plan), "-o", str(tmp_path / "b.mkv"), "--json"]) == 0
    said = json.loads(capsys.readouterr().out)

    assert (said["method"], said["backward"]) == ("bounce", 0.5)
    assert said["repeats_after"] == pytest.approx(said["duration"])
    assert [(part["kind"], part["plays"]) for part in said["parts"]] == [("picture", "to and fro")]


def test_a_method_is_obeyed_and_what_it_breaks_is_not_called_whole(leaning):
    result = videotex.loop(leaning, fps=25, method="transition", duration="4s", warp="off")
    whole = traced(frames_of(result), leaning, np.s_[:70, 55:105])[1].max() < MIXED_LEVELS

    assert result.method == "transition"
    assert whole or (result.scores["broken"] > 0 and result.warnings)
    assert whole or not any("whole" in note for note in result.notes)


def test_water_runs_forwards_behind_one_who_plays_to_and_fro():
    video = waiting(water(125, 90, 160), turn=70, size=0.9)
    result = videotex.loop(video, fps=25, warp="off")
    made = frames_of(result)

    assert [(part.kind, part.plays) for part in result.parts] == [
        ("ground", "forwards"),
        ("subject", "to and fro"),
    ]
    assert 0.05 < result.backward < 0.35
    assert np.diff(traced(made[:20], video, np.s_[:20, :20])[0]).tolist() == [1] * 19


def test_the_summary_places_a_part_and_measures_its_return():
    video = np.concatenate([water(150, 90, 100), with_a_crane(water(150, 90, 80))], axis=2)
    result = videotex.loop(video, fps=25)
    ground, crane = result.parts

    assert crane.x > 0.6 and ground.share + crane.share == pytest.approx(1, abs=0.01)
    assert crane.repeats_after == result.period / 25
    assert result.repeats_after == ground.repeats_after <= 150 / 25


def test_a_long_result_says_how_soon_its_footage_comes_back():
    video = water(100, 32, 48)
    result = videotex.extend(video, fps=25, duration="30s", quality="draft")
    times, apart = traced(frames_of(result), video)
    gaps = [np.diff(np.flatnonzero((times == t) & (apart == 0))) for t in range(len(video))]

    assert result.backward == 0
    assert result.repeats_after == pytest.approx(np.median(np.concatenate(gaps)) / 25, rel=0.35)


def test_a_still_has_no_parts():
    result = videotex.enlarge(room(1)[0], size="200x90")
    assert (result.parts, result.backward, result.repeats_after) == ((), 0, None)


def test_a_selfie_is_widened_on_a_blur_and_renders_again_from_its_plan(tmp_path):
    video = waiting(room(100, 128, 72))
    source, plan = write(tmp_path / "in.mkv", video, pix_fmt="bgr0"), tmp_path / "a.plan"
    result = videotex.enlarge(source, size="228x128", keep="center", plan=plan)
    made = frames_of(result)

    assert np.array_equal(made[:, :, 78:150], video)
    assert np.abs(np.diff(made[:, :, :78].astype(int), axis=2)).max() < 6
    assert "soft blur" in result.warnings[0]
    assert np.array_equal(frames_of(videotex.render(plan)), made)


def test_no_piece_of_a_person_is_copied_where_there_is_room():
    video = waiting(water(100, 90, 240))
    result = videotex.enlarge(video, fps=25, size="480x90", keep="center", quality="draft")
    made = frames_of(result)

    assert result.method != "backdrop"
    assert skin(made[:, :, 120:360]).any()
    assert not skin(made[:, :, :120]).any() and not skin(made[:, :, 360:]).any()
