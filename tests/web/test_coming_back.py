"""Work outlasts a reload, a closed tab and another format, and nothing outlasts the terminal."""

import signal
import time

import psutil
import pytest
from PIL import Image

from tests.clips import blobs, read, waves, write
from tests.web.hands import click, downloaded, drag, enter, expect, exported, field, rendered


def in_view(page, locator):
    box, view = locator.bounding_box(), page.viewport_size
    return box["y"] + box["height"] <= view["height"] and box["x"] + box["width"] <= view["width"]


def test_a_reload_comes_back_to_the_work_and_its_running_job(page, launch, tmp_path):
    server = launch()
    page.set_viewport_size({"width": 420, "height": 740})
    page.goto(server.url)
    page.locator("#picker").set_input_files(write(tmp_path / "sea.mkv", waves(60)))
    for _ in range(3000):
        if list(server.folder.glob("*/jobs/*")):
            break
        page.wait_for_timeout(20)
    page.reload()  # while it is being opened
    field(page, "Extend").check()
    assert in_view(page, page.locator("#render"))
    assert page.evaluate("() => document.documentElement.scrollWidth") == 420
    enter(page, "Start", "5f")
    click(page, "Paint what moves")
    drag(page, "#mask", (0.3, 0.5), (0.7, 0.5))
    page.locator("#duration").fill("8")
    click(page, "Try another")
    before = exported(page, tmp_path), (tmp_path / "job/masks/mask-1.png").read_bytes()

    with page.expect_response("**/steps/final") as started:
        click(page, "Render at full quality")
    key = started.value.json()["key"]
    with page.expect_response(f"**/jobs/{key}"):
        field(page, "Format").select_option("gif")  # which must not cancel it
    page.reload()
    first = downloaded(page, "-cinemagraph.mp4 ·", tmp_path)
    assert len(read(first)) == 200
    assert (exported(page, tmp_path), (tmp_path / "job/masks/mask-1.png").read_bytes()) == (
        before[0] | {"output": "sea-cinemagraph.gif"},
        before[1],
    )

    field(page, "Format").select_option("mp4")
    page.reload()
    expect(page.locator("#download")).to_have_attribute("href", f"jobs/{key}/{first.name}")
    expect(page.locator("#badge")).to_have_text("Full quality")
    assert in_view(page, page.locator("#download"))
    click(page, "Try another")
    with page.expect_response(lambda r: r.request.method == "DELETE" and r.url.endswith(key)):
        click(page, f"Delete {first.name}")  # which the page shows before the server has heard
    expect(page.locator("#downloads")).to_be_empty()
    assert server.ask("GET", f"jobs/{key}")[0] == 404


def test_a_closed_tab_is_taken_up_again_but_an_open_one_is_left_alone(page, launch, tmp_path):
    paths = [tmp_path / "a.png", tmp_path / "b.png"]
    for seed, path in enumerate(paths):
        Image.fromarray(blobs(100, 120, seed=seed)).save(path)
    url, first = launch().url, page.context.new_page()
    first.goto(url)
    first.locator("#picker").set_input_files(paths)
    field(first, "Keep").check()
    first.locator("#arrange").get_by_label("Zoom in").click()
    drag(first, "#board", (0.6, 0.4), (0.6, 0.6))
    enter(first, "Scaled width", "90")
    before = exported(first, tmp_path)
    assert before["scale"] == 0.5 and before["masks"] == ["none", "masks/mask-2.png"]

    with page.expect_response("**/desks"):
        page.goto(url)
    page.wait_for_function("() => history.state")
    expect(page.locator("#welcome")).to_be_visible()
    first.close()
    page.goto("about:blank")
    page.goto(url)
    expect(page.locator("#result-still")).to_be_visible()
    assert exported(page, tmp_path) == before
    assert Image.open(rendered(page, tmp_path)).size == (90, 50)


@pytest.fixture
def terminal():
    """Under nohup, a server would inherit SIGHUP as ignored. It inherits no handler."""
    previous = signal.signal(signal.SIGHUP, lambda *_: None)
    yield
    signal.signal(signal.SIGHUP, previous)


@pytest.mark.skipif(not hasattr(signal, "SIGHUP"), reason="no SIGHUP")
def test_closing_the_terminal_leaves_no_upload_and_no_process(terminal, launch, tmp_path):
    server = launch()
    key = server.upload(write(tmp_path / "sea.mkv", waves(40)))
    job = server.start("final", task="extend", files=[key], options={"duration": 9000})
    server.wait(job, lambda state: state["stage"] != "Starting")
    (worker,) = psutil.Process(server.process.pid).children()
    for _ in range(2):  # from the terminal, and from its shell
        server.process.send_signal(signal.SIGHUP)
        time.sleep(0.05)
    assert server.process.communicate(timeout=30)[1] == ""
    assert server.process.returncode == 128 + signal.SIGHUP
    assert not worker.is_running() and not list(server.folder.iterdir())


def test_a_late_save_does_not_replace_a_newer_one(server):
    for serial in (2, 1):
        assert server.ask("PUT", f"desks/mine/{serial}", {"edit": serial})[0] == 200
    assert server.ask("PUT", "desks/mine/3", b"[")[0] == 400
    assert server.ask("GET", "desks")[1] == [{"name": "mine", "serial": 2, "work": {"edit": 2}}]
