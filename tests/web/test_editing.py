"""Trimming, cropping, painting and the output's settings, in the browser."""

import av
import numpy as np
import pytest
from PIL import Image

from tests.clips import blobs, read, waves, with_sound, write
from tests.scenes import discs
from tests.web.hands import click, drag, enter, expect, exported, field, rendered, reproduced


def playing(page, pane):
    return not page.locator(f"#{pane}-video").evaluate("video => video.paused")


def painted(path):
    """The centre of a mask, as x and y, and its height."""
    rows, columns = np.nonzero(np.asarray(Image.open(path)))
    return columns.mean(), rows.mean(), np.ptp(rows) + 1


def test_trim_by_eye_by_typing_and_by_keys(page, launch, tmp_path):
    brightening = waves(100) // 4 + np.uint8(np.arange(100) * 1.8)[:, None, None, None]
    page.goto(launch(write(tmp_path / "dawn.mkv", brightening)).url)
    greys = """strip => [0.05, 0.5, 0.95].map(
        (x) => strip.getContext("2d").getImageData(x * strip.width, 20, 1, 1).data[1])"""
    page.wait_for_function(f"() => ({greys})(document.getElementById('strip'))[2] > 0")
    early, middle, late = page.locator("#strip").evaluate(greys)
    assert early + 30 < middle < late - 30

    drag(page, "#strip", (0.2, 0.5), (0.5, 0.5))
    expect(page.get_by_role("timer")).to_have_text("0:02.00")
    page.keyboard.press("Shift+ArrowLeft")
    page.keyboard.press("ArrowRight")
    page.keyboard.press("i")
    expect(field(page, "Start")).to_have_value("0:01.64")
    page.keyboard.press("Shift+ArrowRight")
    page.keyboard.press("o")
    expect(field(page, "End")).to_have_value("0:02.08")
    drag(page, "#strip", (0.53, 0.5), (0.81, 0.5))  # the handle lies just outside what is kept
    assert abs(int(field(page, "Out point").input_value()) - 80) <= 1

    for typed, frame in {"1.2": 30, "0:00.4": 10, "00:00:01:05": 30, "": 0, "12f": 12}.items():
        enter(page, "Start", typed)
        expect(field(page, "In point")).to_have_value(str(frame))
    for typed, said in {"soon": "“End” is soon. Type a time", "0.2": "Type a later time"}.items():
        enter(page, "End", typed)
        expect(page.get_by_role("alert")).to_contain_text(said)
        page.wait_for_timeout(500)  # the draft that starts meanwhile must not wipe it
        assert said in page.get_by_role("alert").text_content()
    enter(page, "End", "3s")
    job = exported(page, tmp_path)
    assert (job["start"], job["end"]) == ("12f", "75f")

    click(page, "Crop")  # Space must not press it again
    for state in (True, False):
        page.keyboard.press("Space")
        assert playing(page, "source") == state
        expect(page.locator("#crop-tools")).to_be_visible()
    page.keyboard.press("Tab")
    page.keyboard.press("Space")  # but it does press what Tab has reached
    expect(page.locator("#brush-tools")).to_be_visible()


def test_sound_repeats_bounce_crop_size_and_limit(page, launch, tmp_path):
    hum = np.sin(np.arange(48000 * 2) / 20) / 4
    page.goto(launch(with_sound(tmp_path / "sea.mkv", waves(50, 96, 128), hum)).url)
    click(page, "Crop")
    drag(page, "#mask", (0.4, 0.3), (0.6, 0.7))
    assert abs(int(field(page, "Crop height").input_value()) - 38) <= 2
    field(page, "Crop shape").select_option("1:1")
    enter(page, "Crop width", "64")
    enter(page, "Crop top", "0")
    drag(page, "#mask", (0.5, 0.3), (0.99, 0.99))  # it stops at the corner
    field(page, "Bounce").check()
    expect(page.locator("#badge")).to_have_text("Draft")
    page.wait_for_function("() => document.getElementById('result-video').videoWidth === 64")

    enter(page, "Scaled width", "9000")
    expect(page.get_by_role("alert")).to_contain_text("“Output size” is 9000. Give a width from")
    enter(page, "Scaled height", "48")
    expect(field(page, "Scaled width")).to_have_attribute("placeholder", "48")
    enter(page, "Repeats", "3")
    page.get_by_label("Size limit").fill("0.3")
    path = rendered(page, tmp_path)
    expect(page.locator("#result-facts")).to_contain_text("loop \u00d7 3")
    frames = read(path)
    assert frames.shape[1:3] == (48, 48) and len(frames) > 200 and path.stat().st_size <= 300_000

    click(page, "Listen")
    assert not page.locator("#result-video").evaluate("video => video.muted")
    page.wait_for_function(
        "() => document.getElementById('result-video').webkitAudioDecodedByteCount"
    )
    page.keyboard.press("Space")
    assert not playing(page, "result")

    field(page, "Sound").uncheck()
    with av.open(reproduced(page, tmp_path, path.name)) as silent:
        assert not silent.streams.audio and silent.streams.video[0].frames == len(frames)
    wanted = "crop: 64x64+64+32|scale: 0.75|repeat: 3|method: bounce|max_size: 300000"
    text = (tmp_path / "job" / "jobs.yaml").read_text()
    assert [line for line in wanted.split("|") if line not in text] == []


