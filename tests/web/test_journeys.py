"""The page, as a person would use it."""

import numpy as np
from PIL import Image
from ruamel.yaml import YAML

from tests.clips import blobs, read, tagged, waves, write
from tests.media.reading.test_motion_photo import motion_photo
from tests.pans import across, coast, filmed
from tests.web.hands import click, downloaded, drag, expect, reproduced

HOSTILE = "<img src=x onerror=document.title='run'> {a}%d*.mkv"


def watch(page, wraps):
    """The result's playing times, as shares of its length, until it has gone round so often."""
    script = """async (wraps) => {
        const video = document.getElementById("result-video"), times = [];
        for (const end = Date.now() + 60000; wraps && Date.now() < end; ) {
            await new Promise(requestAnimationFrame);
            if (!video.duration || video.seeking) continue;
            times.push(video.currentTime / video.duration);
            if (times.at(-2) > 0.9 && times.at(-1) < 0.3) wraps -= 1;
        }
        return times;
    }"""
    return np.array(page.evaluate(script, wraps))


def test_a_pan_becomes_a_panorama(page, launch, tmp_path):
    world = coast(50, 124, 300)
    page.goto(launch().url)
    with page.expect_file_chooser() as chooser:
        click(page, "Choose a file")
    chooser.value.set_files(write(tmp_path / "pan.mkv", filmed(world, across(world, 50))))
    page.get_by_text("Panorama", exact=True).click()
    page.get_by_label("Projection").select_option("plane")
    page.locator("#period").fill("0.8")
    click(page, "Render at full quality")
    wide = downloaded(page, "Download (", tmp_path)
    assert wide.name == "pan-panorama.mp4"
    assert len(frames := read(wide)) == 20 and frames.shape[2] > 220


def test_a_motion_photo_changes_with_the_job(page, launch, tmp_path):
    page.goto(launch(motion_photo(tmp_path / "google.jpg")).url)
    for task, facts in (("Loop", "64 × 48"), ("Enlarge", "96 × 72"), ("Extend", "64 × 48")):  # noqa: RUF001
        page.get_by_text(task, exact=True).click()
        expect(page.locator("#source-facts")).to_contain_text(facts)
        expect(page.locator("#badge")).to_have_text("Draft")
    page.reload()
    expect(page.locator("#source-facts")).to_contain_text("64")


def test_a_file_for_the_web_plays_and_loops_three_times(page, launch, tmp_path):
    hdr = write(
        tmp_path / "phone.mkv",
        waves(24, period=12),
        pix_fmt="yuv420p10le",
        setup=tagged(9, False, 9, 18),
    )
    page.goto(launch(hdr).url)
    page.get_by_label("For the web").check()
    page.get_by_label("Poster").check()
    page.get_by_label("Speed").fill("2")
    click(page, "Render at full quality")
    downloaded(page, "Download (", tmp_path)
    with page.expect_download() as poster:
        page.locator("#download-poster").click()
    poster.value.save_as(tmp_path / poster.value.suggested_filename)
    (tmp_path / "site.html").write_text(
        page.locator("#remarks code").inner_text().replace("<video", '<video id="result-video"')
    )
    site = page.context.new_page()
    site.goto((tmp_path / "site.html").as_uri())
    assert (np.diff(watch(site, wraps=3)) < -0.5).sum() == 3
    facts = site.evaluate(
        "((v) => [v.videoWidth, v.duration, v.error, v.poster])(document.querySelector('video'))"
    )
    assert facts == [64, 0.48, None, (tmp_path / "phone-loop-poster.jpg").as_uri()]
    assert read(tmp_path / "phone-loop-poster.jpg").shape == (1, 48, 64, 3)


