"""What a person does on the page."""

from zipfile import ZipFile

import pytest
from ruamel.yaml import YAML

from videotex.cli.main import main

expect = pytest.importorskip("playwright.sync_api").expect
expect.set_options(timeout=60_000)


def click(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def drag(page, selector, start, end):
    """Between two places, given as shares of the element's width and height."""
    page.locator(selector).scroll_into_view_if_needed()
    box = page.locator(selector).bounding_box()
    first, last = (
        (box["x"] + x * box["width"], box["y"] + y * box["height"]) for x, y in (start, end)
    )
    page.mouse.move(*first)
    page.mouse.down()
    page.mouse.move(*last, steps=5)
    page.mouse.up()


def downloaded(page, text, folder):
    with page.expect_download() as download:
        page.get_by_text(text).click()
    path = folder / download.value.suggested_filename
    download.value.save_as(path)
    return path


def reproduced(page, folder, name):
    exported(page, folder)
    assert main(["run", str(folder / "job" / "jobs.yaml"), "--quiet"]) == 0
    return folder / "job" / name


def exported(page, folder):
    """The job, unpacked in `folder`/job."""
    ZipFile(downloaded(page, "Export job", folder)).extractall(folder / "job")
    (job,) = YAML(typ="safe").load(folder / "job" / "jobs.yaml")["jobs"]
    return job


def field(page, label):
    return page.get_by_label(label, exact=True)


def enter(page, label, text):
    field(page, label).fill(text)
    page.keyboard.press("Enter")


def rendered(page, folder):
    click(page, "Render at full quality")
    return downloaded(page, "Download (", folder)