def test_zoom_in_to_remove_one_thing_and_keep_another_once(page, launch, tmp_path):
    picture = blobs(120, 160) // 2
    picture[57:63, 77:83], picture[27:33, 77:83] = (255, 0, 0), (0, 255, 0)
    Image.fromarray(picture).save(tmp_path / "moss.png")
    page.goto(launch(tmp_path / "moss.png").url)
    click(page, "Keep once")
    drag(page, "#mask", (0.5, 0.25), (0.5, 0.25))
    click(page, "Remove")
    page.locator("#source").get_by_label("Zoom in").click()
    expect(page.locator("#source-sharp")).to_be_visible()
    click(page, "Pan")
    drag(page, "#mask", (0.5, 0.5), (0.5, 0.75))
    click(page, "Pan")
    page.get_by_label("Brush").first.fill("12")
    drag(page, "#mask", (0.5, 0.75), (0.5, 0.75))
    click(page, "Erase")
    drag(page, "#mask", (0.5, 0.25), (0.5, 0.25))  # over the other brush's paint, which stays
    expect(page.locator("#badge")).to_have_text("Draft")

    path = rendered(page, tmp_path)
    out = np.asarray(Image.open(path)).astype(int)
    assert (out[..., 0] > 200).sum() == 0 and 25 <= (out[..., 1] > 200).sum() <= 36
    assert np.array_equal(Image.open(reproduced(page, tmp_path, path.name)), out)
    masks = tmp_path / "job" / "masks"
    assert painted(masks / "once.png") == pytest.approx((80, 30, 18), abs=1.5)
    assert painted(masks / "remove.png") == pytest.approx((80, 60, 16), abs=1.5)

    page.locator("#picker").set_input_files(write(tmp_path / "sea.mkv", waves(40)))
    expect(page.locator("#source-name")).to_have_text("sea.mkv")
    expect(field(page, "Loop")).to_be_checked()
    page.wait_for_function("() => !document.getElementById('source-video').paused")
    click(page, "Remove")
    assert not playing(page, "source")
    drag(page, "#mask", (0.5, 0.5), (0.5, 0.5))
    job = exported(page, tmp_path)
    assert job["remove"] == "masks/remove.png" and not job.keys() & {"once", "mask"}


def test_the_flaw_is_marked_in_place_and_time(page, launch, tmp_path):
    crowd = discs(60, 96, 64, radius=5, speed=0.6, every=16, lanes=4)  # too slow to leave in time
    video = np.concatenate([waves(60, 96, 64) // 4 + 60, crowd], axis=2)
    server = launch(write(tmp_path / "crowd.mkv", video))
    with page.expect_response("**/steps/draft") as started:
        page.goto(server.url)
    worst = server.wait(started.value.json()["key"])["worst"]
    assert worst["x"] > 0.5
    expect(page.locator("#remarks")).to_contain_text("(“Start”, “End”), or use “Bounce”")

    click(page, f"Go to the flaw at {worst['time']:.1f} s")
    expect(page.locator("#flaw")).to_have_class("now")
    time = page.locator("#result-video").evaluate("video => video.currentTime")
    assert not playing(page, "result") and time == pytest.approx(worst["time"], abs=0.01)
    ring, stage = (page.locator(name).bounding_box() for name in ("#flaw", "#result-video"))
    x = ring["x"] + ring["width"] / 2 - stage["x"] - stage["width"] / 2
    y = ring["y"] + ring["height"] / 2 - stage["y"]
    place = 0.5 + x / (stage["height"] * 128 / 96), y / stage["height"]
    assert place == pytest.approx((worst["x"], worst["y"]), abs=0.01)
    expect(page.locator("#flaw-tick")).to_be_visible()

    field(page, "Bounce").check()
    expect(page.locator("#flaw")).to_be_hidden()
