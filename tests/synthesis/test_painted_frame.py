"""Paint is read against the frame that it was made on, wherever the camera then was."""

import re

import cv2
import numpy as np
import pytest

import videotex
from tests.clips import error, frames_of, write
from tests.pans import coast, filmed
from tests.scenes import redness
from videotex.progress import silent
from videotex.web.job_spec import read_job_spec
from videotex.web.library import Library
from videotex.web.painting import with_masks
from videotex.web.steps import draft, final

WORLD = coast(100, 124, 420)
WORLD[:, 90:104, 293:307] = 230, 40, 40  # a buoy
# The camera rests, pans, and rests again for less long.
PLACES = np.r_[[110] * 45, np.linspace(110, 300, 20), [300] * 35]
SHOT = filmed(WORLD, PLACES, exposure=0, shake=0.7)
AT = 80


def painted(rows, columns):
    mask = np.zeros(SHOT.shape[1:3], bool)
    mask[rows, columns] = True
    return mask


def test_a_cinemagraph_freezes_on_the_painted_frame_and_moves_under_the_paint(tmp_path):
    source, mask = write(tmp_path / "a.mkv", SHOT), painted(np.s_[70:100], np.s_[20:60])
    result = videotex.loop(source, mask=mask, mask_at=f"{AT}f", plan=tmp_path / "a.plan")
    made = frames_of(result)
    assert result.plan.frozen.frame == AT
    # Steadying enlarges the still and the paint alike, so both are measured by the buoy.
    then, now = (np.argwhere(redness(frame) > 120) for frame in (SHOT[AT], made[0]))
    zoom = 100 / (100 - float(re.search(r"crops ([\d.]+)%", result.notes[0])[1]))
    moving = np.argwhere(made.std(0).mean(-1) > 3)
    expected = now.mean(0) + zoom * (np.argwhere(mask).mean(0) - then.mean(0))
    assert zoom > 1.05 and moving.mean(0) == pytest.approx(expected, abs=3)
    assert np.array_equal(frames_of(videotex.render(tmp_path / "a.plan")), made)


def test_a_cinemagraph_that_slides_is_blamed_on_the_camera():
    mask = painted(np.s_[70:100], np.s_[20:60])
    result = videotex.loop(SHOT[40:70], mask=mask, stabilize="off")
    assert "The camera moves" in result.warnings[0] and "slide" in result.warnings[0]


@pytest.mark.parametrize("logo", [False, True])
def test_what_is_removed_is_followed_unless_it_stays_on_the_screen(logo):
    shot, mask = SHOT[59:].copy(), painted(np.s_[76:102], np.s_[83:109])
    if logo:
        shot[:, 10:30, 20:40] = np.kron(np.eye(4), np.ones((5, 5)))[..., None] * (0, 255, 0)
        mask = painted(np.s_[8:32], np.s_[18:42])
    options = {"remove": mask, "mask_at": "20f", "stabilize": "off", "method": "bounce"}
    made = frames_of(videotex.loop(shot, **options))
    if logo:
        assert (-redness(made)).max() < 150
        plain = frames_of(videotex.loop(shot, stabilize="off", method="bounce"))
        assert error(made[:, :, 75:], plain[:, :, 75:]) < 1
    else:
        assert redness(made).max() < 120


def spec_for(tmp_path, strokes=(), task="loop", **options):
    library = Library(tmp_path / "files", [write(tmp_path / "shot.mkv", SHOT)], 0)
    body = {"task": task, "files": list(library.given), "strokes": strokes, "options": options}
    return read_job_spec(body, library)


def test_strokes_on_several_frames_are_carried_onto_one(tmp_path):
    dab = {"source": 0, "radius": 5, "points": [[60, 30]]}
    spec = spec_for(tmp_path, [dab | {"frame": AT}, dab | {"frame": 60}])
    options = with_masks(spec, tmp_path)
    _, _, _, centres = cv2.connectedComponentsWithStats(cv2.imread(str(options.mask), 0))
    assert options.mask_at.frames(25) == AT and spec.output_name == "shot-cinemagraph.mp4"
    assert sorted(centres[1:, 0]) == pytest.approx([20, 60], abs=3)


@pytest.mark.parametrize("options", [{}, {"task": "enlarge", "size": "260x108", "loop": True}])
def test_a_draft_is_the_edit_that_is_delivered(tmp_path, monkeypatch, options):
    monkeypatch.setattr("videotex.web.drafting.VIDEO_PIXELS", 96 * 54)
    spec, same = (
        spec_for(tmp_path, end="45f", **options),
        ("source_frames", "period", "reason", "notes"),
    )
    (tmp_path / "final").mkdir()
    (small, _), (large, _) = draft(spec, tmp_path, silent), final(spec, tmp_path / "final", silent)
    assert small["width"] < large["width"] and any("camera" in note for note in large["notes"])
    assert [small[key] for key in same] == [large[key] for key in same]
