import inspect
import multiprocessing
import pickle
import pydoc
import runpy
import typing
from base64 import b64decode
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import cv2
import mypy.api
import numpy as np
import pytest
from PIL import Image

import videotex
from tests.clips import blobs, frames_of, read, waves, write
from tests.scenes import water
from videotex.jobs.options.wording import as_keys, as_keywords
from videotex.jobs.python import api

ROOT = Path(__file__).parents[3]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_the_functions_follow_the_options():
    written = runpy.run_path(str(ROOT / "scripts" / "write_api.py"))["module"]()
    assert Path(api.__file__).read_text("utf-8") == written, "Run scripts/write_api.py"


def test_help_shows_each_keyword_with_its_choices():
    text = pydoc.render_doc(videotex.enlarge, renderer=pydoc.plaintext)
    assert "Literal['draft', 'standard', 'best', 'exact']" in text and "once: What must" in text
    assert "--" not in text and "**" not in text
    assert inspect.signature(videotex.loop).parameters["seed"].default == 0
    assert "bounce" in str(typing.get_type_hints(videotex.loop)["method"])


def test_a_type_checker_catches_a_wrong_keyword_or_choice(monkeypatch):
    Path("use.py").write_text(
        "import videotex\n"
        'videotex.loop("a.mp4", "b.gif", duration=3, crop=(4, 4, 0, 0), quality="best").period\n'
        'videotex.loop("a.mp4", durtion=3)\n'
        'videotex.loop("a.mp4", quality="bset")\n'
        'videotex.enlarge("a.mp4")\n'
    )
    monkeypatch.setenv("MYPYPATH", str(ROOT))
    # The engine behind these functions is checked elsewhere, and takes a minute.
    skipped = "videotex.jobs.run,videotex.jobs.results.replay,videotex.plan.*,numpy.*"
    Path("mypy.ini").write_text(
        f"[mypy]\nfollow_imports = silent\n[mypy-{skipped}]\nfollow_imports = skip\n"
    )
    lines = mypy.api.run(["use.py"])[0].splitlines()
    assert [line.split(":")[1] for line in lines if ": error:" in line] == ["3", "4", "5"]


@pytest.mark.parametrize(
    ("options", "message"),
    [({"durtion": 3}, "Did you mean duration"), ({}, "duration is missing")],
)
def test_a_wrong_or_missing_keyword_is_still_an_input_error(options, message):
    with pytest.raises(videotex.InputError, match=message):
        videotex.extend(waves(12), **options)


def test_progress_is_told_of_each_stage():
    calls = []
    result = videotex.loop(waves(30), "out.mp4", progress=lambda *call: calls.append(call))
    assert ("Reading", 30, 30) in calls and calls[-1] == ("Rendering", result.period, result.period)


@pytest.mark.parametrize("stage", ["Reading", "Rendering"])
@pytest.mark.parametrize("kind", [RuntimeError, InterruptedError, StopIteration])
def test_progress_cancels_by_raising_and_nothing_is_left(stage, kind):
    mine = kind("enough")

    def progress(now, done, total):
        if now == stage and done == 3:
            raise mine

    with pytest.raises(kind) as raised:
        videotex.loop(waves(20, 16, 16), "out.mp4", progress=progress)
    assert raised.value is mine and not list(Path().iterdir())


@pytest.mark.parametrize(
    ("job", "options"),
    [
        (videotex.loop, {"repeat": 2, "output_fps": 10}),
        (videotex.loop, {"method": "bounce", "remove": np.tri(48, 64, -40, bool)}),
        (videotex.extend, {"duration": "70f"}),
        (videotex.enlarge, {"size": "80x48", "loop": True}),
    ],
)
def test_a_pickled_result_renders_the_same_frames(job, options):
    result = job(write("in.mkv", waves(30)), **options)
    stored = pickle.dumps(result)
    again = pickle.loads(stored)
    assert (again.period, again.scores) == (result.period, result.scores) and len(stored) < 200_000
    assert np.array_equal(frames_of(again), frames_of(result))


