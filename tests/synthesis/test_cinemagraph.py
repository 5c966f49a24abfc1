import json

import numpy as np
import pytest
from PIL import Image

import videotex
from tests.clips import blobs, frames_of, steps, waves, write
from videotex import InputError
from videotex.cli.main import main

INSIDE = np.s_[30:90, 40:100]


def painted(path, size=(160, 120), clear=False):
    mask = np.zeros((120, 160), np.uint8)
    mask[INSIDE] = 255
    image = Image.fromarray(np.dstack([0 * mask] * 3 + [mask // 2]) if clear else mask)
    image.resize(size).save(path)
    return path


def moving(result):
    return np.ptp(frames_of(result), axis=0).max(-1) > 0


@pytest.mark.parametrize(("size", "clear"), [((160, 120), False), ((320, 240), True)])
def test_the_inside_loops_and_the_rest_is_one_source_frame(tmp_path, size, clear):
    video = waves(50, 120, 160)
    result = videotex.loop(video, mask=painted(tmp_path / "m.png", size, clear))
    out, moves = frames_of(result), moving(result)
    assert moves[INSIDE].all() and moves.sum() == moves[22:98, 32:108].sum()
    assert any(np.array_equal(frame[~moves], out[0][~moves]) for frame in video)
    inside = np.concatenate([out, out[:1]])[:, 34:86, 44:96]
    assert steps(inside).max() < 1.3 * steps(video[:, 34:86, 44:96]).max()


def test_the_border_finds_a_calm_line_and_does_not_show(tmp_path):
    video = waves(40, 120, 160)
    calm = np.zeros((120, 160), bool)
    calm[24:96, 34:106] = True
    calm[28:92, 38:102] = False  # the motion reaches two pixels past the paint
    video[:, calm] = video[0, calm]
    cells = videotex.loop(video, mask=painted(tmp_path / "m.png")).plan.frozen.moving
    assert cells[29:91, 39:101].all() and cells[28, 45:95].all() and not cells[:25].any()


def test_what_happens_outside_is_ignored_and_left_out(tmp_path):
    video = np.broadcast_to(blobs(120, 160), (60, 120, 160, 3)).copy()
    video[(slice(None), *INSIDE)] = waves(60, 60, 60, period=35)
    video[20:40, :, 120:] = 255  # as large and sudden as a scene cut
    result = videotex.loop(video, mask=painted(tmp_path / "m.png"))
    assert result.period == 35 and np.array_equal(frames_of(result)[0, :, 120:], video[0, :, 120:])


def test_a_mask_is_cropped_with_the_source_and_saved_in_the_plan(tmp_path):
    source, mask = write(tmp_path / "in.mkv", waves(30, 120, 160)), painted(tmp_path / "m.png")
    options = {"duration": "70f", "crop": "80x60+80+60", "plan": tmp_path / "a.plan"}
    result = videotex.extend(source, mask=mask, **options)
    assert moving(result)[:30, :20].all() and not moving(result)[:, 30:].any()
    mask.unlink()
    assert np.array_equal(frames_of(videotex.render(tmp_path / "a.plan")), frames_of(result))


def test_a_batch_redoes_a_job_whose_mask_has_changed(tmp_path, capsys):
    write(tmp_path / "in.mkv", waves(14))
    jobs = tmp_path / "jobs.yaml"
    jobs.write_text("jobs: [{task: loop, input: in.mkv, output: a.mp4, mask: '{stem}.png'}]")
    found = []
    for size in ((64, 48), (64, 48), (128, 96)):
        painted(tmp_path / "in.png", size)
        assert main(["run", str(jobs), "--json"]) == 0
        found += [job["status"] for job in json.loads(capsys.readouterr().out)["jobs"]]
    assert found == ["done", "skipped", "done"]


def test_a_bad_mask_is_named(tmp_path):
    Image.new("L", (64, 48)).save(tmp_path / "empty.png")
    good = painted(tmp_path / "good.png")
    for mask, options, said in [
        (tmp_path / "none.png", {}, "does not exist"),
        (tmp_path / "empty.png", {}, "is empty"),
        (painted(tmp_path / "tall.png", (48, 64)), {}, "48x64, but the source is 64x48"),
        (good, {"crop": "10x10+0+0"}, "nothing inside the crop"),
        (good, {"method": "spacetime"}, "spacetime"),
    ]:
        with pytest.raises(InputError, match=said):
            videotex.loop(waves(20), mask=mask, **options)
    with pytest.raises(InputError, match="also the input"):
        videotex.loop(waves(20), good, mask=good, overwrite=True)
