"""A draft is small, and must still show what the real job would."""

import numpy as np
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


def test_a_draft_shows_the_crop_and_not_how_the_file_is_written(tmp_path):
    video = np.zeros((12, 720, 1280, 3), np.uint8) + np.uint8([200, 60, 60])
    video[:, 200:300, 800:900] = 60, 200, 60
    path = write(tmp_path / "field.mkv", video)
    facts, picture = drafted(path, "loop", crop="100x100+800+200", repeat=5, max_size="1kB")
    frames = read(picture)
    assert frames.shape[:3] == (facts["period"], 100, 100) and frames[..., 1].min() > 150


def test_a_long_result_is_cut_short(tmp_path):
    path = write(tmp_path / "sea.mkv", blobs(12, 32, 32), rate=2)
    facts, picture = drafted(path, "extend", duration=100)
    assert len(read(picture)) == 60 and "only the start" in facts["notes"][-1]


def test_an_enlarged_draft_has_the_proportions_of_the_result(tmp_path):
    Image.fromarray(blobs(120, 160)).save(path := tmp_path / "moss.png")
    _, picture = drafted(path, "enlarge", crop="80x120+0+0", scale=0.5, size="120x60")
    assert Image.open(picture).size == (120, 60)


def test_the_picture_inside_bars_is_what_a_draft_grows(tmp_path):
    video = np.zeros((12, 96, 128, 3), np.uint8)
    video[:, 16:80] = 64 + blobs(12, 64, 128) // 2
    _, picture = drafted(write(tmp_path / "wide.mkv", video), "enlarge", size="200x64")
    assert read(picture).shape[1:3] == (64, 200) and read(picture).mean((0, 2, 3)).min() > 60