def test_upload_loop_play_download(page, launch, tmp_path):
    page.goto(launch().url)
    with page.expect_file_chooser() as chooser:
        click(page, "Choose a file")
    chooser.value.set_files(write(tmp_path / HOSTILE, waves(80, 96, 128)))

    expect(page.locator("#badge")).to_have_text("Draft")
    expect(page.locator("#source-name")).to_have_text(HOSTILE)
    assert page.title() == "videotex"
    assert (np.diff(watch(page, wraps=1)) < -0.5).any()  # it goes round
    click(page, "Show seams")
    assert page.locator("#result-video").get_attribute("src").endswith("seams.mp4")
    click(page, "Play just the wrap")
    times = watch(page, wraps=2)
    assert times.max() > 0.9 and np.mean((times > 0.3) & (times < 0.55)) < 0.05

    page.get_by_label("In point").fill("10")
    click(page, "Paint what moves")
    drag(page, "#mask", (0.3, 0.3), (0.4, 0.3))
    click(page, "Render at full quality")
    loop = downloaded(page, "Download (", tmp_path)
    frames = read(loop).astype(int)
    change = np.abs(np.diff(frames, axis=0)).mean((0, 3))
    assert len(frames) >= 35 and change[26:32, 40:46].mean() > 2 > 5 * change[60:].mean()
    assert np.array_equal(read(reproduced(page, tmp_path, loop.name)), frames)
    assert "start: 10f" in (tmp_path / "job" / "jobs.yaml").read_text()

    page.set_viewport_size({"width": 340, "height": 700})
    assert page.evaluate("() => document.documentElement.scrollWidth") <= 340


def test_errors_show_and_a_long_job_can_be_cancelled(page, launch, tmp_path):
    page.goto(launch(write(tmp_path / "sea.mkv", waves(40))).url)
    page.get_by_label("Extend").check()
    page.locator("#duration").fill("9000")
    click(page, "Render at full quality")
    expect(page.locator("#stage")).to_contain_text("Full quality: rendering")
    click(page, "Cancel")
    expect(page.locator("#busy")).to_be_hidden()
    expect(page.get_by_role("button", name="Make a draft")).to_be_visible()

    page.get_by_label("Enlarge").check()
    expect(page.locator("#result-facts")).to_contain_text("loop")
    page.get_by_label("Width", exact=True).fill("10")
    page.get_by_label("Width", exact=True).blur()
    expect(page.get_by_role("alert")).to_contain_text("“New frame” is 10x48, but sea.mkv is 64x48")

    page.evaluate("""() => {
        const dataTransfer = new DataTransfer();
        dataTransfer.items.add(new File(["no video"], "notes.mp4"));
        document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }));
    }""")
    expect(page.get_by_role("alert")).to_contain_text("notes.mp4 cannot be read")


def test_place_paint_merge_export(page, launch, tmp_path):
    ground, inset = blobs(200, 300) // 2, 128 + blobs(120, 120, seed=1) // 2
    paths = [tmp_path / "ground.png", tmp_path / "inset.png"]
    for path, picture in zip(paths, (ground, inset), strict=True):
        Image.fromarray(picture).save(path)
    page.goto(launch().url)
    page.locator("#picker").set_input_files(paths)
    result = page.locator("#result-still")

    def redrawn(act):
        before = result.get_attribute("src")
        act()
        expect(result).not_to_have_attribute("src", before)
        return before

    expect(result).to_be_visible()
    redrawn(lambda: drag(page, "#board", (0.5, 0.5), (0.6, 0.5)))
    page.get_by_label("Keep", exact=True).check()
    redrawn(lambda: drag(page, "#board", (0.52, 0.45), (0.68, 0.45)))
    before = redrawn(lambda: drag(page, "#board", (0.55, 0.65), (0.65, 0.65)))
    page.keyboard.press("Control+z")
    expect(result).to_have_attribute("src", before)
    click(page, "ground.png")
    redrawn(lambda: page.keyboard.press("Shift+ArrowUp"))
    redrawn(lambda: drag(page, "#board", (0.6, 0.35), (0.6, 0.55)))  # across the other's paint

    click(page, "Render at full quality")
    path = downloaded(page, "Download (", tmp_path)
    out = np.asarray(Image.open(path))
    assert np.array_equal(Image.open(reproduced(page, tmp_path, path.name)), out)
    (job,) = YAML(typ="safe").load(tmp_path / "job" / "jobs.yaml")["jobs"]
    x, y = map(int, job["at"][1].split(","))
    first, second = (np.asarray(Image.open(tmp_path / "job" / m)) > 0 for m in job["masks"])
    assert x > 110 and y == 50
    assert np.array_equal(out[first], ground[first])
    assert np.array_equal(out[y : y + 120, x : x + 120][second], inset[second])