def test_a_result_and_an_error_come_back_from_a_process_pool():
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        result = pool.submit(videotex.merge, [waves(12), waves(12)], at=[(0, 0), (30, 0)]).result()
        error = pool.submit(videotex.loop, "gone.mp4").exception()
    assert frames_of(result).shape == (12, 48, 94, 3) and isinstance(error, videotex.InputError)


def test_a_notebook_shows_a_moving_preview_or_a_picture():
    result = videotex.loop(waves(30))
    page = result._repr_html_()
    Path("shown.mp4").write_bytes(b64decode(page.split("base64,")[1].split('"')[0]))
    assert "autoplay loop" in page and len(read("shown.mp4")) == result.period
    assert "<img" in videotex.enlarge(blobs(32, 32), size="40x40")._repr_html_()


def test_a_list_of_frames_is_a_clip():
    video = waves(20)
    wanted = frames_of(videotex.loop(video))
    for frames in (list(video), map(Image.fromarray, video)):
        assert np.array_equal(frames_of(videotex.loop(frames)), wanted)
    palette = Image.fromarray(video[0]).convert("P")
    (out,) = videotex.enlarge(palette, size="80x48", keep="0,0").frames()
    assert np.array_equal(out[:, :40], np.asarray(palette.convert("RGB"))[:, :40])


@pytest.mark.parametrize(
    ("frames", "message"),
    [
        ([], "empty list"),
        (["a.png", "b.png"], "item 0 is 'a.png'"),
        ([waves(1)[0], waves(1, 40)[0]], r"Frame 1 .* \(40, 64, 3\), but frame 0"),
    ],
)
def test_frames_that_make_no_clip_are_refused(frames, message):
    with pytest.raises(videotex.InputError, match=message):
        videotex.loop(frames)


def test_messages_name_the_keyword():
    Path("out.mp4").touch()
    with pytest.raises(videotex.InputError, match="Add overwrite=True to replace"):
        videotex.loop(waves(20), "out.mp4")


def test_rewording_knows_a_value_from_the_next_word_and_leaves_names_alone():
    text = (
        "a --crop.mp4 b--end: --crop it, use --method bounce (--start, --end 9f) or --tile-axes x."
    )
    tail = 'use method="bounce" (`start`, end="9f") or tile_axes="x".'
    assert as_keywords(text) == f"a --crop.mp4 b--end: `crop` it, {tail}"
    assert as_keys("Add --loop and --once none, not --jobs 2.") == (
        "Add `loop: true` and `once: none`, not --jobs 2."
    )


def test_a_cinemagraphs_mask_may_be_an_array_or_a_picture():
    mask = np.zeros((48, 64), bool)
    mask[10:30, 10:30] = True
    wanted = frames_of(videotex.loop(waves(20), mask=mask))
    assert not np.ptp(wanted[:, :, 45:], axis=0).any() and np.ptp(wanted[:, 20, 20], axis=0).all()
    for other in (np.dstack([mask * 255] * 3).astype(np.uint8), Image.fromarray(mask).convert("P")):
        assert np.array_equal(frames_of(videotex.loop(waves(20), mask=other)), wanted)


def test_the_worst_spot_is_given_only_where_the_seam_may_show():
    video = water(40, 60, 108)
    for time, frame in enumerate(video):
        cv2.circle(frame, (65 + time * 3 // 4, 45), 4, (235, 60, 40), -1)
    options = {"method": "transition", "warp": "off", "subjects": np.ones((60, 108), bool)}
    result = videotex.loop(write("in.mkv", video), plan="a.plan", **options)
    assert result.warnings and result.worst.x > 0.55 and result.worst.y > 0.6
    assert 0 <= result.worst.time < result.period / 25
    assert videotex.render("a.plan").worst == result.worst
    assert videotex.loop(waves(40, period=20)).worst is None
