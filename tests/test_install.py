"""Short jobs that reach every dependency. CI also runs them on each install of the wheel.

So they start the program afresh, outside the checkout, and import nothing from it.
"""

import json
import os
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pillow_heif
import pytest
import tifffile
from PIL import Image

from tests.clips import blobs, heard, read, waves, with_sound

# Python hides these outside tests, and other libraries' own are not ours to mend.
LOUD = os.environ | {"PYTHONWARNINGS": "default::DeprecationWarning"}
OURS = re.compile(r"[\\/]videotex[\\/](?!.*site-packages)")


@pytest.fixture
def python(tmp_path):
    def run(*arguments):
        command = [sys.executable, *arguments]
        done = subprocess.run(command, capture_output=True, text=True, cwd=tmp_path, env=LOUD)
        assert done.returncode == 0, done.stderr
        warned = [line for line in done.stderr.splitlines() if "Warning: " in line]
        assert [w for w in warned if "DeprecationWarning" not in w or OURS.search(w)] == []
        return done.stdout

    return run


@pytest.fixture
def videotex(python):
    return lambda words: python("-m", "videotex", *words.split())


@pytest.fixture
def clip(tmp_path):
    hum = 0.3 * np.sin(2 * np.pi * 173.3 * np.arange(120_000) / 48000)
    return with_sound(tmp_path / "in.mkv", waves(60), hum)


def test_a_clip_loops_with_its_sound_and_a_report(clip, videotex):
    result = json.loads(videotex("loop in.mkv -o a.mp4 --report a.html --json"))
    samples, rate = heard(clip.with_name("a.mp4"))
    assert len(read(clip.with_name("a.mp4"))) == result["period"] == len(samples) / rate * 25
    assert np.abs(np.diff(np.tile(samples, (2, 1)), 2, axis=0)).max() < 0.02
    assert "<video" in clip.with_name("a.html").read_text("utf-8")


def test_a_batch_writes_other_formats(clip, videotex):
    names = ["a.gif", "a.webm", "a.webp"]
    jobs = "".join(f"  - {{task: loop, input: in.mkv, output: {name}}}\n" for name in names)
    clip.with_name("jobs.yaml").write_text(f"jobs:\n{jobs}")
    videotex("run jobs.yaml --jobs 1")
    with Image.open(clip.with_name("a.webp")) as webp:
        assert len(read(clip.with_name("a.gif"))) == webp.n_frames > 5
        assert len(read(clip.with_name("a.webm"))) == webp.n_frames


def test_a_deep_still_is_enlarged(tmp_path, videotex):
    Image.fromarray(blobs(48, 48)[..., 0].astype(np.uint16) * 257).save(tmp_path / "in.png")
    videotex("enlarge in.png --size 80x64 -o a.tif")
    with Image.open(tmp_path / "a.tif") as image:
        assert (image.size, image.mode) == ((80, 64), "I;16")


def test_a_phone_s_photo_goes_to_exr_and_on_to_tiff(tmp_path, videotex):
    picture = blobs(48, 48)
    pillow_heif.from_bytes("RGB", (48, 48), picture.tobytes()).save(tmp_path / "in.heic")
    videotex("enlarge in.heic --size 64x48 --refine 0 -o a.exr")
    videotex("enlarge a.exr --size 80x48 --refine 0 -o a.tif")
    light = tifffile.imread(tmp_path / "a.tif")
    assert light.dtype == np.float32 and abs((light ** (1 / 2.2)).mean() * 255 - picture.mean()) < 8


def test_the_page_is_installed(python):
    program = "import videotex.web.server; from videotex.web.routes import STATIC; print(*STATIC)"
    assert "index.html" in python("-c", program).split()


def test_the_demo_s_page_is_installed(python):
    program = "from importlib.resources import files; print(files('videotex.demo') / 'page.html')"
    assert Path(python("-c", program).strip()).is_file()
