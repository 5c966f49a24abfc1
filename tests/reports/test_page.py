import json

import numpy as np
import pytest
from PIL import Image

import videotex
from tests.browser import chromium
from tests.clips import blobs, waves, write
from videotex.cli.main import main
from videotex.synthesis.scoring import severity

HOSTILE = "<img src=x onerror=document.title='run'>&amp;\""
JOBS = """
jobs:
  - {task: loop, input: clips/*.mp4, output: "out/{stem}.mp4", method: transition}
  - {task: enlarge, input: stones.png, output: out/stones.png, size: 90x60, refine: 0}
"""


@pytest.fixture
def report(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "clips").mkdir()
    scene = blobs(48, 200, size=6)
    write(f"clips/{HOSTILE}.mp4", waves(30, period=20), "libx264")
    write("clips/pan.mp4", np.stack([scene[:, 3 * t : 3 * t + 64] for t in range(40)]), "libx264")
    (tmp_path / "clips" / f"z{HOSTILE}.mp4").write_bytes(b"no video")
    Image.fromarray(blobs(40, 40)).save("stones.png")
    (tmp_path / "jobs.yaml").write_text(JOBS)
    for _ in range(2):  # a rerun renews the report, with the results that it skips
        assert main(["run", "jobs.yaml", "--report", "report.html", "--quiet"]) == 1
    return tmp_path / "report.html"


def test_the_page_plays_offline_with_the_worst_first_and_names_as_text(report):
    twin = json.loads(report.with_suffix(".json").read_text())["jobs"]
    order = [job["output"] for job in twin]
    assert order[:2] == [f"out/z{HOSTILE}.mp4", "out/pan.mp4"]
    assert set(order[2:]) == {"out/stones.png", f"out/{HOSTILE}.mp4"}
    assert severity(twin[2]["result"]["scores"]) >= severity(twin[3]["result"]["scores"])
    assert [job["needs_a_look"] for job in twin] == [True, True, False, False]

    with chromium() as browser:
        page = browser.new_page()
        fetched, complaints = [], []
        page.on("request", lambda request: fetched.append(request.url))
        page.on("console", lambda message: complaints.append(message.text))
        page.set_viewport_size({"width": 1300, "height": 1600})
        page.goto(report.as_uri())
        playing = "() => [...document.querySelectorAll('video')].filter(v => v.currentTime).length"
        for _ in range(200):
            if page.evaluate(playing) == 4:
                break
            page.wait_for_timeout(100)

        assert page.evaluate(playing) == 4
        assert page.locator("h2").all_text_contents() == order
        assert page.title() == "videotex report" and complaints == []
        assert (
            page.evaluate("() => [...document.images].map(i => i.naturalWidth > 0)") == [True] * 7
        )
        assert [url for url in fetched if not url.startswith("data:")] == [report.as_uri()]
        page.set_viewport_size({"width": 360, "height": 700})
        assert page.evaluate("() => document.documentElement.scrollWidth") <= 360


def test_one_job_gets_a_report_even_with_no_output(tmp_path):
    result = videotex.extend(waves(20, 16, 16), duration="2s", report=tmp_path / "a.html")
    (job,) = json.loads((tmp_path / "a.json").read_text())["jobs"]
    assert (job["task"], job["options"]) == ("extend", {"duration": "2s"})
    assert job["result"]["scores"] == result.scores
    assert (tmp_path / "a.html").read_text().count("<video") == 2


def test_a_report_replaces_no_other_file(tmp_path):
    (tmp_path / "a.json").write_text("precious")
    with pytest.raises(videotex.InputError, match=r"a\.json exists"):
        videotex.loop(waves(20), report=tmp_path / "a.html")
