"""A draft is made from a small copy, and must still show what the real job would."""

import numpy as np
import pytest
from PIL import Image

from tests.clips import blobs, read, write
from videotex.progress import silent
from videotex.web.job_spec import read_job_spec
from videotex.web.library import Library
from videotex.web.steps import draft, opened


def drafted(path, task, **options):
    folder = path.parent
    library = Library(folder / "files", [path], 0)
    body = {"task": task, "files": list(library.given), "options": options}
    spec = read_job_spec(body | {"format": path.suffix[1:]}, library)
    opened(spec, folder, silent)
    facts, files = draft(spec, folder, silent)
    return facts, files["picture"]


@pytest.mark.parametrize(("side", "shown"), [(360, 180), (100, 100)])
def test_a_crop_shows_the_same_part_and_a_small_one_is_read_from_the_original(
    tmp_path, side, shown
):
    video = np.zeros((12, 720, 1280, 3), np.uint8) + np.uint8([200, 60, 60])
    video[:, 200 : 200 + side, 800 : 800 + side] = 60, 200, 60
    path = write(tmp_path / "field.mkv", video)
    facts, picture = drafted(path, "loop", crop=f"{side}x{side}+800+200", repeat=5, max_size="1kB")
    frames = read(picture)
    assert frames.shape[:3] == (facts["period"], shown, shown) and frames[..., 1].min() > 150


def test_an_enlarged_draft_has_the_proportions_of_the_result(tmp_path):
    Image.fromarray(blobs(120, 160)).save(path := tmp_path / "moss.png")
    _, picture = drafted(path, "enlarge", crop="80x120+0+0", scale=0.5, size="120x60")
    assert Image.open(picture).size == (120, 60)


def test_the_picture_inside_bars_is_what_a_draft_grows(tmp_path):
    video = np.zeros((12, 96, 128, 3), np.uint8)
    video[:, 16:80] = 64 + blobs(12, 64, 128) // 2
    _, picture = drafted(write(tmp_path / "wide.mkv", video), "enlarge", size="200x64")
    assert read(picture).shape[1:3] == (64, 200) and read(picture).mean((0, 2, 3)).min() > 60
